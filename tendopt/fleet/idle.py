"""Columns of a network's tables that a fleet makes no use of."""

import re
from collections.abc import Mapping

from tendopt.assumptions.idle_columns import verdict
from tendopt.assumptions.idle_parameters import Verdicts
from tendopt.assumptions.table import Table
from tendopt.assumptions.technologies import BATTERY, KNOWN, Technology

_CAPACITY = re.compile(r"(\w+)_(chargers|berths)")


def of_station_column(markets: Table, has_links: bool) -> Verdicts:
    """The verdict on the markets' `station`, which links leave idle."""
    routed = (
        "places no market: with links, each charges along its route from origin to "
        "destination. Leave out the links, or rename the column to keep it as a label"
    )
    return verdict(markets, "station", routed if has_links else "")


def of_technology_columns(
    stations: Table, technologies: Mapping[str, Technology], otherwise: str = ""
) -> Verdicts:
    """The verdicts on `NAME_chargers` and `NAME_berths`; `otherwise` where NAME has tenders."""
    found: Verdicts = {}
    for column in map(str, stations.frame.columns):
        if not (match := _CAPACITY.fullmatch(column)):
            continue
        name, use = match.groups()
        if name in technologies or name in KNOWN:  # or else it is a label
            found |= verdict(stations, column, _why_idle(name, use, technologies) or otherwise)
    return found


def _why_idle(name: str, use: str, technologies: Mapping[str, Technology]) -> str:
    if name not in technologies:
        if name == BATTERY and not technologies:
            return f'is not enforced without [technologies.{name}]; rename it "{use}"'
        return (
            f"is not enforced without [technologies.{name}]; add that table "
            "(technologies= in Python), or remove the column"
        )
    if not technologies[name].has_tenders:
        return f"limits nothing: {name} has no tenders to refill; remove the column"
    return ""
