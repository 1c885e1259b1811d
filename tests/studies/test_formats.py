import shutil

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
