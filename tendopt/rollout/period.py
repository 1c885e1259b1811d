"""One period of a roll-out: the fleet as it would be in those years."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from tendopt.assumptions.market_table import MarketTable, as_market_table
from tendopt.assumptions.overrides import judged_by_the_study, why_overridden
from tendopt.assumptions.parameters import ABOUT
from tendopt.assumptions.technologies import Alternative, Alternatives
from tendopt.errors import InfeasibleError, InputError, warn
from tendopt.fleet.definition import Definition, define
from tendopt.network.network import Network
from tendopt.rollout.settings import PeriodSettings
from tendopt.siting.definition import SitedFleet, define_siting


@dataclass(frozen=True)
class Period:
    """A period's checked inputs.

    Attributes
    ----------
    weight
        Its years, discounted to the start of the first period.
    fleet, sited
        As for a single year, with tenders paid for by the hour.
    """

    settings: PeriodSettings
    weight: float
    fleet: Definition
    sited: SitedFleet | None

    @property
    def year(self) -> int:
        return self.settings.year

    @cached_property
    def owning(self) -> Definition:
        """The fleet whose options pay nothing for their tenders, since those are owned."""
        owned = [
            replace(one, market_table=replace(one.market_table, owned_rate=tender_rate(one)))
            if one.has_tenders
            else one
            for one in self.fleet.alternatives
        ]
        return replace(self.fleet, alternatives=Alternatives(owned))


def tender_rate(alternative: Alternative) -> float:
    """Dollars an hour. A market with a higher rate of its own still pays the difference by the hour."""
    return float(alternative.market_table.markets.tender_rate.min())


def discounted_years(start: float, end: float, rate: float) -> float:
    """The present value at time 0 of a dollar a year from `start` to `end`."""
    if rate == 0:
        return end - start
    return math.exp(-rate * start) * -math.expm1(-rate * (end - start)) / rate


def define_period(
    base: MarketTable,
    network: Network | None,
    settings: PeriodSettings,
    weight: float,
) -> Period:
    """The markets and the network are the same in every period. Errors name the period."""
    tables = settings.tables
    try:
        markets = as_market_table(
            base.table, tables.parameters, base.whole_stops, base.given["miles"]
        )
        markets = replace(markets, matched=base.matched)
        with judged_by_the_study():  # the base's idle settings have had their warnings
            if tables.siting:
                sited = define_siting(
                    markets, network, tables.fleet, tables.siting, [], tables.technologies
                )
                period = Period(settings, weight, sited.fleet, sited)
            else:
                fleet = define(markets, network, tables.fleet, [], tables.technologies)
                period = Period(settings, weight, fleet, None)
    except (InputError, InfeasibleError) as error:
        raise in_period(settings.year, error) from None
    _warn_of_idle_changes(settings, markets)
    return period


def in_period(year: int, error: InputError | InfeasibleError) -> Exception:
    return type(error)(f"In the period from {year}: {error}")


def _warn_of_idle_changes(settings: PeriodSettings, markets: MarketTable) -> None:
    changed = settings.changes.parameters.keys()
    # The terms of payment bear on sites too, and a technology may derive any rate afresh.
    names = changed & ABOUT.keys() - {"discount_rate", "horizon_years"}
    for name in [] if settings.tables.technologies else sorted(names):
        comes_with_its_rate = ABOUT[name].feeds in changed - {name}
        if comes_with_its_rate or not (why := why_overridden(markets, name)):
            continue
        cure = "remove one or the other"
        if name == "tender_price":
            cure = "so it changes only the investment. Give the period its tender_rate too"
        warn(f'key "{settings.key}.parameters.{name}": {why}; {cure}')
    if settings.changes.site_price is not None and not settings.tables.siting:
        warn(f'key "{settings.key}.site_price" has no effect without [siting]; leave it out')
    if settings.changes.charger_price is not None and settings.tables.fleet.charger_cost is None:
        warn(
            f'key "{settings.key}.charger_price" has no effect while no charger can be bought; set '
            "fleet.charger_cost, the dollars a year that one costs"
        )
