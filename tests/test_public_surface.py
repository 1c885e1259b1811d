"""What users may rely on. A line may be added to the pinned file, and none may ever leave it."""

import inspect

import pandas as pd
import typer

import tendopt
from tendopt.cli.app import app
from tendopt.studies.settings import ScenarioSettings
from tests.oracle import FIXTURES, market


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


def surface():
    yield from describe("tendopt", tendopt)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts)
    yield from (f"parameter {name}" for name in tendopt.parameters().index)
    yield from (f"column size {name}" for name in tendopt.size(market()))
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
    yield from (f"column check {name}" for name in tendopt.check(market()).markets)


def test_the_surface_is_the_pinned_one():
    assert sorted(surface()) == (FIXTURES / "public_surface.txt").read_text().splitlines()
