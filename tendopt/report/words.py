"""Figures in words."""


def large(value: float) -> str:
    """Three or four digits and a word: 8.03 billion."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.{2 if abs(value) < 100 * size else 0}f} {word}"
    return f"{value:,.0f}"


def dollars(value: float) -> str:
    return f"{'−' if value < 0 else ''}${large(abs(value))}"


def count_or_diesel(tenders: float) -> str:
    return f"{tenders:g}" if tenders else "diesel"
