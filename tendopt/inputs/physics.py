"""The same tons over the same miles take the same energy, however the train is described.

A column or an outright value replaces one derived figure, and can contradict those beside it. What
can be derived from it is, in `flows.py`. The rest is measured here, and named with its size.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.errors import counted, warn
from tendopt.inputs import derived
from tendopt.inputs.flows import locomotive_load
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.parameters import defaults
from tendopt.inputs.reference import BTU_RANGE
from tendopt.inputs.technologies import Technology

# Each is a factor, either way.
NOTICEABLE = 1.05  # the paper's own tables differ by about this much
OTHER_TENDER = 1.15  # from the default tender's energy, so that a range may be meant for either
LARGE = 1.25  # from a commodity's reference figure
FAR = 2.0  # from any reference figure, so that a slip is likelier than a choice
MOST_LOADS = 3.0  # usual loads that one locomotive could haul
MOST_TONS_A_CAR = 250.0  # beyond even an articulated intermodal car
BEST_RATIO = 2.75  # to diesel's efficiency, which is about 36%
TOP_MPH = 80.0  # no freight train in North America may run faster

ENERGY = "energy for a ton-mile"  # in each warning whose figures differ from case to case
_OF_THE_TENDER = ("battery_mwh", "charging_depth", "battery_efficiency", "efficiency_ratio")
_OF_ENERGY = {*_OF_THE_TENDER, "diesel_btu_per_gallon", "commodities"}


@dataclass(frozen=True)
class EnergyUse:
    """Each market's energy for a ton-mile, with no tenders aboard, over the reference figure.

    The reference is the paper's Table B.3 at the default efficiencies. A market with no commodity
    of that table is measured from the nearer end of the table's range, and is 1 inside it.
    """

    battery: Floats
    diesel: Floats
    has_reference: Bools

    @property
    def mismatch(self) -> Floats:
        """The factor by which the worse of the two is off, at least 1."""
        return np.maximum(_factor(self.battery), _factor(self.diesel))

    @property
    def is_large(self) -> Bools:
        return self.mismatch > np.where(self.has_reference, LARGE, FAR)


def energy_use(market_table: MarketTable) -> EnergyUse:
    """Measure each market's energy for a ton-mile, on batteries and on diesel."""
    p, usual, flows = market_table.parameters, defaults(), market_table.flows
    on_tenders = _btu_on_tenders(market_table)
    on_diesel = flows.btu_per_ton_mile if flows else on_tenders
    battery = on_tenders * derived.diesel_btu_per_mwh(usual) / derived.diesel_btu_per_mwh(p)
    diesel = on_diesel * usual.diesel_btu_per_gallon / p.diesel_btu_per_gallon
    own = flows.reference_btu if flows else np.full(len(battery), np.nan)
    has_reference = ~np.isnan(own)
    ratios = (x / np.where(has_reference, own, x.clip(*BTU_RANGE)) for x in (battery, diesel))
    return EnergyUse(next(ratios), next(ratios), has_reference)


def mismatch_in_words(market_table: MarketTable, use: EnergyUse, is_off: Bools) -> str:
    """A sentence on the markets whose energy is off, with the worst one's figures."""
    row = int(np.where(is_off, use.mismatch, 0).argmax())
    low, high = BTU_RANGE
    reference = (
        "its commodity's figure in the paper's Table B.3"
        if use.has_reference[row]
        else f"the nearest figure in the paper's Table B.3 ({low} to {high} BTU)"
    )
    return (
        f"The {ENERGY} is far from the reference in {is_off.sum():,} of "
        f'{counted(len(is_off), "market")}. Market "{market_table.names[row]}" takes '
        f"{use.battery[row]:.2g} times {reference} on batteries, and {use.diesel[row]:.2g} times on "
        f"diesel, and its cost and CO2 follow. Check {_suspects(market_table, row)}."
    )


def _suspects(market_table: MarketTable, row: int) -> str:
    """What the user gave that bears on this market's energy."""
    bearing = set(_OF_ENERGY)
    columns = ["miles_per_tender", "train_cars"]
    if market_table.flows is None:
        columns.append("tender_weight_ratio")
        bearing.add("tender_tons")
    given = [name for name in columns if not np.isnan(market_table.given_or_nan(name)[row])]
    names = [*given, *sorted(bearing & market_table.parameters.changed)]
    return ", ".join(names or ["tons and annual_cars"])


