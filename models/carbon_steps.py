"""What each step of a tightening carbon cap costs.

python carbon_steps.py
"""

import pandas as pd

import tendopt

if __name__ == "__main__":
    markets = tendopt.synthetic_markets(400)
    rows = []
    for cut in (0.0, 0.1, 0.2, 0.3):
        plan = tendopt.Fleet(markets, allow_diesel=True, min_co2_cut=cut).solve()
        rows.append(
            {
                "cut": cut,
                "total_cost": plan.total_cost,
                "co2_tonnes": plan.markets["co2_tonnes"].sum(),
                "last_tonne_price": plan.limits["price"].item(),
            }
        )
    steps = pd.DataFrame(rows)
    steps["step_cost"] = steps["total_cost"].diff()
    steps["step_tonne_price"] = steps["step_cost"] / -steps["co2_tonnes"].diff()
    print(steps.round(1).to_string(index=False))
