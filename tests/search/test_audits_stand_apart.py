"""The audits share no code with the search, so a mistake in one cannot hide in the other."""

import ast
import importlib
import inspect
import sys

import numpy as np
import pandas as pd
import pytest

from tendopt import Fleet, Rollout
from tendopt.fleet.allowance import Allowance
from tendopt.search.capacity import Capacity
from tests.rollout.lane import MARKET

SEARCHES = ("tendopt.search", "tendopt.siting.search", "tendopt.rollout.search")
PLAN = pd.DataFrame({"market": [1], "tenders": 1})
STOPS = pd.DataFrame({"market": 1, "station": ["A", "B", "C"]})
LINKS = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 100})


def modules_run_by(work):
    """Those with a function that is called, a dataclass's own included, and what the work returns."""
    seen, earlier = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: seen.add(frame.f_globals.get("__name__", "")))
    try:
        return seen, work()
    finally:
        sys.setprofile(earlier)


@pytest.mark.parametrize("is_sited", [False, True])
@pytest.mark.parametrize("has_periods", [False, True])
@pytest.mark.parametrize("most_tenders", [1, 9])  # the lane needs two
def test_no_audit_runs_any_of_the_search(is_sited, has_periods, most_tenders):
    def audit():
        markets, stops = MARKET.assign(origin="A", destination="C"), STOPS if is_sited else None
        sites = {"links": LINKS, "siting": {"site_cost": 1}} if is_sited else {}
        fleet = Fleet(markets, charger_cost=1, max_tenders=most_tenders, **sites)
        if not has_periods:
            return fleet.audit(PLAN, stops=stops)
        rollout = Rollout(fleet, {2030: {"budget": 1e9}}, end_year=2040)
        return rollout.audit(
            PLAN.assign(year=2030), stops=stops if stops is None else stops.assign(year=2030)
        )

    seen, plan = modules_run_by(audit)
    assert len(plan.violations) == (most_tenders == 1)
    assert "tendopt.fleet.allowance" in seen
    assert [name for name in seen if name.startswith(SEARCHES)] == []


@pytest.mark.parametrize(
    "name",
    [
        *("fleet.plan", "fleet.allowance", "siting.audit"),
        *("rollout.audit", "rollout.accounts", "rollout.catalogue", "rollout.hand_plan"),
    ],
)
def test_nor_imports_it(name):
    tree = ast.parse(inspect.getsource(importlib.import_module(f"tendopt.{name}")))
    imported = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    assert "tendopt.arrays" in imported
    assert [one for one in imported if one.startswith(SEARCHES)] == []


@pytest.mark.parametrize(
    ("used", "penalty", "unit_cost", "bought", "excess"),
    [
        (10 + 9e-8, np.inf, np.inf, 0, 0),  # within the tolerance of a hard limit
        (10 + 2e-7, np.inf, np.inf, 0, 2e-7),
        (10 + 9e-8, 1, np.inf, 0, 9e-8),  # a soft one has none
        (12.25, np.inf, 5, 3, 0),
        (12.25, 30, 5, 3, 0),  # the last quarter would cost 7.5
        (12.25, 10, 5, 2, 0.25),
        (12.25, 4, 5, 0, 2.25),
        (12.25, np.inf, 0, 3, 0),
        (3, 1, 0, 0, 0),
    ],
)
def test_both_reckon_a_limit_of_ten_alike(used, penalty, unit_cost, bought, excess):
    used, *terms = np.array([[used], [10.0], [penalty], [unit_cost]])
    units = Allowance(*terms).cheapest_units(used)
    for found in (Capacity(*terms).purchases(used), (units, Allowance(*terms).excess(used, units))):
        assert np.concatenate(found) == pytest.approx([bought, excess])
