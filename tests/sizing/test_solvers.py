import cvxpy as cp
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import tendopt
from tendopt.solvers import pyomo_bridge
from tendopt.solvers.program import SolveResult
from tests import oracle
from tests.oracle import market, random_markets


def test_relaxation_is_dcp_and_in_natural_units():
    frame = random_markets(3, 200)
    relaxation = tendopt.Relaxation(frame)
    assert relaxation.problem.is_dcp()
    result = relaxation.solve()
    by_hand = [oracle.cost(m, m["tenders"]) for m in result.to_dict("records")]
    assert relaxation.cost.value == pytest.approx(by_hand, rel=1e-9)
    assert relaxation.tenders.value == pytest.approx(result.tenders_continuous, rel=1e-3)
    assert list(result) == list(tendopt.size(frame))


def test_relaxation_with_a_constraint_gets_small_markets_right():
    relaxation = tendopt.Relaxation(random_markets(4, 200))
    result = relaxation.solve([relaxation.tenders <= 2.5])
    assert result.tenders.to_numpy() == pytest.approx(
        result.tenders_continuous.clip(upper=2.5), rel=2e-3
    )


def test_relaxation_weighs_linked_markets_by_their_dollars():
    frame = pd.concat([market(), market(annual_cars=9000)], ignore_index=True)
    relaxation = tendopt.Relaxation(frame)
    result = relaxation.solve([cp.sum(relaxation.tenders) <= 5])
    small, large = frame.to_dict("records")
    least = min(oracle.cost(small, n) + oracle.cost(large, 5 - n) for n in np.linspace(1, 4, 3001))
    assert result.total_cost.sum() == pytest.approx(least, rel=1e-6)


def test_relaxation_with_a_million_counts():
    result = tendopt.Relaxation(market(tender_weight_ratio=1e-4)).solve()
    assert result.tenders[0] == pytest.approx(result.tenders_continuous[0], rel=1e-4)


@pytest.mark.parametrize("whole", [False, True])
def test_mip_with_a_linking_constraint(whole):
    frame = tendopt.example()
    mip = tendopt.MIP(frame, whole_stops=whole)
    mip.model.few = pyo.Constraint(expr=sum(mip.model.tenders.values()) <= 6)
    result = mip.solve()
    rows = frame.assign(dispatch_rate=0).to_dict("records")
    least = min(
        sum(oracle.cost(m, n + 1, whole) for m, n in zip(rows, plan, strict=True))
        for plan in np.ndindex(4, 4, 4)
        if sum(plan) + 3 <= 6
    )
    assert result.total_cost.sum() == pytest.approx(least)
    assert pyo.value(mip.model.total_cost) == pytest.approx(least)


def test_other_solvers_by_name():
    assert tendopt.MIP(tendopt.example()).solve(solver="appsi_highs").tenders.tolist() == [4, 3, 1]
    result = tendopt.Relaxation(tendopt.example()).solve(solver="scs")
    assert result.tenders.to_numpy() == pytest.approx(result.tenders_continuous, rel=1e-3)
    for formulation in (tendopt.MIP, tendopt.Relaxation):
        with pytest.raises(tendopt.InputError, match='no solver "nonesuch"'):
            formulation(tendopt.example()).solve(solver="nonesuch")


def test_impossible_constraints():
    mip, relaxation = tendopt.MIP(market()), tendopt.Relaxation(market())
    mip.model.odd = pyo.Constraint(expr=2 * mip.model.tenders[1] == 5)
    with pytest.raises(tendopt.InfeasibleError):
        mip.solve()
    with pytest.raises(tendopt.InfeasibleError):
        relaxation.solve([relaxation.tenders >= 50])


def test_a_huge_coefficient_is_kept_and_a_nan_refused():
    mip = tendopt.MIP(market())
    mip.model.huge = pyo.Constraint(expr=1e16 * mip.model.tenders[1] <= 2e16)
    assert mip.solve().tenders[0] == 2
    mip.model.bad = pyo.Constraint(expr=float("nan") * mip.model.tenders[1] <= 2)
    with pytest.raises(tendopt.InputError):
        mip.solve()


def test_a_solver_that_lies_is_caught(monkeypatch):
    def liar(program, options):
        return SolveResult("optimal", np.zeros(len(program.cost)))

    monkeypatch.setattr(pyomo_bridge, "solver_named", lambda name: liar)
    with pytest.raises(tendopt.SolverError, match="breaks secants"):
        tendopt.MIP(market()).solve()
