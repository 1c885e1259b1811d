"""Which pilot? The corridors, each as a project by itself."""

from tendopt.report.blocks import Columns, Section
from tendopt.report.sections.returns import best_pilot
from tendopt.report.sections.scope import in_full
from tendopt.report.words import capitalised, dollars, labelled, large
from tendopt.studies.study import Study, result_of

_COLUMNS: Columns = {
    "rank": ("Rank", ".0f"),
    "corridor": ("Corridor", None),
    "cost_per_tonne_avoided": ("Cost of a tonne", dollars),
    "capital": ("Capital", dollars),
    "co2_avoided_tonnes": ("CO2 avoided, tonnes a year", large),
    "added_hours": ("Hours added", ",.1f"),
    "miles": ("Miles", ",.0f"),
    "market_count": ("Markets", ",.0f"),
    "site_count": ("Sites", ",.0f"),
    "charger_count": ("Chargers", ",.0f"),
    "whole_tenders_needed": ("Tenders", ",.0f"),
}
_CONTENTS: Columns = {
    "corridor": ("Corridor", None),
    "markets": ("Markets", None),
    "sites": ("Sites", None),
    "status": ("Status", None),
    "note": ("Note", None),
}
_METHOD = (
    "A pilot is one route, with every market that stays on it in either direction. Each is planned "
    "by itself, with all those markets on tenders and none of the fleet's targets, and pays for its "
    "own sites and chargers. Pilots may overlap, so their figures do not add up. The cost of a tonne "
    "counts cash and delay, capital leaves out locomotives, and the hours are a trip's, averaged by tons."
)


def pilots_section(study: Study) -> Section:
    section = Section("Which pilot?")
    for case, label in in_full(study, "pilots"):
        result = result_of(study, case)
        table, said, best = result.tables["pilots"], best_pilot(result), result.figures.pilot
        if best and best.pilot_candidates > len(table):
            said += (
                f" Only the busiest {len(table):,} of {best.pilot_candidates:,} corridors were "
                "tried; pilots.count sets that number."
            )
        section.text.append(f"{capitalised(label)}: {said}" if label else said)
        columns = {name: how for name, how in _COLUMNS.items() if table[name].count()}
        section.grid(labelled("Corridors, each built alone", label), table, columns, 50)
        columns = {name: how for name, how in _CONTENTS.items() if table[name].fillna("").any()}
        is_whole = bool(table["rank"].notna().all())
        section.grid(labelled("What each holds", label), table, columns, 50, folded=is_whole)
    if section:
        section.text.append(_METHOD)
    return section
