"""Warnings for a period's changes that reach what was there before, with nothing paid for that."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from tendopt.errors import warn
from tendopt.inputs.technologies import Alternative
from tendopt.rollout.chargers import counts, powers
from tendopt.rollout.period import Period

_OF_A_TENDER = (
    "battery_mwh",
    "tender_tons",
    "charging_depth",
    "battery_efficiency",
    "efficiency_ratio",
)


def warn_of_free_gains(periods: Sequence[Period]) -> None:
    for before, now in itertools.pairwise(periods):
        for message in (
            *_of_tenders(before, now),
            *_of_stations(before, now),
            *_of_limits(before, now),
        ):
            warn(message)


def _in_both(before: Period, now: Period) -> list[tuple[Alternative, Alternative]]:
    old = {one.name: one for one in before.fleet.alternatives if one.has_tenders}
    return [(old[one.name], one) for one in now.fleet.alternatives if one.name in old]


def _changes(old: Alternative, new: Alternative, *names: str) -> str:
    """Such as "battery_mwh from 14 to 20"; empty if none of these parameters changes."""
    was, now = (vars(one.market_table.parameters) for one in (old, new))
    changed = (name for name in names if was[name] != now[name])
    return " and ".join(f"{name} from {was[name]:g} to {now[name]:g}" for name in changed)


def _of_tenders(before: Period, now: Period) -> Iterator[str]:
    for old, new in _in_both(before, now):
        if changes := _changes(old, new, *_OF_A_TENDER):
            yield (
                f'{now.year} changes {changes} for "{new.name}" tenders, for those bought earlier '
                "too and at no cost; to keep the old ones as they are, add a technology in that period"
            )
        if changes := _changes(old, new, "equipment_utilization"):
            yield (
                f"{now.year} changes {changes}, for the tenders bought earlier too, whose yearly "
                "cost and life stay as they were; if that is not meant, give it one value"
            )


def _has(period: Period, use: str) -> bool:
    return any(counts(rows.limit, use) for rows in period.fleet.rows)


def _of_stations(before: Period, now: Period) -> Iterator[str]:
    """Where nothing limits them and there are no sites, no charger or berth is kept at all."""
    is_limited = _has(before, "chargers") or _has(before, "berths")
    for old, new in _in_both(before, now):
        if is_limited and (changes := _changes(old, new, "max_utilization")):
            yield (
                f"{now.year} changes {changes}, for the chargers and berths from earlier periods "
                "too and at no cost; if that is not meant, give it one value"
            )
        was, hours = (np.mean(one.market_table.markets.stop_hours) for one in (old, new))
        is_faster = hours / _refill(new) < was / _refill(old) * (1 - 1e-9) and hours < was
        if is_faster and (is_limited or before.sited):
            yield (
                f'from {now.year} a stop of "{new.name}" takes {hours:.3g} hours and not {was:.3g}, '
                "at the chargers from earlier periods too, although those keep their power; if they "
                "cannot be joined to charge that fast, give stop_hours one value for all periods"
            )


def _refill(one: Alternative) -> float:
    p = one.market_table.parameters
    return p.battery_mwh * p.charging_depth


def _of_limits(before: Period, now: Period) -> Iterator[str]:
    earlier = {rows.limit.name: rows.limit for rows in before.fleet.rows}
    for limit in (rows.limit for rows in now.fleet.rows if rows.limit.name in earlier):
        was, mw = powers(before, limit.name), powers(now, limit.name)
        faster = [name for name in mw if was and name not in was and mw[name] > max(was.values())]
        for name in faster:
            yield (
                f'from {now.year} "{name}" draws {mw[name]:g} MW from the {limit.name} of earlier '
                f"periods too, which had {max(was.values()):g} MW; to make it need its own, add a limit "
                f'with use = "chargers", technology = "{name}" and a unit_cost'
            )
        changes = now.settings.changes.fleet.get("limits") or {}
        is_redefined = {"use", "where"} & set(changes.get(limit.name) or ())
        if is_redefined and earlier[limit.name].unit_cost is not None:
            yield (
                f'key "{now.settings.key}.fleet.limits.{limit.name}" says anew what the limit counts, '
                "for the units bought earlier too; to keep those as they are, add another limit"
            )
