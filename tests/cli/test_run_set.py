from pathlib import Path

import pytest

import tendopt

BASE = 'format = 1\nnotes = "Mine."\nmarkets.synthetic = 3\n'


@pytest.fixture
def run(cli):
    def run(text, *assignments):
        Path("in").mkdir(exist_ok=True)
        Path("in/s.toml").write_text(BASE + text)
        flags = [word for assignment in assignments for word in ("--set", assignment)]
        return cli("run", "in/s.toml", "-o", "out", "--no-report", "--summaries-only", *flags)

    return run


def stored():
    return tendopt.Study.load("out")


def test_parameters_and_dotted_keys_are_set_and_recorded(run):
    ran = run("", "charger_mw=1", "commodities.Coal.tons_per_car=100", "fleet.max_tenders=1e6")
    settings = stored().summary()["settings"]
    assert ran.status == 0
    assert settings["parameters"]["commodities"]["Coal"]["tons_per_car"] == 100
    assert settings["fleet"]["max_tenders"] == 1e6
    assert stored().summary()["derived"]["stop_hours"] == pytest.approx(11.2)
    assert stored().notes.startswith("Mine.\n\nChanged on the command line: charger_mw = 1, ")


def test_a_variant_keeps_its_own_value(run):
    ran = run("variants.slow.parameters.charger_mw = 0.4", "charger_mw=1")
    assert stored().cases["parameters.charger_mw"].tolist() == [1, 0.4]
    assert 'set it themselves: "slow"' in ran.err


@pytest.mark.parametrize("key", ["parameters.charger_mw", '"parameters.charger_mw"'])
def test_a_sweep_is_fixed_or_replaced(run, key):
    sweep = f"[sweep]\n{key} = [1, 2]\nparameters.diesel_price = [3, 4]"
    assert "--set fixes parameters.charger_mw" in run(sweep, "charger_mw=5").err
    assert stored().cases["parameters.charger_mw"].tolist() == [5, 5]
    run(sweep, "sweep.parameters.charger_mw=[6, 7]")
    assert stored().cases["parameters.charger_mw"].tolist() == [6, 6, 7, 7]


def test_one_technologys_key_drops_no_other(run):
    run('technologies = ["battery", "swapping"]', "technologies.swapping.stop_hours=1")
    assert list(stored().summary()["settings"]["technologies"]) == ["battery", "swapping"]


def test_a_path_is_from_the_working_folder(run):
    tendopt.synthetic_markets(2).to_csv("m.csv", index=False)
    run("", "markets.file=m.csv")
    assert stored().summary()["market_count"] == 2


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("charger_mw", "write NAME=VALUE"),
        ("charger_mv=1", 'did you mean "charger_mw"'),
        ("flet.gap=0", 'did you mean "fleet"'),
        ("max_tenders=12", "write fleet.max_tenders"),
        ("siting.site_cost=-1", 'with --set: key "siting.site_cost" is -1'),
        ("markets=3", '"markets"'),
        ("notes=3", '"notes"'),
    ],
)
def test_a_bad_assignment_is_refused_with_its_cure(run, assignment, message):
    ran = run("", assignment)
    assert (ran.status, Path("out").exists()) == (2, False)
    assert message in ran.err
