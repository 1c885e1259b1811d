"""The pieces that a page is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from tendopt.report.charts.style import NothingToShow
from tendopt.report.listings import Listing
from tendopt.report.words import capitalised, labelled, with_area_names

Format = str | Callable[[Any], str] | None  # None is text
Columns = dict[str, tuple[str, Format]]  # by name, the header and the format


@dataclass(frozen=True)
class Figure:
    """A chart. With `choices`, each a label and a subtitle, it shows the rows of one `choice`.

    With `years`, it is the last of those figures, and the reader can step through them.
    """

    title: str
    subtitle: str
    spec: dict[str, Any]
    datasets: dict[str, Any]
    wide: bool
    choices: Sequence[tuple[str, str]]
    years: Mapping[int, "Figure"] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    caption: str
    headers: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    folded: bool


@dataclass
class Section:
    title: str
    text: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    grids_first: bool = False  # above the figures, and not at the end

    def __bool__(self) -> bool:
        return bool(self.text or self.figures or self.listings or self.grids)

    def chart(
        self,
        draw: Callable[..., Any],
        *arguments: Any,
        of: str = "",
        wide: bool = False,
        choices: Sequence[tuple[str, str]] = (),
    ) -> None:
        """Add the chart if the study has what it needs. Its title becomes HTML, which can wrap."""
        try:
            spec = draw(*arguments).to_dict(validate=False)
        except NothingToShow:
            return
        if sentence := spec.get("usermeta", {}).get("in_words"):
            self.text.append(f"{capitalised(of)}: {sentence}" if of else sentence)
            return
        self.figures.append(_figure(spec, of, wide, choices))

    def chart_by_year(
        self, draw: Callable[..., Mapping[int, Any]], *arguments: Any, of: str, wide: bool
    ) -> None:
        """Add one figure that steps through the charts that `draw` gives for each year."""
        try:
            charts = draw(*arguments)
        except NothingToShow:
            return
        years = {
            year: _figure(one.to_dict(validate=False), of, wide, ()) for year, one in charts.items()
        }
        datasets = {name: data for one in years.values() for name, data in one.datasets.items()}
        self.figures.append(replace(years[max(years)], datasets=datasets, years=years))

    def grid(
        self,
        caption: str,
        frame: pd.DataFrame,
        columns: Mapping[str, tuple[str, Format]],
        most: int = 15,
        folded: bool = False,
    ) -> None:
        if not frame.empty:
            self.grids.append(grid_of(caption, frame, columns, most, folded))


def _figure(
    spec: dict[str, Any], of: str, wide: bool, choices: Sequence[tuple[str, str]]
) -> Figure:
    title, datasets = spec.pop("title"), spec.pop("datasets", {})
    # The page holds each dataset once, and the chart only their names.
    spec |= {
        "width": "container",
        "autosize": {"type": "fit-x", "contains": "padding"},
        "datasets": list(datasets),
    }
    name = with_area_names(labelled(title["text"], of))
    return Figure(name, " ".join(title.get("subtitle", [])), spec, datasets, wide, choices)


def grid_of(
    caption: str,
    frame: pd.DataFrame,
    columns: Mapping[str, tuple[str, Format]],
    most: int,
    folded: bool = False,
) -> Grid:
    """A table of those of the columns that the frame has."""
    columns = {name: how for name, how in columns.items() if name in frame}
    for name in ("origin", "destination") if "origin" in columns else ("market",):
        if name in columns:
            columns[name] = (columns[name][0], with_area_names)
    cells = [
        [_cell(value, how) for value in frame[name].head(most)]
        for name, (_, how) in columns.items()
    ]
    if len(frame) > most:
        caption += f" (the first {most:,} of {len(frame):,})"
    headers = [header for header, _ in columns.values()]
    numeric = [how not in (None, with_area_names) for _, how in columns.values()]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return Grid(caption, headers, numeric, rows, folded)


def _cell(value: Any, how: Format) -> str:
    if not isinstance(value, list) and pd.isna(value):
        return ""
    if how is None:
        return str(value)
    return how(value) if callable(how) else format(value, how)
