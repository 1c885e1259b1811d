"""Figures and names in words."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from tendopt.errors import counted
from tendopt.files.faf.codes import zone_names
from tendopt.files.waybill_areas import area_names
from tendopt.inputs.market_table import tenders_are_per
from tendopt.results.result import Result

NEW, EARLIER, EXISTING = "New site", "Built earlier", "Existing site"


def large(value: float) -> str:
    """Three or four digits and a word: 8.03 billion."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            figure = f"{value / size:,.{2 if abs(value) < 100 * size else 0}f}"
            return f"{figure.removesuffix('.00')} {word}"
    return f"{value:,.0f}"


def dollars(value: float) -> str:
    return f"{'−' if round(value) < 0 else ''}${large(abs(value))}"


def dollars_a_year(value: float) -> str:
    return f"{dollars(value)} a year"


def more_or_less(value: float, money: Callable[[float], str] = dollars) -> str:
    return f"{money(abs(value))} {'less' if round(value) < 0 else 'more'}"


def percent(share: float) -> str:
    """To a tenth of a point, unless that would hide it: 20%, 12.5%, 0.03%."""
    points = 100 * share
    text = f"{points:.1g}" if 0 < abs(points) < 0.1 else f"{points:,.1f}".removesuffix(".0")
    return f"{'0' if 'e' in text else text}%".replace("-", "−")


def cut_in_words(cut: float) -> str:
    return percent(cut) if cut >= 0 else f"{percent(-cut)} more"


def period_name(year: int, end_year: int) -> str:
    """Such as "2030–2034", for a period that ends as 2035 begins."""
    return f"{year}–{end_year - 1}" if end_year > year + 1 else str(year)


def period_names(periods: pd.DataFrame) -> list[str]:
    return list(map(period_name, periods["year"], periods["end_year"]))


def carbon_price(result: Result) -> str:
    """Such as "$125 a tonne", or a roll-out's "$50 to $200 a tonne"; nothing if there is none."""
    settings = result.provenance.settings
    prices = [settings["parameters"]["carbon_price"]]
    periods = (settings.get("rollout") or {}).get("periods", {})
    for changes in periods.values():
        prices.append(changes.get("parameters", {}).get("carbon_price", prices[-1]))
    prices = prices[1:] or prices
    ends = dict.fromkeys(map(dollars, (min(prices), max(prices))))
    return f"{' to '.join(ends)} a tonne" if any(prices) else ""


def and_list(names: Iterable[object], most: int = 6) -> str:
    """Such as "a, b and c". Names that hold commas, as towns do, are parted by semicolons."""
    texts = [str(name) for name in names]
    if len(texts) > most:
        texts[most - 1 :] = [f"{len(texts) - most + 1:,} more"]
    if len(texts) < 2:
        return "".join(texts)
    if any(", " in text or " and " in text for text in texts):
        return f"{'; '.join(texts[:-1])}; and {texts[-1]}"
    return f"{', '.join(texts[:-1])} and {texts[-1]}"


def tenders_per(result: Result) -> str:
    """What the case counts tenders for: "locomotive" or "train"."""
    needs = result.figures.needs
    return (
        needs.tenders_per
        if needs
        else tenders_are_per(result.tables.get("markets", pd.DataFrame()))
    )


def kinds_of_site(sites: pd.DataFrame) -> Any:
    """A site that costs nothing is one that exists."""
    return np.where(sites["site_cost"] == 0, EXISTING, NEW)


def kinds_in_period(sites: pd.DataFrame, result: Result) -> Any:
    """As `kinds_of_site`, but in one period of a roll-out only the sites that it builds are new."""
    kinds, span = kinds_of_site(sites), result.span
    if span is None:
        return kinds
    return np.where((kinds == NEW) & (sites["year_built"] < span[0]), EARLIER, kinds)


def added_costs(result: Result, money: Callable[[float], str]) -> list[str]:
    """What a fleet's plan costs beyond each market's cheapest option, and why, in sentences."""
    fleet, total_cost = result.figures.fleet, result.figures.total_cost
    if fleet is None or total_cost is None:
        return []
    causes = ["the sites", "the limits"] if result.figures.siting else ["the limits"]
    if result.provenance.is_audit:
        causes = ["this plan's choices"]
    elif result.provenance.has_own_model:
        causes.append("your model's changes")
    # The `cost_of_limits` of an early stored result includes the user's own terms.
    extra = fleet.extra_cost or 0.0
    added = total_cost - extra - fleet.unconstrained_cost
    cause, verb = and_list(causes).capitalize(), "save" if round(added) < 0 else "add"
    changed = counted(fleet.changed_count, "market")
    said = [f"{cause} {verb} {money(abs(added))}, and change the choice for {changed}."]
    if extra:
        verb = "take off" if extra < 0 else "add"
        said.append(f"Apart from that, your own terms in the objective {verb} {money(abs(extra))}.")
    return said


def count_or_diesel(tenders: float) -> str:
    return f"{tenders:g}" if tenders else "diesel"


def labelled(title: str, label: str) -> str:
    return f"{title} ({label})" if label else title


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves CO2 and names as they are."""
    return text[:1].upper() + text[1:]


def with_area_names(text: object) -> str:
    """The text with each waybill area's or FAF zone's name before its code."""

    def named(code: re.Match[str]) -> str:
        name = area_names().get(code[0]) or zone_names().get(code[0])
        return f"{name} ({code[0]})" if name else code[0]

    return re.sub(r"\b(?:(?:BEA|FAF) \d{3}|FAF state \d\d)\b", named, str(text))
