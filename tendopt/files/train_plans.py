"""Telling a train plan from the other tables of markets, whose headers it shares in part.

"Cars" and "Net Tons" are a year's beside a flow, and one train's in a train plan.
"""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.errors import InputError, listing, warn
from tendopt.files.frequencies import A_WEEK, trains_a_week
from tendopt.files.headers import NO_PERIOD, match
from tendopt.files.raw import Raw
from tendopt.inputs.columns import FREQUENCIES, NET_TONS, TRAILING_TONS, Kind, train_plan_of

MOST_TRAIN_TONS = 60_000  # a figure above this is a year's

_BARE_TONS = re.compile(r"(short |metric )?(tons|tonnes|tonnage)( ?[(\[][^/]*[)\]])?", re.I)
_YEARLY = re.compile(r"year|yr|annu", re.I)
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")
_MODELS = re.compile(r"(\d+)(?:\s*[x×*-]\s*|\s+)[A-WYZa-wyz][\w -]*")  # 3 x ES44AC
_POSITIONS = re.compile(r"\d(\s*[+x×]\s*\d){1,2}")  # 2+1 or 2x1x1: at the head, middle and rear


def kind_of(raw: Raw, kind: Kind) -> Kind:
    """The kind whose headers these are: `kind` itself, or the train plan that goes with it."""
    if kind.name != "markets":
        return kind
    plan = train_plan_of(kind)
    usual, planned = (_headers(raw, each) for each in (kind, plan))
    frequency = next((planned[c.name] for c in FREQUENCIES if c.name in planned), "")
    is_model = "annual_cars" in usual and {"miles_per_tender", "tender_weight_ratio"} & set(usual)
    if is_model or not (frequency or TRAILING_TONS.name in planned):
        return kind
    if "tons" not in usual:
        return plan

    tons, is_flows = usual["tons"], "commodity" in usual
    is_result = "diesel_trains_per_year" in raw.frame
    if tons == planned.get(NET_TONS.name) and frequency and "train_cars" in planned:
        return kind if is_flows and _largest(raw.frame[tons]) > MOST_TRAIN_TONS else plan
    if frequency and _BARE_TONS.fullmatch(tons) and not _YEARLY.search(tons) and not is_result:
        cause = (
            f'{raw.header_place}: beside "{frequency}", column "{tons}" could be the net tons of '
            "one train, its trailing tons, or the tons of a year"
        )
        cure = f"name it {NET_TONS.name}, {TRAILING_TONS.name} or annual_tons"
        if not is_flows:
            raise InputError(f"{cause}; {cure}")
        if {"train_cars", TRAILING_TONS.name} & set(planned):
            warn(f"{cause}. It is taken as a year's, so these are flows and no train plan; {cure}")
    return kind if is_flows else plan


def _headers(raw: Raw, kind: Kind) -> dict[str, str]:
    """The header that stands best for each column of this kind."""
    found = [(m, str(h).strip()) for h in raw.frame.columns if (m := match(str(h).strip(), kind))]
    return {m.column: header for m, header in sorted(found, key=lambda x: -x[0].rank)}


def _largest(cells: Any) -> float:
    """About the largest figure, whatever its separators."""
    texts = pd.Series(cells.to_numpy().ravel()).astype("str")
    digits = texts.str.replace(r"[.,](\d{1,2}|\d{4,})$|\D", "", regex=True)
    return float(pd.to_numeric(digits, errors="coerce").max())


def without_footnotes(raw: Raw) -> Raw:
    """The cells without the last rows that have only a text, in the first column."""
    cells = raw.frame
    is_note = cells.iloc[:, 1:].isna().all(axis=1).to_numpy()
    count = int(is_note[::-1].argmin()) if len(cells) else 0
    if not count or not all(isinstance(cell, str) for cell in cells.iloc[-count:, 0]):
        return raw
    rows = listing(list(raw.rows[-count:]), 5)
    warn(f"{raw.source}, row {rows}: it has only a text, so it is taken as a note and left out")
    return replace(raw, frame=cells.iloc[:-count], rows=raw.rows[:-count])


def with_thousands(raw: Raw, position: int) -> Raw:
    """The cells, with each "8,200" in this column of a train's tons as 8200: none weighs 8.2."""
    cells = raw.frame.iloc[:, position]
    if cells.dtype.kind in "iuf":
        return raw
    texts = [cell for cell in cells.dropna().unique() if isinstance(cell, str)]
    plain = {text: re.sub(r"\D", "", text) for text in filter(_THOUSANDS.fullmatch, texts)}
    return _replaced(raw, position, plain)


def _replaced(raw: Raw, position: int, texts: dict[str, str]) -> Raw:
    frame = raw.frame.copy(deep=False)
    frame.isetitem(position, frame.iloc[:, position].replace(texts))
    return replace(raw, frame=frame)


def with_frequencies_counted(raw: Raw, position: int, column: str) -> Raw:
    """The cells, with each frequency in words in this column as a number in the column's unit."""
    cells = raw.frame.iloc[:, position].dropna()
    weekly = {c: trains_a_week(c) for c in cells.unique() if isinstance(c, str)}
    counts = {text: found / A_WEEK[column] for text, found in weekly.items() if found is not None}
    if str(cells.name).strip().lower() in NO_PERIOD:
        unread = cells[~cells.isin(list(counts))]
        if len(unread):
            raise InputError(
                f'{raw.source}: column "{cells.name}" has "{unread.iloc[0]}", which does not say '
                'how many trains run in what time; write it as "Daily" or "5/week", or name the '
                "column trains_per_week"
            )
    if not counts:
        return raw
    taken = ", ".join(f'"{text}" as {count:.3g}' for text, count in list(counts.items())[:8])
    warn(f'{raw.source}: column "{cells.name}" is counted in {column}, with {taken}')
    frame = raw.frame.copy(deep=False)
    frame.isetitem(position, frame.iloc[:, position].astype(object).map(lambda c: counts.get(c, c)))
    return replace(raw, frame=frame)


def with_locomotives_counted(raw: Raw, position: int) -> Raw:
    """The cells, with each consist in this column, such as "3 x ES44AC" or "2+1", as a count."""
    cells = raw.frame.iloc[:, position]
    if cells.dtype.kind in "iuf":
        return raw
    texts = [cell for cell in cells.dropna().unique() if isinstance(cell, str)]
    counts = {text: found[1] for text in texts if (found := _MODELS.fullmatch(text.strip()))}
    for text in filter(_POSITIONS.fullmatch, texts):
        counts[text] = str(sum(map(int, re.findall(r"\d", text))))
    if not counts:
        return raw
    taken = ", ".join(f'"{text}" as {count}' for text, count in list(counts.items())[:5])
    warn(f'{raw.source}: column "{cells.name}" is counted in locomotives, such as {taken}')
    return _replaced(raw, position, counts)
