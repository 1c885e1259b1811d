"""What would make it pay? The values at which the whole railroad costs the same as all diesel.

With the plan held, its cost over diesel's is a straight line in each of these parameters, so the
break-even is exact. Where markets are sized alone they are sized again at each value. The cost is
then the least of many such lines, and Newton's method follows them to the break-even in a few steps.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tendopt.analysis.comparison import cheapest_choice, cheapest_options
from tendopt.analysis.payoff_notes import obstacle, partial_reach, share_at_common_price
from tendopt.arrays import Floats
from tendopt.errors import InfeasibleError
from tendopt.fleet.options import Options
from tendopt.inputs.derived import column_defaults
from tendopt.inputs.parameters import ABOUT, valid_range
from tendopt.inputs.technologies import Alternatives, Technology, alternatives
from tendopt.model.outcome import on_diesel, outcome
from tendopt.results.choice import Choice
from tendopt.results.figures import Needs
from tendopt.results.needs import freight_delay, needs_of

PARAMETERS = ("diesel_price", "carbon_price", "electricity_price", "tender_price", "stop_hours")
NOT_CASH = ("carbon_price",)
MOST_STEPS = 80  # enough to close in on a jump by halving
ROUNDING = 1e-12  # of the total cost


class Line(NamedTuple):
    """A held plan's cost over diesel's, which is `gap` at this `value` of the parameter."""

    value: float
    gap: float
    slope: float

    @property
    def root(self) -> float:
        return self.value - self.gap / self.slope if self.slope else np.nan

    def at(self, value: float) -> "Line":
        return Line(value, self.gap + self.slope * (value - self.value), self.slope)


@dataclass(frozen=True)
class Lever:
    """One parameter, and how the cost over diesel's moves with it.

    `extra_costs` are each market's today, at the parameters' own prices and not at any site's.
    """

    name: str
    choice: Choice
    technologies: Mapping[str, Technology]
    extra_costs: Floats

    @cached_property
    def today(self) -> float:
        p = self.choice.market_table.parameters
        return float(column_defaults(p).get(self.name, getattr(p, self.name)))

    @cached_property
    def rounding(self) -> float:
        return ROUNDING * max(abs(self.choice.total_cost), self.choice.total("diesel_total_cost"))

    @cached_property
    def _far(self) -> tuple[float, Options]:
        """The plan at the far end of the range. A long step keeps rounding out of the slopes."""
        low, high = valid_range(self.name)
        value = high if self.today < (low + high) / 2 else low
        return value, replace(self.choice.options, alternatives=self._alternatives(value))

    @cached_property
    def held(self) -> Line:
        """Through today's cost, with today's plan."""
        choice, (far, there) = self.choice, self._far
        slopes = (_extra_costs(there) - self.extra_costs) / (far - self.today)
        if self.name == "electricity_price":
            slopes = slopes * share_at_common_price(choice)
        if self.name == "carbon_price" and choice.sited_plan:  # a site may have its own grid
            slopes = slopes + choice.column("co2_tonnes") - choice.options.result("co2_tonnes")
        gap = choice.total_cost - choice.total("diesel_total_cost")
        return Line(self.today, gap if abs(gap) > self.rounding else 0.0, float(slopes.sum()))

    @property
    def may_turn(self) -> bool:
        """Whether sizing again can turn the slope round.

        A hybrid that hardly uses its battery burns more than diesel, since it takes more trains. So
        a higher price of diesel or carbon first hurts it, and helps only once it charges more.
        """
        return self.choice.sized_alone and self.choice.options.alternatives.has_hybrids

    def on_cash(self, needs: Needs) -> Line:
        """The same for cash alone."""
        if self.name in NOT_CASH:
            return Line(self.today, needs.extra_cash_cost, 0.0)
        far, there = self._far
        more_delay = freight_delay(there) - needs.extra_delay_cost
        slope = self.held.slope - more_delay / (far - self.today)
        return Line(self.today, needs.extra_cash_cost, slope)

    def at(self, value: float) -> Line:
        """The line of the plan that the case would have at this value."""
        # The diesel price changes no number of tenders, unless a hybrid burns some.
        has_hybrids = self.choice.options.alternatives.has_hybrids
        if not self.choice.sized_alone or (self.name == "diesel_price" and not has_hybrids):
            return self.held.at(value)
        options, costs = cheapest_options(self._alternatives(value))
        if np.isinf(costs).any():  # some market cannot meet its own limits
            return Line(value, np.inf, 0.0)
        gap = float((costs - _on_diesel(options)).sum())
        far, there = self._far
        rise = float(_extra_costs(replace(options, alternatives=there.alternatives)).sum()) - gap
        return Line(value, gap, rise / (far - value) if far != value else 0.0)

    def _alternatives(self, value: float) -> Alternatives:
        return alternatives(self.choice.market_table.varied({self.name: value}), self.technologies)


def _on_diesel(options: Options) -> Floats:
    return on_diesel(options.alternatives.as_given.markets).total_cost


def _extra_costs(chosen: Options) -> Floats:
    return _result(chosen, "total_cost") - _on_diesel(chosen)


def _result(chosen: Options, name: str) -> Floats:
    """`Options.result` for one option a market, which needs no copy of them on one technology."""
    if chosen.technology.any():
        return chosen.result(name)
    markets = chosen.alternatives[0].market_table.markets
    return getattr(outcome(markets, chosen.tenders, *chosen.planned), name)


def payoff_table(
    choice: Choice, needs: Needs, technologies: Mapping[str, Technology]
) -> pd.DataFrame:
    """A row for each parameter, changed alone.

    `breakeven` is where the total cost equals all diesel's, on the `basis` stated: "re-sized", or
    "plan held" with its tenders, sites, stops, waits, purchases and penalties. `best_value` is the
    end of the valid range that helps most, and `gap_remaining` the dollars a year still above
    diesel there. `cash_breakeven` leaves out delay and carbon, and always holds today's plan.

    A plan that is all diesel has nothing to break even, so its markets are sized alone instead.
    """
    if (choice.options.technology == choice.options.alternatives.diesel).all():
        with suppress(InfeasibleError):
            choice = cheapest_choice(choice.options.alternatives)
            needs = needs_of(choice)
    today = _extra_costs(choice.options)
    rows = [_row(Lever(name, choice, technologies, today), needs) for name in PARAMETERS]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return pd.DataFrame(columns | {"note": pd.array(columns["note"], dtype="str")})


def _row(lever: Lever, needs: Needs) -> dict[str, Any]:
    now, (low, high) = lever.held, valid_range(lever.name)
    row = {
        "parameter": lever.name,
        "unit": ABOUT[lever.name].unit,
        "value": lever.today,
        "breakeven": np.nan,
        "best_value": np.nan,
        "gap_remaining": max(now.gap, 0.0),
        "cash_breakeven": np.nan,
        "basis": "re-sized" if lever.choice.sized_alone else "plan held",
    }
    if why := obstacle(lever.name, lever.choice, lever.technologies, moves=now.slope != 0):
        return row | {"note": why}

    best, worst = (high, low) if now.slope < 0 else (low, high)
    notes = [partial_reach(lever.name, lever.choice, lever.technologies)]
    end = lever.at(best if now.gap > 0 else worst)
    if now.gap > 0 and end.gap > 0 and lever.may_turn and (other := lever.at(worst)).gap < end.gap:
        best, end = worst, other
    if now.gap == 0 or end.gap * now.gap <= 0:
        found, is_exact = _crossing(lever, now, end)
        row |= {"breakeven": found, "gap_remaining": 0.0}
        if not is_exact:
            notes.append("The cost jumps past diesel's there, because of a limit on trip time.")
    elif now.gap > 0:
        row["gap_remaining"] = end.gap
    else:
        notes.append("The plan is cheaper than diesel at every valid value.")
    if low <= (cash := lever.on_cash(needs).root) <= high:
        row["cash_breakeven"] = cash
    return row | {"best_value": best, "note": " ".join(filter(None, notes)) or None}


def _crossing(lever: Lever, near: Line, far: Line) -> tuple[float, bool]:
    """The break-even between two values, and whether the costs meet there and do not jump past."""
    latest = near
    for _ in range(MOST_STEPS):
        if abs(latest.gap) <= lever.rounding:
            return latest.value, True
        low, high = sorted((near.value, far.value))
        if high - low <= ROUNDING * high:
            break
        latest = lever.at(latest.root if low < latest.root < high else (low + high) / 2)
        near, far = (latest, far) if latest.gap * near.gap > 0 else (near, latest)
    cheaper = min(near, far, key=lambda line: line.gap)
    return cheaper.value, abs(cheaper.gap) <= 1e3 * lever.rounding
