"""A fleet whose trains wait: planned again for other waits, and audited with them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.errors import InfeasibleError, InputError, collecting_warnings
from tendopt.fleet.definition import Definition, define
from tendopt.fleet.hand_plan import planned_options
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.plan import Plan, audit
from tendopt.inputs.market_table import MarketTable
from tendopt.solvers.clock import Clock, OutOfTime


@dataclass(frozen=True)
class WaitingUse:
    """What each option adds to the rows of one limit, with a ≥ limit negated into a ≤ limit."""

    shares: Any  # sparse, rows by markets
    fixed: Floats
    per_wait_hour: Floats  # tenders and locomotives stay in service while they wait

    @property
    def waits_only_hurt(self) -> bool:
        """False where waits can help to meet the limit, such as a minimum of tenders in service."""
        return bool((self.per_wait_hour >= 0).all())

    def of(self, choices: Ints, waits: Floats) -> Floats:
        """Each row's use, for each of many choices with its markets' waits."""
        return (self.shares @ (self.fixed[choices] + self.per_wait_hour[choices] * waits).T).T


@dataclass(frozen=True)
class QueuedFleet:
    """A fleet without waits, and the means to solve it."""

    definition: Definition
    solve: Callable[[Definition], Plan]
    clock: Clock
    began: float = field(default_factory=time.time)

    def past_half_time(self) -> bool:
        """Whether half of the time that the fleet had is gone."""
        return self.clock.has_passed((self.began + self.clock.deadline) / 2)

    def out_of_time(self) -> bool:
        """Whether the time limit has passed, or the user pressed Ctrl-C."""
        return self.clock.interrupted or self.clock.has_passed(self.clock.deadline)

    def redefined(self, delayed: MarketTable, further: Sequence[Limit] = ()) -> Definition:
        """The same fleet for markets that wait, with any further limits."""
        with collecting_warnings():  # they were given the first time
            return define(
                delayed, self.definition.network, self.definition.settings, list(further), {}
            )

    def reply(self, delayed: MarketTable, further: Sequence[Limit] = ()) -> Floats | None:
        """The fleet's best response to these waits; None if there is none, or no time."""
        if not further and (delayed.wait_hours is None or not delayed.wait_hours.any()):
            return self._without_waits
        if self.out_of_time():
            return None
        try:
            return tenders_of(self.solve(self.redefined(delayed, further)))
        except (InfeasibleError, OutOfTime):
            return None

    @cached_property
    def _without_waits(self) -> Floats | None:
        try:
            return tenders_of(self.solve(self.definition))
        except InfeasibleError:
            return None

    @property
    def hopeless(self) -> bool:
        """Whether no plan exists even without waits, which proves that none does with them."""
        return self._without_waits is None and self.waits_only_hurt

    def audit(self, delayed: MarketTable, tenders: Floats) -> Plan:
        """A plan's cost and use of every limit, with the waits."""
        definition = self.redefined(delayed)
        return audit(definition, planned_options(definition, tenders))

    @property
    def waits_only_hurt(self) -> bool:
        """Whether waits make no limit easier to meet."""
        return all(use.waits_only_hurt for use in self.uses)

    @cached_property
    def uses(self) -> list[WaitingUse]:
        """Uses are linear in the wait: two waits give the line, and a third checks it."""
        found = []
        at_waits = zip(self.definition.rows, *map(self._uses_at, (0, 1, 2)), strict=True)
        for rows, fixed, at_one, at_two in at_waits:
            rounding = 1e-12 * np.abs(at_two)
            if (np.abs(at_two - 2 * at_one + fixed) > 1e3 * rounding).any():
                raise InputError(
                    f'limit "{rows.limit.name}": its weight changes with the waits, which the '
                    "search with queues cannot follow; weigh it by a column of your own"
                )
            growth = np.where(np.abs(at_one - fixed) > rounding, at_one - fixed, 0)
            found.append(WaitingUse(rows.shares, fixed, growth))
        return found

    def _uses_at(self, wait_hours: float) -> list[Floats]:
        market_table, options = self.definition.market_table, self.definition.options
        delayed = replace(
            market_table, wait_hours=np.full(len(market_table.markets), float(wait_hours))
        )
        waiting = self.redefined(without_trip_limit(delayed))
        options = replace(options, alternatives=waiting.alternatives)
        return [rows.sign * rows.use(options) for rows in waiting.rows]


def without_trip_limit(market_table: MarketTable) -> MarketTable:
    """The markets with no max_trip_hours, so that waits take no option from them."""
    endless = np.full(len(market_table.markets), np.inf)
    return replace(market_table, given=market_table.given | {"max_trip_hours": endless})


def tenders_of(plan: Plan) -> Floats:
    """Each market's tenders, with 0 for diesel."""
    return plan.markets["tenders"].to_numpy(float)
