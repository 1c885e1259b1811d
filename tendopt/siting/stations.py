"""What siting needs to know of each station: its cost, and the price and CO2 of its energy."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Faults, Table
from tendopt.checking.yes_no import booleans
from tendopt.errors import InputError, counted, warn
from tendopt.fleet.definition import Definition
from tendopt.inputs.unused.verdicts import has_values
from tendopt.siting.settings import SitingSettings


@dataclass(frozen=True)
class Stations:
    """The stations as sites.

    Attributes
    ----------
    candidate
        Whether a train may charge at each.
    site_cost
        Dollars a year, if it is open; NaN where a station that is no candidate has no figure.
    extra_price, extra_co2
        By technology and station: the dollars and tonnes that a MWh has there, over what the
        technology's own parameters give it. The dollars include the carbon price.
    """

    candidate: Bools
    site_cost: Floats
    extra_price: Floats
    extra_co2: Floats


def stations_of(definition: Definition, table: Table, settings: SitingSettings) -> Stations:
    candidate = _is_candidate(table, settings) & ~_has_no_chargers(definition, table)
    prices, tonnes = [], []
    for alternative in definition.alternatives:
        p = alternative.market_table.parameters
        price = _column(table, "electricity_price", p.electricity_price) - p.electricity_price
        co2 = _column(table, "grid_co2_kg_per_kwh", p.grid_co2_kg_per_kwh) - p.grid_co2_kg_per_kwh
        prices.append(alternative.has_tenders * (1000 * price + p.carbon_price * co2))
        tonnes.append(alternative.has_tenders * co2)  # kg a kWh are tonnes a MWh
    cost = _site_costs(table, settings, candidate)
    return Stations(candidate, cost, np.array(prices), np.array(tonnes))


def _column(table: Table, name: str, default: float) -> Floats:
    values = table.numbers(name) if name in table else np.full(len(table), np.nan)
    return np.where(np.isnan(values), default, values)


def _is_candidate(table: Table, settings: SitingSettings) -> Bools:
    unmarked = settings.candidate is not False
    if "candidate" not in table:
        return np.full(len(table), unmarked)
    candidate, is_empty = booleans(table, "candidate", unmarked), table.text("candidate").isna()
    if settings.candidate is None and is_empty.any() and candidate[~is_empty].any():
        warn(
            f'{table.source}: true in column "candidate" rules no other station out, so '
            f"{counted(is_empty.sum(), 'unmarked station')} may be sites too. To build only where it "
            "is true, set siting.candidate = false; to keep the others, set it to true"
        )
    return candidate


def _has_no_chargers(definition: Definition, table: Table) -> Bools:
    return (_column(table, "chargers", 1) == 0) & (definition.settings.charger_cost is None)


def _site_costs(table: Table, settings: SitingSettings, candidate: Bools) -> Floats:
    if settings.site_cost is not None:
        return _column(table, "site_cost", settings.site_cost)
    if not has_values(table, "site_cost"):
        raise InputError(
            'key "siting.site_cost" is missing, and has no default; give the dollars a year that '
            "an open site costs, there or in a site_cost column of the stations"
        )
    cost, faults = table.numbers("site_cost"), Faults(table)
    faults.add(
        np.isnan(cost) & candidate,
        "site_cost",
        'is empty; fill it in, or set the key "siting.site_cost" for such stations',
    )
    faults.raise_any()
    return cost
