"""Pilots on the corridor of `tests.siting.corridor`, whose plans are worked by hand there."""

import numpy as np
import pandas as pd
import pytest

from tendopt import InputError, Scenario, Study, TendoptWarning
from tendopt.analysis.pilots.candidates import candidates
from tendopt.network.routes import Routes
from tendopt.report.sections.decision import decision
from tendopt.report.sections.network import corridors_section
from tendopt.report.sections.pilots import pilots_section
from tests.siting import corridor

TABLES = {
    "network": {"stations": corridor.STATIONS, "links": corridor.LINKS},
    "siting": {"site_cost": 500_000},
    "fleet": {"gap": 0},
    "pilots": {},
}


def scenario(markets=corridor.MARKETS, **tables):
    return Scenario(markets, corridor.PARAMETERS, **TABLES | tables)


def test_a_corridor_is_a_route_with_the_markets_that_stay_on_it():
    paths = [[0, 1, 2], [2, 1, 0], [1, 2], [1, 2, 3], [0, 4, 2]]
    start = np.cumsum([0, *map(len, paths)])
    routes = Routes(start, np.concatenate(paths), np.arange(start[-1], dtype=float))
    found, count = candidates(routes, np.array([5.0, 5, 9, 2, 1]), most=9)
    markets = {one.route: one.markets.tolist() for one in found}
    assert (count, markets) == (4, {0: [0, 1, 2], 3: [2, 3], 4: [4], 2: [2]})
    assert [one.route for one in candidates(routes, np.array([5.0, 5, 9, 2, 0]), 2)[0]] == [0, 3]


def test_each_pays_for_its_own_sites_and_ignores_the_fleets_limits(tmp_path):
    fleet = {"gap": 0, "allow_diesel": True, "min_electrified_share": 0.04, "max_tenders": 5}
    scenario(fleet=fleet, siting={"site_cost": 500_000, "max_sites": 1}).run(tmp_path)
    study = Study.load(tmp_path)
    whole, local = study.table("pilots").itertuples()
    assert (whole.corridor, whole.markets, whole.site_count) == (
        "West to East",
        "through, local",
        5,
    )
    assert (whole.rank, local.markets, local.site_count) == (1, "local", 1)
    assert pd.isna(local.rank)  # its long trains emit more than diesel
    # The tenders of docs/rollout.md, and each site's $500,000 over 26 years at 3%.
    site = 500_000 * (1 - np.exp(-0.78)) / 0.03
    assert whole.capital == pytest.approx(22_160 / 2190 * 1_271_816 + 5 * site)
    assert local.capital == pytest.approx(3060 / 2190 * 1_271_816 + site)
    assert (whole.most_added_hours, local.added_hours) == (6, 2)
    assert whole.added_hours == pytest.approx((10 * 6 + 2) / 11)
    # The first is the plan with every market on tenders, and the second is this study's own.
    assert whole.cost_per_tonne_avoided == pytest.approx(
        scenario().run().summary()["cost_per_tonne_avoided"]
    )
    assert local.co2_avoided_tonnes == pytest.approx(study.summary()["co2_avoided_tonnes"])
    assert study.summary()["pilot_capital"] == whole.capital
    assert "For a pilot, start with West to East" in " ".join(decision(study))
    assert "5 sites, 5 chargers and 11 tenders" in pilots_section(study).text[0]


def test_only_the_pilots_say_where_to_start():
    links = pd.DataFrame({"from": ["West", "Mesa"], "to": ["Junction", "Ridge"], "miles": 200})
    markets = corridor.MARKETS.assign(
        origin=["West", "Mesa"], destination=["Junction", "Ridge"], miles=200, tender_weight_ratio=1
    )
    study = scenario(markets, network={"stations": corridor.STATIONS, "links": links}).run()
    assert study.table("pilots").corridor.tolist() == ["West to Junction", "Mesa to Ridge"]
    section = corridors_section(study)
    assert section.figures
    assert "start" not in repr(section.text).lower()
    assert "Start" not in repr(section.figures)


def test_a_market_that_cannot_run_is_left_out_and_named():
    markets = corridor.MARKETS.assign(max_tenders_per_train=[9, 0])
    study = scenario(markets, fleet={"allow_diesel": True}).run()
    whole, local = study.table("pilots").itertuples()
    assert (whole.markets, whole.note.split(": ")[-1]) == ("through", "local")
    assert local.status == "infeasible"
    assert pd.isna(local.rank)


def test_a_roll_outs_pilots_are_for_its_first_period():
    periods = {2030: {"parameters.traffic_factor": 2}, 2035: {"parameters.traffic_factor": 3}}
    study = scenario(rollout={"end_year": 2040, "periods": periods}, pilots={"count": 1}).run()
    assert study.table("pilots").whole_tenders_needed.tolist() == [21]  # 2 × 10.12
    assert "Only the busiest 1 of 2" in pilots_section(study).text[0]


def test_time_is_bounded():
    with pytest.warns(TendoptWarning, match="raise pilots.time_limit_seconds"):
        study = scenario(pilots={"time_limit_seconds": 1e-9}).run()
    assert study.table("pilots").status.tolist() == ["timeout"] * 2
    assert study.summary()["status"] == "optimal"


def test_pilots_need_routes_and_no_queues():
    with pytest.raises(InputError, match=r'"pilots".*give network\.links'):
        Scenario({"synthetic": 3}, pilots={}).run()
    with pytest.raises(InputError, match="cannot be combined"):
        Scenario({"synthetic": 3}, pilots={}, queues={})
