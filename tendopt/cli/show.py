"""Results as text, for a terminal."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Column, Table

from tendopt.errors import MAX_FAULTS, counted
from tendopt.inputs.catalog import SET_BY_USER
from tendopt.inputs.market_table import MarketTable, tenders_are_per
from tendopt.inputs.parameters import ABOUT, ASSUMPTION
from tendopt.inputs.physics import energy_use, mismatch_in_words

if TYPE_CHECKING:
    from tendopt.sizing.crosscheck import Check

MOST_ROWS = 40

_HEADS = {  # header and number format of each result column that is printed
    "tenders": ("Tenders\nper {unit}", "g"),
    "tenders_continuous": ("Before\nrounding", ",.2f"),
    "range_miles": ("Range\nmiles", ",.0f"),
    "stops": ("Stops\na trip", ",.1f"),
    "trip_hours": ("Trip\nhours", ",.0f"),
    "trains_per_year": ("{trips}\na year", ",.1f"),
    "locomotive_cost": ("Locomotive\n$/year", ",.0f"),
    "tender_cost": ("Tender\n$/year", ",.0f"),
    "energy_cost": ("Energy\n$/year", ",.0f"),
    "delay_cost": ("Delay\n$/year", ",.0f"),
    "dispatch_cost": ("Dispatch\n$/year", ",.0f"),
    "total_cost": ("Total\n$/year", ",.0f"),
    "diesel_total_cost": ("On diesel\n$/year", ",.0f"),
}


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)
) -> None:
    """Print a table at its natural width: a narrow terminal must never cut a number short."""
    columns = (Column(h, justify="left" if i in left else "right") for i, h in enumerate(headers))
    grid = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
    )
    for row in rows:
        grid.add_row(*row)
    console = Console(width=10_000, markup=False, emoji=False, highlight=False)
    if console.is_terminal and len(headers) - 1 in left:  # only a last column of words may wrap
        words = max(map(len, map(str, grid.columns[-1].cells)), default=0)
        spare = Console().width - console.measure(grid).maximum + words
        grid.columns[-1].max_width = max(spare, 24)
    console.print(grid)
    console.print()


def number(value: Any, spec: str) -> str:
    return "" if pd.isna(value) else format(value, spec)


def results(
    first: str, labels: Iterable[Any], frame: pd.DataFrame, names: Sequence[str], unit: str
) -> None:
    """`unit` is what tenders are counted for: "train" or "locomotive"."""
    trips = "Trains" if unit == "train" else "Loco trips"
    cells = ([number(value, _HEADS[name][1]) for value in frame[name]] for name in names)
    table(
        [first, *(_HEADS[n][0].format(unit=unit, trips=trips) for n in names)],
        zip(map(str, labels), *cells, strict=True),
    )


def markets(result: pd.DataFrame) -> None:
    """Each market if there are few, and otherwise a summary by commodity."""
    unit = tenders_are_per(result)
    if len(result) <= MOST_ROWS:
        results("Market", result["market"], result, [*list(_HEADS)[:6], *list(_HEADS)[-2:]], unit)
        return
    groups = result["commodity"].fillna("") if "commodity" in result else ["All"] * len(result)
    rows = [
        (
            str(name),
            f"{len(group):,}",
            f"{group['tenders'].median():g}",
            f"{group['tenders'].min():g} to {group['tenders'].max():g}",
            number(group["range_miles"].median(), ",.0f"),
            f"{group['total_cost'].sum():,.0f}",
            f"{group['diesel_total_cost'].sum():,.0f}",
        )
        for name, group in result.groupby(pd.Series(groups, result.index))
    ]
    heads = ["Commodity", "Markets", f"Median tenders\nper {unit}", "Least\nto most"]
    table([*heads, "Median range\nmiles", "Total\n$/year", "On diesel\n$/year"], rows)
    print("For every market's row, add -o result.csv.")


def costs_by_count(frame: pd.DataFrame, unit: str) -> None:
    labels = [
        f"{n or 'diesel'}{' best' if best else ''}"
        for n, best in zip(frame["tenders"], frame["best"], strict=True)
    ]
    names = [n for n in list(_HEADS)[2:-1] if n != "dispatch_cost" or frame[n].any()]
    results(f"Tenders\nper {unit}", labels, frame, names, unit)


def totals(result: pd.DataFrame, carbon_price: float) -> None:
    total = result[["total_cost", "diesel_total_cost", "co2_tonnes", "diesel_co2_tonnes"]].sum()
    cheaper = (result["total_cost"] < result["diesel_total_cost"]).sum()
    print(
        f"Total for {counted(len(result), 'market')}: ${total['total_cost']:,.0f} a year and "
        f"{total['co2_tonnes']:,.0f} tonnes of CO2.\n"
        f"On diesel: ${total['diesel_total_cost']:,.0f} and {total['diesel_co2_tonnes']:,.0f} "
        f"tonnes. Tenders are cheaper in {counted(cheaper, 'market')}.\n"
        f"These costs count delay to freight, and carbon at ${carbon_price:,g} a tonne."
    )


def energy_caution(market_table: MarketTable) -> None:
    use = energy_use(market_table)
    if use.is_large.any():
        print(mismatch_in_words(market_table, use, use.is_large))


def written(path: Path | None) -> None:
    if path:
        print(f"Wrote {path}")


def check(outcome: "Check") -> None:
    rows = [
        (
            c.comparison,
            f"{c.worst:.2g}",
            f"{c.tolerance:g}",
            f"{c.ties:,}",
            f"{c.disagreements:,}",
            c.market,
        )
        for c in outcome.comparisons.itertuples()
    ]
    table(["Comparison", "Worst", "Tolerance", "Ties", "Disagree", "Worst in"], rows, left=(0, 5))
    print("Differences are relative, except the MIP's number of tenders. Equal costs are a tie.")
    found = outcome.markets
    if outcome.agrees:
        print(f"The three methods agree on every market ({len(found):,}).")
        print(f"Total cost: ${found['total_cost'].sum():,.0f} a year.")
        return
    wrong = found[~found["agrees"]]
    print(f"The methods DISAGREE on {len(wrong):,} of {counted(len(found), 'market')}:\n")
    shown = wrong.head(MAX_FAULTS).drop(columns=["tie", "agrees"])
    table(
        list(shown),
        ([str(name), *(f"{v:,.10g}" for v in rest)] for name, *rest in shown.to_numpy()),
    )
    if len(wrong) > len(shown):
        print("For all of them, add -o check.csv.")


def parameters(catalog: pd.DataFrame, every_entry: bool) -> None:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(map(shown, value))
        if isinstance(value, float):
            return f"{value:,.8g}"
        if isinstance(value, bool):
            return str(value).lower()
        return "unset" if value is None else value

    def source(name: str) -> str:
        return f"{name} *" if name == ASSUMPTION else name

    scalars = catalog.loc[list(ABOUT)]
    rows = (
        (p.Index, shown(p.value), p.unit, p.range, source(p.source), p.meaning)
        for p in scalars.itertuples()
    )
    table(["Parameter", "Value", "Unit", "Valid range", "Source", "Meaning"], rows, (0, 2, 3, 4, 5))
    entries = catalog.drop(index=list(ABOUT))
    if not every_entry:
        entries = entries[
            (entries["source"] == SET_BY_USER) | entries.index.str.endswith("tons_per_car")
        ]
    lines = ((e.Index, shown(e.value), e.unit, source(e.source)) for e in entries.itertuples())
    table(["Table entry", "Value", "Unit", "Source"], lines, left=(0, 2, 3))
    print("* Our own assumption; the paper does not print it. Money is in 2019 dollars.")
    if not every_entry:
        print("For the whole commodity, speed and delay tables, add --tables.")


def breakeven(result: pd.DataFrame, parameter: str, each: bool) -> None:
    unit, found = ABOUT[parameter].unit, result["breakeven"].dropna()
    if each and len(result) <= MOST_ROWS:
        rows = [
            (
                str(r.market),
                number(r.breakeven, ",.6g"),
                number(r.breakeven_tenders, "g"),
                f"{r.always_cheaper} always"
                if pd.isna(r.breakeven)
                else f"battery {number(r.battery_wins, '')}",
            )
            for r in result.itertuples()
        ]
        there = f"Tenders there\nper {tenders_are_per(result)}"
        table(["Market", f"{parameter}\n{unit}", there, "Cheaper"], rows, left=(0, 3))
    if len(found):
        print(
            f"{len(found):,} of {counted(len(result), 'market')} can break even: {parameter} "
            f"from {found.min():,.6g} to {found.max():,.6g} {unit}, median {found.median():,.6g}."
        )
    for fuel, count in result["always_cheaper"].value_counts().items():
        print(f"In {counted(count, 'market')}, {fuel} is cheaper at every valid {parameter}.")
