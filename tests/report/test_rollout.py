"""The report of a roll-out. The corridor's figures are worked out by hand.

A tender costs $1 million, and $50 × 2,190 hours = $109,500 a year. A site costs $500,000 a year, and
so $5 million over ten years. In 2035 the two markets need 22,160 tender-hours, or 10.12 tenders, and
five sites. That year's budget of $25 million buys four sites and five tenders, so 2030 buys Ridge and
the other 5.12 tenders. Its local trains need only 60 × 17 × 3 / 2,190 = 1.40 of them.
"""

import re

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario, Study, charts
from tendopt.report.sections import basis, programme
from tendopt.report.sections.body import sections
from tendopt.report.sections.decision import comparison, decision
from tendopt.results.stored.summary import result_from
from tendopt.studies.as_study import as_study
from tendopt.studies.study import result_of
from tests.oracle import ROOT

# A fleet alone has no use for a tender's price or the horizon beside its rate, but a roll-out has.
pytestmark = pytest.mark.filterwarnings(
    "ignore:setting .* is overridden by the parameter tender_rate", "ignore:.*are outlived"
)

TENDERS = 22_160 / 2_190
PRICES = {
    "refill_price": 2000,
    "stop_hours": 2,
    "locomotive_rate": 0,
    "tender_rate": 50,
    "tender_price": 1_000_000,
    "discount_rate": 0,
    "horizon_years": 10,
}
MARKETS = ROOT / "scenarios/sites_markets.csv"
NETWORK = {name: str(ROOT / f"scenarios/sites_{name}.csv") for name in ("stations", "links")}


def periods(budget=25e6):
    return {
        2030: {"budget": budget, "fleet.min_electrified_share": 0.04},
        2035: {"fleet.min_electrified_share": 1},
    }


def fleet(siting=True, **limits):
    sited = {"siting": {"site_cost": 500_000}} if siting else {}
    return tendopt.Fleet(MARKETS, PRICES, **NETWORK, **sited, allow_diesel=True, gap=0, **limits)


def text_of(plan, folder):
    tendopt.write_report(plan, folder / "r.html")
    return (folder / "r.html").read_text(encoding="utf-8").split("<footer>")[0]


def drawn(chart, column):
    """The rows of the chart's first dataset that has this column."""
    datasets = chart.to_dict(validate=False)["datasets"].values()
    return pd.DataFrame(next(d for d in datasets if isinstance(d, list) and d and column in d[0]))


@pytest.fixture(scope="module")
def phased(tmp_path_factory):
    """The corridor's roll-out, stored and loaded again."""
    folder = tmp_path_factory.mktemp("rollout")
    Scenario.load(ROOT / "scenarios/rollout.toml").run(folder)
    return Study.load(folder)


def test_the_decision(phased):
    said = decision(phased)
    assert said.pop(7).startswith("This plan leaves out hills")
    assert said[:3] == [
        "Invest $35.12 million in 10.12 tenders and 5 charging sites over 2030–2044.",
        "In 2030, build 1 site (Ridge) and buy 5.12 tenders, for $10.12 million.",
        "In 2035, build 4 sites (West, Mesa, Junction and East) and buy 5 tenders, for $25 million.",
    ]
    # 5 × $5,423,776 + 10 × $10,136,000, against 15 × $4,153,040.
    assert said[3].startswith("The present cost is $128 million, which is $66.18 million more")
    # Diesel emits 12,785 tonnes. The plan emits 12,176 + 2,016 × 0.387, and then 28,224 × 0.387.
    assert "1.3% higher from 2030 and 14.6% lower from 2035" in said[4]
    assert said[5] == "Planning ahead saves $15.41 million over planning one period at a time."
    assert "It leaves out locomotives" in said[7]
    assert "stand idle, and are still paid for: in 2030, the trains use 1.4 of the 5.12" in said[7]
    assert "and the budget in 2035" in said[8]


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"gap": 0.01}, "saves about $15.41 million"),
        # 15% of $128 million is more than the saving.
        ({"gap": 0.15}, "within the search's margin of 15%, so no saving is proven"),
        ({"stepwise_gap": 0.15}, "within the search's margin of 15%, so no saving is proven"),
        ({"saved_by_planning_ahead": 0.0}, "No saving was found"),
        ({"saved_by_planning_ahead": None}, "is not known"),
        ({"saved_by_planning_ahead": None, "stepwise_fails_in": 2035}, "would fail in 2035"),
    ],
)
def test_a_saving_is_not_oversold(phased, figures, words):
    assert words in programme.planning_ahead(result_from(phased.summary() | figures, {}))


