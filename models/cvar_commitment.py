"""The number of tenders that minimises CVaR, as a Pyomo model over the same samples as `tendopt.uncertainty`.

python cvar_commitment.py
"""

import pyomo.environ as pyo

import tendopt

LEVEL = 0.9
COUNTS = range(1, 11)
FORECASTS = {
    "charger_mw": {"distribution": "lognormal", "median": 3, "sigma": 0.8}
}  # a placeholder

if __name__ == "__main__":
    market = tendopt.example().drop(columns="stop_hours").head(1)
    outlook = tendopt.uncertainty(market, FORECASTS, samples=64, cvar_level=LEVEL)
    samples = outlook.samples[list(FORECASTS)].to_dict("records")
    costs = [
        tendopt.costs_by_count(market, None, sample, counts=COUNTS).set_index("tenders")[
            "total_cost"
        ]
        for sample in samples
    ]

    # Rockafellar and Uryasev: CVaR is the least of a threshold plus the scaled mean excess over it.
    model = pyo.ConcreteModel()
    model.choose = pyo.Var(COUNTS, domain=pyo.Binary)
    model.threshold = pyo.Var()
    model.excess = pyo.Var(range(len(samples)), domain=pyo.NonNegativeReals)
    model.one = pyo.Constraint(expr=sum(model.choose.values()) == 1)
    model.tail = pyo.Constraint(
        range(len(samples)),
        rule=lambda m, s: (
            m.excess[s] + m.threshold >= sum(costs[s][n] / 1e6 * m.choose[n] for n in COUNTS)
        ),
    )
    model.cvar = pyo.Objective(
        expr=model.threshold + sum(model.excess.values()) / ((1 - LEVEL) * len(samples))
    )
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})

    tenders = max(COUNTS, key=lambda n: model.choose[n].value)
    print(f"Pyomo commits to {tenders} tenders, with a CVaR of ${1e6 * model.cvar():,.0f} a year.")
    print(outlook.markets[["market", "tenders_expected", "tenders_cvar", "cvar_cost"]])
