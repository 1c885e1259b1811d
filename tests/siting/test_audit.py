import json

import pandas as pd
import pytest

from tendopt import InputError
from tests.siting.corridor import MARKETS, ON_THREE, ON_TWO, SCENARIO, STATIONS, fleet


def stops(**stations):
    rows = [(market, name) for market, names in stations.items() for name in names.split()]
    return pd.DataFrame(rows, columns=["market", "station"])


def test_a_list_of_sites_is_enough_and_all_are_paid_for():
    plan = fleet().audit(sites=["West", "Junction", "East"])
    assert (plan.status, plan.markets.tenders.tolist()) == ("feasible", [3, 3])
    assert plan.total_cost == pytest.approx(ON_THREE + 3 * 500_000)
    with_an_idle_site = fleet().audit(sites=["West", "Mesa", "Ridge"])
    assert with_an_idle_site.total_cost == pytest.approx(ON_TWO + 3 * 500_000)


def test_ones_own_stops():
    plan = fleet().audit([3, 3], stops=stops(through="Ridge Mesa", local="Ridge"))
    assert plan.total_cost == pytest.approx(ON_TWO + 2 * 500_000)


BROKEN = {
    r"Mesa to Ridge is 300 miles with no charging point between.*has 200 miles": {
        "tenders": [2, 3],
        "stops": stops(through="West Mesa Ridge East", local="Ridge"),
    },
    r'"local" runs flat: from Junction to East is 300 miles.*and back, which needs a range of 600': {
        "sites": ["West", "Junction", "Ridge"],
        "tenders": [3, 4],
        "stops": stops(through="West Junction Ridge", local="Junction"),
    },
    '"local" runs flat: its route from Junction to East has no charging point': {
        "tenders": [3, 3],
        "stops": stops(through="Mesa Ridge"),
    },
    '"through" charges at Mesa, which is not an open site': {
        "sites": ["Ridge"],
        "tenders": [3, 3],
        "stops": stops(through="Mesa Ridge", local="Ridge"),
    },
    '"through" runs flat: from West to Ridge is 450 miles': {"sites": ["Ridge"]},
}


@pytest.mark.parametrize("message", BROKEN, ids=range(len(BROKEN)))
def test_a_broken_rule_is_named(message):
    plan = fleet().audit(**BROKEN[message])
    assert plan.status == "infeasible"
    assert pd.Series(plan.violations).str.contains(message).tolist() == [True]


def test_limits_and_a_markets_own_time_are_audited_too():
    own = {"tenders": [3, 3], "stops": stops(through="Mesa Ridge", local="Ridge")}
    assert "the plan has 2, and the limit is 1" in fleet(max_sites=1).audit(**own).violations[0]
    ruled_out = fleet(stations=STATIONS.assign(candidate=STATIONS.station != "Mesa"))
    assert '"Mesa" may not be a site' in ruled_out.audit(**own).violations[0]
    hurried = fleet(markets=MARKETS.assign(max_trip_hours=[23, None]))
    assert (
        "makes 2 stops, and its max_trip_hours has time for 1" in hurried.audit(**own).violations[0]
    )


WRONG = {
    "needs the sites or the stops too": {"tenders": [3, 3]},
    'Mesaa.*"Mesa"': {"sites": ["Mesaa"]},
    "same station as a row above": {"sites": ["Mesa", "Mesa"]},
    "stops depend on each market's tenders": {"stops": stops(through="Mesa")},
    "not on that market's route": {"tenders": [3, 3], "stops": stops(local="Mesa")},
    "is no market": {"tenders": [3, 3], "stops": stops(other="Mesa")},
    "same stop as in a row above": {"tenders": [3, 3], "stops": stops(local="Ridge Ridge")},
}


@pytest.mark.parametrize("message", WRONG)
def test_wrong_input(message):
    with pytest.raises(InputError, match=message):
        fleet().audit(**WRONG[message])


def test_a_stored_plan_can_be_audited_from_the_command_line(cli, tmp_path):
    one_case = SCENARIO.read_text().split("[variants")[0].replace("500_000", "1_000_000")
    one_case = one_case.replace('base_name = "sites at $500,000"', "")
    (tmp_path / "s.toml").write_text(
        one_case.replace('"sites_', f'"{SCENARIO.parent.as_posix()}/sites_')
    )
    assert cli("run", "s.toml", "-o", "out", "--no-report").status == 0
    files = ["--plan", "out/markets.csv", "--sites", "out/sites.csv", "--stops", "out/stops.csv"]
    for flags in (files, files[2:4]):
        assert cli("run", "s.toml", "-o", "again", "--no-report", *flags).status == 0
        summary = json.loads((tmp_path / "again/summary.json").read_text())
        assert summary["total_cost"] == pytest.approx(ON_TWO + 2_000_000)
