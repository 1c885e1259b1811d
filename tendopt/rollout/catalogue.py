"""What a roll-out can buy, and at what yearly cost and price in each period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.assumptions.derived import service_hours
from tendopt.assumptions.technologies import Alternative
from tendopt.errors import InputError, warn
from tendopt.fleet.explain import limit_name
from tendopt.rollout.period import Period, discounted_years, tender_rate
from tendopt.rollout.search.assets import NONE, Assets

TENDERS, SITE, CHARGERS = "tenders", "site", "chargers"
LABELS = ["item", "technology", "station"]


@dataclass(frozen=True)
class Catalogue:
    """The assets, with their names. The kinds of tender come first.

    Attributes
    ----------
    labels
        Each asset's `item`, `technology` and `station`. Any item but tenders and sites is a limit.
    kinds
        For each kind of tender, the technologies that use it.
    assets
        A kind of tender has its row after the period's own limits.
    """

    labels: pd.DataFrame
    kinds: list[list[str]]
    assets: Assets

    @property
    def exists(self) -> Bools:
        """By asset: a site that never has a cost or a price. Using it is no purchase."""
        assets = self.assets
        is_paid_for = assets.for_sale & ((assets.yearly_cost > 0) | (assets.price > 0))
        return (assets.station != NONE) & ~is_paid_for.any(axis=1)


@dataclass(frozen=True)
class _Entry:
    """One asset. The arrays are by period."""

    label: tuple[str, str, str]
    yearly_cost: Floats
    price: Floats
    row: Sequence[int]
    life: Floats | float = np.inf  # years
    station: int = NONE


def catalogue_of(periods: Sequence[Period]) -> Catalogue:
    kinds = _kinds_of_tender(periods)
    entries = [_tenders(periods, names, number) for number, names in enumerate(kinds)]
    entries += [*_units(periods), *_sites(periods)]
    years, shape = np.array([period.year for period in periods]), (len(entries), len(periods))
    age = years[None, :] - years[:, None]  # by period of purchase and period
    life = np.array([np.broadcast_to(one.life, len(years)) for one in entries]).reshape(shape)
    assets = Assets(
        weights=np.array([period.weight for period in periods]),
        yearly_cost=np.array([one.yearly_cost for one in entries]).reshape(shape),
        price=np.array([one.price for one in entries]).reshape(shape),
        lasts=(age >= 0) & (age < life[:, :, None]),
        is_whole=np.arange(len(entries)) >= len(kinds),
        row=np.array([one.row for one in entries], dtype=np.int64).reshape(shape),
        station=np.array([one.station for one in entries], dtype=np.int64),
    )
    labels = pd.DataFrame([one.label for one in entries], columns=LABELS, dtype="str")
    return Catalogue(labels, kinds, assets)


def _with_tenders(period: Period) -> dict[str, Alternative]:
    return {one.name: one for one in period.fleet.alternatives if one.has_tenders}


def _build(alternative: Alternative) -> tuple[float, ...]:
    """What a tender is, apart from its cost."""
    p = alternative.market_table.parameters
    return p.battery_mwh, p.tender_tons


def _terms(alternative: Alternative) -> tuple[float, float, float]:
    """A tender's yearly cost, its price, and the years for which it lasts."""
    p = alternative.market_table.parameters
    return tender_rate(alternative) * service_hours(p), p.tender_price, p.horizon_years


def _kinds_of_tender(periods: Sequence[Period]) -> list[list[str]]:
    """Technologies share their tenders if those are alike, so a hybrid's can go on to pure batteries."""
    traits: dict[str, dict[int, tuple[float, ...]]] = {}
    for period in periods:
        for name, one in _with_tenders(period).items():
            traits.setdefault(name, {})[period.year] = (*_build(one), *_terms(one))
            _warn_of_own_rates(one)
    kinds: list[list[str]] = []
    for name, own in traits.items():
        _warn_of_new_build(name, own)
        # Technologies are never taken away, so the first of a kind is there whenever another is.
        alike = (kind for kind in kinds if own.items() <= traits[kind[0]].items())
        if kind := next(alike, None):
            kind.append(name)
        else:
            kinds.append([name])
    return kinds


