"""A Scenario or a Study keeps its meaning, or says what changed."""

import hashlib
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, Scenario, Study, TendoptWarning
from tendopt.studies import inputs
from tests.oracle import FIXTURES

STORED = FIXTURES / "format_1"
RATES = {"stop_hours": 2, "refill_price": 2000, "capital_costs": False}
SWEEP = {"parameters.diesel_price": [2, 3]}  # moves no battery cost
FIRST, SECOND = "diesel_price=2", "diesel_price=3"
BY_HAND = 8_400_000 + 3_120_000 + 187_200  # the corridor's markets, each sized alone


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED / "markets.csv", "lanes.csv")
    Path("elsewhere").mkdir()


def lanes(times=1):
    frame = pd.read_csv(STORED / "markets.csv")
    return frame.assign(annual_cars=frame.annual_cars * times)


def run(output=None, times=1, **tables):
    return Scenario(lanes(times), RATES, **tables).run(output)


def cost(study, case=None):
    return study.table("markets", case or study.cases.case[0]).total_cost.sum()


def test_paths_outlast_a_change_of_folder(monkeypatch):
    Path("s.toml").write_text('format = 1\nmarkets.file = "lanes.csv"\n')
    made, market_table = Scenario("lanes.csv", RATES, sweep=SWEEP), Scenario.load("s.toml")
    lost = Scenario("lost.csv")
    studies = [made.run("out"), Study.load("out")]
    monkeypatch.chdir("elsewhere")
    lanes(2).to_csv("lanes.csv", index=False)
    lanes(2).to_csv("lost.csv", index=False)
    run("out", 2, sweep=SWEEP)
    for study in (*studies, made.run(), pickle.loads(pickle.dumps(made)).run()):
        assert cost(pickle.loads(pickle.dumps(study)), SECOND) == pytest.approx(BY_HAND)
        assert study.summary()["settings"]["markets"]["file"] == "lanes.csv"
    assert market_table.run().table().annual_cars.tolist() == lanes().annual_cars.tolist()
    with pytest.raises(InputError, match=r"^lost\.csv: "):
        lost.run()


def test_what_goes_in_and_what_comes_out_are_copies():
    frame, rates, prices = lanes(), dict(RATES), [2, 3]
    scenario = Scenario(frame, rates, sweep={"parameters.diesel_price": prices})
    frame["annual_cars"].array[0] = 1
    rates["stop_hours"] = 9
    prices.append(4)
    study = scenario.run()
    for table in (study.table("markets", FIRST), study.cases):
        table.loc[0, "total_cost"] = 0
    study.summary()["settings"]["parameters"]["stop_hours"] = 9
    assert study.cases.total_cost.tolist() == pytest.approx([BY_HAND] * 2)
    assert cost(study) == pytest.approx(BY_HAND)
    assert study.summary()["settings"]["parameters"]["stop_hours"] == 2


def test_a_rewritten_input_is_named():
    scenario = Scenario("lanes.csv", RATES)
    assert cost(scenario.run()) == pytest.approx(BY_HAND)
    lanes(2).to_csv("lanes.csv", index=False)
    with pytest.warns(TendoptWarning, match=r"^lanes\.csv has changed since"):
        study = scenario.run()
    assert cost(study) == pytest.approx(2 * BY_HAND)
    on_disk = hashlib.sha256(Path("lanes.csv").read_bytes()).hexdigest()
    assert study.summary()["inputs"]["markets"]["sha256"] == on_disk


def test_an_input_that_changes_while_it_is_read(monkeypatch):
    read = inputs.read

    def read_then_save(*arguments):
        table = read(*arguments)
        with open("lanes.csv", "a") as file:
            file.write("\n")
        return table

    monkeypatch.setattr(inputs, "read", read_then_save)
    with pytest.raises(InputError, match="changed while it was read"):
        Scenario("lanes.csv", RATES).run()


def test_every_case_runs_the_model_file_as_it_was():
    code = b"def extend(model):\n    model.objective.expr += 5\n    open('m.py', 'w').close()\n"
    Path("m.py").write_bytes(code)
    study = Scenario(lanes(), RATES, sweep=SWEEP).run(model="m.py")
    assert study.cases.extra_cost.tolist() == pytest.approx([5, 5])
    assert study.summary(SECOND)["inputs"]["model"]["sha256"] == hashlib.sha256(code).hexdigest()


