import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, Scenario, Study
from tendopt.studies import case
from tests.oracle import ROOT

FLOWS = tendopt.synthetic_markets(150)
FACTORS = [0.5, 1, 2]


def crossed():
    variants = {"swapping": {"parameters.stop_hours": 0.5}, "capped": {"fleet.max_tenders": 1}}
    return Scenario(FLOWS[:40], variants=variants, sweep={"parameters.delay_cost_factor": FACTORS})


def test_a_sweep_equals_its_cases_one_by_one(tmp_path):
    study = crossed().run(tmp_path)
    alone = [
        tendopt.size(FLOWS[:40], {"delay_cost_factor": f} | more)
        for more in ({}, {"stop_hours": 0.5})
        for f in FACTORS
    ]
    assert study.cases.status.tolist() == ["optimal"] * 6 + ["infeasible"] * 3
    assert study.cases.total_cost[:6].tolist() == pytest.approx(
        [a.total_cost.sum() for a in alone], rel=1e-14
    )
    tidy = Study.load(tmp_path).table()
    pd.testing.assert_frame_equal(tidy[list(alone[0])], pd.concat(alone, ignore_index=True))
    assert tidy["parameters.delay_cost_factor"][::40].tolist() == FACTORS * 2
    pd.testing.assert_frame_equal(Study.load(tmp_path).cases, study.cases)


def test_threads_and_processes_give_the_serial_rows():
    serial = crossed().run(workers=1)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for study in (crossed().run(workers=3), crossed().run(executor=pool)):
            pd.testing.assert_frame_equal(study.cases, serial.cases)
            pd.testing.assert_frame_equal(study.table(), serial.table())


@pytest.mark.slow
def test_dask_gives_the_serial_rows(cli):
    distributed = pytest.importorskip("distributed")
    Path("s.toml").write_text(
        "format = 1\nmarkets.synthetic = 40\nfleet.allow_diesel = "
        'true\n[sweep]\n"fleet.min_co2_cut" = [0.1, 0.2, 0.9]\n'
    )
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        ran = cli(
            "run", "s.toml", "-o", "dask", "--no-report", "--scheduler", cluster.scheduler_address
        )
    assert (
        ran.status
        == cli("run", "s.toml", "-o", "serial", "--no-report", "--workers", 1).status
        == 3
    )
    pd.testing.assert_frame_equal(Study.load("dask").cases, Study.load("serial").cases)
    pd.testing.assert_frame_equal(Study.load("dask").table(), Study.load("serial").table())


def test_a_failing_case_is_recorded_and_the_others_go_on():
    variants = {
        "lost": {"markets.file": "nowhere.csv"},
        "heavy": {"parameters.tender_tons": 9000},
        "fine": {},
    }
    cases = Scenario(FLOWS, variants=variants).run().cases
    assert cases.status.tolist() == ["optimal", "error", "error", "optimal"]
    assert "nowhere.csv" in cases.message[1]
    assert "no room" in cases.message[2]


def test_resuming_redoes_only_what_is_unfinished_or_changed(cli, monkeypatch):
    FLOWS.to_csv("f.csv", index=False)
    Path("s.toml").write_text(
        'format = 1\nmarkets.file = "f.csv"\n[sweep]\nparameters.charger_mw = [1, 2, 3, 4]\n'
    )
    work, done = case._work, []

    def counting(job, *rest):
        if len(done) == 2 and not Path("go on").exists():
            raise KeyboardInterrupt
        done.append(job.settings.parameters.charger_mw)
        return work(job, *rest)

    def run(*flags):
        done.clear()
        return cli("run", "s.toml", "-o", "out", "--no-report", *flags).status, list(done)

    monkeypatch.setattr(case, "_work", counting)
    assert run() == (4, [1, 2])
    Path("go on").touch()
    assert run() == (0, [3, 4])
    Path("out/base,charger_mw=2/markets.csv").write_text("damaged")
    assert run() == (0, [2])
    assert run("--fresh") == (0, [1, 2, 3, 4])
    FLOWS.assign(tons=FLOWS.tons + 1).to_csv("f.csv", index=False)
    assert run() == (0, [1, 2, 3, 4])


