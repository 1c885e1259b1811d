"""The first screen of the report: the decision, its main figures, and what to know of the data."""

import re
from dataclasses import dataclass

import pandas as pd

from tendopt.datasets.examples import NOTES
from tendopt.errors import counted, listing
from tendopt.report.blocks import Columns, Grid, grid_of
from tendopt.report.keys import case_name, key_name
from tendopt.report.sections.comparing import FAILED, comparison, present_costs_compare
from tendopt.report.sections.decision import energy_cautions, lead_and_rest, lead_case
from tendopt.report.sections.programme import tender_count
from tendopt.report.sections.verdict import besides_cash
from tendopt.report.words import and_list, cut_in_words, dollars, large, percent, tenders_per
from tendopt.results.figures import rounded_up
from tendopt.results.placement import losses
from tendopt.results.result import Result
from tendopt.siting.stretches import LONG_LINK
from tendopt.studies.study import Study, detailed_cases, has_rollout, result_of

MOST_COMPARED = 8  # cases on the first screen
_A_TONNE = "a tonne of CO2 saved, before any carbon price"
CANNOT_STOP = (
    "Trains may charge anywhere in this plan, and some would have to stop between stations."
)


@dataclass(frozen=True)
class Opening:
    """In the order of the page. It has a comparison for several cases, and tiles for one."""

    cautions: list[str]
    lead: list[str]
    comparison: Grid | None
    tiles: list[tuple[str, str]]
    rest: list[str]
    notes: list[str]


def opening(study: Study) -> Opening:
    lead, rest = lead_and_rest(study)
    cautions, on_the_paper = _data_notes(study)
    notes = [note for note in (study.notes, *on_the_paper) if note]
    if len(study.cases) > 1:
        return Opening(cautions, lead, _first_comparison(study), [], rest, notes)
    return Opening(cautions, lead, None, _tiles(result_of(study)), rest, notes)


def _tiles(result: Result) -> list[tuple[str, str]]:
    figures, totals, needs = result.figures, result.figures.totals, result.figures.needs
    if figures.total_cost is None or totals is None:
        return []
    shown, last = [], result.period()
    if rollout := figures.rollout:  # it is judged over all its years
        extra, words = rollout.present_cost_over_diesel, "{} than diesel in present cost"
        shown.append((dollars(rollout.investment), "to invest, without locomotives"))
    else:
        extra, words = figures.cost_over_diesel or 0, "a year {} than diesel"
        if figures.siting and not (figures.operating and figures.operating.charger_count):
            shown.append((f"{figures.siting.site_count:,}", "charging sites open"))
        if needs and needs.tenders_needed:
            shown += [(f"{needs.whole_tenders_needed:,}", "tenders to buy"), _capital_tile(result)]
    if (running := figures.operating) and running.charger_count and figures.siting:
        by = f" by {last.span.year}" if last.span else ""
        sites = counted(figures.siting.site_count, "site")
        shown.insert(
            0,
            (
                f"{running.charger_count:,.0f}",
                f"chargers at {sites}{by}, for {running.peak_mw:,.0f} MW",
            ),
        )
    shown.append(_diesel_tile(result, extra, words))
    if last.figures.totals and (cut := last.figures.totals.co2_cut) is not None:
        when = f" from {last.span.year}" if last.span else ""
        shown.append(
            (percent(abs(cut)), f"{'more' if round(cut, 9) < 0 else 'less'} CO2 than diesel{when}")
        )
    if needs and needs.cost_per_tonne_avoided is not None:
        shown.append((dollars(needs.cost_per_tonne_avoided), _A_TONNE))
    return shown


def _capital_tile(result: Result) -> tuple[str, str]:
    needs, siting = result.figures.needs, result.figures.siting
    assert needs is not None
    if needs.capital_without_locomotives is None:
        return dollars(needs.capital), "for tenders and locomotives, without chargers"
    bought = {"tenders": True, "sites": siting and siting.site_cost}
    bought |= {"chargers": needs.chargers_bought}
    without = "chargers or locomotives" if needs.chargers_bought is None else "locomotives"
    what = and_list(name for name, some in bought.items() if some)
    return dollars(needs.capital_without_locomotives), f"for {what}, without {without}"


def _diesel_tile(result: Result, extra: float, words: str) -> tuple[str, str]:
    meaning = words.format("less" if extra < 0 else "more")
    if counts := besides_cash(result):
        meaning += f", with {counts}"
    return dollars(abs(extra)), meaning


