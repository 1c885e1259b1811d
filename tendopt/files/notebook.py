"""Results as HTML, for a notebook. Every name is escaped."""

import weakref
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

MOST_ROWS = 20

_MARKET_HEADS = {  # the heading and the number format of each column that is shown
    "market": ("Market", ""),
    "technology": ("Technology", ""),
    "tenders": ("Tenders per {unit}", "g"),
    "range_miles": ("Range, miles", ",.0f"),
    "stops": ("Stops a trip", ",.1f"),
    "tenders_needed": ("Tenders needed", ",.1f"),
    "total_cost": ("Cost, $ a year", ",.0f"),
    "diesel_total_cost": ("On diesel, $ a year", ",.0f"),
    "co2_tonnes": ("CO2, tonnes a year", ",.0f"),
    "diesel_co2_tonnes": ("On diesel, tonnes a year", ",.0f"),
}


def boxed(*parts: str) -> str:
    # Without these classes, a notebook sets the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def table(frame: pd.DataFrame, heads: Mapping[str, tuple[str, str]], noun: str) -> str:
    """The first rows of those columns in `heads` that the frame has. A cut table says so."""
    shown = frame.head(MOST_ROWS)
    cells = {
        head: ["" if pd.isna(value) else format(value, spec) for value in shown[name]]
        for name, (head, spec) in heads.items()
        if name in frame
    }
    cut = [f"These are the first {MOST_ROWS} of {len(frame):,} {noun}."]
    html = pd.DataFrame(cells).to_html(index=False, border=0)
    return html + paragraphs(cut if len(frame) > MOST_ROWS else [])


def markets_table(markets: pd.DataFrame, unit: str) -> str:
    """`unit` is what tenders are counted for: "train" or "locomotive"."""
    heads = {name: (head.format(unit=unit), spec) for name, (head, spec) in _MARKET_HEADS.items()}
    return table(markets, heads, "markets")


def against_diesel(markets: pd.DataFrame, total_cost: float) -> str:
    total = markets[["diesel_total_cost", "co2_tonnes", "diesel_co2_tonnes"]].sum()
    return (
        f"It costs ${total_cost:,.0f} a year, against ${total['diesel_total_cost']:,.0f} on diesel, "
        f"and emits {total['co2_tonnes']:,.0f} tonnes of CO2, against "
        f"{total['diesel_co2_tonnes']:,.0f}."
    )


def shown_briefly(markets: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The same plain DataFrame, which a notebook shows by its main columns.

    pandas would show the first and last columns, and hide the answer between them. Any table that
    is made from this one, and this one once its columns change, is shown in pandas' own way.
    """
    twin, columns = markets.copy(deep=False), markets.columns  # it shares the data
    alive = weakref.ref(markets)  # a cycle would keep a large table in memory

    def as_html() -> str | None:
        frame = twin if (current := alive()) is None else current
        if not (frame.columns.equals(columns) and frame.dtypes.equals(twin.dtypes)):
            return pd.DataFrame._repr_html_(frame)
        total = against_diesel(frame, frame["total_cost"].sum())
        more = f"This DataFrame has {len(columns)} columns; .head() shows it as pandas does."
        return boxed(paragraphs([total]), markets_table(frame, unit), paragraphs([more]))

    vars(markets)["_repr_html_"] = as_html
    return markets
