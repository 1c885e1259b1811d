"""What users may rely on. A line may be added to the pinned file, and none may ever leave it."""

import inspect
import itertools
import re

import pandas as pd
import typer

import tendopt
from tendopt.cli.app import app
from tendopt.studies.settings import ScenarioSettings
from tests.oracle import FIXTURES, market

PINNED = FIXTURES / "public_surface.txt"


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name[0] != "_"]
    return str(inspect.Signature(bare))


def describe(name, thing):
    if inspect.isfunction(thing):
        yield name + signature(thing)
    elif inspect.isclass(thing) and not issubclass(thing, Exception):
        yield name + signature(thing)
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", value)
    elif inspect.ismodule(thing):
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    else:
        yield name


def keys(schema):
    models = {"": schema.model_json_schema()} | schema.model_json_schema()["$defs"]
    return [
        f"{model}.{key}"
        for model, described in models.items()
        if model != "Parameters"
        for key in described.get("properties", ())
    ]


def pyomo_components():
    models = {
        "fleet": tendopt.Fleet(market(), chargers=9).model(),
        "MIP": tendopt.MIP(market()).model,
        "MIP whole_stops": tendopt.MIP(market(), whole_stops=True).model,
    }
    for name, model in models.items():
        yield from (f"component {name} {part.name}" for part in model.component_objects())
    yield from (f"attribute fleet {name}" for name in ["data"] if hasattr(models["fleet"], name))


def siting():
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "miles": 1000})
    markets, sites = market(origin="A", destination="B"), {"site_cost": 1}
    study = tendopt.Scenario(
        markets, network={"links": links}, siting=sites, fleet={"charger_cost": 1}, pilots={}
    ).run()
    tables = ("sites", "stops", "stations", "links", "corridors", "pilots")
    yield from (f"column {t} {name}" for t in tables for name in study.table(t))
    yield from (f"key summary {name}" for name in study.summary())
    model = tendopt.Fleet(markets, links=links, siting=sites).model()
    yield from (f"component siting {part.name}" for part in model.component_objects())
    yield from (f"column leg_table {name}" for name in model.leg_table)
    yield from (f"attribute siting {name}" for name in ["station_data"] if hasattr(model, name))


def rollout():
    periods = {"end_year": 2040, "periods": {2030: {}}}
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "miles": 1000})
    markets, sites = market(origin="A", destination="B"), {"site_cost": 1}
    study = tendopt.Scenario(markets, network={"links": links}, siting=sites, rollout=periods).run()
    yield from (
        f"column {t} {name}" for t in ("periods", "purchases", "sites") for name in study.table(t)
    )
    yield from (f"key summary {name}" for name in study.summary())
    model = tendopt.Rollout(tendopt.Fleet(market()), **periods, budget=1e9).model()
    yield from (
        f"component rollout {part.name}" for part in model.component_objects(descend_into=False)
    )


def surface():
    yield from describe("tendopt", tendopt)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts)
    yield from (f"parameter {name}" for name in tendopt.parameters().index)
    yield from (f"column size {name}" for name in tendopt.size(market()))
    plan = {"commodity": "Coal", "miles": 500, "region": "Western", "trains_per_year": 50}
    services = pd.DataFrame([plan]).assign(train_cars=100, locomotives=3)
    yield from (f"column train_plan {name}" for name in tendopt.size(services))
    study = tendopt.Scenario(
        market().drop(columns="stop_hours"),
        fleet={"chargers": 9},
        technologies=["swapping"],
        breakeven={"parameter": "diesel_price", "against": "stop_hours", "values": [0.5]},
        uncertainty={
            "samples": 16,
            "parameters": {"diesel_price": {"distribution": "uniform", "low": 1, "high": 2}},
        },
    ).run()
    yield from (f"column {t} {name}" for t in study._result(None).tables for name in study.table(t))
    yield from (f"key summary {name}" for name in study.summary())
    yield from (f"key scenario {name}" for name in keys(ScenarioSettings))
    crowded = tendopt.queues(
        market(station="A"), stations=pd.DataFrame({"station": ["A"], "berths": 1}), berth_cost=1
    )
    yield from (f"column queues {name}" for name in crowded.stations)
    yield from pyomo_components()
    yield from siting()
    yield from rollout()
    yield from (f"column check {name}" for name in tendopt.check(market()).markets)


def extends(line, pinned):
    """Whether a signature is a pinned one with optional arguments added where they break no call."""
    (name, _, new), (pinned_name, _, old) = line.partition("("), pinned.partition("(")
    new, old = (re.findall(r"(?:[^, (]|\(.*?\))+", text[:-1]) for text in (new, old))
    new = [
        argument.split("=")[0] if argument.split("=")[0] in old else argument for argument in new
    ]
    in_order = list(itertools.takewhile(lambda argument: argument[0] != "*", old))
    added = set(new) - set(old) - {"*"}
    kept = name == pinned_name and set(old) <= set(new) and new[: len(in_order)] == in_order
    return kept and all("=" in argument for argument in added)


def test_what_counts_as_an_extension():
    assert extends("f(a, b=(), c=1, *, d=2)", "f(a, b=())")
    assert extends("f(a=None, b=())", "f(a, b=())")
    for breaking in ("f(a, c=1, b=())", "f(a, b=(), c)", "f(a)", "f(a, b=1)", "g(a, b=())"):
        assert not extends(breaking, "f(a, b=())")


def test_the_surface_is_the_pinned_one():
    now, pinned = set(surface()), set(PINNED.read_text().splitlines())
    assert not now - pinned, "pin these with: python -m tests.test_public_surface"
    assert not [old for old in pinned - now if not any(extends(line, old) for line in now)]


if __name__ == "__main__":
    lines = sorted({*surface(), *PINNED.read_text().splitlines()})
    PINNED.write_text("\n".join(lines) + "\n")
