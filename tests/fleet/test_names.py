"""A name means the same wherever it comes from. The figures are the corridor's, by hand."""

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, InputError, Limit, Scenario, TendoptWarning, charts
from tests.oracle import FIXTURES

RATES = {"stop_hours": 2, "refill_price": 2000, "capital_costs": False}
LANES = pd.read_csv(FIXTURES / "format_1" / "markets.csv")
UNLIMITED = 8_400_000 + 3_120_000 + 187_200
ALONE = [2, 2, 1]  # fast, slow and local, with 400, 400 and 30 trains
FLOWS = pd.DataFrame(
    {"commodity": ["Coal", "Intermodal"], "tons": [1e6, 2e5], "miles": 900, "railroad": "UP"}
)


def used(frame, use="trains", **keys):
    fleet = Fleet(frame, RATES, limits=[Limit("cap", use, 1e12, **keys)])
    return fleet.audit(ALONE).limits.used.item()


@pytest.mark.parametrize("frame", [LANES, LANES.set_index("market"), LANES.set_axis([7, 5, 6])])
def test_counts_and_weights_are_matched_by_label(frame):
    by_name = pd.Series({"local": 1, "slow": 2, "fast": 2})
    by_index = pd.Series(ALONE, frame.index)[::-1]
    for counts in (by_name, by_name.to_dict(), by_index):
        table = tendopt.evaluate(frame, counts, RATES)
        assert table.market.tolist() == ["fast", "slow", "local"]
        assert table.total_cost.sum() == pytest.approx(UNLIMITED)
        assert used(frame, {"trains": counts}) == pytest.approx(800 + 800 + 30)
        assert Fleet(frame, RATES).audit(counts).total_cost == pytest.approx(UNLIMITED)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        (pd.Series({"fast": 1, "slow": 1, "quick": 1}), "no value for local"),
        (pd.Series(ALONE, ["fast", "fast", "slow"]), "fast is there twice"),
        (pd.Series(ALONE, [10, 11, 12]), "no value for"),
    ],
)
def test_labels_that_do_not_match_are_refused(counts, message):
    with pytest.raises(InputError, match=message):
        tendopt.evaluate(LANES, counts)
    with pytest.raises(InputError, match=message):
        Fleet(LANES).audit(counts)
    with pytest.raises(InputError, match=message):
        used(LANES, {"trains": counts})


def test_a_functions_series_is_matched_to_the_options():
    def plan(use):
        return Fleet(LANES, RATES, gap=0, limits=[Limit("trains", use, 750)]).solve()

    sorted_plan = plan(lambda options: options.sort_values("market").trains_per_year)
    assert sorted_plan.total_cost == pytest.approx(11_827_200)
    assert sorted_plan.limits.used.item() == pytest.approx(730)
    with pytest.raises(InputError, match="labels are not the options' rows"):
        plan(lambda options: options.trains_per_year.set_axis(options.index + 1))


SPELLINGS = [7, 7.0, "7", "7.0", np.int32(7)]


@pytest.mark.parametrize("column", [[7, 8, 7], [7, None, 7], ["7", None, "7"], [7, "x", "7"]])
@pytest.mark.parametrize("from_file", [False, True])
def test_an_id_in_where(column, from_file, tmp_path):
    source = LANES.assign(owner=column)
    if from_file:
        source.to_csv(source := tmp_path / "lanes.csv", index=False)
    for wanted in (*SPELLINGS, [7], pd.Series([7.0])):
        assert used(source, where={"owner": wanted}) == pytest.approx(430)
    with pytest.raises(InputError, match='no market has owner "007"'):
        used(source, where={"owner": "007"})


@pytest.mark.parametrize("seven", SPELLINGS)
def test_an_id_across_tables(seven):
    frame = LANES.assign(market=[7, 8, 9], station=[7.0, 7.0, 1.0])
    stations = pd.DataFrame({"station": pd.Series([seven, "1"], dtype=object)})
    fleet = Fleet(frame, RATES, stations=stations, limits=[Limit("cap", "trains", {seven: 1e6})])
    assert fleet.audit({"9": 1, 8.0: 2, seven: 2}).limits.used.item() == pytest.approx(800)
    assert tendopt.costs_by_count(frame, seven, RATES).total_cost[1] == pytest.approx(8_400_000)


@pytest.mark.parametrize("names", [[7, 8, 9], [7.0, 8.0, 9.0], ["7", "8", "9"]])
def test_an_id_in_a_chart(names):
    study = Scenario(LANES.assign(market=names), RATES).run()
    for eight in (8, 8.0, "8"):
        assert charts.cost_curve(study, eight).title.text == "Cost by number of tenders: 8"


