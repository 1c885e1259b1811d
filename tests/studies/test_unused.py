"""Whatever is given and has no effect gets a warning, and nothing else does."""

import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario, TendoptWarning
from tendopt.studies.inputs import Inputs
from tendopt.studies.job import Method
from tendopt.studies.runner import Run
from tendopt.studies.setup import Setup
from tests.oracle import FIXTURES, ROOT

LANES = pd.read_csv(FIXTURES / "format_1" / "markets.csv").assign(origin="A", destination="B")
FLOW = pd.DataFrame({"commodity": ["Coal"], "tons": 1e5, "miles": 900, "region": "Western"})
LINKS = pd.DataFrame({"from": ["A"], "to": ["B"], "miles": [300]})
LONG_LINK = (
    "the range is shorter than a link"  # which is true of these markets, and no unused input
)
BIOFUEL = {"price": 4, "co2_kg_per_unit": 4}  # synthetic


def network(**columns):
    return {"stations": pd.DataFrame({"station": ["A", "B"], **columns}), "links": LINKS}


def warnings_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TendoptWarning)
        warnings.filterwarnings("ignore", f".* {LONG_LINK}")
        call()
    return [str(warning.message) for warning in caught]


def test_station_limits_need_a_fleet_and_the_cure_works():
    scarce = network(chargers=[None, 0.1])
    with pytest.warns(
        TendoptWarning, match=r'"chargers" is not enforced without \[fleet\].*fleet=\{\}'
    ):
        study = Scenario(LANES, network=scarce).run()
    assert len(study.summary()["warnings"]) == 1
    assert Scenario(LANES, network=scarce, fleet={}).run().cases.status.item() == "infeasible"


UNUSED = {
    '"berths" is not enforced': {"network": network(berths=9)},
    '"chargers" is not enforced': {"network": network(berths=9, chargers=9), "queues": {}},
    'rename it "chargers"': {"network": network(battery_chargers=9), "fleet": {}},
    "technologies.hydrogen": {"network": network(hydrogen_berths=9), "fleet": {}},
    '"network" has no effect': {"network": network()},
    "give both the latitude and the longitude": {"network": network(latitude=1), "fleet": {}},
    '"station" places no market': {
        "markets": LANES.assign(station="A"),
        "network": network(),
        "fleet": {},
    },
    "network.synthetic": {"network": network() | {"synthetic": True}, "fleet": {}},
    "network.links_sheet": {"network": {"links_sheet": "x"}},
    "markets.sheet": {"markets": {"file": LANES, "sheet": "x"}},
    "markets.seed": {"markets": {"file": LANES}, "variants": {"x": {"markets.seed": 2}}},
    "reading.encoding": {"reading": {"encoding": "cp1250"}},
    '"tons" sets no market': {"markets": LANES.assign(tons=5)},
    "does not set the parameter charger_mw": {"markets": LANES.assign(charger_mw=1)},
    "move it to the stations": {"markets": LANES.assign(chargers=1)},
    "locomotives_per_train changes no": {
        "markets": FLOW.assign(miles=500),
        "parameters": {"locomotives_per_train": 2},
    },
    "it is for flows": {"parameters": {"locomotives_per_train": 2}, "fleet": {"berths": 9}},
    "terminal_hours changes nothing": {"parameters": {"terminal_hours": 1}},
    "no case has parameters.charger_mw = 5": {
        "parameters": {"charger_mw": 5},
        "sweep": {"parameters.charger_mw": [1, 2]},
    },
    "charger_mw changes nothing": {
        "parameters": {"charger_mw": 1},
        "variants": {"x": {"parameters": {"charger_mw": 2, "stop_hours": 1}}},
    },
    "no technology listed": {"parameters": {"charger_mw": 1}, "technologies": ["swapping"]},
    "has no tenders": {"technologies": {"biofuel": BIOFUEL | {"parameters": {"battery_mwh": 1}}}},
    "burn no diesel": {"technologies": {"x": {"parameters": {"diesel_price": 1}}}},
    "own parameters override": {
        "technologies": {"x": {"tender_price": 1, "parameters": {"tender_price": 2}}}
    },
    "Coal.tons_per_car changes nothing": {
        "markets": FLOW.assign(tons_per_car=100),
        "parameters": {"commodities.Coal.tons_per_car": 110},
    },
}


@pytest.mark.parametrize("message", UNUSED)
def test_one_warning(message):
    found = warnings_of(lambda: Scenario(**{"markets": LANES} | UNUSED[message]).run())
    assert [message in warning for warning in found] == [True], found