def _warn_of_own_rates(alternative: Alternative) -> None:
    rates = alternative.market_table.markets.tender_rate
    if rates.max() > rates.min():
        warn(
            f'{alternative.market_table.table.source}: column "tender_rate" differs between markets, '
            "which share their tenders in a roll-out. Owning one costs the lowest rate, and each "
            "market pays the rest of its own by the hour; to avoid that, give one rate"
        )


def _warn_of_new_build(name: str, traits: dict[int, tuple[float, ...]]) -> None:
    first = next(iter(traits.values()))[:2]
    if changed := [year for year, own in traits.items() if own[:2] != first]:
        warn(
            f'the capacity or weight of "{name}" tenders changes in {changed[0]}, for those bought '
            "earlier too; to keep the old ones as they are, add a technology in that period"
        )


def _tenders(periods: Sequence[Period], names: list[str], number: int) -> _Entry:
    present = [_with_tenders(period).get(names[0]) for period in periods]
    terms = np.array([_terms(one) if one else (np.inf, 0, 1) for one in present])
    row = [
        len(period.fleet.labels) + number if one else NONE
        for period, one in zip(periods, present, strict=True)
    ]
    return _Entry((TENDERS, " and ".join(names), ""), terms[:, 0], terms[:, 1], row, terms[:, 2])


def _price(period: Period, yearly_cost: Floats, given: float | None) -> Floats:
    """Unless it is given, the present value of the yearly cost over the horizon."""
    p = period.fleet.market_table.parameters
    price = (
        yearly_cost * discounted_years(0, p.horizon_years, p.discount_rate)
        if given is None
        else given
    )
    return np.where(np.isfinite(yearly_cost), price, 0.0)


def _units(periods: Sequence[Period]) -> list[_Entry]:
    """The limits of which whole units can be bought in some period."""
    keys = [
        list(zip(p.fleet.labels["limit"], p.fleet.labels["station"], strict=True)) for p in periods
    ]
    rows = [{key: row for row, key in enumerate(some)} for some in keys]
    costs = [np.append(period.fleet.supply.unit_cost, np.inf) for period in periods]
    for_sale = (
        key
        for some, cost in zip(rows, costs, strict=True)
        for key in some
        if cost[some[key]] < np.inf
    )
    entries = []
    for key in dict.fromkeys(for_sale):
        if key[0] in (TENDERS, SITE):
            raise InputError(
                f'limit "{key[0]}" has a unit_cost, and a roll-out\'s purchases already have an item '
                "of that name; rename the limit"
            )
        row = [some.get(key, NONE) for some in rows]
        cost = np.array([some[at] for some, at in zip(costs, row, strict=True)])
        if len(ended := np.flatnonzero(np.isinf(cost[1:]) & np.isfinite(cost[:-1]))):
            raise InputError(
                f'key "{periods[ended[0] + 1].settings.key}.fleet" leaves no way to buy '
                f"{limit_name(*key)}, of which earlier periods may own some; keep that limit and its cost"
            )
        if key[0] == CHARGERS and row[0] == NONE:
            _warn_of_free_chargers(periods[int(np.isfinite(cost).argmax())])
        # Only chargers count as an investment.
        given = [p.settings.charger_price if key[0] == CHARGERS else 0.0 for p in periods]
        price = np.array(list(map(_price, periods, cost, given)))
        entries.append(_Entry((key[0], "", key[1]), cost, price, row))
    return entries


def _warn_of_free_chargers(period: Period) -> None:
    warn(
        f"before {period.year} chargers are free and have no limit, and then all must be bought; set "
        "fleet.charger_cost from the first period, or give the chargers that there are until then"
    )


def _sites(periods: Sequence[Period]) -> list[_Entry]:
    costs, prices = [], []
    for period in periods:
        if (sited := period.sited) is None:
            return []
        table, stations, names = sited.network.stations, sited.stations, sited.names.tolist()
        costs.append(np.where(stations.candidate, stations.site_cost, np.inf))
        exists = table.numbers("site_cost") == 0 if "site_cost" in table else False
        prices.append(np.where(exists, 0, _price(period, costs[-1], period.settings.site_price)))
    cost, price, no_rows = np.column_stack(costs), np.column_stack(prices), [NONE] * len(periods)
    return [
        _Entry((SITE, "", names[at]), cost[at], price[at], no_rows, station=at)
        for at in np.flatnonzero(np.isfinite(cost).any(axis=1)).tolist()
    ]
