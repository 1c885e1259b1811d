import itertools
import runpy

import pyomo.environ as pyo
import pytest

import tendopt
from tests import oracle
from tests.fleet.brute import uses
from tests.fleet.lanes import LANES

LINEHAULS = tendopt.example().assign(dispatch_rate=0).to_dict("records")
PLANS = [
    {
        name: sum(uses(m, n, False)[name] for m, n in zip(LINEHAULS, plan, strict=True))
        for name in ("cost", "chargers", "tenders")
    }
    for plan in itertools.product(*map(oracle.counts, LINEHAULS))
]


def run(name):
    return runpy.run_path(str(oracle.ROOT / "models" / f"{name}.py"), run_name="__main__")


def test_shared_chargers():
    least = min(plan["cost"] for plan in PLANS if plan["chargers"] <= 1)
    unlimited = min(plan["cost"] for plan in PLANS)
    assert run("shared_chargers_pyomo")["plan"].total_cost == pytest.approx(least)
    relaxed = run("shared_chargers_cvxpy")["result"]
    assert unlimited < relaxed.total_cost.sum() < least
    assert relaxed.energy_mwh.sum() == pytest.approx(3 * 7884)


def test_standard_consist():
    flows = tendopt.synthetic_markets(60)
    by_count = [
        tendopt.evaluate(flows, n).groupby("commodity").total_cost.sum() for n in range(1, 8)
    ]
    least = sum(min(costs[name] for costs in by_count) for name in set(flows.commodity))
    plan = run("standard_consist")["plan"]
    assert plan.total_cost == pytest.approx(least)
    assert plan.cost_of_limits > 0


def test_volume_discount():
    plan = run("volume_discount")["plan"]
    assert plan.total_cost == pytest.approx(
        min(p["cost"] - 25_000 * p["tenders"] * (p["tenders"] >= 17) for p in PLANS)
    )
    assert (
        plan.markets.tenders > plan.markets.tenders_alone
    ).any()  # counts that pruning would drop
    assert plan.extra_cost < 0


def test_carbon_steps():
    steps = run("carbon_steps")["steps"]
    assert (steps.co2_tonnes <= steps.co2_tonnes[0] * (1 - steps.cut) * (1 + 1e-8)).all()
    assert steps.step_tonne_price[1:].is_monotonic_increasing


def test_a_limit_that_the_user_switches_off_is_not_enforced():
    fleet = tendopt.Fleet(tendopt.example(), max_tenders=1)
    model = fleet.model()
    model.limit["max_tenders", ""].deactivate()
    assert fleet.solve(model).markets.tenders.tolist() == [4, 3, 1]


def test_a_users_constraint_in_conflict_with_a_limit():
    fleet = tendopt.Fleet(tendopt.example(), chargers=1.1)
    model = fleet.model()
    model.long = pyo.Constraint(expr=model.tenders["intermodal"] >= 8)
    with pytest.raises(tendopt.InfeasibleError, match=r"chargers is 1\.1") as error:
        fleet.solve(model)
    needed = sum(uses(m, n, False)["chargers"] for m, n in zip(LINEHAULS, (8, 1, 1), strict=True))
    assert error.value.conflicts.needed_together.item() == pytest.approx(needed)


def test_a_wide_gap_leaves_no_market_on_a_dearer_option():
    flows = tendopt.synthetic_markets(100)
    fleet = tendopt.Fleet(flows, gap=0.5)
    assert fleet.solve(fleet.model()).markets.tenders.equals(tendopt.size(flows).tenders)


def test_another_solver_by_name():
    plan = tendopt.Fleet(tendopt.example(), chargers=1).solve(solver="appsi_highs")
    assert plan.total_cost == pytest.approx(min(p["cost"] for p in PLANS if p["chargers"] <= 1))


# Synthetic: a fuel with no tenders, too expensive to be chosen unless it must be.
TECHNOLOGIES = {"battery": {}, "swapping": {}, "efuel": {"price": 99, "co2_kg_per_unit": 0}}
WITH_EXTEND = [
    file
    for file in sorted((oracle.ROOT / "models").glob("*.py"))
    if "def extend" in file.read_text() and "[siting]" not in file.read_text()
]


@pytest.mark.parametrize("file", WITH_EXTEND, ids=lambda file: file.stem)
def test_each_model_works_with_several_technologies(file):
    flows = tendopt.synthetic_markets(6).assign(commodity=["Coal", "Intermodal"] * 3, tons=9_000)
    study = tendopt.Scenario(flows, technologies=TECHNOLOGIES, fleet={"gap": 0}).run(model=file)
    markets = study.table("markets")
    assert study.summary()["status"] == "optimal"
    assert set(markets.technology) == {"swapping"}  # the same batteries, with shorter stops
    if file.stem == "standard_consist":
        assert (markets.groupby("commodity").tenders.nunique() == 1).all()


def test_the_option_table_has_one_form_with_and_without_technologies():
    for technologies, kinds in [(None, {"tenders"}), (TECHNOLOGIES, {"tenders", "fuel"})]:
        fleet = tendopt.Fleet(LANES, technologies=technologies, allow_diesel=True)
        model = fleet.model().clone()
        table = model.option_table
        assert set(table.kind) == {*kinds, "diesel"}
        wanted = table.query("market == 'slow' and technology == 'battery' and tenders == 1")
        assert wanted.cost.item() == pytest.approx(3_240_000)
        model.choose_option[wanted.index.item()].fix(1)
        assert fleet.solve(model).markets.total_cost[1] == pytest.approx(3_240_000)
