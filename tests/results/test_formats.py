import json
import shutil

import pandas as pd
import pytest

import tendopt
from tests.oracle import FIXTURES

STORED = FIXTURES / "format_1"


@pytest.mark.parametrize(
    "opened",
    [
        lambda: tendopt.Study.load(STORED / "result"),
        lambda: tendopt.Scenario.load(STORED / "scenario.toml").run(),
    ],
    ids=["result", "scenario"],
)
def test_format_1_opens_whole(opened, tmp_path):
    study = opened()
    assert study.cases.status.tolist() == ["optimal", "optimal", "infeasible", "infeasible"]
    assert study.cases.total_cost[0] == pytest.approx(11_827_200)  # the corridor, by hand
    assert study.table("markets").tenders[:3].tolist() == [2, 1, 1]
    assert study.table("conflicts").limit.tolist() == ["max_tenders"] * 2
    assert study.summary()["settings"]["parameters"]["charger_mw"] == 1
    assert set(study.summary()["inputs"]) == {"markets", "stations", "links"}
    tendopt.write_report(study, tmp_path / "report.html")
    assert "$11.83 million" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_outputs_keep_their_columns_and_keys():
    then, now = (
        tendopt.Study.load(STORED / "result"),
        tendopt.Scenario.load(STORED / "scenario.toml").run(),
    )
    assert set(then.cases) <= set(now.cases)
    assert set(then.summary()) - {"tables"} <= set(now.summary())
    for name in (*then.summary()["tables"], "conflicts"):
        assert set(then.table(name)) <= set(now.table(name))


def test_a_newer_result_is_refused(tmp_path):
    index = shutil.copytree(STORED / "result", tmp_path / "r") / "study.json"
    index.write_text(index.read_text().replace('"format": 1', '"format": 99'))
    with pytest.raises(tendopt.InputError, match="upgrade"):
        tendopt.Study.load(index.parent)


# The corridor by hand: on five sites, and over 15 years.
@pytest.mark.parametrize(
    ("name", "key", "cost", "said"),
    [
        ("sites", "total_cost", 9_028_000, "Build 5 charging sites"),
        ("rollout", "investment", 25e6 + 22_160 / 2_190 * 1e6, "Invest $35.12 million"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*are outlived")
def test_release_e34c12b_opens_whole(name, key, cost, said, tmp_path):
    folder = FIXTURES / "e34c12b" / name
    stored = json.loads((folder / "result" / "summary.json").read_text())
    then = tendopt.Study.load(folder / "result")
    now = tendopt.Scenario.load(folder / "scenario.toml").run()
    assert stored[key] == pytest.approx(cost) == now.summary()[key]
    assert is_within(stored, then.summary())
    assert set(stored) - {"tables"} <= set(now.summary())
    for table in stored["tables"]:
        assert len(then.table(table)) == len(pd.read_csv(folder / "result" / f"{table}.csv"))
        assert set(then.table(table)) <= set(now.table(table))
    tendopt.write_report(then, tmp_path / "report.html")
    assert said in (tmp_path / "report.html").read_text(encoding="utf-8")


def is_within(then, now):
    """Whether every key is still there with its value, at any depth."""
    if not isinstance(then, dict):
        return then == now
    return all(key in now and is_within(value, now[key]) for key, value in then.items())
