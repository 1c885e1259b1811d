"""What the limits add is told apart from the user's own terms, in the report and the terminal."""

import pandas as pd
import pytest

from tendopt import Scenario
from tendopt.report.sections.body import sections
from tendopt.report.sections.decision import decision
from tendopt.report.words import added_costs
from tendopt.results.stored.summary import result_from
from tests.oracle import FIXTURES

RATES = {"stop_hours": 2, "refill_price": 2000, "capital_costs": False}
LANES = pd.read_csv(FIXTURES / "format_1" / "markets.csv")


def test_a_users_term_is_no_part_of_the_cost_of_limits():
    def rebate(model):
        model.objective.expr -= 500_000

    limits = {"trains": {"use": "trains", "supply": 750}}  # "slow" gives up a tender, for $120,000
    study = Scenario(LANES, RATES, fleet={"limits": limits}).run(model=rebate)
    assert study.summary()["cost_of_limits"] == pytest.approx(120_000)
    body = [text for section in sections(study) for text in section.text]
    for sentences in (decision(study), body):
        assert (
            "The limits and your model's changes add $120,000 a year, and change the choice for 1 "
            "market. Apart from that, your own terms in the objective take off $500,000 a year."
        ) in " ".join(sentences)


def test_a_hand_plan_that_costs_less():
    summary = {
        "status": "feasible",
        "inputs": {"plan": {}},
        "total_cost": 7,
        "unconstrained_cost": 10,
        "changed_count": 2,
    }
    said = added_costs(result_from(summary, {}), "${:.0f}".format)
    assert said == ["This plan's choices save $3, and change the choice for 2 markets."]
