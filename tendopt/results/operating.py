"""What an operating officer reads of a plan: its chargers and power, and how its stops bear a trial."""

from tendopt.fleet.plan import Plan, basis_of
from tendopt.results.figures import Operating, Tables
from tendopt.siting.operations.simulation import planned_and_simulated


def operating_of(plan: Plan) -> tuple[Operating | None, Tables]:
    """With operations: the figures, the sites with their delays, the timetable and the profiles."""
    if (running := basis_of(plan).running) is None:
        return None, {}
    planned, simulated = planned_and_simulated(running.visits, running.chargers, running.free)
    sites = plan.sites.assign(
        delay_hours=planned.hours[running.is_open],
        simulated_delay_hours=simulated.hours[running.is_open],
    )
    cost, lowest = float(planned.cost.sum()), basis_of(plan).markets["lowest_charge"].dropna()
    figures = Operating(
        charger_count=float(sites["chargers"].sum()),
        peak_mw=float(sites["peak_mw"].sum()),
        simulated_delay_ratio=float(simulated.cost.sum()) / cost if cost else None,
        simulated_delay_cost=float(simulated.cost.sum()),
        lowest_charge=float(lowest.min()) if len(lowest) else None,
    )
    return figures, {"sites": sites, "timetable": plan.timetable, "profiles": running.profiles}
