"""What a fleet or a roll-out reads, and so which of its keys and columns have no effect."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt.checking.settings import flat, nested
from tendopt.checking.table import Table
from tendopt.errors import warn
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.uses import USES
from tendopt.fleet.settings import CAPS
from tendopt.inputs.columns import LINKS
from tendopt.inputs.parameters import ABOUT, defaults
from tendopt.inputs.technologies import KNOWN
from tendopt.inputs.unused import columns
from tendopt.inputs.unused.markets import of_settings
from tendopt.inputs.unused.parameters import PRICE_A_SITE, READ_BY_ROLLOUTS, Sources
from tendopt.inputs.unused.verdicts import (
    Reads,
    Verdicts,
    has_values,
    in_any,
    is_filled,
    verdict,
)
from tendopt.network.places import place_columns
from tendopt.rollout.settings import Changeable, PeriodSettings

ADD_FLEET = "add a [fleet] table, which may be empty (fleet={} in Python)"
_WEIGHS_THE_PERIODS = "parameters.discount_rate"
_USE_OF_KEY = CAPS | {"chargers": "chargers", "charger_cost": "chargers", "berths": "berths"}


@dataclass(frozen=True)
class Given:
    """What one run was given.

    Attributes
    ----------
    stations, links
        The user's own tables, which on the shipped network are laid over its.
    tables
        The settings; for a roll-out, those that its first period starts from.
    is_reported
        Whether the run gives the equipment and the capital that its plan needs.
    """

    markets: Table
    stations: Table | None
    links: Table | None
    tables: Changeable
    own_limits: Sequence[Limit] = ()
    periods: Sequence[PeriodSettings] = ()
    is_builtin: bool = False
    has_fleet: bool = True
    has_queues: bool = False
    has_own_model: bool = False
    sizes_batteries: bool = False
    is_reported: bool = False

    @property
    def has_links(self) -> bool:
        return self.links is not None or self.is_builtin

    @property
    def is_placed(self) -> bool:
        """Whether the markets are put on the network, if there is one."""
        return self.has_fleet or self.has_queues or self.is_builtin

    @property
    def is_routed(self) -> bool:
        return self.has_links and (self.is_placed or not is_filled(self.markets, "miles"))

    @property
    def every_table(self) -> list[Changeable]:
        return [self.tables, *(period.tables for period in self.periods)]


def verdicts(given: Given) -> Verdicts:
    """A warning for each thing given that this run does not use, and "" for each that it does."""
    reads = _reads(given)
    runs = [period.tables for period in given.periods] or [given.tables]
    each = [of_settings(given.markets, one.parameters, one.technologies, reads) for one in runs]
    found = each[0]
    if given.periods:
        base = of_settings(given.markets, given.tables.parameters, given.tables.technologies, reads)
        found = {key: why for key, why in in_any(each).items() if key in base}
        found |= _replaced_at_once(given.tables, given.periods[0])
        for at, period in enumerate(given.periods):
            found |= _of_period(given.markets, period, in_any(each[at:]))
    for name, technology in given.tables.technologies.items():
        if (
            technology.swaps != KNOWN.get(name, {}).get("swaps", False)
            and not given.tables.operations
        ):
            key = f"technologies.{name}.swaps"
            found[key] = (
                f'key "{key}" has no effect without [operations]; add that, or leave it out'
            )
    return columns.of_markets(given.markets, reads) | found | _of_network(given, reads)


def _replaced_at_once(base: Changeable, first: PeriodSettings) -> Verdicts:
    """What the first period replaces holds in no period, since the others start from that one."""
    filled_in = flat(
        {"parameters": defaults().model_dump(exclude=set(ABOUT)), "technologies": KNOWN}
    )
    own = flat(first.changes.model_dump())
    return {
        key: f'key "{key}" has no effect, whether it is set, swept or in a variant: the first '
        f'period, from {first.year}, replaces it; change "{first.key}.{key}" instead, or remove that'
        for key, value in flat(base.model_dump(exclude_unset=True)).items()
        if key in own and key != _WEIGHS_THE_PERIODS
        if not any(_are_equal(value, other) for other in (None, filled_in.get(key), own[key]))
    }


def _are_equal(one: Any, other: Any) -> bool:
    return np.array_equal(np.asarray(one, object), np.asarray(other, object))


def warn_of_later_periods(keys: Collection[str], periods: Mapping[Any, Any], given_by: str) -> None:
    """For values that a case varies: each holds only until a period sets its own.

    Parameters
    ----------
    keys
        Dotted keys of the scenario.
    periods
        The roll-out's, as they were typed.
    given_by
        What gave the values, such as "the sweep".
    """
    typed = {year: flat(nested(own)) for year, own in periods.items() if isinstance(own, Mapping)}
    for key in keys:
        setting = [year for year, own in typed.items() if key in own]
        # A period's value that was changed along with the base's is meant.
        left = [year for year in setting if f"rollout.periods.{year}.{key}" not in keys]
        if left and setting[0] != next(iter(typed)) and key != _WEIGHS_THE_PERIODS:
            warn(
                f"{key} from {given_by} does not reach the period from {left[0]}, which sets its "
                f'own, or those after it; to reach them, change "rollout.periods.{left[0]}.{key}" too'
            )


def _of_period(markets: Table, period: PeriodSettings, from_then_on: Verdicts) -> Verdicts:
    """A period's change holds in the later periods too, so any of them may use it."""
    changes, tables = period.changes, period.tables
    found = {}
    for key, why in from_then_on.items():
        table, name, *_ = [*key.split("."), ""]
        if table in ("parameters", "technologies") and name in getattr(changes, table):
            found[key] = why and f": {why.removeprefix('setting ')}"
    if "tender_price" in changes.parameters and "tender_rate" not in changes.parameters:
        cause = Sources(markets, tables.parameters).overriding("tender_price")
        if cause and not tables.technologies:
            found["parameters.tender_price"] = (
                f" changes only the investment, since the tenders' cost comes from {cause}; give "
                "the period its tender_rate too"
            )
    if changes.site_price is not None:
        found["site_price"] = " has no effect without [siting]; leave it out" * (not tables.siting)
    if changes.charger_price is not None:
        found["charger_price"] = (tables.fleet.charger_cost is None) * (
            " has no effect while no charger can be bought; set fleet.charger_cost, the dollars a "
            "year that one costs"
        )
    keys = {f"{period.key}.{key}": why for key, why in found.items()}
    return {key: why and f'key "{key}"{why}' for key, why in keys.items()}


