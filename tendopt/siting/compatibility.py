"""What cannot be combined with siting, refused by name before any work. docs/siting.md lists it."""

from collections.abc import Mapping

import numpy as np

from tendopt.arrays import Floats
from tendopt.checking.table import Table
from tendopt.errors import InputError, listing, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits.market_values import function_values
from tendopt.fleet.limits.rows import Rows
from tendopt.fleet.options import Options, option_frame
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technology
from tendopt.inputs.unused.verdicts import has_values
from tendopt.network.network import Network
from tendopt.network.routes import Routes
from tendopt.siting.stations import Stations

MOST_TRIALS = 3_000_000  # of a limit's function, in options times numbers of stops


def require_routes(network: Network | None) -> tuple[Network, Routes]:
    if network is None or network.routes is None:
        raise InputError(
            "siting needs a route for each market; give the network's links, and the markets an "
            'origin and a destination. For the shipped network, set network.builtin = "north_america"'
        )
    return network, network.routes


def refuse_fuel_tenders(technologies: Mapping[str, Technology]) -> None:
    for name, technology in technologies.items():
        if technology.has_tenders and not technology.is_battery:
            raise InputError(
                f'siting cannot be combined with the technology "{name}": its tenders carry a '
                "fuel, and a site has chargers only. Remove one of the two"
            )


def refuse_two_energy_prices(definition: Definition, stations: Table) -> None:
    is_given = any(
        alternative.has_tenders and alternative.market_table.gives_refill_price()
        for alternative in definition.alternatives
    )
    for column in ("electricity_price", "grid_co2_kg_per_kwh"):
        if is_given and has_values(stations, column):
            raise InputError(
                f'{stations.source}: column "{column}" cannot be combined with refill_price, which '
                "sets the price of energy and its carbon outright. Remove one of the two"
            )


def refuse_uneven_functions(definition: Definition, routes: Routes, stations: Stations) -> None:
    """A shortest path can price a use only if each stop adds the same to it."""
    options = definition.options
    most = np.diff(routes.start)[options.market] - 2.0
    trials = max(MOST_TRIALS // len(options), 4)
    counts = np.unique(np.geomspace(2, max(most.max(), 2), trials).round())
    for rows in definition.rows:
        if not callable(rows.limit.use):
            continue
        base = rows.use(options.with_stops(0))
        per_stop = rows.use(options.with_stops(1)) - base
        for count in counts:
            stops = np.minimum(count, most)
            added = rows.use(options.with_stops(stops)) - base
            if (abs(added - per_stop * stops) > 1e-10 * (abs(base) + abs(added))).any():
                raise rows.limit.fault(
                    "siting cannot be combined with a function that is not linear in the stops; "
                    "give each stop the same use, or write the rule in fleet.model()"
                )
        if options.alternatives.has_hybrids and not _is_linear_in_share(rows, options, per_stop):
            raise rows.limit.fault(
                "siting with hybrids cannot be combined with a function that is not linear in the "
                "miles on the battery; write the rule in fleet.model()"
            )
        if (stations.extra_price.any() or stations.extra_co2.any()) and _reads_energy(
            rows, options
        ):
            raise rows.limit.fault(
                "a function of energy_cost, total_cost or co2_tonnes cannot be combined with the "
                'stations\' own electricity_price or grid_co2_kg_per_kwh; use the name "co2_tonnes", '
                "or write the rule in fleet.model()"
            )


def refuse_limits_that_want_delay(definition: Definition) -> None:
    """Under the rules of operation, a use may rise with the hours at stops, evenly, and never fall."""
    moving = definition.options.with_stops(1)
    for rows in definition.rows:
        none, one, more = (rows.use(moving.with_hours(hours)) for hours in (0, 1, 7.3))
        noise = 1e-10 * (abs(none) + abs(more))
        if (abs(more - none - 7.3 * (one - none)) > noise).any():
            raise rows.limit.fault(
                "[operations] cannot be combined with a function that is not linear in the trip's "
                "hours; write the rule in fleet.model()"
            )
        if (rows.sign * (one - none) * rows.members[moving.market] < -noise).any():
            raise rows.limit.fault(
                "[operations] cannot be combined with a limit that longer stops would help to meet, "
                "such as a floor on tenders; put the floor on trains or on electrified_share"
            )


def _is_linear_in_share(rows: Rows, options: Options, per_stop: Floats) -> bool:
    none, whole = (rows.use(options.with_stops(0, share)) for share in (0.0, 1.0))
    size = abs(none) + abs(whole) + abs(per_stop)
    for stops, share in ((0, 0.01), (1, 0.3), (0, 0.6), (1, 0.99)):
        expected = none + share * (whole - none) + stops * per_stop
        if (abs(rows.use(options.with_stops(stops, share)) - expected) > 1e-10 * size).any():
            return False
    return True


def _reads_energy(rows: Rows, options: Options) -> bool:
    for index, alternative in enumerate(options.alternatives):
        some = options.take(np.flatnonzero(options.technology == index))
        if alternative.has_tenders and rows.terms[index] is None and len(some):
            frame = option_frame(alternative, some)
            columns = ["energy_cost", "total_cost", "co2_tonnes"]
            usual = function_values(rows.limit, frame)
            try:
                if (usual != function_values(rows.limit, frame.drop(columns=columns))).any():
                    return True
            except InputError:  # it cannot do without them
                return True
    return False


def warn_of_double_counting(definition: Definition, table: Table, stations: Stations) -> None:
    """The paper's price probably pays for the stations already."""
    pays_for_sites = (stations.site_cost[stations.candidate] > 0).any()
    has_own_price = np.zeros(len(table), dtype=bool)
    if "electricity_price" in table:
        has_own_price = ~np.isnan(table.numbers("electricity_price"))
    has_papers_price = any(
        one.has_tenders
        and "electricity_price" not in one.market_table.parameters.model_fields_set
        and not one.market_table.gives_refill_price()
        for one in definition.alternatives
    )
    if pays_for_sites and has_papers_price and not has_own_price[stations.candidate].all():
        price = definition.market_table.parameters.electricity_price
        warn(
            f"the default electricity_price of ${price:g} a kWh probably includes the capital of "
            "charging stations, so site_cost may count it twice; set electricity_price yourself"
        )


def warn_of_free_chargers(definition: Definition, table: Table, stations: Stations) -> None:
    """As in any fleet, an empty cell means no limit. That draws the sites to those stations."""
    if definition.settings.charger_cost is None or "chargers" not in table:
        return
    if len(free := table.text("station")[np.isnan(table.numbers("chargers")) & stations.candidate]):
        warn(
            f'{table.source}: column "chargers" is empty for {listing(free.tolist(), 3)}, which '
            "means as many as they need at no cost; write 0 where chargers must be bought"
        )


def warn_of_no_demand(market_table: MarketTable, allow_diesel: bool) -> None:
    idle = market_table.names[market_table.markets.each(market_table.markets.annual_cars) == 0]
    if len(idle) and not allow_diesel:
        warn(
            f"{market_table.table.source}: sites are built along every market's route, also for "
            f"{listing(idle.astype(str).tolist(), 3)}, with no demand; remove such rows unless you "
            "want their routes covered"
        )
