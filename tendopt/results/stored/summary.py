"""A case's figures as the flat keys of `summary.json`, and back."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from tendopt.analysis.registry import ANALYSES
from tendopt.results.figures import (
    CaseFigures,
    FleetCosts,
    Needs,
    RolloutFigures,
    SiteCosts,
    Totals,
    UnplacedShares,
    Waiting,
)


def flattened(figures: CaseFigures, has_fleet: bool) -> dict[str, Any]:
    """The keys come in the order of format 1, which is that of the columns of `cases.csv` too."""
    keys: dict[str, Any] = {"status": figures.status, "total_cost": figures.total_cost}
    if has_fleet:
        keys |= {"bound": None, "gap": None} | _given(figures, "interrupted")
    if figures.totals is None:
        keys |= _given(figures, "message")
    else:
        keys |= vars(figures.totals)
    if figures.fleet:
        keys |= vars(figures.fleet) | _given(figures, "message")
        keys["changed_count"] = keys.pop("changed_count")
    if figures.siting:
        keys |= vars(figures.siting)
    if figures.waiting:
        keys |= _given(figures.waiting, *vars(figures.waiting))
    keys |= _given(figures, "message", "bound", "gap", "checks", "methods_agree")
    for found in figures.analyses.values():
        keys |= vars(found)
    if figures.unplaced:
        keys |= vars(figures.unplaced)
    if figures.needs:
        keys |= vars(figures.needs)
        if figures.needs.chargers_bought is None:
            del keys["chargers_bought"]
        if figures.needs.hybrid_market_count is None:
            del keys["hybrid_market_count"], keys["hybrid_electric_share"], keys["hybrid_gallons"]
    if figures.rollout:
        keys |= vars(figures.rollout)
    if has_fleet:
        keys |= _given(figures, "time_limit_reached")
    # What a screen shows stands in a file too, even where it follows from the other figures.
    for part in filter(None, (figures, figures.totals, figures.needs, figures.rollout)):
        derived = (name for name, one in vars(type(part)).items() if isinstance(one, property))
        keys |= _given(part, *derived)
    return keys


def _given(part: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(part, name) for name in names if getattr(part, name) is not None}


def figures_of(summary: Mapping[str, Any]) -> CaseFigures:
    """The figures in a summary of this release or an earlier one."""

    def part(kind: type) -> Any:
        names = [field.name for field in fields(kind)]
        return kind(*map(summary.get, names)) if names[0] in summary else None

    analyses = {analysis.key: part(analysis.figures) for analysis in ANALYSES if analysis.figures}
    plain = ("total_cost", "bound", "gap", "message", "checks", "methods_agree")
    endings = ("interrupted", "time_limit_reached")
    return CaseFigures(
        summary["status"],
        totals=part(Totals),
        needs=part(Needs),
        fleet=part(FleetCosts),
        siting=part(SiteCosts),
        rollout=part(RolloutFigures),
        waiting=part(Waiting),
        unplaced=part(UnplacedShares),
        analyses={key: found for key, found in analyses.items() if found},
        **{name: summary[name] for name in (*plain, *endings) if name in summary},
    )
