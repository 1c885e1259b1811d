import itertools

import pandas as pd
import pytest

import tendopt
from tests import oracle
from tests.fleet.brute import uses
from tests.oracle import MARKET, market

FUELS = {
    "battery": {},
    "swapping": {},
    "hydrogen": {
        "price": 5,
        "co2_kg_per_unit": 4.68,
        "tender_tons": 300,
        "tender_price": 0,
        "stop_hours": 1,
    },
    "biofuel": {"price": 20, "co2_kg_per_unit": 2},
}
RANGE = 100 * 4000 * 113_738 * 1.5 / (11_200 * 3412.14 * 0.95 * 2.44)
ON_HYDROGEN = {
    "miles_per_tender": RANGE,
    "tender_weight_ratio": 10,
    "stop_hours": 1,
    "refill_price": 4000 * (5 + 4.68 * 0.125),
    "tender_rate": 36_500 / 2190,
}


def by_hand(m):
    """Each option's technology, cost, CO2 and tenders in service."""
    for name, changes in {
        "battery": {},
        "swapping": {"stop_hours": 0.5},
        "hydrogen": ON_HYDROGEN,
    }.items():
        for n in oracle.counts(m | changes):
            use = uses(m | changes, n, False)
            co2 = (
                use["trains"] * m["miles"] / RANGE * 4000 * 0.00468
                if name == "hydrogen"
                else use["co2_tonnes"]
            )
            yield name, use["cost"], co2, use["tenders"]
    diesel = uses(m, 0, False)
    gallons = diesel["co2_tonnes"] / 0.01236
    yield "biofuel", diesel["cost"] + gallons * (20.25 - 4.015), gallons * 0.002, 0
    yield "diesel", diesel["cost"], diesel["co2_tonnes"], 0


def test_each_technology_at_its_own_best_count():
    found = tendopt.compare(market(), FUELS).set_index("technology")
    least = pd.DataFrame(by_hand(MARKET)).groupby(0)[1].min()
    assert found.total_cost.to_dict() == pytest.approx(least.to_dict())
    assert found.best.idxmax() == least.idxmin()


def test_battery_and_diesel_are_unchanged():
    flows = tendopt.synthetic_markets(50)
    found, sized = tendopt.compare(flows, FUELS), tendopt.size(flows)
    assert found.query("technology == 'battery'").total_cost.tolist() == sized.total_cost.tolist()
    assert (
        found.query("technology == 'diesel'").total_cost.tolist()
        == sized.diesel_total_cost.tolist()
    )


@pytest.mark.parametrize(
    ("co2", "hydrogen", "batteries"), [(1200, 9, 9), (1400, 0.5, 0.8), (600, 0, 0), (1800, 0, 2)]
)
def test_the_fleet_chooses_among_them(co2, hydrogen, batteries):
    frame = pd.concat([market(), market(annual_cars=2000, holding_rate=2)], ignore_index=True)

    def fits(plan):
        def tenders(*names):
            return sum(option[3] for option in plan if option[0] in names)

        return (
            sum(o[2] for o in plan) <= co2
            and tenders("hydrogen") <= hydrogen
            and tenders("battery", "swapping") <= batteries
        )

    least = min(
        sum(o[1] for o in plan)
        for plan in itertools.product(*map(by_hand, frame.to_dict("records")))
        if fits(plan)
    )
    own = tendopt.Limit("h2", "tenders", hydrogen, technology="hydrogen")
    fleet = tendopt.Fleet(
        frame,
        technologies=FUELS,
        limits=[own],
        allow_diesel=True,
        max_co2_tonnes=co2,
        max_tenders=batteries,
        gap=0,
    )
    plan = fleet.solve()
    assert plan.total_cost == pytest.approx(least)
    assert fleet.audit(plan.markets).total_cost == pytest.approx(least)
    assert fleet.solve(fleet.model()).total_cost == pytest.approx(least)


def test_each_technology_has_its_own_stations():
    def chosen(**supplies):
        stations = pd.DataFrame({"station": ["A"], **supplies})
        fuels = {name: FUELS[name] for name in ("battery", "hydrogen")}
        return (
            tendopt.Fleet(market(station="A"), stations=stations, technologies=fuels)
            .solve()
            .markets.technology.item()
        )

    assert chosen(chargers=0, hydrogen_chargers=5) == "hydrogen"
    assert chosen(chargers=5, hydrogen_berths=0) == "battery"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"hydrogen": {"price": 5}},
            '"technologies.hydrogen".*add co2_kg_per_unit, tender_tons, tender_price, stop_hours',
        ),
        ({"ammonia": {"price": 5}}, '"technologies.ammonia".*incomplete'),
        (["hydrogn"], 'did you mean "hydrogen"'),
        ({"fast": {"parameters": {"charger_mv": 9}}}, 'did you mean "charger_mw"'),
        ({"swapping": {"placeholders": ["price"]}}, "not set"),
    ],
)
def test_incomplete_technologies(given, message):
    with pytest.raises(tendopt.InputError, match=message):
        tendopt.compare(market(), given)


def test_placeholders_are_marked():
    assert (
        "placeholders with no source: swapping"
        in tendopt.Scenario.load(
            oracle.ROOT / "scenarios/fuels.toml", markets=tendopt.synthetic_markets(9)
        )
        .run()
        .summary()["note"]
    )


def shipped_fuels(tmp_path, without=()):
    lines = (oracle.ROOT / "scenarios/fuels.toml").read_text(encoding="utf-8").splitlines()
    kept = [line for line in lines if not line.startswith(without)]
    (tmp_path / "fuels.toml").write_text("\n".join(kept), encoding="utf-8")
    return tendopt.Scenario.load(tmp_path / "fuels.toml").run()


def test_the_shipped_liquid_fuels_have_the_published_figures_and_an_assumed_supply(tmp_path):
    study = shipped_fuels(tmp_path)
    table = study.table("technologies").groupby("technology")[["total_cost", "co2_tonnes"]].sum()
    gallons = table.co2_tonnes["diesel"] / 0.01236
    for fuel, price, kg in [("biofuel", 3.60, 3.50), ("efuel", 5.19, 0.07)]:
        dearer = (price + 0.125 * kg) - (2.47 + 0.125 * 12.36)
        assert table.total_cost[fuel] - table.total_cost["diesel"] == pytest.approx(
            gallons * dearer
        )
        assert table.co2_tonnes[fuel] == pytest.approx(gallons * kg / 1000)
    # All 50 million gallons fall short of the cut, so some markets must take tenders.
    assert 0.45 * gallons * 12.36 > 25e6 * (8.86 + 12.29)
    assert study.table().tenders.any()
    assert "supply of fuels and equipment are assumptions" in study.summary()["note"]


def test_without_a_limit_on_supply_biofuel_makes_the_whole_cut(tmp_path):
    study = shipped_fuels(tmp_path, without=("limits.biofuel_supply", "limits.efuel_supply"))
    summary = study.summary()
    assert set(study.table().technology) == {"biofuel", "diesel"}
    gallons = 0.45 * summary["diesel_co2_tonnes"] / 0.00886
    assert summary["cost_of_limits"] == pytest.approx(gallons * 0.0225, rel=0.01)
