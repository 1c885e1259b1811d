"""Figures that a user can type back: TOML, Python and `--set` all take them as they are written."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

DIGITS = 5
MOST_DIGITS = 15
NOISE = 1e-13  # the share of a figure that may be no more than the rounding of floats


def as_typed(value: float) -> str:
    """A figure that the user gave, in full."""
    return f"{value + 0.0:.{MOST_DIGITS}g}"  # adding zero turns -0 into 0


def offered(value: float, direction: float, instead_of: float, noise: float | None = None) -> str:
    """A finite figure, rounded the way that keeps it sufficient.

    Parameters
    ----------
    value
        The least change that is enough.
    direction
        Positive to round up, as for an upper limit, and negative to round down.
    instead_of
        The figure that the user gave. Digits are added until the difference shows.
    noise
        How far the value may be rounded the other way, so that 3.0000000000000004 is 3.
    """
    digits = DIGITS
    if value and value != instead_of:
        whole = _leading_place(value) + 1
        telling = _leading_place(value) - _leading_place(value - instead_of) + 1
        digits = min(max(DIGITS, whole, telling), MOST_DIGITS)
    noise = NOISE * abs(value) if noise is None else noise
    if direction > 0:
        rounded = Context(digits, ROUND_CEILING).create_decimal_from_float(value - noise)
    else:
        rounded = Context(digits, ROUND_FLOOR).create_decimal_from_float(value + noise)
    return as_typed(float(rounded))


def _leading_place(value: float) -> int:
    return math.floor(math.log10(abs(value)))