def _btu_on_tenders(market_table: MarketTable) -> Floats:
    """The diesel that would do the work which a market's tenders do for a ton-mile."""
    m, p, flows = market_table.markets, market_table.parameters, market_table.flows
    if flows is None:
        tons_per_car = p.tender_tons / m.tender_weight_ratio
    elif (cars := market_table.given.get("annual_cars")) is None:
        tons_per_car = flows.tons_per_car
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            tons_per_car = np.where(cars + flows.tons > 0, flows.tons / cars, flows.tons_per_car)
    with np.errstate(divide="ignore"):
        btu = derived.refill_diesel_btu(p) / (m.train_cars * tons_per_car * m.miles_per_tender)
    return m.each(btu)


def _factor(ratio: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.maximum(ratio, 1 / ratio)


def warn_of_contradictions(
    market_table: MarketTable, technologies: Mapping[str, Technology]
) -> None:
    """Warn of each given value that the values beside it contradict, with the size of the error."""
    for name, technology in technologies.items():
        _warn_of_technology(market_table, name, technology)
    _warn_of_held_price(market_table)
    if market_table.flows is None:
        _warn_of_held_range(market_table)
        return
    if not _warn_of_two_energies(market_table) and market_table.parameters.changed & _OF_ENERGY:
        use = energy_use(market_table)
        if (is_far := use.mismatch > FAR).any():
            warn(f"{market_table.table.source}: {mismatch_in_words(market_table, use, is_far)}")
    _warn_of_car_load(market_table)
    _warn_of_tender_weight(market_table)
    _warn_of_speed(market_table)
    _warn_of_locomotives(market_table)


def warn_of_varying(market_table: MarketTable, name: str, highest: float) -> None:
    """Warn of what does not follow a parameter that an analysis varies, up to `highest`."""
    held = []
    is_given = ~np.isnan(market_table.given_or_nan("miles_per_tender"))
    bears_on_range = name in _OF_THE_TENDER or (name == "min_load_tons" and market_table.flows)
    if bears_on_range and is_given.any():
        held.append(f"miles_per_tender is given, so the {ENERGY} changes and not the range")
    if name in ("battery_mwh", "charging_depth") and market_table.gives_refill_price():
        held.append("refill_price is given, so the price of a kWh changes and not that of a refill")
    if held:
        warn(
            f"{market_table.table.source}: as {name} varies, {'; and '.join(held)}. To have them "
            "follow it, give flows without those values"
        )
    if name == "locomotives" and market_table.flows:
        _warn_of_several_for_one_load(market_table.varied({name: highest}))


def _worst(market_table: MarketTable, size: Floats, is_off: Bools, column: str) -> tuple[int, str]:
    """The row that is off by most, and its place in the table with the number of such rows."""
    row, others = int(np.where(is_off, size, 0).argmax()), int(is_off.sum()) - 1
    place = market_table.table.place(row, column)
    return row, f"{place} (and {counted(others, 'other row')})" if others else place


def _warn_of_two_energies(market_table: MarketTable) -> bool:
    """A flow's diesel follows from its tons, and its electricity from its trains and their range."""
    flows, given = market_table.flows, market_table.given
    if flows is None or not {"miles_per_tender", "annual_cars"} & set(given):
        return False
    ratio = _btu_on_tenders(market_table) / flows.btu_per_ton_mile
    if not (is_off := _factor(ratio) > NOTICEABLE).any():
        return False
    m, own_range = market_table.markets, market_table.given_or_nan("miles_per_tender")
    row = int(np.where(is_off, _factor(ratio), 0).argmax())
    if np.isnan(own_range[row]):
        column = "annual_cars"
        cause = f"that is not {flows.tons[row]:,.0f} tons at {flows.tons_per_car[row]:.4g} a car"
        cure = "Correct it, or clear the cell"
    else:
        column = "miles_per_tender"
        cause = (
            f"it is held at {own_range[row]:.4g}, where a tender of "
            f"{market_table.parameters.battery_mwh:g} MWh takes {m.train_cars[row]:.3g} of these "
            f"cars {own_range[row] * ratio[row]:.4g} miles"
        )
        cure = (
            "Clear the cell, or give the train_cars that it is for; or, if it is right, set the "
            f"commodity's btu_per_ton_mile to {flows.btu_per_ton_mile[row] * ratio[row]:.3g}"
        )
    place = _worst(market_table, _factor(ratio), is_off, column)[1]
    warn(
        f"{place}: {cause}. So tenders are charged for {ratio[row]:.2f} times the {ENERGY} that "
        f"diesel is, in cost and in CO2. {cure}"
    )
    return True


def _warn_of_held_range(market_table: MarketTable) -> None:
    """Model inputs have no tons to go by, so their energy follows whatever a tender holds."""
    p, usual = market_table.parameters, defaults()
    battery = derived.refill_mwh(p) / derived.refill_mwh(usual)
    diesel = derived.refill_diesel_btu(p) / derived.refill_diesel_btu(usual)
    if _factor(np.array([battery, diesel])).max() <= OTHER_TENDER:
        return
    names = ", ".join(name for name in _OF_THE_TENDER if name in p.changed)
    warn(
        f'{market_table.table.source}: column "miles_per_tender" does not follow {names}. So the '
        f"{ENERGY} is {battery:.2f} times that with the default tender on batteries, and "
        f"{diesel:.2f} times on diesel. Unless the ranges are those of this tender, multiply them by "
        f"{diesel:.3g}, or change it under [technologies], which scales them"
    )


def _warn_of_held_price(market_table: MarketTable, where: str = "") -> None:
    """A larger tender for the same price a refill would get its energy for less."""
    p = market_table.parameters
    if derived.refill_mwh(p) == derived.refill_mwh(defaults()):
        return
    kwh = 1000 * derived.refill_mwh(p)
    paid = market_table.markets.each(market_table.markets.refill_price) / kwh
    usual = derived.kwh_price(p)
    is_off = (paid > usual * NOTICEABLE) | (paid < usual / NOTICEABLE)
    if market_table.gives_refill_price() and is_off.any():
        row = int(abs(paid - usual).argmax())
        warn(
            f"{where or market_table.table.source}: refill_price is given, and does not follow the "
            f"{kwh:,.0f} kWh of a refill. So the {ENERGY} is priced at ${paid[row]:.3f} a kWh with "
            f"carbon, where the parameters give ${usual:.3f}. Check it, or give electricity_price "
            "in its place"
        )


def _warn_of_technology(market_table: MarketTable, name: str, technology: Technology) -> None:
    p, own = market_table.parameters, technology.parameters
    for key in sorted({"locomotives", "min_load_tons"} & set(own)):  # its range follows no load
        warn_of_varying(market_table, key, own[key])
    if "refill_price" in own:
        _warn_of_held_price(market_table.varied(technology.changes()), f'technology "{name}"')
    if own.get("carbon_price", p.carbon_price) != p.carbon_price:
        warn(
            f'technology "{name}" pays ${own["carbon_price"]:g} a tonne for carbon, and diesel '
            f"${p.carbon_price:g}, so their costs do not compare, and no break-even price of carbon "
            "holds; set carbon_price among the main parameters alone"
        )
    ratio = technology.efficiency_ratio or 1.0
    if not technology.has_tenders:
        work = technology.changes()["diesel_btu_per_gallon"] / p.diesel_btu_per_gallon
        if max(work, ratio, 1 / ratio) > LARGE:
            warn(
                f'technology "{name}": a gallon does {work:.2g} times the work of a gallon of diesel, '
                f"at {ratio:g} times its efficiency, in the same engine. Its cost and CO2 follow; "
                "check btu_per_unit and efficiency_ratio"
            )
    elif ratio > BEST_RATIO:
        warn(
            f'technology "{name}": {ratio:g} times the efficiency of diesel is over 100%, so its '
            f"{ENERGY} is too low; check efficiency_ratio"
        )


def _warn_of_car_load(market_table: MarketTable) -> None:
    assert market_table.flows is not None
    load, table = market_table.flows.tons_per_car, market_table.table
    if (is_off := load > MOST_TONS_A_CAR).any():
        loads = ("tons_per_car", "cars", "annual_cars", "net_tons_per_train", "trailing_tons")
        given = (name for name in loads if name in table)
        cure = '"cars" is the loaded cars a year; those of one train are "train_cars"'
        if table.is_train_plan:
            cure = "In a train plan, give the cars and the tons of one train"
        row, place = _worst(market_table, load, is_off, next(given, "commodity"))
        warn(
            f"{place}: that makes {load[row]:,.0f} tons a car, which no car carries, so far too little "
            f"freight is delayed. {cure}"
        )


def _warn_of_tender_weight(market_table: MarketTable) -> None:
    flows, ratio = market_table.flows, market_table.given.get("tender_weight_ratio")
    if flows is None or ratio is None:
        return
    tons, usual = ratio * flows.tons_per_car, market_table.parameters.tender_tons
    if (is_off := _factor(tons / usual) > LARGE).any():
        row, place = _worst(market_table, _factor(tons / usual), is_off, "tender_weight_ratio")
        warn(
            f"{place}: at {flows.tons_per_car[row]:.4g} tons a car, {ratio[row]:g} makes a tender "
            f"weigh {tons[row]:,.0f} tons, where tender_tons is {usual:g}. Clear the cell, or give "
            "the tons_per_car that it is for"
        )


def _warn_of_speed(market_table: MarketTable) -> None:
    if (hours := market_table.given.get("base_hours")) is None:
        return
    miles = market_table.given["miles"]
    if (is_off := miles > TOP_MPH * hours).any():
        row, place = _worst(market_table, miles - TOP_MPH * hours, is_off, "base_hours")
        warn(
            f"{place}: {miles[row]:,.0f} miles in {hours[row]:g} hours is over {TOP_MPH:g} miles an "
            "hour, so too little equipment is counted. Give the whole trip's hours, or clear the cell"
        )


def _warn_of_locomotives(market_table: MarketTable) -> None:
    if (is_assumed := market_table.assumes_locomotives).any():
        m = market_table.markets
        row, place = _worst(market_table, m.each(m.locomotives), is_assumed, "train_cars")
        warn(
            f"{place}: a train of {m.train_cars[row]:g} cars is assumed to have "
            f"{m.locomotives[row]:g} locomotives, and its tenders are counted per train; to say how "
            'many it has, add a column "locomotives"'
        )
    _warn_of_too_few_locomotives(market_table)
    _warn_of_several_for_one_load(market_table)


def _warn_of_too_few_locomotives(market_table: MarketTable) -> None:
    flows, cars = market_table.flows, market_table.given.get("train_cars")
    if flows is None or cars is None:
        return
    has = market_table.markets.each(market_table.markets.locomotives)
    usual = cars * flows.tons_per_car / locomotive_load(flows, market_table.parameters)
    if (is_off := (has > 0) & (usual > MOST_LOADS * has)).any():
        row, place = _worst(market_table, usual - has, is_off, "train_cars")
        warn(
            f"{place}: {cars[row]:g} cars usually take about {usual[row]:.0f} locomotives, and this "
            f"train has {has[row]:g}, so their cost is too low; correct its locomotives"
        )


def _warn_of_several_for_one_load(market_table: MarketTable) -> None:
    p, column = market_table.parameters, market_table.given_or_nan("locomotives")
    if "locomotives" not in market_table.given and p.locomotives <= 1:
        return
    counts = np.where(np.isnan(column), p.locomotives, column)
    # If the load was raised too, the row is a whole train and several locomotives are right.
    is_share = np.isnan(market_table.given_or_nan("train_cars"))
    is_share &= p.min_load_tons < counts * defaults().min_load_tons
    if not (wrong := is_share & (counts > 1)).any():
        return
    row = int(wrong.argmax())
    count = f"{counts[row]:g}"
    given = "setting locomotives"
    if not np.isnan(column[row]):
        given = f'{market_table.table.source}: column "locomotives"'
    warn(
        f"{given} at {count} multiplies the locomotives' cost by {count} for the same load: a flow "
        f"is sized as one locomotive's share of a train. Give its train_cars too, or leave this out; "
        f"a train of {count} locomotives then takes {count} times the tenders shown. Only berths and "
        f"queues need the train's size: for those, set locomotives_per_train={min(counts[row], 100):g}"
    )
