"""Where no plan exists: whole berths, and other changes, with which one does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.checking.advice import as_typed
from tendopt.checking.table import LARGEST
from tendopt.errors import InfeasibleError
from tendopt.fleet.explain import (
    CUT_UNIT,
    NOT_THE_LEAST,
    conflict_error,
    conflict_lines,
    limit_name,
)
from tendopt.fleet.settings import CUT
from tendopt.queueing import tuning
from tendopt.queueing.fleet import QueuedFleet, tenders_of, without_trip_limit
from tendopt.queueing.problem import QueueProblem, queue_problem
from tendopt.queueing.traffic import QueueNetwork
from tendopt.solvers.clock import OutOfTime

NO_PLAN = "No plan meets the limits with the waits that it causes."


def no_plan(network: QueueNetwork, fleet: QueuedFleet | None) -> InfeasibleError:
    """The error for a case that is proven to have no plan, with changes that give one."""
    try:
        changes = _changes(network, fleet)
    except OutOfTime:
        return InfeasibleError(f"{NO_PLAN} Raise time_limit_seconds, to learn what would do.")
    limits = [(limit_name(x.limit, x.station), x.supply, _advice(x)) for x in changes.itertuples()]
    opening = f"{NO_PLAN} With these changes together, one does:"
    return conflict_error([opening, *conflict_lines(limits, len(limits)), NOT_THE_LEAST], changes)


def _advice(row: pd.Series) -> str:
    if row.limit == CUT and row.needed_together < 0:
        return "remove it"
    return f"{as_typed(row.needed_together)} would do"


def _changes(network: QueueNetwork, fleet: QueuedFleet | None) -> pd.DataFrame:
    """Take a plan that needs little, and list what it lacks, as a fleet's conflicts table does."""
    problem = queue_problem(network, fleet)
    berths = network.berths
    if fleet:
        tenders = _least_excess(fleet, problem)
        at_stations = _lacking(fleet, network, tenders).query("limit == 'berths' and station != ''")
        needed = at_stations.set_index("station")["needed_together"].reindex(network.routes.names)
        berths = np.fmax(berths, needed.to_numpy(float))
    else:
        tenders = problem.tenders[problem.groups.argmin(problem.arrivals)]
    roomier = _on_time(replace(network, berths=berths), problem, problem.choice_of(tenders))
    changes = pd.DataFrame(
        {
            "limit": "berths",
            "station": network.routes.names,
            "unit": "berths",
            "supply": network.berths,
            "needed_together": roomier.berths,
        }
    )[roomier.berths > network.berths]
    if fleet:
        others = _lacking(fleet, roomier, tenders).query("limit != 'berths' or station == ''")
        changes = pd.concat([changes, others])
    alone = changes["needed_together"] if len(changes) == 1 else np.nan
    return changes.assign(needed_alone=alone).reset_index(drop=True)


def _least_excess(fleet: QueuedFleet, problem: QueueProblem) -> Floats:
    """A plan that, without waits, exceeds the hard limits by about the least share of them."""
    definition = fleet.definition
    cost_of_doubling = tuning.ADVICE_PENALTY * problem.groups.least(problem.cost).sum() + 1
    soft = []
    for rows in definition.rows:
        limit = rows.limit
        if limit.penalty is None and limit.unit_cost is None:
            penalty = cost_of_doubling / (np.abs(rows.supply).sum() or 1)
            limit = replace(limit, penalty=min(penalty, LARGEST))
        soft.append(replace(rows, limit=limit))
    roughly = definition.settings.model_copy(update={"gap": tuning.ADVICE_GAP})
    return tenders_of(fleet.solve(replace(definition, rows=tuple(soft), settings=roughly)))


def _on_time(network: QueueNetwork, problem: QueueProblem, choice: Ints) -> QueueNetwork:
    """Add berths until no station is overloaded and no market is late."""
    traffic, shares = network.traffic(problem.tenders[choice]), network.routes.shares
    berths = np.maximum(network.berths, traffic.fewest_berths)
    while True:
        waits = traffic.waits(berths, network.settings)
        late = waits @ shares > problem.longest_wait[choice]
        if not late.any():
            return replace(network, berths=berths)
        to_blame = waits * (shares @ late > 0)
        berths = berths + (to_blame >= tuning.ADVICE_WAIT_SHARE * to_blame.max())


def _lacking(fleet: QueuedFleet, network: QueueNetwork, tenders: Floats) -> pd.DataFrame:
    """The hard limits that a plan breaks, and round figures that it meets, in the user's units."""
    limits = fleet.audit(without_trip_limit(network.delayed(tenders)), tenders).limits
    grows = np.repeat(
        [(use.per_wait_hour > 0).any() for use in fleet.uses],
        [use.shares.shape[0] for use in fleet.uses],
    )
    limits["used"] *= np.where(grows, tuning.ADVICE_MARGIN, 1)
    broken = limits[np.isinf(fleet.definition.capacity.penalty) & (limits["excess"] > 0)].copy()
    is_minimum = broken["used"] < broken["supply"]
    is_cut = broken["limit"] == CUT
    if is_cut.any():
        broken.loc[is_cut, "used"] = 1 - broken.loc[is_cut, "used"] / fleet.definition.diesel_tonnes
        broken.loc[is_cut, "supply"] = fleet.definition.settings.min_co2_cut
        broken.loc[is_cut, "unit"] = CUT_UNIT
    used = broken["used"]
    needed = np.where(is_minimum | is_cut, np.floor(used * 1e4) / 1e4, np.ceil(used))
    return broken[["limit", "station", "unit", "supply"]].assign(needed_together=needed)
