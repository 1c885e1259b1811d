"""One pool of chargers for all markets, written by hand in Pyomo.

python shared_chargers_pyomo.py
"""

from typing import Any

import pyomo.environ as pyo

import tendopt

CHARGERS = 1.0  # synthetic


def extend(model: Any) -> None:
    used = sum(model.use["chargers", market] for market in model.markets)
    model.pool = pyo.Constraint(expr=used <= CHARGERS)


if __name__ == "__main__":
    fleet = tendopt.Fleet(tendopt.example(), gap=0)
    model = fleet.model()
    extend(model)
    plan = fleet.solve(model)
    print(plan, plan.markets[["market", "tenders_alone", "tenders", "added_cost"]], sep="\n")
