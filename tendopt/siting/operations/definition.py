"""What the rules of operation need to know of the stations and the trains."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Faults
from tendopt.errors import InputError, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.options import Options
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.columns import GROSS_TONS
from tendopt.inputs.derived import refill_mwh, service_hours
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technology
from tendopt.model.markets import HOURS_PER_YEAR, ceil
from tendopt.network.heights import heights_of
from tendopt.network.network import Network
from tendopt.network.routes import Routes
from tendopt.siting.operations.settings import OperationsSettings

KWH_A_TON_FOOT = 0.000753  # 2,000 foot-pounds
FAR_OFF = 2.0  # from a train's derived weight, as a factor either way


@dataclass(frozen=True)
class Trains:
    """One entry for each of some options. Those with no tenders have no capacity and want nothing.

    Attributes
    ----------
    capacity, usable
        Miles of range when full, and above the reserve.
    climb
        The miles of range that a foot of rise takes.
    wanted
        The chargers that the train could use at once: one for each of its tenders.
    refill_hours
        To refill an empty tender on one charger, or to swap.
    swaps
        Whether the tenders are exchanged for charged ones.
    most_hours
        What `max_trip_hours` leaves for the stops.
    """

    capacity: Floats
    usable: Floats
    climb: Floats
    wanted: Floats
    refill_hours: Floats
    swaps: Bools
    most_hours: Floats

    @property
    def whole_wanted(self) -> Floats:
        return ceil(self.wanted)


@dataclass(frozen=True)
class Operations:
    """The checked inputs.

    Attributes
    ----------
    height, dwell
        By station: feet above the sea, and the hours that a train stands there anyway.
    gross_tons
        By market, the weight of what it counts as a train.
    swaps, charger_mw, busy_mwh
        By technology: whether it swaps, a charger's power, and the energy a year that keeps one busy.
    spare_cost
        Dollars a year for a tender that waits at a site to be swapped in.
    """

    settings: OperationsSettings
    height: Floats
    dwell: Floats
    gross_tons: Floats
    swaps: Bools
    charger_mw: Floats
    busy_mwh: Floats
    spare_cost: float

    def trains(self, options: Options) -> Trains:
        tables = [one.market_table for one in options.alternatives]

        def each(values: list[Floats]) -> Floats:
            by_market = np.array([tables[0].markets.each(one) for one in values])
            return by_market[options.technology, options.market]

        markets = [table.markets for table in tables]
        capacity = options.tenders * each([m.miles_per_tender for m in markets])
        kwh = [1000 * refill_mwh(t.parameters) * t.parameters.battery_efficiency for t in tables]
        miles_a_kwh = each([m.miles_per_tender / one for m, one in zip(markets, kwh, strict=True)])
        return Trains(
            capacity=capacity,
            usable=capacity * (1 - self.settings.reserve),
            climb=KWH_A_TON_FOOT * self.gross_tons[options.market] * miles_a_kwh,
            wanted=options.tenders / each([table.share_of_a_train for table in tables]),
            refill_hours=each([m.stop_hours for m in markets]),
            swaps=self.swaps[options.technology],
            most_hours=each([np.maximum(m.max_trip_hours - m.base_hours, 0) for m in markets]),
        )


def with_charger_counts(network: Network, settings: FleetSettings) -> Network:
    """The network with whole numbers of chargers. Where they are bought, each station has a number."""
    stations = network.stations
    if "chargers" in stations:
        faults, chargers = Faults(stations), stations.numbers("chargers")
        faults.add(
            chargers % 1 > 0,
            "chargers",
            lambda row: f"{chargers[row]:g} is not whole; with [operations], give whole chargers",
        )
        faults.raise_any()
    has_counts = "chargers" in stations and stations.frame["chargers"].notna().any()
    if settings.chargers is not None:
        warn(
            'key "fleet.chargers" caps the chargers that the energy keeps busy on average, and not '
            "those that the sites have; to limit these, give the stations' chargers or charger_cost"
        )
    if "chargers" in settings.penalties:
        raise InputError(
            'key "fleet.penalties.chargers" cannot be combined with [operations], since a train '
            "needs real chargers; set fleet.charger_cost to buy them"
        )
    if has_counts:
        return network
    if settings.charger_cost is None:
        warn(
            "[operations] gives every site as many chargers as its longest train can use, at no cost; "
            'set fleet.charger_cost, or give the stations a column "chargers"'
        )
        return network
    return replace(network, stations=replace(stations, frame=stations.frame.assign(chargers=0.0)))


def operations_of(
    fleet: Definition,
    network: Network,
    routes: Routes,
    settings: OperationsSettings,
    technologies: Mapping[str, Technology],
) -> Operations:
    stations, height = network.stations, heights_of(network)
    dwell = np.zeros(len(stations))
    if "dwell_hours" in stations:
        dwell = np.nan_to_num(stations.numbers("dwell_hours"))
    along, starts = height[routes.station], routes.start[:-1]
    is_hilly = np.maximum.reduceat(along, starts) > np.minimum.reduceat(along, starts)
    tables = [one.market_table for one in fleet.alternatives]
    swaps = [name in technologies and technologies[name].swaps for name in fleet.alternatives.names]
    spares = [
        float(table.markets.tender_rate.min()) * service_hours(table.parameters)
        for table, is_swapped in zip(tables, swaps, strict=True)
        if is_swapped
    ]
    mw = np.array([table.parameters.charger_mw for table in tables])
    return Operations(
        settings,
        height,
        dwell,
        _gross_tons(fleet.market_table, is_hilly),
        np.array(swaps),
        mw,
        mw * HOURS_PER_YEAR * np.array([table.parameters.max_utilization for table in tables]),
        max(spares, default=0.0),
    )


def _gross_tons(market_table: MarketTable, is_hilly: Bools) -> Floats:
    table, flows, name = market_table.table, market_table.flows, GROSS_TONS.name
    faults, derived = Faults(table), np.full(len(table), np.nan)
    if flows:
        derived = market_table.markets.train_cars * (flows.tons_per_car + flows.tare_tons)
    given = faults.check_numbers(GROSS_TONS, required=False) if name in table else derived
    gross = np.where(np.isnan(given), derived, given)
    cure = "give the weight in tons of the train, cars included"
    if flows:
        cure += ", or give its commodity a tare_tons"
    why = f"{'is empty' if name in table else 'is missing'}, and the route is not flat; {cure}"
    faults.add(np.isnan(gross) & is_hilly, name, why)
    faults.raise_any()
    if (is_off := (gross > FAR_OFF * derived) | (gross < derived / FAR_OFF)).any():
        row = int(is_off.argmax())
        warn(
            f"{table.place(row, name)}: {gross[row]:,.0f} tons are hauled over the hills, where its "
            f"cars and their loads weigh {derived[row]:,.0f}. It is the weight of one train, or for "
            "a flow with no train_cars that of one locomotive's share; correct it, or clear the cell"
        )
    return np.nan_to_num(gross)
