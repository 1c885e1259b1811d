"""One standard consist for each commodity: all its markets run the same number of tenders.

python standard_consist.py
tendopt run SCENARIO.toml -o DIR --model standard_consist.py
"""

from typing import Any

import pyomo.environ as pyo

import tendopt


def extend(model: Any) -> None:
    commodity = model.data["commodity"].to_dict()
    consists = sorted({(commodity[market], n) for market, n in model.options if n > 0})
    model.standard = pyo.Var(consists, domain=pyo.Binary)
    model.one_standard = pyo.Constraint(
        sorted({name for name, _ in consists}),
        rule=lambda m, name: sum(m.standard[c] for c in consists if c[0] == name) <= 1,
    )
    model.follow = pyo.Constraint(  # a market may still stay on diesel, where that is allowed
        [(market, n) for market, n in model.options if n > 0],
        rule=lambda m, market, n: m.choose[market, n] <= m.standard[commodity[market], n],
    )


if __name__ == "__main__":
    fleet = tendopt.Fleet(tendopt.synthetic_markets(60), gap=0)
    model = fleet.model()
    extend(model)
    plan = fleet.solve(model)
    print(plan.markets.groupby("commodity")["tenders"].max())
    print(f"Standard consists add ${plan.cost_of_limits:,.0f} a year.")