@pytest.mark.parametrize(
    "tables",
    [
        {"network": network(chargers=9), "variants": {"x": {"fleet.allow_diesel": True}}},
        {"network": network(label_planned_chargers=9, chargers=None), "fleet": {}},
        {"markets": LANES.drop(columns="miles"), "network": network()},
        {"markets": LANES.assign(station="A", owner="x")},
        {"parameters": {"charger_mw": 1}, "variants": {"x": {"parameters.stop_hours": 1}}},
        {"parameters": {"max_utilization": 0.5}},  # for the chargers needed
        {"sweep": {"parameters.locomotive_price": [1, 2]}},  # for the capital
        {
            "markets": FLOW.assign(origin="A", destination="B"),
            "parameters": {"locomotives_per_train": 2},
            "network": network(berths=9),
            "queues": {},
        },
        {
            "markets": LANES.assign(tons=5),
            "fleet": {"limits": {"x": {"use": {"trains": "tons"}, "supply": 1e9}}},
        },
        {  # the technology's tender_rate is derived afresh
            "markets": LANES.assign(tender_rate=50),
            "parameters": {"discount_rate": 0.1},
            "technologies": {"battery": {}, "x": {"tender_price": 1e6}},
        },
    ],
)
def test_no_false_alarm(tables):
    study = Scenario(**{"markets": LANES} | tables).run()
    found = [w for case in study.cases.case for w in study.summary(case)["warnings"]]
    assert [warning for warning in found if LONG_LINK not in warning] == []


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").glob("*.toml")), ids=lambda p: p.stem)
def test_shipped_scenarios_have_no_unused_key(path):
    setup = Setup.load(path, None)
    inputs = Inputs(setup.folder, setup.aside, {})
    run = Run(setup.cases, inputs, {}, Method(), None)
    assert [warning for case in run.cases for warning in run.job(case).warnings] == []


def test_locomotives_on_flows():
    one = tendopt.size(FLOW, {"max_tenders_per_train": 1})
    for flow, changes in ((FLOW, {"locomotives": 3}), (FLOW.assign(locomotives=3), {})):
        with pytest.warns(TendoptWarning, match="cost by 3 for the same load.*_per_train=3"):
            three = tendopt.size(flow, changes | {"max_tenders_per_train": 1})
        assert three.locomotive_cost.item() == pytest.approx(3 * one.locomotive_cost.item())
    assert not warnings_of(lambda: tendopt.size(FLOW.assign(locomotives=3, train_cars=100)))
    assert not warnings_of(lambda: tendopt.size(LANES, {"locomotives": 3}))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("size --example --sheet x", "--sheet has no effect"),
        ("size --commodity Coal --miles 9 --tons 9 --decimal ,", "--decimal has no effect"),
        (
            "breakeven --example --parameter diesel_price --limit max_rows=9",
            "--limit max_rows has no",
        ),
        ("size m.parquet --encoding cp1250", "--encoding has no effect"),
        ("size m.parquet --tenders 1 --set max_trip_hours=1", "max_trip_hours is not enforced"),
        ("parameters --set charger_mw=1 --set charger_mw=2", "charger_mw more than once"),
        ("parameters --parameters s.toml", r"\[parameters\] table alone, and not markets, fleet"),
        ("run s.toml -o out --no-report --workers 2", "workers has no effect"),
        ("run s.toml -o out --no-report --plan plan.csv", "fleet.gap has no effect"),
    ],
)
def test_flags(cli, command, message):
    LANES.to_parquet("m.parquet")
    LANES[["market"]].assign(tenders=1).to_csv("plan.csv", index=False)
    Path("s.toml").write_text(
        'format = 1\nmarkets.file = "m.parquet"\nparameters.charger_mw = 1\nfleet.gap = 0\n'
    )
    ran = cli(*command.split())
    assert ran.status == 0
    assert re.search(message, ran.err), ran.err


def test_several_locomotives_for_one_load_are_warned_of_wherever_they_are_set():
    flows = tendopt.synthetic_markets(2)
    three = {"battery": {"parameters": {"locomotives": 3}}}
    uncertain = {"locomotives": {"distribution": "cases", "values": [2, 3]}}
    for call in (
        lambda: tendopt.compare(flows, three),
        lambda: tendopt.Scenario(flows, technologies=three).run(),
        lambda: tendopt.frontier(flows, "diesel_price", against="locomotives", values=[1, 3]),
        lambda: tendopt.uncertainty(flows, uncertain, samples=16),
    ):
        with pytest.warns(tendopt.TendoptWarning, match="multiplies the locomotives' cost by 3"):
            call()


def test_a_limit_on_gallons_where_none_can_be_burnt():
    with pytest.warns(tendopt.TendoptWarning, match='"fuel" counts nothing'):
        tendopt.Fleet(tendopt.example(), limits=[tendopt.Limit("fuel", "gallons", 5)])


def test_a_regions_figure_where_every_flow_names_a_railroad():
    flows, changed = tendopt.synthetic_markets(3), {"regions.Western.cars_per_locomotive": 60}
    with pytest.warns(tendopt.TendoptWarning, match="Western.cars_per_locomotive changes nothing"):
        assert tendopt.size(flows, changed).total_cost.equals(tendopt.size(flows).total_cost)
