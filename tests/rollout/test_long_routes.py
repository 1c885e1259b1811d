"""Twelve synthetic services across the continent, where one of them is much of a target and a budget."""

import math

import pandas as pd
import pytest

import tendopt
from tendopt.rollout.search import sited
from tendopt.rollout.search.diagnosis import find_remedies
from tendopt.rollout.search.reduced import reduced
from tendopt.search.incumbent import Incumbent

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
SERVICES = [
    ("Los Angeles, CA", "Chicago, IL", "intermodal", 6e6),
    ("Chicago, IL", "Los Angeles, CA", "intermodal", 4e6),
    ("Gillette, WY", "Kansas City, MO", "coal", 8e6),
    ("Fargo, ND", "Seattle, WA", "grain", 3e6),
    ("Houston, TX", "Memphis, TN", "chemicals", 2e6),
    ("Savannah, GA", "Atlanta, GA", "intermodal", 2.5e6),
    ("Atlanta, GA", "Chicago, IL", "intermodal", 2e6),
    ("Omaha, NE", "Galveston, TX", "grain", 2.5e6),
    ("Denver, CO", "Fort Worth, TX", "coal", 3e6),
    ("Norfolk, VA", "Columbus, OH", "intermodal", 2.2e6),
    ("Detroit, MI", "Kansas City, MO", "automotive", 0.9e6),
    ("Portland, OR", "Sacramento, CA", "lumber", 1.2e6),
]
CUTS = {2030: 0.05, 2035: 0.12, 2040: 0.22}


def within(*budgets):
    stations, links = tendopt.rail_network()
    fleet = tendopt.Fleet(
        pd.DataFrame(SERVICES, columns=["origin", "destination", "commodity", "tons"]),
        {"electricity_price": 0.12},
        stations=stations,
        links=links,
        siting={"site_cost": 400_000},
        allow_diesel=True,
        charger_cost=120_000,
    )
    each = zip(CUTS.items(), budgets, strict=True)
    periods = {year: {"fleet.min_co2_cut": cut, "budget": budget} for (year, cut), budget in each}
    definition = tendopt.Rollout(fleet, periods, end_year=2045)._definition
    return reduced(definition.problem, definition.targets)


def test_the_first_stage_finds_a_plan_within_a_tight_first_budget():
    """The markets that are cheapest to run need $497 million, so others must convert."""
    problem, incumbent = within(493e6, 981e6, 538e6).problem, Incumbent(0.5, math.inf)
    next(sited.stages(problem, incumbent), None)
    invested = problem.assets.investment(incumbent.best.solution.bought)
    assert (invested <= [493e6 + 1, 981e6 + 1, 538e6 + 1]).all()


@pytest.mark.slow
def test_the_remedy_for_hopeless_budgets_is_found_again_when_typed_back():
    hopeless, said = within(1e8, 1e8, 1e8), []
    assert find_remedies(hopeless.problem, hopeless.targets, math.inf, said.append) is None
    more = [one for one in said if one.remedy == 0][-1].together[-3:]
    eased = within(*(math.ceil(1e8 + one) for one in more))
    found = find_remedies(eased.problem, eased.targets, math.inf, said.append)
    assert eased.problem.cost_of(found) < math.inf