def test_a_period_reads_like_a_single_year(phased):
    first = result_of(phased).period(2034)
    assert first.figures.rollout is None
    assert first.figures.needs.tenders_needed == pytest.approx(60 * 17 * 3 / 2190)
    assert first.tables["markets"].tenders.tolist() == [0, 3]
    assert first.tables["sites"].station.tolist() == ["Ridge"]
    assert result_of(phased).period().figures.total_cost == pytest.approx(10_136_000)


def test_the_charts_of_the_programme(phased):
    assert charts.programme(phased).to_dict()["title"]["text"] == "Investment by period"  # valid
    spent = drawn(charts.programme(phased), "investment").set_index(["year", "item"]).investment
    assert spent.to_dict() == pytest.approx(
        {
            (2030, "Sites"): 5e6,
            (2030, "Tenders"): (TENDERS - 5) * 1e6,
            (2035, "Sites"): 20e6,
            (2035, "Tenders"): 5e6,
        }
    )
    assert drawn(charts.programme(phased), "budget").budget.tolist() == [25e6, 25e6]
    co2 = drawn(charts.programme(phased, measure="co2_tonnes"), "plan")
    assert (co2.end_year - co2.year).tolist() == [5, 10]
    assert co2.plan.iloc[-1] == pytest.approx(28_224 * 0.387)


def test_other_charts_show_the_last_period(phased):
    # 4 legs × 400 trips × 2 tenders × $1,500, and 3 stops of 2 hours for 12,000 cars at $20.
    chart = charts.against_diesel(phased)
    costs = drawn(chart, "fuel").query("fuel == 'With tenders'").set_index("commodity").value
    assert costs["through"] == pytest.approx(4_800_000 + 1_440_000)
    assert "last period, 2035–2044" in " ".join(chart.title.subtitle)
    assert drawn(charts.by_commodity(phased), "median")["median"].tolist() == [2, 2]
    stations = drawn(charts.state_of_charge(phased, "local"), "station").station.dropna()
    assert stations.tolist() == ["Junction", "Ridge", "East"]


def scales_of(chart):
    spec = chart.to_dict(validate=False)
    channels = [layer.get("encoding", {}) for layer in spec["layer"]]
    scales = {n: one[n]["scale"] for one in channels for n in ("size", "strokeWidth") if n in one}
    return scales, spec["projection"]


def test_the_map_of_a_year(phased, corridor):
    early, late = charts.station_map(phased, year=2031), charts.station_map(phased)
    assert drawn(early, "kind")[["station", "kind"]].values.tolist() == [["Ridge", "New site"]]
    assert drawn(late, "kind").query("kind == 'Built earlier'").station.tolist() == ["Ridge"]
    assert scales_of(early) == scales_of(late)
    # In 2035 Ridge gives "through" a quarter of its 26,880 MWh, and "local" half of its 1,344.
    assert scales_of(early)[0]["size"]["domain"] == [0, 6_720 + 672]
    with pytest.raises(tendopt.InputError, match="does not cover the year 2045"):
        charts.station_map(phased, year=2045)
    with pytest.raises(tendopt.InputError, match="year is for a roll-out"):
        charts.station_map(corridor, year=2030)
    with pytest.raises(tendopt.InputError, match="needs a roll-out"):
        charts.programme(corridor)


def test_the_assumptions_show_each_change(phased):
    changes = basis.assumptions(phased).grids[0]
    assert changes.headers == ["Name", "2030–2034", "2035–2044", "Unit"]
    assert changes.rows == [
        ["budget", "25,000,000", "", "$"],
        ["site_price", "5,000,000", "", "$"],
        ["fleet.min_electrified_share", "0.04", "1", ""],
    ]


