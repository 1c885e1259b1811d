"""Grid upgrades: a site that draws more than its connection can give must pay for a larger one.

python grid_upgrade.py
tendopt run SCENARIO_WITH_SITING.toml -o DIR --model grid_upgrade.py
"""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

import tendopt

CONNECTION_MWH = 7_000  # a year, without an upgrade; synthetic
UPGRADED_MWH = 500_000  # a year, with one; synthetic
UPGRADE_COST = 300_000  # dollars a year; synthetic


def extend(model: Any) -> None:
    if not hasattr(model, "open"):
        raise tendopt.InputError("grid upgrades are made at sites; add [siting] to the scenario")
    model.upgrade = pyo.Var(model.stations, domain=pyo.Binary)
    model.connection = pyo.ConstraintList()
    for station in model.stations:
        is_open, is_upgraded = model.open[station], model.upgrade[station]
        most = CONNECTION_MWH * is_open + (UPGRADED_MWH - CONNECTION_MWH) * is_upgraded
        model.connection.add(model.energy_mwh[station] <= most)
        model.connection.add(is_upgraded <= is_open)
    model.objective.expr += UPGRADE_COST * sum(model.upgrade.values())


if __name__ == "__main__":
    # The synthetic corridor of scenarios/sites.toml.
    line = ["West", "Mesa", "Junction", "Ridge", "East"]
    links = pd.DataFrame({"from": line[:-1], "to": line[1:], "miles": 150})
    markets = pd.DataFrame(
        {
            "market": ["through", "local"],
            "origin": ["West", "Junction"],
            "destination": "East",
            "base_hours": [20, 15],
            "annual_cars": [12_000, 1_200],
            "train_cars": 50,
            "miles_per_tender": 100,
            "tender_weight_ratio": 10,
            "holding_rate": 20,
        }
    )
    parameters = {"refill_price": 2_000, "stop_hours": 2, "capital_costs": False}
    fleet = tendopt.Fleet(markets, parameters, links=links, siting={"site_cost": 500_000}, gap=0)
    model = fleet.model()
    extend(model)
    plan = fleet.solve(model)
    upgraded = [station for station in model.stations if model.upgrade[station].value > 0.5]
    print(plan.sites[["station", "energy_mwh"]].round())
    print(f"Upgrade {', '.join(upgraded)}. The total is ${plan.total_cost:,.0f} a year.")