@pytest.mark.parametrize(("before", "after"), [(SWEEP, SWEEP), (None, None), (None, SWEEP)])
def test_a_later_run_is_named_as_the_cause(before, after):
    run("out", sweep=before)
    seen, unseen = Study.load("out"), Study.load("out")
    assert cost(seen) == pytest.approx(BY_HAND)
    run("out", sweep=before)  # the same figures again are no change
    assert cost(seen) == pytest.approx(BY_HAND)
    run("out", 2, sweep=after)
    for study in (seen, unseen):
        with pytest.raises(InputError, match=r"^out.*a later run has replaced"):
            study.table()
        with pytest.raises(InputError, match="a later run has replaced"):
            tendopt.write_report(study, "report.html")
    assert not Path("report.html").exists()
    assert cost(Study.load("out")) == pytest.approx(2 * BY_HAND)


def test_runs_that_differ_only_in_their_model():
    def adding(dollars):
        return lambda model: model.objective.set_value(model.objective.expr + dollars)

    scenario = Scenario(lanes(), RATES, fleet={}, sweep=SWEEP)
    first = scenario.run("out", model=adding(5))
    scenario.run("out", model=adding(7))
    with pytest.raises(InputError, match="a later run has replaced"):
        first.summary()
    assert scenario.run("out").cases.total_cost.tolist() == pytest.approx([BY_HAND] * 2, abs=0.01)


def shows_the_edit(study):
    seen = (study.cases.status[0], study.summary()["status"], study.table().market[0])
    return seen != ("optimal", "optimal", "fast")


@pytest.mark.parametrize(
    "file", ["cases.csv", f"base,{FIRST}/markets.csv", f"base,{FIRST}/summary.json"]
)
def test_an_edited_or_deleted_file_is_named(file):
    run("out", sweep=SWEEP)
    path = Path("out", file)
    before = Study.load("out")
    path.write_bytes(path.read_bytes().replace(b"optimal", b"feasible").replace(b"fast", b"quick"))
    with pytest.warns(TendoptWarning, match=f"{path.name} was edited"):
        assert shows_the_edit(Study.load("out"))
    if path.name == "cases.csv":  # it was read whole when the study was opened
        assert not shows_the_edit(before)
    else:
        with pytest.raises(InputError, match=f"{path.name} was edited"):
            before.table()
    path.unlink()
    with pytest.raises(InputError, match=f"{path.name} is missing"):
        Study.load("out").table()


def test_a_second_edit_after_loading_is_refused():
    run("out")
    path = Path("out/markets.csv")
    path.write_bytes(path.read_bytes().replace(b"fast", b"quick"))
    study = Study.load("out")
    path.write_bytes(path.read_bytes().replace(b"quick", b"speedy"))
    with pytest.raises(InputError, match=r"markets\.csv was edited"):
        study.table()


def test_changed_line_ends_are_no_edit():
    Scenario(lanes().assign(remark="two\nlines"), RATES, sweep=SWEEP).run("out")
    for folder in ("out", shutil.copytree(STORED / "result", "early")):
        before = Study.load(folder).table()
        for path in Path(folder).rglob("*.*"):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        pd.testing.assert_frame_equal(Study.load(folder).table(), before)


@pytest.mark.parametrize("sweep", [None, {"parameters.diesel_price": [2, 4]}])
def test_leftover_case_folders_are_named_and_kept(sweep):
    earlier = run("out", sweep=SWEEP)
    with pytest.warns(TendoptWarning, match=f'earlier run.*"base,{SECOND}"') as caught:
        run("out", sweep=sweep)
    assert (FIRST in str(caught[0].message)) == (sweep is None)
    assert cost(earlier, SECOND) == pytest.approx(BY_HAND)


def test_a_series_keeps_its_labels():
    weights = pd.Series({"local": 0, "slow": 0, "fast": 1})
    limit = {"use": {"trains": weights}, "supply": 1e6}
    scenario = Scenario(lanes(), RATES, fleet={"limits": {"fast": limit}})
    weights["slow"] = 1
    # With two tenders, a train takes 50 - 2 · 10 of the 12,000 cars.
    assert scenario.run().table("limits").used.item() == pytest.approx(400)
