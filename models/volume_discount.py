"""A volume discount: if the fleet has enough tenders, every one of them is cheaper.

python volume_discount.py
tendopt run SCENARIO.toml -o DIR --model volume_discount.py
"""

from typing import Any

import pyomo.environ as pyo

import tendopt

THRESHOLD = 17  # tenders; synthetic
REBATE = 25_000  # dollars a year for each tender; synthetic
MOST = 100_000  # tenders that no fleet exceeds


def extend(model: Any) -> None:
    tenders = sum(model.use["tenders", market] for market in model.markets)
    model.qualifies = pyo.Var(domain=pyo.Binary)
    model.discounted = pyo.Var(domain=pyo.NonNegativeReals)
    model.enough = pyo.Constraint(expr=tenders >= THRESHOLD * model.qualifies)
    model.only_owned = pyo.Constraint(expr=model.discounted <= tenders)
    model.only_if = pyo.Constraint(expr=model.discounted <= MOST * model.qualifies)
    model.objective.expr -= REBATE * model.discounted


if __name__ == "__main__":
    fleet = tendopt.Fleet(tendopt.example(), gap=0)
    model = fleet.model()
    extend(model)
    plan = fleet.solve(model)
    print(plan.markets[["market", "tenders_alone", "tenders"]])
    print(f"The rebate is ${-plan.extra_cost:,.0f} a year, and the total ${plan.total_cost:,.0f}.")
