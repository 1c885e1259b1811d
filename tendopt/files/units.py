"""Units as people write them, in a header or in a row under it."""

import re

from tendopt.checking.table import Column

MILES_PER_KM = 1 / 1.609344
TONS_PER_TONNE = 1000 / 907.18474
FEET_PER_METRE = 1 / 0.3048

_METRIC = (
    (re.compile(r"(?<![a-z])(kms?|kilomet(?:er|re)s?)(?![a-z])"), "miles", MILES_PER_KM),
    (re.compile(r"(?<![a-z])(metric[\W_]*ton(?:ne)?s?|tonnes?)(?![a-z])"), "tons", TONS_PER_TONNE),
    (re.compile(r"(?<![a-z])(m|met(?:er|re)s?)(?![a-z])"), "ft", FEET_PER_METRE),
)
_SPELLINGS = {
    **dict.fromkeys(("h", "hr"), "hour"),
    **dict.fromkeys(("y", "yr", "annum"), "year"),
    "mi": "mile",
    **dict.fromkeys(("feet", "foot"), "ft"),
    "deg": "degree",
    "carload": "car",
    **dict.fromkeys(("usd", "u", "dollar", "per", "a", "short", "net"), ""),  # "u" is US
}
_COUNT_WORDS = {"count", "number", "no", "each", "unit"}
_COUNTED = {"cars", "cars/year", "per train", "chargers", "berths", "tenders"}
_ALSO = {
    "tenders": {"train"},
    "per train": {"tender", "locomotive"},
    "ratio": {"dimensionless", "unitless"},
    "degrees": {"decimal"},
}


def as_customary(text: str) -> tuple[str, float, str]:
    """The text in lower case with our units for metric ones, the factor, and that unit."""
    text, factor, unit = text.strip().lower(), 1.0, ""
    for pattern, ours, ratio in _METRIC:
        if pattern.search(text):
            text, factor, unit = pattern.sub(ours, text), ratio, ours
    return text, factor, unit


def is_unit_of(unit: str, column: Column) -> bool:
    """Whether a customary unit is the column's own, in full or in part: "h", "tons a year"."""
    written, own = _words(unit), _words(column.unit or "")
    allowed = own | _ALSO.get(column.unit or "", set())
    if column.unit in _COUNTED:
        allowed |= _COUNT_WORDS
    if own <= written:  # it may go on to say of what: "miles/tender", "hours a trip"
        allowed |= _words(column.name)
        if column.unit in ("miles", "hours"):
            allowed.add("trip")
    return written <= allowed


def _words(unit: str) -> set[str]:
    singulars = (word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", unit.lower()))
    return {_SPELLINGS.get(word, word) for word in singulars} - {""}
