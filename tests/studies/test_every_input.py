"""Whatever a user gives is used, or named as unused, and truthfully.

Each key and column is given to a run, and the result is held against the run without it. Set
TENDOPT_EVERY_PAIR to try each with every kind of run, which takes a minute.
The lists come from the package, so a new key or column fails here until it has a value to try.
"""

import functools
import os
import random
import re
import warnings

import pandas as pd
import pytest

from tendopt import InputError, Scenario
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.columns import INPUTS, LINKS, NAMES, OF_TRAIN_PLANS, stations_for
from tendopt.inputs.parameters import ABOUT, defaults
from tendopt.inputs.technologies import Technology
from tendopt.queueing.settings import QueueSettings
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings

EVERY_PAIR = bool(os.environ.get("TENDOPT_EVERY_PAIR"))
ENDS = {"origin": ["A", "B"], "destination": "D"}
FLOWS = pd.DataFrame(
    {"commodity": ["Coal", "Intermodal"], "tons": [4e5, 2e5], "miles": [600, 400], **ENDS}
).assign(region="Western")
MARKETS = pd.DataFrame(
    {"miles": [600, 400], "base_hours": 20, "train_cars": 50, "miles_per_tender": 100, **ENDS}
).assign(annual_cars=[12_000, 3_000], tender_weight_ratio=2, holding_rate=20)
TRAINS = FLOWS.drop(columns="tons").assign(trains_per_week=[7, None], trains_per_day=[None, 1])
TRAINS = TRAINS.assign(train_cars=100, locomotives=3)
STATIONS = pd.DataFrame({"station": list("ABCD")})
LINE = pd.DataFrame({"from": list("ABC"), "to": list("BCD"), "miles": 200})
NETWORK = {"stations": STATIONS, "links": LINE}
GROWTH = {"parameters.traffic_factor": 1.5}
PERIODS = {"end_year": 2040, "periods": {2030: {}, 2035: GROWTH}}
RUNS = {
    "flows": {"markets": FLOWS},
    "markets": {"markets": MARKETS},
    "trains": {"markets": TRAINS},
    "fuels": {"markets": FLOWS, "technologies": {"swapping": {}, "x": {"tender_tons": 140}}},
    "fleet": {"markets": FLOWS, "network": NETWORK, "fleet": {"gap": 0}},
    "queues": {
        "markets": FLOWS,
        "network": NETWORK | {"stations": STATIONS.assign(berths=2)},
        "queues": {},
    },
    "siting": {"markets": MARKETS, "network": NETWORK, "siting": {"site_cost": 1e5}, "fleet": {}},
    "operations": {
        "markets": FLOWS,
        "network": NETWORK | {"stations": STATIONS.assign(elevation_ft=[0, 900, 300, 0])},
        "siting": {"site_cost": 1e5},
        "fleet": {"charger_cost": 3e5},
        "operations": {},
    },
    "rollout": {"markets": FLOWS, "fleet": {"gap": 0}, "rollout": PERIODS},
}

# Each limit is one that binds, since a slack one is used and yet changes nothing.
LIMITS = {"max_trip_hours": 21, "min_range_miles": 1500, "max_tenders_per_train": 0}
RATES = {"stop_hours": 2, "refill_price": 900, "locomotive_rate": 99, "tender_rate": 33}
RATES |= {"holding_rate": 77, "dispatch_rate": 500, "locomotives": 2, **LIMITS}
COLUMNS = RATES | {"miles": 650, "base_hours": 25, "train_cars": 44, "miles_per_tender": 120}
COLUMNS |= {"annual_cars": 5_000, "tender_weight_ratio": 3, "tons": 3e5, "cars": 5_000}
COLUMNS |= {"tons_per_car": 80, "locomotives_per_train": 2, "market": ["p", "q"], "station": "B"}
COLUMNS |= {"commodity": "Chemicals", "railroad": "CSXT", "region": "Eastern"}
COLUMNS |= {"origin": "C", "destination": "C", "gross_tons": 4_000}
COLUMNS |= {"trains_per_day": [None, 2], "trains_per_week": [3, None], "trains_per_year": 365}
COLUMNS |= {"planned_trains_per_year": 99, "trailing_tons": 9_000, "net_tons_per_train": 6_000}
AT_STATIONS = {"chargers": 9, "berths": 1, "latitude": 35, "longitude": -100, "site_cost": 7e4}
AT_STATIONS |= {"candidate": [True, False, True, True], "electricity_price": 0.3}
AT_STATIONS |= {"grid_co2_kg_per_kwh": 0.1, "swapping_chargers": 9, "swapping_berths": 9}
AT_STATIONS |= {"elevation_ft": [0, 300, 900, 0], "dwell_hours": 1}
KEYS = {
    FleetSettings: dict.fromkeys(FleetSettings.model_fields, 1e9)
    | {"allow_diesel": True, "min_electrified_share": 0.5, "min_co2_cut": 0.1, "charger_cost": 1e4}
    | {"penalties": {"chargers": 1}, "limits": {"x": {"use": "trains", "supply": 1e9}}},
    SitingSettings: {"site_cost": 5e4, "max_sites": 1, "candidate": False}
    | {"electricity_by_state": True},
    OperationsSettings: {"reserve": 0.45, "connect_hours": 1},
    QueueSettings: {"objective": "total_cost", "arrival_variability": 2, "service_variability": 2}
    | {"berth_cost": 1e5},
    Technology: dict.fromkeys(Technology.model_fields, 3)
    | {
        "hybrid": True,
        "swaps": True,
        "btu_per_unit": 3_000,
        "tender_capacity": 9_000,
        "tender_tons": 99,
    }
    | {"parameters": {"charger_mw": 9}, "placeholders": ["price"]},
}
TABLES = {"fleet": FleetSettings, "siting": SitingSettings, "queues": QueueSettings}
TABLES |= {"operations": OperationsSettings}
SAY_WHEN_TO_STOP = {"gap", "time_limit_seconds", "max_rounds"}
STRANGERS = ["Grade %", "Power Price", "Trains per Week", "Is Active"]

