"""A result as the flat keys of `summary.json`, and back. Nothing else knows those keys."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from tendopt.files.toml import FORMAT
from tendopt.results.figures import (
    BestPilot,
    BusinessCase,
    Figures,
    FleetCosts,
    Needs,
    Operating,
    RolloutFigures,
    SiteCosts,
    Totals,
    UnplacedShares,
    Waiting,
)
from tendopt.results.result import Provenance, Result, Span

_PARTS = {
    "totals": Totals,
    "needs": Needs,
    "fleet": FleetCosts,
    "siting": SiteCosts,
    "operating": Operating,
    "rollout": RolloutFigures,
    "finance": BusinessCase,
    "pilot": BestPilot,
    "waiting": Waiting,
    "unplaced": UnplacedShares,
}
_PLAIN = [field.name for field in fields(Figures) if field.name not in (*_PARTS, "further")]
_BESIDE_FIGURES = {"format", "case", "title", "notes", "tables", "period_figures"}
_BESIDE_FIGURES |= {field.name for field in fields(Provenance)}


def summary_of(result: Result) -> dict[str, Any]:
    """All of a result but its tables."""
    has_fleet = result.provenance.settings.get("fleet") is not None
    keys = {"format": FORMAT, "case": result.case, **_flattened(result.figures, has_fleet)}
    if result.by_period:
        each = result.by_period.items()
        keys["period_figures"] = {str(span.year): _flattened(one, True) for span, one in each}
    keys |= vars(result.provenance) | {"title": result.title, "notes": result.notes}
    if (listed := getattr(result.tables, "listed", None)) is not None:
        keys["tables"] = listed
    return keys


def result_from(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Result:
    """The result in a summary of this release or an earlier one."""
    by_period = {
        Span(row["year"], row["end_year"]): _figures(summary["period_figures"][str(row["year"])])
        for row in summary.get("periods", ())
    }
    made = Provenance(**_picked(summary, *(field.name for field in fields(Provenance))))
    names = _picked(summary, "case", "title", "notes")
    return Result(_figures(summary), tables, by_period, provenance=made, **names)


def part_of(kind: type, keys: Mapping[str, Any]) -> Any:
    """That dataclass of figures, if its first key is there. Those that it gained later are None."""
    names = [field.name for field in fields(kind)]
    return kind(*map(keys.get, names)) if names[0] in keys else None


def _figures(summary: Mapping[str, Any]) -> Figures:
    parts = {name: part_of(kind, summary) for name, kind in _PARTS.items()}
    figures = Figures(**parts, **_picked(summary, *_PLAIN))
    known = {*_BESIDE_FIGURES, *_flattened(figures, has_fleet=True)}
    return replace(figures, further={key: summary[key] for key in summary if key not in known})


def _flattened(figures: Figures, has_fleet: bool) -> dict[str, Any]:
    """The keys come in the order of format 1, which is that of the columns of `cases.csv` too."""
    keys: dict[str, Any] = {"status": figures.status, "total_cost": figures.total_cost}
    if has_fleet:
        keys |= {"bound": None, "gap": None} | _given(figures, "interrupted")
    keys |= _keys(figures.totals) or _given(figures, "message")
    if figures.fleet:
        keys |= _keys(figures.fleet) | _given(figures, "message")
        keys["changed_count"] = keys.pop("changed_count")
    keys |= _keys(figures.siting) | _keys(figures.operating) | _keys(figures.waiting)
    keys |= _given(figures, "message", "bound", "gap", "checks", "methods_agree")
    keys |= figures.further
    keys |= _keys(figures.unplaced) | _keys(figures.needs) | _keys(figures.rollout)
    if has_fleet:
        keys |= _given(figures, "time_limit_reached")
    # What a screen shows stands in a file too, even where it follows from the other figures.
    for part in filter(None, (figures, *(getattr(figures, name) for name in _PARTS))):
        derived = (name for name, one in vars(type(part)).items() if isinstance(one, property))
        keys |= _given(part, *derived)
    return keys | _keys(figures.finance) | _keys(figures.pilot)


def _keys(part: Any) -> dict[str, Any]:
    """A figure that defaults to None applies only to some cases, and the others have no such key."""
    if part is None:
        return {}
    return {
        field.name: value
        for field in fields(part)
        if (value := getattr(part, field.name)) is not None or not _is_optional(part, field)
    }


def _is_optional(part: Any, field: Any) -> bool:
    has_hybrids = getattr(part, "hybrid_market_count", None) is not None
    return field.default is None and not (has_hybrids and field.name.startswith("hybrid_"))


def _given(part: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(part, name) for name in names if getattr(part, name) is not None}


def _picked(keys: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: keys[name] for name in names if name in keys}