def test_a_variants_name_stays_inside_the_folder(tmp_path):
    names = ["../up", "/abs", "..", "a/b", "a_b", "C:\\x", "cases.csv", "NUL", "", "é" * 300]
    study = Scenario(FLOWS[:2], variants={name: {} for name in names}).run(tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len(list(tmp_path.glob("out/*/summary.json"))) == len(names) + 1
    assert (
        Study.load(tmp_path / "out").cases.case.tolist()
        == study.cases.case.tolist()
        == ["base", *names]
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"variants": {"x": {"parameters.charger_mv": 1}}},
            '"variants.x.parameters.charger_mv"; did you mean "charger_mw"',
        ),
        ({"sweep": {"parameters.charger_mv": [1]}}, 'did you mean "charger_mw"'),
        ({"sweep": {"charger_mw": [1]}}, 'did you mean "parameters.charger_mw"'),
        ({"sweep": {"parameters.charger_mw": [1, -1]}}, "is -1"),
        ({"sweep": {"parameters.charger_mw": []}}, "is empty"),
        ({"sweep": {}}, "is empty"),
        (
            {
                "sweep": {
                    f"parameters.{name}_price": range(50) for name in ("diesel", "carbon", "tender")
                }
            },
            "125,000 cases",
        ),
        (
            {"fleet": {"limits": {"x": {"use": "trainz", "supply": 1}}}},
            '"fleet.limits.x".*"trains"',
        ),
        ({"fleet": {"limits": {"x": {"use": len, "supply": 1}}}}, 'x.use" is a function'),
        ({"fleet": reduce(lambda inner, _: {"a": inner}, range(5000), {})}, "levels deep"),
        ({"flet": {}}, 'did you mean "fleet"'),
        ({"variants": {"Base": {}}}, "rename"),
    ],
)
def test_refused_before_any_work(tables, message):
    with pytest.raises(InputError, match=message):
        Scenario("never read.csv", **tables)


def test_summaries_only(cli):
    tendopt.init(".")
    assert cli("run", "scenarios/delay_costs.toml", "-o", "out", "--summaries-only").status == 0
    assert {path.name for path in Path("out").glob("*/*")} == {"summary.json"}


@pytest.mark.parametrize(
    "name", ["linehauls", "network", "delay_costs", "charging_speed", "capital_costs"]
)
def test_the_papers_studies_run_on_any_flows(name):
    study = Scenario.load(
        ROOT / "scenarios" / f"{name}.toml", markets=FLOWS.drop(columns="data")
    ).run()
    assert (study.cases.status == "optimal").all()
    assert (study.cases.market_count == 150).all()
    assert study.summary()["note"] == ""


def test_statistics_against_pandas():
    table = (
        Scenario(FLOWS)
        .run()
        .table("statistics")
        .query("commodity == 'Intermodal' and region == 'Western'")
    )
    sized = tendopt.size(FLOWS).query("commodity == 'Intermodal' and region == 'Western'")
    for measure, values in {
        "stops_per_1000_miles": 1000 / sized.range_miles,
        "delay_percent": 100 * sized.delay_cost / sized.total_cost,
    }.items():
        row = table[table.measure == measure].iloc[0]
        assert row[["mean", "std", "p25", "median", "p75"]].tolist() == pytest.approx(
            values.describe()[["mean", "std", "25%", "50%", "75%"]].tolist()
        )


def test_synthetic_markets_are_seeded_and_labelled():
    markets = tendopt.synthetic_markets()
    assert len(markets) == markets.market.nunique() == 22_501
    assert markets.equals(tendopt.synthetic_markets(22_501, 0))
    assert not markets.tons.equals(tendopt.synthetic_markets(seed=1).tons)
    assert "synthetic" in Scenario(FLOWS).run().summary()["note"]


def test_init_overwrites_nothing(tmp_path):
    assert len(tendopt.init(tmp_path)) > 10
    (tmp_path / "scenarios/network.toml").write_text("mine")
    (tmp_path / "models/carbon_steps.py").unlink()
    assert tendopt.init(tmp_path) == [tmp_path / "models/carbon_steps.py"]
    assert (tmp_path / "scenarios/network.toml").read_text() == "mine"