@pytest.mark.parametrize("value", ["annual_cars", "train_cars", "holding_rate", "diesel_gallons"])
def test_a_flow_is_weighed_by_its_derived_values(value):
    sized = tendopt.size(FLOWS)
    reference = tendopt.parameters(tables=True).value
    per_car = np.array([reference[f"commodities.{c}.tons_per_car"] for c in FLOWS.commodity])
    weights = {"annual_cars": FLOWS.tons / per_car, "diesel_gallons": sized.diesel_gallons}
    flows = FLOWS if value in weights else FLOWS.assign(**{value: [60, 70]})
    flows = flows.assign(locomotives=2) if value == "train_cars" else flows
    by_name = Limit("name", {"trains": value}, 1e15)
    by_function = Limit("function", lambda options: options.trains_per_year * options[value], 1e15)
    plan = Fleet(flows, limits=[by_name, by_function]).solve()
    expected = plan.markets.trains_per_year @ weights.get(value, [60, 70])
    assert plan.limits.used.tolist() == pytest.approx([expected] * 2)


def test_prices_are_matched_by_label():
    limits = [Limit("trains", "trains", {"A": 700, "B": 30}), Limit("stops", "stops", 1e6)]
    fleet = Fleet(LANES.assign(station=["A", "A", "B"]), RATES, limits=limits)
    rows = fleet.audit(ALONE).limits.assign(price=[1000, 0, 0])
    # At $1,000 a train no market changes, and A has 100 trains too many.
    bound = pytest.approx(UNLIMITED + 100 * 1000)
    for prices in (
        rows.price.tolist(),
        rows.price[::-1],
        rows.set_index("limit").price,
        rows.set_index("station").price[::-1],
        rows.set_index(["limit", "station"]).price[::-1],
        rows.set_index(["station", "limit"]).price[::-1],
        {"stops": 0, "trains at B": 0, ("trains", "A"): 1000},
    ):
        assert fleet.bound(prices) == bound
    for prices in (rows.set_index("limit").price[::-1], rows.price.set_axis(list("xyz")), {"A": 1}):
        with pytest.raises(InputError, match="prices"):
            fleet.bound(prices)


EVERYDAY = pd.DataFrame(
    {"commodity": ["Wheat", "Corn", "Forest Products"], "tons": [1, 2, 4], "miles": 1000}
)


@pytest.mark.filterwarnings("ignore:.*taken as")
def test_everyday_commodities_in_where():
    def tons(commodity):
        limit = Limit("cap", "electrified_ton_miles", 1e9, where={"commodity": commodity})
        return (
            Fleet(EVERYDAY.assign(railroad="UP"), limits=[limit]).audit(1).limits.used.item() / 1000
        )

    assert tons("agricultural and foods") == pytest.approx(3)
    assert tons("wheat") == pytest.approx(1)
    with pytest.warns(TendoptWarning, match='limit "cap".*all of Forest Products'):
        assert tons(["Corn", "Lumber"]) == pytest.approx(6)
    with pytest.raises(InputError, match='no market has commodity "Steel"'):
        tons(["Agricultural & Foods", "Steel"])


@pytest.mark.filterwarnings("ignore:.*taken as")
def test_everyday_commodities_are_summed_under_their_group():
    table = Scenario(EVERYDAY.assign(railroad="UP")).run().table("commodities")
    counts = table.set_index("commodity").market_count.to_dict()
    assert counts == {"Agricultural & Foods": 2, "Forest Products": 1}


def test_among_markets_a_commodity_is_only_a_label():
    frame = LANES.assign(commodity=["Coal", "Lignite", "Coal"])
    assert used(frame, where={"commodity": "coal"}) == pytest.approx(430)


def test_a_fleet_warns_of_unused_columns():
    links = pd.DataFrame({"from": ["A"], "to": "B", "miles": 300})
    routed = LANES.assign(origin="A", destination="B", station="A")
    with pytest.warns(TendoptWarning, match='"station" places no market'):
        Fleet(routed, links=links)
    Fleet(routed, links=links, limits=[Limit("cap", "trains", 1, where={"station": "A"})])
    stations = pd.DataFrame({"station": ["A"], "swapping_chargers": 1})
    with pytest.warns(TendoptWarning, match='"swapping_chargers" is not enforced'):
        Fleet(routed, stations=stations)
    assert len(Fleet(routed, stations=stations, technologies=["swapping"]).audit(1).limits) == 1
