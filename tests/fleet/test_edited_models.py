import copy
import pickle
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest

import tendopt
from tendopt.solvers.program import SolveResult
from tests.fleet.lanes import CAPPED, FEWEST, FREE, LANES, TRAINS, fleet_with


def if_installed(name, program):
    return pytest.param(name, marks=pytest.mark.skipif(not shutil.which(program), reason=program))


SOLVERS = ["highs", "appsi_highs", if_installed("glpk", "glpsol"), if_installed("cbc", "cbc")]


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gives_the_plan_its_price_and_the_cause_of_no_plan(solver):
    plan = fleet_with(750).solve(solver=solver)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(CAPPED))
    assert plan.limits.price.item() == pytest.approx(120_000 / 100)
    with pytest.raises(tendopt.InfeasibleError, match=r"trains is 600; 630 \(30 more\) would do"):
        fleet_with(600).solve(solver=solver)
    assert tendopt.MIP(LANES).solve(solver=solver).tenders.tolist() == [2, 2, 1]


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_takes_purchases_penalties_and_a_supply_that_just_misses(solver):
    assert fleet_with(750, unit_cost=1_000).solve(solver=solver).total_cost == FREE + 80_000
    soft = fleet_with(750, penalty=1_000).solve(solver=solver)
    assert (soft.total_cost, soft.extra_cost) == (pytest.approx(FREE + 80_000), 0)
    assert fleet_with(730 * (1 - 5e-8)).solve(solver=solver).total_cost == pytest.approx(FEWEST)
    assert fleet_with(730 * (1 - 5e-9)).solve(solver=solver).total_cost == pytest.approx(CAPPED)


def test_a_fractional_solution_is_no_plan():
    fleet = fleet_with(750)
    model = fleet.model()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    with pytest.raises(tendopt.InputError, match=r"no plan: choose\[slow,1\] is 0.8"):
        fleet.solve(model)

    mip = tendopt.MIP(LANES)
    mip.model.half = pyo.Constraint(expr=mip.model.tenders["fast"] == 1.5)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(mip.model)
    with pytest.raises(tendopt.InputError, match=r"no plan: tenders\[fast\] is 1.5"):
        mip.solve()


def test_a_relaxed_model_whose_solution_is_whole_is_a_plan():
    fleet = fleet_with(900)
    model = fleet.model()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    plan = fleet.solve(model)
    assert (plan.status, plan.total_cost, plan.extra_cost) == ("optimal", pytest.approx(FREE), 0)


def test_a_market_with_no_option_is_no_plan():
    fleet = fleet_with(750)
    model = fleet.model()
    model.one_option["slow"].deactivate()
    with pytest.raises(tendopt.InputError, match='"slow" does not have exactly one option'):
        fleet.solve(model)


@pytest.mark.parametrize(
    "other",
    [
        lambda: fleet_with(750),
        lambda: fleet_with(900, penalty=1),
        lambda: tendopt.Fleet(
            LANES.assign(holding_rate=3), limits=[tendopt.Limit("trains", "trains", 900)]
        ),
        lambda: tendopt.Fleet(LANES, limits=[tendopt.Limit("trains", "stops", 900)]),
    ],
)
def test_another_fleets_model_is_refused(other):
    with pytest.raises(tendopt.InputError, match="not this fleet's"):
        fleet_with(900).solve(other().model())


@pytest.mark.parametrize("solver", SOLVERS)
def test_with_every_choice_fixed(solver):
    fleet = fleet_with(730)
    model = fleet.model()
    fleet.solve(model)
    model.choose.fix()
    plan = fleet.solve(model, solver=solver)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(CAPPED))
    assert all(variable.fixed for variable in model.choose.values())

    model.choose["slow", 1].fix(0)
    model.choose["slow", 2].fix(1)
    with pytest.raises(tendopt.InfeasibleError, match=r"trains is 730; 830 \(100 more\)"):
        fleet.solve(model, solver=solver)


def test_the_users_term_is_no_part_of_the_cost_of_limits():
    fleet = fleet_with(750)
    model = fleet.model()
    model.objective.expr += 7 * model.tenders["fast"] - 500_000
    plan = fleet.solve(model)
    assert plan.extra_cost == pytest.approx(14 - 500_000)
    assert plan.cost_of_limits == pytest.approx(CAPPED - FREE)
    assert plan.total_cost == pytest.approx(CAPPED + 14 - 500_000)


def test_an_objective_that_is_not_the_cost_gets_a_warning():
    fleet = fleet_with(900)
    model = fleet.model()
    model.objective.expr = model.used[TRAINS]
    with pytest.warns(tendopt.TendoptWarning, match="objective is not model.total_cost plus"):
        plan = fleet.solve(model)
    assert plan.total_cost == pytest.approx(630)
    assert plan.cost_of_limits == pytest.approx(FEWEST - FREE)


