"""One pool of chargers for all markets, in CVXPY. The counts are fractions, and the cost a bound.

python shared_chargers_cvxpy.py
"""

import cvxpy as cp

import tendopt

CHARGERS = 1.0  # synthetic

if __name__ == "__main__":
    relaxation = tendopt.Fleet(tendopt.example()).relaxation()
    pool = cp.sum(relaxation.use("chargers")) <= CHARGERS
    result = relaxation.solve([pool])
    print(result[["market", "tenders_continuous", "tenders", "total_cost"]])
    print(f"No plan costs less than ${relaxation.total_cost.value:,.0f} a year.")