CLAIM = re.compile(
    "changes nothing|changes no market's cost|has no effect|not used|not enforced|not read|"
    "places no market|sets no"
)
ECHOES = {"settings", "fingerprint", "warnings", "inputs", "derived", "versions"}


def outcome(tables):
    """The run's warnings, its cost, and all that it worked out."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        study = Scenario(**tables).run()
    summary = study.summary()
    found = {key: value for key, value in summary.items() if key not in ECHOES}
    for name in study._result(None).tables:
        found[name] = study.table(name)
    return [str(one.message) for one in caught], summary.get("total_cost"), found


@functools.cache
def usual(run):
    return outcome(RUNS[run])


def differs(found, before, echoed):
    """Whether any figure moved. A column that is only carried along does not count."""
    for key in found.keys() | before.keys():
        one, other = found.get(key), before.get(key)
        if isinstance(one, pd.DataFrame) and isinstance(other, pd.DataFrame):
            one, other = (table.drop(columns=echoed, errors="ignore") for table in (one, other))
            if not one.equals(other):
                return True
        elif repr(one) != repr(other):
            return True
    return False


def check(run, name, changes, echoed=()):
    try:
        said, cost, found = outcome(RUNS[run] | changes)
    except InputError:
        return  # a refusal is not silent
    _, usual_cost, before = usual(run)
    about_it = [message for message in said if re.search(rf"(?<![\w]){name}(?!\w)", message)]
    if not differs(found, before, list(echoed)):
        assert about_it, f"{name} changed nothing, in silence"
    for claim in (
        one for one in about_it if re.search(f'[ "]{name}"? (is )?({CLAIM.pattern})', one)
    ):
        assert cost == pytest.approx(usual_cost, rel=1e-9), claim


def drawn(runs, names):
    """Each name with two kinds of run, drawn from a seed."""
    runs, draw = list(runs), random.Random(0)
    return [(run, name) for name in names for run in (runs if EVERY_PAIR else draw.sample(runs, 2))]


def other_value(name):
    value = getattr(defaults(), name)
    if isinstance(value, bool):
        return not value
    return RATES[name] if name in RATES else 2 if name == "locomotives_per_train" else 0.9 * value


@pytest.mark.parametrize(("run", "name"), drawn(RUNS, ABOUT))
@pytest.mark.slow
def test_parameter(run, name):
    check(run, name, {"parameters": {name: other_value(name)}})


@pytest.mark.parametrize("name", list(ABOUT)[:: 1 if EVERY_PAIR else 5])
def test_parameter_of_a_period(name):
    periods = {2030: {}, 2035: GROWTH | {f"parameters.{name}": other_value(name)}}
    check("rollout", name, {"rollout": PERIODS | {"periods": periods}})


@pytest.mark.parametrize(("run", "name"), drawn(RUNS, [c.name for c in INPUTS] + STRANGERS))
@pytest.mark.slow
def test_column_of_markets(run, name):
    markets = RUNS[run]["markets"].assign(**{name: 3 if name in STRANGERS else COLUMNS[name]})
    is_a_label = name in [column.name for column in NAMES]
    check(run, name, {"markets": markets}, [] if is_a_label else [name])


@pytest.mark.parametrize("run", ["trains", "flows", "markets"])
@pytest.mark.parametrize("name", [c.name for c in OF_TRAIN_PLANS] + ["cars", "annual_cars"])
def test_column_of_a_train_plan(run, name):
    markets = RUNS[run]["markets"]
    if name == "trains_per_year" and run == "trains":  # 365 is what the other columns say
        markets = markets.assign(trains_per_day=None)
    check(run, name, {"markets": markets.assign(**{name: COLUMNS[name]})}, [name])


@pytest.mark.parametrize("run", ["fleet", "queues", "siting", "operations"])
@pytest.mark.parametrize(
    "name",
    [column.name for column in stations_for("swapping", sited=True, operated=True).columns[1:]]
    + STRANGERS,
)
@pytest.mark.slow
def test_column_of_stations(run, name):
    network = RUNS[run]["network"]
    stations = network["stations"].assign(**{name: 3 if name in STRANGERS else AT_STATIONS[name]})
    check(run, name, {"network": network | {"stations": stations}}, [name] * (name != "berths"))


@pytest.mark.parametrize("name", [column.name for column in LINKS.columns[2:]] + STRANGERS)
def test_column_of_links(name):
    check("siting", name, {"network": NETWORK | {"links": LINE.assign(**{name: 190})}})


@pytest.mark.parametrize(
    ("run", "table", "name"),
    [
        (run, table, name)
        for run, tables in RUNS.items()
        for table, settings in TABLES.items()
        for name in settings.model_fields
        if table in tables and name not in SAY_WHEN_TO_STOP
    ],
)
@pytest.mark.slow
def test_key(run, table, name):
    check(run, name, {table: RUNS[run][table] | {name: KEYS[TABLES[table]][name]}})


@pytest.mark.parametrize("name", Technology.model_fields)
def test_key_of_a_technology(name):
    listed = RUNS["fuels"]["technologies"]
    check(
        "fuels",
        name,
        {"technologies": {n: listed[n] | {name: KEYS[Technology][name]} for n in listed}},
    )