def test_a_supply_changed_in_the_model_is_the_one_reported():
    fleet = fleet_with(900)
    model = fleet.model()
    model.limit[TRAINS] = model.used[TRAINS] <= 750
    limit = fleet.solve(model).limits.iloc[0]
    assert (limit.supply, limit.used, limit.price) == pytest.approx((750, 730, 1_200))
    model.limit[TRAINS] = model.used[TRAINS] <= 600
    with pytest.raises(tendopt.InfeasibleError, match="trains is 600; 630"):
        fleet.solve(model)


def test_a_limit_whose_use_is_rewritten_is_the_users():
    fleet = fleet_with(750)
    model = fleet.model()
    model.used[TRAINS].expr = 0.5 * model.used[TRAINS].expr
    plan = fleet.solve(model)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(FREE))
    assert plan.limits.price.isna().all()


def test_purchases_under_the_users_constraint():
    fleet = fleet_with(750, unit_cost=1_000)
    model = fleet.model()
    model.bought[TRAINS].fix(90)
    plan = fleet.solve(model)
    assert (plan.total_cost, plan.purchase_cost) == pytest.approx((FREE + 90_000, 90_000))
    model.bought[TRAINS].unfix()
    model.budget = pyo.Constraint(expr=model.bought[TRAINS] <= 79)
    assert fleet.solve(model).total_cost == pytest.approx(CAPPED)


def test_the_users_constraints_alone_can_be_the_cause():
    fleet = fleet_with(750)
    model = fleet.model()
    model.odd = pyo.Constraint(expr=2 * model.tenders["fast"] == 3)
    with pytest.raises(tendopt.InfeasibleError, match="whatever the shared limits"):
        fleet.solve(model)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unbounded_model(solver):
    fleet, mip = fleet_with(750), tendopt.MIP(LANES)
    edited = fleet.model()
    for model in (edited, mip.model):
        model.gift = pyo.Var()
        model.objective.expr += model.gift
    for solve in (lambda: fleet.solve(edited, solver=solver), lambda: mip.solve(solver=solver)):
        with pytest.raises(tendopt.InputError, match="unbounded"):
            solve()


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc")
def test_a_model_that_only_another_solver_can_take():
    fleet = fleet_with(750)
    model = fleet.model()
    model.either = pyo.SOSConstraint(
        rule=lambda m: [m.choose["fast", 2], m.choose["slow", 1]], sos=1
    )
    with pytest.raises(tendopt.InputError, match="choose another solver"):
        fleet.solve(model)
    plan = fleet.solve(model, solver="cbc")
    assert plan.markets.tenders.tolist() == [1, 2, 1]
    assert plan.total_cost == pytest.approx(10_800_000 + 3_120_000 + 187_200)


@pytest.mark.parametrize("copied", [lambda thing: pickle.loads(pickle.dumps(thing)), copy.deepcopy])
def test_models_can_be_pickled_and_edited_afterwards(copied):
    fleet = fleet_with(900)
    original = fleet.model()
    assert original.use["stops", "fast"] is not None
    model = copied(original)
    model.cap = pyo.Constraint(expr=sum(model.use["trains", m] for m in model.markets) <= 750)
    assert copied(fleet).solve(copied(model)).total_cost == pytest.approx(CAPPED)
    assert fleet.solve(original).total_cost == pytest.approx(FREE)
    for whole_stops in (False, True):
        mip = tendopt.MIP(LANES, whole_stops=whole_stops)
        assert copied(mip).solve().equals(mip.solve())


def test_an_excess_that_the_user_fixes():
    fleet = fleet_with(750, penalty=10)
    model = fleet.model()
    model.excess[TRAINS].fix(100)  # 80 would do
    plan = fleet.solve(model)
    assert (plan.total_cost, plan.penalty_cost, plan.extra_cost) == (FREE + 1_000, 1_000, 0)

    fleet = fleet_with(600, penalty=10)
    model = fleet.model()
    model.excess[TRAINS].fix(0)
    with pytest.raises(tendopt.InfeasibleError, match="trains is 600; 630"):
        fleet.solve(model)


def test_a_variable_that_is_fixed_with_no_value():
    fleet, mip = fleet_with(750), tendopt.MIP(LANES)
    model = fleet.model()
    model.choose.fix()
    mip.model.tenders.fix()
    for solve in (lambda: fleet.solve(model), mip.solve):
        with pytest.raises(tendopt.InputError, match="is fixed but has no value"):
            solve()


@pytest.mark.parametrize("lie", ["infeasible", "optimal"])
def test_another_solvers_false_verdict_is_refuted(monkeypatch, lie):
    def liar(program, options, callback=None):
        if lie == "infeasible":
            return SolveResult("infeasible")
        one_tender_each = np.tile([1.0, 0, 0, 0], 3)
        return SolveResult("optimal", one_tender_each, FEWEST)

    monkeypatch.setattr("tendopt.fleet.edited.solver_named", lambda name: liar)
    plan = fleet_with(750).solve(solver="liar")
    assert (plan.total_cost, plan.bound) == pytest.approx((CAPPED, CAPPED))
