"""A remedy is near the least change."""

import math

import pandas as pd
import pytest

from tendopt import Fleet, Rollout
from tendopt.rollout.explain import wording
from tendopt.rollout.search import diagnosis
from tendopt.siting.search.tuning import BRIEF
from tests.rollout.lane import MARKET


def test_the_methods_for_large_problems_find_what_the_budgets_allow(monkeypatch):
    monkeypatch.setitem(vars(BRIEF), "direct_legs", 0)
    # With one stop, each of five lanes takes 1.8 tenders. They share three sites. All cost $1 million.
    markets = pd.concat([MARKET] * 5).assign(market=list("abcde"), origin="A", destination="C")
    links = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 100})
    fleet = Fleet(
        markets, {"tender_price": 1e6}, links=links, siting={"site_cost": 1}, allow_diesel=True
    )
    periods = {2030: {"budget": 4.6e6, "site_price": 1e6}, 2035: {"fleet.min_electrified_share": 1}}
    definition = Rollout(fleet, periods, end_year=2040)._definition

    found = []
    diagnosis.find_remedies(definition.problem, definition.targets, math.inf, found.append)
    error = wording(definition, definition.problem.row_counts).no_plan(
        list({one.remedy: one for one in found}.values())
    )
    # Five lanes cost $12 million. The two budgets cover three, for $8.4 million, and not four.
    assert error.conflicts.needed_together.tolist() == pytest.approx([12e6 - 4.6e6, 3 / 5])
