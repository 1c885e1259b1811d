"""How often a train runs, in the words of a train plan: "Daily", "6x/week" or "M-F"."""

import re

A_WEEK = {"trains_per_day": 7.0, "trains_per_week": 1.0, "trains_per_year": 7 / 365}

_TIMES = {"": 1, "once": 1, "twice": 2, "tri": 3}  # "bi-weekly" has two meanings, so it is not read
_PERIODS = {"day": 7.0, "daily": 7.0, "week": 1.0, "wk": 1.0, "weekly": 1.0, "month": 12 * 7 / 365}
_PERIODS |= {"monthly": _PERIODS["month"], "year": 7 / 365, "yr": 7 / 365}
_RATE = re.compile(
    rf"(\d+(?:\.\d+)?|{'|'.join(_TIMES)})[ -]*(?:x|×|times|trains?|days?)?\s*(?:/|per|a|each)?\s*"
    rf"({'|'.join(_PERIODS)})"
)
_DAYS = {"weekdays": 5, "m-f": 5, "mon-fri": 5, "m-sa": 6, "mon-sat": 6, "mwf": 3}
_DAYS |= {"daily except sunday": 6, "daily ex sun": 6}


def trains_a_week(text: str) -> float | None:
    """None if the text is no frequency that can have only one meaning."""
    words = " ".join(text.lower().replace("–", "-").split())
    if found := _RATE.fullmatch(words):
        return float(_TIMES.get(found[1], found[1])) * _PERIODS[found[2]]
    return _DAYS.get(words)