def test_an_audit_that_passes_its_budget(phased, tmp_path):
    rollout = tendopt.Rollout(fleet(), periods(), end_year=2045)
    tenders = phased.table("markets", "base")[["year", "market", "tenders"]]
    page = text_of(rollout.audit(tenders, stops=phased.table("stops", "base")), tmp_path)
    assert "The plan that was given breaks a limit" in page
    # Bought only when they are needed, 10.12 − 1.40 tenders join four sites in 2035.
    assert "and buy 8.72 tenders, for $28.72 million" in page
    assert "lanning ahead" not in page


@pytest.mark.filterwarnings("ignore:in 2 markets the range")
def test_bought_chargers_with_no_siting():
    changes = periods() | {2035: {"fleet.min_electrified_share": 1, "parameters.traffic_factor": 2}}
    buying = fleet(siting=False, chargers=0, charger_cost=100_000)
    plan = tendopt.Rollout(buying, changes, end_year=2045).solve()
    study = as_study(plan)
    # A charger costs ten years of $100,000. The local trains need 30 × 21 / 2,190 tenders.
    assert decision(study)[1] == "In 2030, buy 0.29 tenders and 1 charger, for $1.29 million."
    chargers = drawn(charts.programme(plan), "investment").query("item == 'Chargers'")
    assert chargers.investment.tolist() == [1e6, 1e6]  # twice the traffic needs 1.79 chargers
    (network,) = (part for part in sections(study) if part.title == "On the network")
    assert [one.title for one in network.figures[0].years.values()] == [
        "Traffic and charging in 2030–2034",
        "Traffic and charging in 2035–2044",
    ]


def test_one_period_on_diesel(tmp_path):
    plan = tendopt.Rollout(fleet(), {2030: {}}, end_year=2040).solve()
    page = text_of(plan, tmp_path)
    assert "Keep every market on diesel over 2030–2039, and buy nothing." in page
    # Ten years of $4,153,040.
    assert "The present cost is $41.53 million, the same as staying on diesel." in page
    assert 'type="radio"' not in page


def test_a_technology_that_comes_later(tmp_path):
    later = {"technologies.swapping": {}, "fleet.min_electrified_share": 1}
    study = Scenario(
        {"synthetic": 8, "whole_stops": True},
        technologies={"hybrid": {"hybrid": True}},
        fleet={"allow_diesel": True, "gap": 0.05},
        rollout={"end_year": 2040, "periods": {2030: {}, 2035: later}},
    ).run()
    page = text_of(study, tmp_path)
    assert "In 2030, buy nothing." in page  # diesel is cheaper until the target comes
    assert re.search(r"Other fuels</h2>\s*<p>For the last period, 2035–2039\.", page)
    assert drawn(charts.technologies(study), "technology").technology.is_unique


def test_cases_with_and_without_a_rollout(tmp_path):
    variants = {
        name: {"rollout": {"end_year": 2045, "periods": periods(budget)}}
        for name, budget in {"phased": 25e6, "rich": 40e6, "poor": 1e6}.items()
    }
    study = Scenario(
        MARKETS,
        parameters=PRICES,
        network=NETWORK,
        siting={"site_cost": 500_000},
        fleet={"allow_diesel": True, "gap": 0},
        variants=variants,
    ).run(workers=1)
    present = comparison(study).set_index("case").present_cost
    assert present[["base", "poor"]].isna().all()
    # With more money, no tender stands idle for five years.
    idle = TENDERS - 5 - 60 * 17 * 3 / 2190
    assert present["phased"] - present["rich"] == pytest.approx(idle * 109_500 * 5)
    page = text_of(study, tmp_path)
    assert "In present cost, “rich” comes to $64.15 million more than staying on diesel" in page
    assert "1 case of 4 ended with no feasible plan" in page
    assert "Investment by period (phased)" in page
    assert "Each roll-out is shown in its last period." in page
