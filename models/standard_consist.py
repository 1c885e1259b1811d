"""One standard consist for each commodity: all its markets with tenders run the same number.

python standard_consist.py
tendopt run SCENARIO.toml -o DIR --model standard_consist.py
"""

from typing import Any

import pyomo.environ as pyo

import tendopt


def extend(model: Any) -> None:
    options = model.option_table.join(model.data["commodity"], on="market")
    options = options[options["kind"] == "tenders"]  # a market may still stay on diesel
    consists = sorted(set(zip(options["commodity"], options["tenders"], strict=True)))
    model.standard = pyo.Var(consists, domain=pyo.Binary)

    model.one_standard = pyo.ConstraintList()
    for commodity in options["commodity"].unique():
        model.one_standard.add(sum(model.standard[commodity, :]) <= 1)

    model.follow = pyo.ConstraintList()
    for option in options.itertuples():
        standard = model.standard[option.commodity, option.tenders]
        model.follow.add(model.choose_option[option.Index] <= standard)


if __name__ == "__main__":
    fleet = tendopt.Fleet(tendopt.synthetic_markets(60), gap=0)
    model = fleet.model()
    extend(model)
    plan = fleet.solve(model)
    print(plan.markets.groupby("commodity")["tenders"].max())
    print(f"Standard consists add ${plan.cost_of_limits:,.0f} a year.")
