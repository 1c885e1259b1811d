"""What a message offers gives a plan when it is typed back."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, InfeasibleError, Limit, TendoptWarning
from tendopt.files.read import read
from tendopt.fleet.explain import no_plan
from tendopt.inputs.columns import MARKETS
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import SearchResult
from tests import oracle
from tests.fleet.brute import random_case, uses
from tests.oracle import MARKET, market

SEEDS = 24
ON_THE_GRID = market().drop(columns="refill_price")
OFFER = re.compile(
    r"^  (\w+)(?: at (\w+))? is \S+; (?:with the other changes, )?(removing it|\S+)"
    r"(?: \(\S+ (?:more|less)\))? would do(, with no other change)?$",
    re.MULTILINE,
)
OWN_OFFER = re.compile(r"(?:raise|lower) (\w+) to ([^\s,]+)|remove (\w+)")


def typed(text):
    return tomllib.loads(f"value = {text}")["value"]


def refusal(attempt):
    with pytest.raises(InfeasibleError) as error:
        attempt()
    assert not re.search(r"\b(nan|inf)\b", str(error.value))
    return error.value


def solve(arguments):
    limits = [Limit(**limit) for limit in arguments["limits"]]
    return Fleet(**arguments | {"limits": limits}, gap=0.5).solve()


def tightened(seed):
    """A random fleet with hard limits, cut until most have no plan, and its demand scaled."""
    rng = np.random.default_rng(seed)
    arguments = random_case(seed).arguments | {"penalties": {}, "charger_cost": None}
    scale = 10.0 ** rng.choice([-6, -3, 0, 3, 6])
    tighter = scale * rng.choice([0.2, 0.8, 1])
    markets, stations = arguments["markets"], arguments["stations"]
    arguments["markets"] = markets.assign(annual_cars=markets.annual_cars * scale)
    for column in stations.columns[1:]:
        stations[column] *= tighter
    for key, value in arguments.items():
        if key.startswith("max_") or key == "berths":
            arguments[key] = min(value * tighter, 1e15)
    for limit in arguments["limits"]:
        if limit["name"] == "floor":
            limit["supply"] *= scale * rng.choice([1, 1e3])
        elif limit["name"] != "function":
            limit["supply"] = min(limit["supply"] * tighter, 1e15)
    if rng.random() < 0.5:
        arguments["min_co2_cut"] = rng.choice([0.1, 0.5, 1])
    return arguments


def with_values(arguments, changes):
    """`changes` holds the limit, the station and the new value, which is None to remove it."""
    changed = arguments | {"stations": arguments["stations"].copy()}
    own = {limit["name"]: limit for limit in arguments["limits"]}
    for name, station, value in changes:
        if station:
            changed["stations"].loc[changed["stations"].station == station, name] = value
        elif name in own:
            own[name] = own[name] | {"supply": value}
        else:
            changed[name] = value
    return changed | {"limits": [x for x in own.values() if x["supply"] is not None]}


def offers(error):
    """Each set of changes that the message or its table says would do."""
    together = []
    for name, station, text, alone in OFFER.findall(str(error)):
        change = (name, station, None if text == "removing it" else typed(text))
        if alone:
            yield [change]
        else:
            together.append(change)
    if together:
        yield together
    if "allow_diesel" in str(error):
        yield [("allow_diesel", "", True)]

    def change(row, value):
        return row.limit, row.station, value if 0 <= value <= 1e15 else None

    rows = list(error.conflicts.itertuples())
    yield [change(row, row.needed_together) for row in rows]
    yield from ([change(row, row.needed_alone)] for row in rows if pd.notna(row.needed_alone))


def conflicts_typed_back(seeds):
    refused = 0
    for seed in seeds:
        arguments = tightened(seed)
        try:
            solve(arguments)
        except InfeasibleError:
            refused += 1
            error = refusal(lambda arguments=arguments: solve(arguments))
            assert OFFER.search(str(error)), seed
            assert "only a change that works" not in str(error), seed
            for changes in offers(error):
                assert not solve(with_values(arguments, changes)).violations
    return refused


@pytest.mark.slow
def test_conflicts_at_every_scale():
    assert conflicts_typed_back(range(SEEDS)) > SEEDS / 2


def cut(tenders, grid=0.387):
    battery = uses(MARKET, tenders, False)["energy_mwh"] * grid
    return 1 - battery / uses(MARKET, 0, False)["co2_tonnes"]


def test_a_cut_is_stated_as_a_share():
    fleet = Fleet(market(), min_co2_cut=0.9)
    error = refusal(fleet.solve)
    assert f"min_co2_cut is 0.9; {np.floor(cut(1) * 1e5) / 1e5} (" in str(error)
    assert "less) would do" in str(error)
    assert "allow_diesel" not in str(error)
    row = error.conflicts.iloc[0]
    assert [row.supply, row.needed_together, row.needed_alone] == pytest.approx(
        [0.9, cut(1), cut(1)]
    )
    reached = np.floor(cut(2) * 1e5) / 1e5
    assert fleet.audit(2).violations == (
        f"min_co2_cut: the plan has {reached}, and the limit is 0.9",
    )


def test_a_cut_that_no_plan_makes_is_to_be_removed():
    fleet = Fleet(ON_THE_GRID, {"grid_co2_kg_per_kwh": 1.5}, min_co2_cut=0.1)
    error = refusal(fleet.solve)
    assert "min_co2_cut is 0.1; removing it would do" in str(error)
    assert error.conflicts.needed_alone.item() == pytest.approx(cut(1, 1.5))
    assert "emits more than diesel" in fleet.audit(1).violations[0]


@pytest.mark.parametrize("grid", [1e-5, 1e-9, 1e-13])
def test_a_cut_of_nearly_everything(grid):
    parameters = {"grid_co2_kg_per_kwh": grid}
    error = refusal(Fleet(ON_THE_GRID, parameters, min_co2_cut=1).solve)
    share = typed(OFFER.search(str(error))[3])
    assert not Fleet(ON_THE_GRID, parameters, min_co2_cut=share).audit(1).violations


def test_a_floor_far_out_of_reach():
    def fleet(least):
        return Fleet(market(), limits=[Limit("floor", "tenders", least, at_least=True)])

    for least in (1e9, 1e13, 1e15):
        offer = typed(OFFER.search(str(refusal(fleet(least).solve)))[3])
        assert offer == pytest.approx(uses(MARKET, 19, False)["tenders"], abs=0.5)
        assert not fleet(offer).audit(19).violations


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("short", [0.5, 1e-7])
def test_a_violation_shows_the_difference(scale, short):
    frame = market(annual_cars=MARKET["annual_cars"] * scale)
    needed = uses(MARKET, 2, False)["energy_mwh"] / 7 * scale

    def violations(supply):
        return (
            Fleet(frame, limits=[Limit("cap", {"energy_mwh": 1 / 7}, supply)]).audit(2).violations
        )

    said = violations(needed * (1 - short))[0]
    used, limit = map(typed, re.fullmatch(r"cap: the plan has (\S+), .* is (\S+)", said).groups())
    assert used - limit == pytest.approx(needed * short, rel=0.5)
    assert not violations(used)


@pytest.mark.parametrize(
    ("keys", "helps"),
    [({}, True), ({"min_electrified_share": 0.5}, False), ({"min_co2_cut": 0.1}, False)],
)
def test_diesel_is_offered_only_where_it_gives_a_plan(keys, helps):
    assert ("allow_diesel" in str(refusal(Fleet(market(), chargers=0, **keys).solve))) == helps


def test_a_diagnosis_that_ran_out_of_time_offers_no_figure():
    unknown = np.array([np.nan])
    conflict = Conflict(np.array([True]), unknown, unknown)
    said = str(no_plan(Fleet(market(), chargers=0)._definition, conflict, edited=True))
    assert said.endswith("  chargers is 0\nAllow more time, to learn how much would do.")


@pytest.mark.parametrize(("bound", "is_hedged"), [(0.99, False), (0.5, True)])
def test_a_figure_that_is_not_proven_near_the_least_says_so(bound, is_hedged):
    conflict = Conflict.of_elastic(SearchResult("a plan", 1, bound), 1, lambda _: np.array([2.0]))
    said = str(no_plan(Fleet(market(), chargers=0)._definition, conflict))
    assert ("only a change that works" in said) == is_hedged


def own_case(seed):
    """Markets with limits of their own, each a column or a parameter."""
    rng = np.random.default_rng(seed)
    frame = oracle.random_markets(seed, 3, most_tenders=8)
    scale = rng.choice([1e-4, 1, 1e3])
    frame[["base_hours", "stop_hours", "miles", "miles_per_tender"]] *= scale
    limits = {
        "max_trip_hours": frame.base_hours * rng.uniform(0.9, 1.5, 3),
        "min_range_miles": frame.miles_per_tender * rng.uniform(0, 6, 3),
        "max_tenders_per_train": pd.Series(rng.integers(0, 6, 3), dtype=float),
    }
    parameters = {}
    for name, values in limits.items():
        if (form := rng.integers(3)) == 0:
            parameters[name] = min(values[0], 1e6)
        elif form == 1:
            frame[name] = values
    return frame, parameters, {"whole_stops": bool(seed % 2), "allow_diesel": seed % 5 == 0}


def own_limits_typed_back(seeds):
    refused = 0
    for seed in seeds:
        frame, parameters, keys = own_case(seed)
        try:
            Fleet(frame, parameters, **keys)
            continue
        except InfeasibleError as error:
            lines = str(error).splitlines()
        refused += 1
        for choice in (0, -1):  # the first way out in each line, then the last
            new_frame, new_parameters = frame.copy(), dict(parameters)
            for line in lines:
                row = int(re.search(r"row (\d+)", line)[1])
                for name, text, removed in OWN_OFFER.findall(line.split(", or ")[choice]):
                    name, value = (removed, None) if removed else (name, typed(text))
                    assert name != "max_tenders_per_train" or isinstance(value, int)
                    if name in frame:
                        new_frame.loc[row, name] = value
                    else:
                        new_parameters[name] = value
            Fleet(new_frame, new_parameters, **keys)
    return refused


def test_a_markets_own_limits():
    assert own_limits_typed_back(range(60)) > 30


def test_the_least_count_is_offered():
    error = refusal(lambda: tendopt.size(market(max_tenders_per_train=0, min_range_miles=250)))
    assert str(error).endswith("raise max_tenders_per_train to 3")


def test_a_range_in_km_is_answered_in_km():
    table = read(market(min_range_miles=5000), MARKETS)
    in_km = replace(table, factors={"min_range_miles": 1 / 1.609344})
    # 19 tenders give 1,900 miles, which is 3,057.75 km.
    assert "lower min_range_miles to 3057.7 km" in str(refusal(lambda: tendopt.size(in_km)))


@pytest.mark.parametrize(
    ("limit", "kept", "broken"),
    [
        ({"max_trip_hours": 42}, [10, 0], 9),
        ({"min_range_miles": 801}, [9, 0], 8),
        ({"max_tenders_per_train": 2}, [2, 0], 3),
    ],
)
def test_evaluate_names_the_limits_that_its_counts_break(limit, kept, broken):
    for count in kept:
        tendopt.evaluate(market(), count, limit)
    with pytest.warns(TendoptWarning, match=f"{next(iter(limit))} is not enforced .* for slow"):
        table = tendopt.evaluate(market(market="slow"), broken, limit)
    assert table.total_cost.item() == pytest.approx(oracle.cost(MARKET, broken))