def comparison_columns(study: Study) -> Columns:
    """What matters most comes first, since a phone shows only the first few."""
    per = tenders_per(result_of(study, lead_case(study)))
    columns: Columns = {
        "case": ("Case", None),
        "total_cost": ("Cost a year", dollars),
        "extra_cost": ("Over diesel", dollars),
        "co2_cut": ("CO2 cut", cut_in_words),
        "cost_per_tonne_avoided": ("Cost of a tonne", dollars),
        "site_count": ("Sites", ",.0f"),
        "charger_count": ("Chargers", ",.0f"),
        "peak_mw": ("MW", ",.0f"),
        "mean_tenders": (f"Mean tenders per {per}", ".1f"),
        "tenders_needed": ("Tenders to buy", lambda count: f"{rounded_up(count):,}"),
        "capital_without_locomotives": ("Capital, without locomotives", dollars),
        "co2_tonnes": ("CO2, tonnes a year", large),
    }
    if "capital_without_locomotives" not in study.cases:  # as in the first releases' results
        columns["capital"] = ("Tenders and locomotives", dollars)
    return _with_present_costs(study, columns) if has_rollout(study) else columns


def _with_present_costs(study: Study, yearly: Columns) -> Columns:
    """Roll-outs are compared by present cost, or else by the year, as single years are."""
    present: Columns = {
        "present_cost": ("Present cost", dollars),
        "extra_present_cost": ("Present cost over diesel", dollars),
        "investment": ("Investment", dollars),
    }
    names = ["case", *present, "co2_cut", "cost_per_tonne_avoided", "site_count", "tenders_needed"]
    if not present_costs_compare(study.cases):
        names[1:1] = ["years", "total_cost", "extra_cost"]
    renamed: Columns = {
        "years": ("Years", None),
        "co2_cut": ("Average CO2 cut", cut_in_words),
        "site_count": ("Sites at the end", ",.0f"),
        "tenders_needed": ("Tenders in use at the end", tender_count),
    }
    every = yearly | present | renamed
    return {name: every[name] for name in names}


def named_comparison(study: Study) -> pd.DataFrame:
    """The comparison, with each case's name in words, and what became of one with no plan."""
    table = comparison(study).dropna(axis="columns", how="all")
    outcome = (" (" + table["status"].map(FAILED).astype("str") + ")").fillna("")
    return table.assign(case=table["case"].map(case_name) + outcome)


def _first_comparison(study: Study) -> Grid | None:
    table, count = named_comparison(study), len(study.cases)
    if "total_cost" not in table:
        return None
    if count > MOST_COMPARED:
        by = "extra_cost" if "extra_cost" in comparison_columns(study) else "extra_present_cost"
        cheapest = table.head(count).nsmallest(MOST_COMPARED - 1, by)
        others = (
            f"… and {count - len(cheapest):,} cases that cost more over diesel, or have no plan"
        )
        table = pd.concat([cheapest, pd.DataFrame({"case": [others]}), table.iloc[count:]])
    return grid_of("", table, comparison_columns(study), most=len(table))


def _without_keys(note: str) -> str:
    """A note that lists placeholders names them by their keys."""
    before, words, keys = note.rpartition("placeholders with no source:")
    if not words:
        return note
    return before + words + re.sub(r"\b\w+_\w+", lambda key: key_name(key[0]), keys)


def _data_notes(study: Study) -> tuple[list[str], list[str]]:
    """What the reader must know before the answer; and the notes on the paper, which can wait."""
    cautions: dict[str, list[str]] = {}
    on_the_paper: dict[str, list[str]] = {}
    cases = detailed_cases(study)
    for case in cases:
        note = result_of(study, case).provenance.note
        for text in NOTES.values():
            if text in note:
                on_the_paper.setdefault(text, []).append(case)
                note = note.replace(text, "").strip()
        cautions.setdefault(_without_keys(note), []).append(case)
    for case in cases:
        if any(LONG_LINK in warning for warning in result_of(study, case).provenance.warnings):
            cautions.setdefault(CANNOT_STOP, []).append(case)

    def named(notes: dict[str, list[str]]) -> list[str]:
        """A note that is not every case's names its own."""
        return [
            note if len(names) == len(cases) else f"{listing(names)}: {note}"
            for note, names in notes.items()
            if note
        ]

    lost = [f"{loss}; see unplaced.csv." for loss in losses(study.cases)]
    # The names of the columns at fault are for the analyst, who finds them among the checks.
    energy = [f"{text.rsplit(' Check ', 1)[0]} See the checks." for text in energy_cautions(study)]
    return energy + lost + named(cautions), named(on_the_paper)