def _reads(given: Given) -> Reads:
    fleets = [one.fleet for one in given.every_table] if given.has_fleet else []
    limits: list[Any] = [*given.own_limits, *(x for one in fleets for x in one.limits.values())]
    named = {name for limit in limits for name in _columns_named_by(limit)}
    runs_own_code = given.has_own_model or any(callable(limit.use) for limit in limits)

    uses = set(USES) if runs_own_code else _uses_at_stations(given)
    for fleet in fleets:
        uses |= {use for key, use in _USE_OF_KEY.items() if getattr(fleet, key) is not None}
    for limit in (limit for limit in limits if not callable(limit.use)):
        uses |= {limit.use} if isinstance(limit.use, str) else set(limit.use)
    if given.periods:  # it owns its tenders
        uses.add("tenders")

    parameters = {name for use in uses for name in USES[use].reads.split()} | named
    if given.periods:
        parameters |= READ_BY_ROLLOUTS
    if given.has_queues:
        parameters.add("locomotives_per_train")
    if given.is_reported:
        parameters |= {"locomotive_price", "max_utilization"}
        has_stations = given.stations is not None or "station" in given.markets
        if given.is_routed or (given.is_placed and has_stations):  # with the berths that each needs
            parameters.add("locomotives_per_train")
    if given.tables.siting or any(fleet.charger_cost is not None for fleet in fleets):
        parameters |= PRICE_A_SITE
    if given.tables.operations:
        named.add("gross_tons")
        parameters |= {"charger_mw", "battery_efficiency", "locomotives_per_train"}
    places = place_columns(given.markets) if given.is_routed else []
    return Reads(
        frozenset(parameters), frozenset({*named, *places}), runs_own_code, given.sizes_batteries
    )


def _uses_at_stations(given: Given) -> set[str]:
    if given.tables.siting:  # each site's are listed
        return {"chargers", "berths"}
    if not given.has_fleet or given.stations is None:
        return set()
    prefixes = ["", *(f"{name}_" for name in given.every_table[-1].technologies)]
    return {
        use
        for use in ("chargers", "berths")
        if any(has_values(given.stations, prefix + use) for prefix in prefixes)
    }


def _columns_named_by(limit: Any) -> set[str]:
    """Those by which a limit chooses or weighs markets."""
    weights = limit.use.values() if isinstance(limit.use, Mapping) else ()
    return {*limit.where, *(weight for weight in weights if isinstance(weight, str))}


def _of_network(given: Given, reads: Reads) -> Verdicts:
    found: Verdicts = {}
    if given.is_placed and given.has_links and "station" not in reads.columns:
        found |= verdict(
            given.markets,
            "station",
            "places no market: with links, each charges along its route from origin to "
            f"destination. Leave out the links, or {columns.AS_A_LABEL}",
        )
    elif given.is_placed:
        found |= verdict(given.markets, "station", "")
    if given.links is not None:
        found |= columns.of_further_columns(given.links, LINKS)
    if (stations := given.stations) is None:
        return found
    unenforced = "" if given.has_fleet else f"is not enforced without [fleet]; {ADD_FLEET}"
    technologies, siting = given.every_table[-1].technologies, given.tables.siting
    tables = [name for name in ("siting", "operations") if getattr(given.tables, name)]
    found |= columns.of_stations(stations, technologies, tables, unenforced)
    found |= verdict(stations, "chargers", unenforced)
    found |= verdict(stations, "berths", "" if given.has_queues else unenforced)
    if siting and siting.site_cost is not None:
        is_overridden = is_filled(stations, "site_cost") and not given.is_builtin
        found["siting.site_cost"] = is_overridden * (
            f'key "siting.site_cost" has no effect: every station of {stations.source} has its own; '
            "leave it out"
        )
    return found
