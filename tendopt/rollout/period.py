"""One period of a roll-out: the fleet as it would be in those years."""

from dataclasses import dataclass, replace
from functools import cached_property

from tendopt.errors import InfeasibleError, InputError
from tendopt.fleet.definition import Definition, define
from tendopt.inputs.market_table import MarketTable, as_market_table
from tendopt.inputs.technologies import Alternative, Alternatives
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

    def with_fleet(self, fleet: Definition) -> "Period":
        return replace(self, fleet=fleet, sited=self.sited and replace(self.sited, fleet=fleet))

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
        if tables.siting:
            sited = define_siting(
                markets,
                network,
                tables.fleet,
                tables.siting,
                [],
                tables.technologies,
                tables.operations,
            )
            return Period(settings, weight, sited.fleet, sited)
        fleet = define(markets, network, tables.fleet, [], tables.technologies)
        return Period(settings, weight, fleet, None)
    except (InputError, InfeasibleError) as error:
        raise in_period(settings.year, error) from None


def in_period(year: int, error: InputError | InfeasibleError) -> Exception:
    return type(error)(f"In the period from {year}: {error}")
