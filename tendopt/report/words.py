"""Figures in words."""

from collections.abc import Callable, Mapping
from typing import Any

from tendopt.errors import counted


def large(value: float) -> str:
    """Three or four digits and a word: 8.03 billion."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.{2 if abs(value) < 100 * size else 0}f} {word}"
    return f"{value:,.0f}"


def dollars(value: float) -> str:
    return f"{'−' if value < 0 else ''}${large(abs(value))}"


def added_costs(summary: Mapping[str, Any], money: Callable[[float], str]) -> list[str]:
    """What a fleet's plan costs beyond each market's cheapest option, and why, in sentences."""
    cause = "The limits"
    if "plan" in summary["inputs"]:
        cause = "This plan's choices"
    elif "model" in summary["inputs"]:
        cause = "The limits and your model's changes"
    # The `cost_of_limits` of an early stored result includes the user's own terms.
    extra = summary.get("extra_cost") or 0.0
    added = summary["total_cost"] - extra - summary["unconstrained_cost"]
    verb = "save" if round(added) < 0 else "add"
    changed = counted(summary["changed_count"], "market")
    said = [f"{cause} {verb} {money(abs(added))}, and change the option of {changed}."]
    if extra:
        verb = "take off" if extra < 0 else "add"
        said.append(f"Apart from that, your own terms in the objective {verb} {money(abs(extra))}.")
    return said


def dollars_a_year(value: float) -> str:
    return f"{dollars(value)} a year"


def count_or_diesel(tenders: float) -> str:
    return f"{tenders:g}" if tenders else "diesel"
