"""What the first screen says stands in a file, and says what it counts."""

import math

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario, TendoptWarning
from tendopt.report.sections.answer import opening
from tendopt.report.sections.decision import decision
from tendopt.report.sections.network import corridors_section
from tendopt.studies.as_study import as_study
from tests.analysis import small_line
from tests.siting import corridor


def test_the_chargers_on_the_screen_are_in_the_summary():
    # 25,200 refills of 1.12 MWh keep 1.2 chargers busy in all, and a fraction of one at each site.
    study = as_study(corridor.fleet().solve())
    summary = study.summary()
    assert summary["chargers_needed"] == pytest.approx(2520 * 11.2 / 3 / 7884)
    assert summary["whole_chargers_needed"] == 5
    assert "Its sites need 5 chargers" in " ".join(decision(study))
    assert summary["whole_tenders_needed"] == math.ceil(2 * (400 * 26 + 40 * 17) / 2190)


def test_the_capital_holds_sites_and_chargers_and_no_locomotives():
    parameters = corridor.PARAMETERS | {"discount_rate": 0, "horizon_years": 10}
    study = as_study(corridor.fleet(parameters=parameters, charger_cost=1e5).solve())
    summary, tenders = study.summary(), 2 * (400 * 26 + 40 * 17) / 2190
    assert summary["charging_capital"] == pytest.approx(10 * 5 * (500_000 + 100_000))
    assert summary["capital_without_locomotives"] == pytest.approx(30e6 + tenders * 1_271_816)
    assert summary["locomotive_capital"] == pytest.approx(tenders / 2 * 2_560_000)
    tiles = {meaning: figure for figure, meaning in opening(study).tiles}
    assert tiles["for tenders, sites and chargers, without locomotives"] == "$42.87 million"
    assert "a year more than diesel, with delay to freight and carbon at $125 a tonne" in tiles


def test_a_roll_out_names_the_carbon_prices_of_its_periods():
    periods = {2030: {"parameters.carbon_price": 50}, 2035: {"parameters.carbon_price": 200}}
    study = Scenario({"synthetic": 3}, rollout={"end_year": 2040, "periods": periods}).run()
    assert "carbon at $50 to $200 a tonne" in " ".join(decision(study))


def test_roll_outs_of_other_lengths_are_ranked_by_the_year():
    dear = {"rollout.end_year": 2035, "parameters.refill_price": 3000}
    study = Scenario(
        corridor.MARKETS,
        corridor.PARAMETERS | {"discount_rate": 0},
        rollout={"end_year": 2050, "periods": {2030: {}}},
        base_name="cheap",
        variants={"dear": dear},
    ).run()
    assert study.cases.present_cost_over_diesel.is_monotonic_decreasing  # which would mislead
    caveat, ranking, *_ = decision(study)
    assert "different years (2030–2049 and 2030–2034)" in caveat
    assert ranking.startswith("“cheap” costs")
    assert opening(study).comparison.headers[:3] == ["Case", "Years", "Cost a year"]


def test_the_corridor_to_start_with_has_the_cheapest_tonnes():
    links = pd.DataFrame({"from": ["A", "C"], "to": ["B", "D"], "miles": 400})
    markets = small_line.markets("AB", "CD").assign(annual_cars=[8000, 4000], holding_rate=[90, 1])
    plan = tendopt.Fleet(markets, small_line.PARAMETERS, links=links).audit([2, 2])
    (said,) = corridors_section(as_study(plan)).text
    assert said.startswith("Start with C to D")
    assert "Number 1, A to B, costs" in said


def test_a_folder_that_is_named_like_a_file(cli):
    with open("s.toml", "w") as file:
        file.write('format = 1\nmarkets.example = "recovered"\n')
    ran = cli("run", "s.toml", "-o", "finance.csv", "--no-report")
    assert "finance.csv is named like a file" in ran.err
    assert ran.out.endswith("Wrote the folder finance.csv\n")
    with pytest.warns(TendoptWarning, match="named like a file"):
        Scenario({"synthetic": 2}).run("results.html")


def test_the_map_labels_the_sites_that_the_headline_names():
    stations, links = tendopt.rail_network()
    flows = tendopt.synthetic_markets(12, network="north_america")
    fleet = tendopt.Fleet(
        flows, {"electricity_price": 0.1}, stations=stations, links=links, siting={"site_cost": 1}
    )
    study = as_study(fleet.audit(sites=stations))
    busiest = study.table("sites").nlargest(3, "energy_mwh").station
    assert all(name in decision(study)[0] for name in busiest)
    spec = tendopt.charts.station_map(study).to_dict(validate=False)
    (names,) = (layer["data"]["name"] for layer in spec["layer"] if layer.get("name") == "names")
    assert set(busiest) <= {row["station"] for row in spec["datasets"][names]}
