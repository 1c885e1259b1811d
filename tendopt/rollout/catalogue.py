"""What a roll-out can buy, and at what yearly cost and price in each period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.errors import InputError, warn
from tendopt.fleet.explain import limit_name
from tendopt.inputs.derived import price_of, service_hours
from tendopt.inputs.technologies import Alternative
from tendopt.rollout.chargers import counts, worth
from tendopt.rollout.period import Period, tender_rate
from tendopt.rollout.settings import RolloutSettings

TENDERS, SITE, CHARGERS = "tenders", "site", "chargers"
LABELS = ["item", "technology", "station"]
NONE = -1  # in place of a row, a station or an asset


@dataclass(frozen=True)
class Catalogue:
    """The assets, with their names. The kinds of tender come first.

    Unless it says otherwise, each array is by asset and period.

    Attributes
    ----------
    labels
        Each asset's `item`, `technology` and `station`. Any item but tenders and sites is a limit.
    kinds
        For each kind of tender, the technologies that use it.
    yearly_cost, price, life
        Of a unit that is bought in that period. The cost is infinite if none is for sale.
    row
        The period's limit to which the asset adds. A kind of tender has its row after those.
    size
        By asset, period of purchase and period: what a unit adds to that row.
    station
        By asset: the station, if it is a site.
    site
        By asset: the site that must stand before it is bought, for a station's chargers and berths.
    owned
        The tenders that were there before the roll-out. They cost as the first period's do.
    whole_tenders
        Whether only whole tenders are bought.
    """

    labels: pd.DataFrame
    kinds: list[list[str]]
    yearly_cost: Floats
    price: Floats
    life: Floats
    row: Ints
    size: Floats
    station: Ints
    site: Ints
    owned: Floats
    whole_tenders: bool

    @property
    def for_sale(self) -> Bools:
        return np.isfinite(self.yearly_cost)

    @property
    def is_whole(self) -> Bools:
        """By asset: false for tenders, which are used in fractions."""
        return np.arange(len(self.labels)) >= len(self.kinds)

    @property
    def is_bought_whole(self) -> Bools:
        """By asset."""
        return self.is_whole | self.whole_tenders

    @property
    def owned_cost(self) -> Floats:
        """The dollars a year for what is `owned`."""
        return np.where(self.owned > 0, self.yearly_cost[:, :1], 0.0) * self.owned

    @property
    def exists(self) -> Bools:
        """By asset: a site that never has a cost or a price. Using it is no purchase."""
        is_paid_for = self.for_sale & ((self.yearly_cost > 0) | (self.price > 0))
        return (self.station != NONE) & ~is_paid_for.any(axis=1)


@dataclass(frozen=True)
class _Entry:
    """One asset. The arrays are by period."""

    label: tuple[str, str, str]
    yearly_cost: Floats
    price: Floats
    row: Sequence[int]
    life: Floats | float = np.inf  # years
    station: int = NONE
    size: Floats | float = 1.0  # by period of purchase and period


def catalogue_of(periods: Sequence[Period], rollout: RolloutSettings) -> Catalogue:
    kinds = _kinds_of_tender(periods)
    entries = [_tenders(periods, names, number) for number, names in enumerate(kinds)]
    entries += [*_units(periods), *_sites(periods)]
    count, shape = len(periods), (len(entries), len(periods))
    sites = {one.label[2]: at for at, one in enumerate(entries) if one.station != NONE}
    at_sites = {
        rows.limit.name
        for period in periods
        for rows in period.fleet.rows
        if counts(rows.limit, "chargers") or counts(rows.limit, "berths")
    }
    site = [sites.get(e.label[2], NONE) if e.label[0] in at_sites else NONE for e in entries]
    sizes = [np.broadcast_to(one.size, (count, count)) for one in entries]
    return Catalogue(
        labels=pd.DataFrame([one.label for one in entries], columns=LABELS, dtype="str"),
        kinds=kinds,
        yearly_cost=np.array([one.yearly_cost for one in entries]).reshape(shape),
        price=np.array([one.price for one in entries]).reshape(shape),
        life=np.array([np.broadcast_to(one.life, count) for one in entries]).reshape(shape),
        row=np.array([one.row for one in entries], dtype=np.int64).reshape(shape),
        size=np.array(sizes).reshape(*shape, count),
        station=np.array([one.station for one in entries], dtype=np.int64),
        site=np.array(site, dtype=np.int64),
        owned=_owned(periods, rollout, shape),
        whole_tenders=rollout.whole_tenders,
    )


def _owned(periods: Sequence[Period], rollout: RolloutSettings, shape: tuple[int, int]) -> Floats:
    """They are of the first kind, and like any tender serve each period that starts in their life."""
    owned, years = np.zeros(shape), rollout.tenders_owned_years
    if not rollout.tenders_owned:
        if years is not None:
            warn(
                'key "rollout.tenders_owned_years" has no effect: no tenders are owned; set '
                "rollout.tenders_owned, or leave it out"
            )
        return owned
    if (first := next(iter(_with_tenders(periods[0]).values()), None)) is None:
        raise InputError(
            'key "rollout.tenders_owned" is set, but no technology of the first period has tenders; '
            "add one, such as [technologies.battery], or leave the key out"
        )
    years = years or first.market_table.parameters.horizon_years
    serves = [period.year < periods[0].year + years for period in periods]
    owned[0, serves] = rollout.tenders_owned
    if (until := periods[sum(serves) - 1].settings.end) > (end := periods[0].year + years):
        warn(
            f"the tenders that are owned have {years:g} years left, but serve until {until}, when "
            f"their period ends; to replace them in time, start a period in {math.ceil(end)}"
        )
    return owned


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
    price = price_of(yearly_cost, period.fleet.market_table.parameters) if given is None else given
    return np.where(np.isfinite(yearly_cost), price, 0.0)


def _units(periods: Sequence[Period]) -> list[_Entry]:
    """The limits of which whole units can be bought in some period."""
    rows = [{key: row for row, key in enumerate(period.fleet.row_keys)} for period in periods]
    costs = [np.append(period.fleet.allowance.unit_cost, np.inf) for period in periods]
    for_sale = (
        key
        for some, cost in zip(rows, costs, strict=True)
        for key in some
        if cost[some[key]] < np.inf
    )

    @cache
    def size(name: str) -> Floats:
        return np.array([[worth(name, then, now) for now in periods] for then in periods])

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
        entries.append(_Entry((key[0], "", key[1]), cost, price, row, size=size(key[0])))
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
