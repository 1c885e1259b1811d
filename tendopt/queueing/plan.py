"""The plan for an objective, and what can truthfully be said where there is none."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats
from tendopt.errors import InfeasibleError, InputError, counted, warn
from tendopt.model.markets import integer_bounds
from tendopt.queueing.advice import no_plan
from tendopt.queueing.equilibrium import alone, disequilibrium, nearest_equilibrium
from tendopt.queueing.fleet import QueuedFleet
from tendopt.queueing.total_cost import least_total_cost
from tendopt.queueing.traffic import QueueNetwork
from tendopt.solvers.clock import OutOfTime


@dataclass(frozen=True)
class Counts:
    """Each market's tenders. They meet every limit with their waits, unless `no_plan` is set."""

    tenders: Floats
    settled: bool
    bound: float | None = None
    proven: bool = False
    no_plan: InfeasibleError | None = None  # with an overload: the changes that would give a plan


def choose_counts(network: QueueNetwork, fleet: QueuedFleet | None) -> Counts:
    """The equilibrium; or the least total cost, if that is asked for or no best response fits."""
    respond = fleet.reply if fleet else alone
    wants_equilibrium = network.settings.objective == "equilibrium"

    def will_do(tenders: Floats) -> bool:
        return wants_equilibrium and fits(network, fleet, tenders)

    def leave_time_to_search(tenders: Floats) -> bool:
        return fleet is not None and not will_do(tenders) and fleet.past_half_time()

    nearest, unsettled = nearest_equilibrium(network, respond, leave_time_to_search)
    if nearest is not None and will_do(nearest):
        return _as_equilibrium(nearest, unsettled)

    found = least_total_cost(network, fleet, nearest)
    if found.tenders is not None:
        unsettled = disequilibrium(network, found.tenders, respond).unsettled
        if wants_equilibrium:
            return _as_equilibrium(found.tenders, unsettled)
        return Counts(found.tenders, not unsettled, found.bound, found.proven)
    if found.bound < np.inf:  # it is not proven that no plan exists
        raise none_found(fleet)
    error = no_plan(network, fleet)
    if nearest is not None and overloads(network, nearest):
        return Counts(nearest, settled=False, no_plan=error)
    raise error


def own_counts(network: QueueNetwork, fleet: QueuedFleet, own: str) -> Counts:
    """The equilibrium with the user's "plan" or "model", which the other search cannot follow."""
    if network.settings.objective == "total_cost":
        raise InputError(
            f'key "queues.objective" cannot be "total_cost" with a {own} of your own; remove one'
        )
    if fleet.hopeless:
        raise no_plan(network, fleet)
    tenders, unsettled = nearest_equilibrium(network, fleet.reply)
    if tenders is None or (own == "model" and not fits(network, fleet, tenders)):
        raise none_found(fleet)
    return _as_equilibrium(tenders, unsettled)


def overloads(network: QueueNetwork, tenders: Floats) -> bool:
    """Whether some station's queue grows without end."""
    return bool(np.isinf(network.waits(tenders)).any())


def fits(network: QueueNetwork, fleet: QueuedFleet | None, tenders: Floats) -> bool:
    """Whether a plan meets every limit with the waits that it causes."""
    if overloads(network, tenders):
        return False
    delayed = network.delayed(tenders)
    if fleet is None:
        return bool((tenders >= integer_bounds(delayed.markets)[0]).all())
    try:
        return not fleet.audit(delayed, tenders).violations
    except InfeasibleError:  # at these waits, some market has no option
        return False


def _as_equilibrium(tenders: Floats, unsettled: int) -> Counts:
    """The plan, with a warning if some markets would choose again at the waits that it causes."""
    if unsettled:
        warn(
            f"counts and waits did not settle: at these waits, {counted(unsettled, 'market')} "
            "would choose again"
        )
    return Counts(tenders, settled=not unsettled)


def none_found(fleet: QueuedFleet | None) -> OutOfTime:
    """The error for a search that ends with neither a plan nor a proof."""
    if fleet and fleet.out_of_time():
        return fleet.clock.no_plan_yet()
    return OutOfTime(
        "No plans were found that meet the limits with the waits that they cause, though some "
        "may exist. Add berths, or loosen a limit."
    )
