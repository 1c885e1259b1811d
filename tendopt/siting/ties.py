"""A hybrid that burns no diesel ties with a battery, and rounding decides which the search takes."""

from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan
from tendopt.inputs.technologies import OptionKind
from tendopt.siting.audit import audit
from tendopt.siting.charging import Charging

SAME = 1e-12  # relative


def audit_with_ties_broken(
    charging: Charging, is_open: Bools | None = None, bought: Floats | None = None
) -> Plan:
    """As without siting, such a tie goes to the battery if it is listed first and the limits allow."""
    plan = audit(charging, is_open, bought=bought)
    if (options := on_batteries(charging)) is charging.options:
        return plan
    other = audit(replace(charging, options=options), is_open, bought=bought)
    is_as_good = not other.violations and other.total_cost <= plan.total_cost * (1 + SAME)
    return other if is_as_good else plan


def on_batteries(charging: Charging) -> Options:
    """Its options, with each hybrid that ties with an earlier battery on that battery instead."""
    if not charging.options.alternatives.has_hybrids:
        return charging.options
    chosen, options = replace(charging, chargers=None).chosen, charging.sited.fleet.options
    market = options.market
    is_twin = (chosen.is_hybrid & (charging.electric_share == 1))[market]
    is_twin &= (options.kind == OptionKind.TENDERS) & (options.tenders == chosen.tenders[market])
    twins = options.take(np.flatnonzero(is_twin & (options.technology < chosen.technology[market])))
    twins = twins.with_stops(chosen.result("stops")[twins.market])
    for column in ("total_cost", "range_miles"):
        theirs = chosen.result(column)[twins.market]
        twins = twins.take(np.flatnonzero(np.abs(twins.result(column) - theirs) <= SAME * theirs))
    if not len(twins):
        return charging.options
    technology = chosen.technology.copy()
    np.minimum.at(technology, twins.market, twins.technology)
    return replace(charging.options, technology=technology)
