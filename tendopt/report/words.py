"""Figures in words."""

import re
from collections.abc import Callable

from tendopt.errors import counted
from tendopt.files.waybill_areas import area_names
from tendopt.studies.stored.result import Result


def large(value: float) -> str:
    """Three or four digits and a word: 8.03 billion."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.{2 if abs(value) < 100 * size else 0}f} {word}"
    return f"{value:,.0f}"


def dollars(value: float) -> str:
    return f"{'−' if value < 0 else ''}${large(abs(value))}"


def added_costs(result: Result, money: Callable[[float], str]) -> list[str]:
    """What a fleet's plan costs beyond each market's cheapest option, and why, in sentences."""
    fleet, total_cost = result.figures.fleet, result.figures.total_cost
    if fleet is None or total_cost is None:
        return []
    cause = "The limits"
    if "plan" in result.summary["inputs"]:
        cause = "This plan's choices"
    elif "model" in result.summary["inputs"]:
        cause = "The limits and your model's changes"
    # The `cost_of_limits` of an early stored result includes the user's own terms.
    extra = fleet.extra_cost or 0.0
    added = total_cost - extra - fleet.unconstrained_cost
    verb = "save" if round(added) < 0 else "add"
    changed = counted(fleet.changed_count, "market")
    said = [f"{cause} {verb} {money(abs(added))}, and change the option of {changed}."]
    if extra:
        verb = "take off" if extra < 0 else "add"
        said.append(f"Apart from that, your own terms in the objective {verb} {money(abs(extra))}.")
    return said


def dollars_a_year(value: float) -> str:
    return f"{dollars(value)} a year"


def count_or_diesel(tenders: float) -> str:
    return f"{tenders:g}" if tenders else "diesel"


def labelled(title: str, label: str) -> str:
    return f"{title} ({label})" if label else title


def with_area_names(text: object) -> str:
    """The text with each waybill area's name before its code."""

    def named(code: re.Match[str]) -> str:
        name = area_names().get(code[0])
        return f"{name} ({code[0]})" if name else code[0]

    return re.sub(r"\bBEA \d{3}\b", named, str(text))
