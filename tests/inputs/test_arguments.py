"""A wrong argument to any public call gets an InputError that names it."""

import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, InputError, Limit, Relaxation, Scenario, Study, charts
from tests.oracle import FIXTURES

LANES = pd.read_csv(FIXTURES / "format_1" / "markets.csv")
RATES = {"stop_hours": 2, "refill_price": 2000, "capital_costs": False}
UNLIMITED = 8_400_000 + 3_120_000 + 187_200  # the corridor's markets, each sized alone

STUDY = Scenario(LANES).run()
GOOD = {  # for the arguments that have no default
    "markets": LANES,
    "market": "fast",
    "frame": LANES,
    "stations": pd.DataFrame({"station": ["A"], "berths": 1}),
    "study": STUDY,
    "path": "out.csv",
    "folder": "out",
    "files": "waybills.txt",
    "parameter": "diesel_price",
    "values": [1],
    "technologies": ["swapping"],
    "distributions": {},
    "tenders": 1,
    "prices": [],
    "name": "cap",
    "use": "trains",
    "supply": 1,
}


def public_calls():
    for module in (tendopt, charts):
        for name in module.__all__:
            if inspect.isfunction(found := getattr(module, name)):
                yield pytest.param(found, id=f"{module.__name__}.{name}")
    made = (Fleet(LANES), Limit("cap", "trains", 1), Relaxation(LANES), Scenario(LANES), STUDY)
    made += (tendopt.MIP(LANES),)
    for thing in made:
        kind = type(thing)
        if kind is not Study:  # which only a run makes
            yield pytest.param(kind, id=kind.__name__)
        for name in vars(kind):
            if not name.startswith("_") and name != "fault" and callable(getattr(kind, name)):
                yield pytest.param(getattr(thing, name), id=f"{kind.__name__}.{name}")


@pytest.mark.parametrize("call", list(public_calls()))
def test_every_argument_is_checked(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    named = [p for p in inspect.signature(call).parameters.values() if p.kind is not p.VAR_KEYWORD]
    required = {p.name: GOOD[p.name] for p in named if p.default is p.empty}
    for argument in named:
        for wrong in (object(), [object()]):
            with pytest.raises(InputError, match=rf"\b{argument.name}\b"):
                call(**required | {argument.name: wrong})
    with pytest.raises(InputError, match="too many positional arguments; it takes"):
        call(*range(9))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: tendopt.breakeven(LANES, {"diesel_price": 4}), "parameter must .* parameters="),
        (lambda: tendopt.costs_by_count(LANES, RATES), "market must .* parameters="),
        (lambda: Fleet(LANES).solve("highs"), "model must .* solver="),
        (lambda: Scenario(LANES, pd.Series(RATES)), "parameters must be a dict .* Series"),
        (lambda: tendopt.write_table("x.csv", LANES), "frame must be a DataFrame"),
        (lambda: tendopt.write_report("x.html", STUDY), "study must be a Study"),
        (lambda: charts.cases(Scenario(LANES)), r"Scenario.run\(\)"),
        (lambda: Scenario(LANES).run(model=Fleet(LANES).model()), "model must be a function"),
        (lambda: tendopt.size(LANES, whole_stops="no"), "whole_stops must be True or False"),
        (lambda: tendopt.size(LANES, charger_mw=1), 'parameters={"charger_mw": ...}'),
        (lambda: tendopt.size(LANES, whole_stop=True), 'did you mean "whole_stops"'),
        (lambda: tendopt.compare(LANES, "swapping"), "technologies must be a list"),
        (lambda: tendopt.costs_by_count(LANES, "fast", counts="12"), "counts must be a list"),
        (lambda: tendopt.frontier(LANES), "missing .* 'values'"),
        (lambda: tendopt.synthetic_markets(5, 2**32), "seed from 0"),
        (lambda: Limit("cap", "trains", np.inf), "For no limit, leave the limit out"),
    ],
)
def test_what_the_message_says(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_call_that_python_refuses_is_a_type_error_too():
    with pytest.raises(TypeError):
        tendopt.size()


def test_other_spellings_of_a_right_argument(tmp_path):
    tendopt.write_table(LANES, file := Path(tmp_path, "lanes.csv"))
    for no in (False, np.False_, 0, None):
        assert tendopt.size(file, RATES, whole_stops=no).total_cost.sum() == UNLIMITED
    for counts in ((1, 2), np.array([1, 2]), pd.Series([1.0, 2.0]), iter([1, 2]), range(1, 3)):
        table = tendopt.costs_by_count(file, np.str_("fast"), RATES, counts=counts)
        assert table.total_cost[:2].tolist() == pytest.approx([10_800_000, 8_400_000])
    limit = Limit(np.int64(7), "trains", np.float32(750), at_least=np.False_)
    for limits in (limit, (limit,), iter([limit])):
        assert Fleet(LANES, RATES, limits=limits).audit([2, 1, 1]).limits.used.item() == 730
    assert len(tendopt.synthetic_markets(np.int64(3), np.uint8(1))) == 3
    assert Scenario(file, RATES).run(workers=-1).cases.total_cost.item() == UNLIMITED


@pytest.mark.parametrize("unlimited", [np.nan, np.inf])
def test_an_empty_or_infinite_supply_is_no_limit(unlimited):
    lanes = LANES.assign(station=["A", "A", "B"])
    stations = pd.DataFrame({"station": ["A", "B"], "chargers": [50, unlimited]})
    limit = Limit("cap", "chargers", stations.set_index("station").chargers)
    for keys in ({"stations": stations}, {"limits": [limit]}):
        plan = Fleet(lanes, RATES, **keys).solve()
        assert plan.total_cost == pytest.approx(UNLIMITED)
        assert plan.limits.station.tolist() == ["A"]


def test_checked_functions_can_be_sent_to_another_process():
    for function in (tendopt.size, charts.cases, Study.load, Fleet.solve):
        assert pickle.loads(pickle.dumps(function)) is function
