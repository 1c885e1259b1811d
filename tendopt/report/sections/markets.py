"""The section in which every market can be found."""

import pandas as pd

from tendopt.report.blocks import Section
from tendopt.report.charts.style import cases_with
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.action import hybrid_count
from tendopt.report.sections.scope import chooser_of, each_period
from tendopt.report.words import tenders_per, with_area_names
from tendopt.results.result import Result
from tendopt.studies.study import Study, has_rollout, result_of

MOST_BYTES = 2_000_000  # which leaves room for the rest of the page in 5 MB
MOST_ROWS_IN_ALL = 125_000  # further cases are not read beyond this, which keeps drawing quick


def markets_section(study: Study) -> Section:
    section, cases = Section("Every market"), cases_with(study, "markets")
    every: dict[str, Result] = {}
    for case in cases:
        every |= each_period(study, case)
    frames: dict[str, pd.DataFrame] = {}
    for label, result in every.items():
        totals = result.figures.totals
        rows = sum(map(len, frames.values())) + (totals.market_count if totals else 0)
        if frames and rows > MOST_ROWS_IN_ALL:
            break
        frames[label] = result.tables["markets"]
    if not frames:
        return section

    per = tenders_per(result_of(study, cases[0]))
    is_whole = all(frame["tenders"].dtype.kind == "i" for frame in frames.values())
    has_hybrids = any(hybrid_count(every[label]) for label in frames)
    columns = [
        Column("market", "Market"),
        Column("technology", "Runs on"),
        Column("tenders", f"Tenders per {per}", 0 if is_whole else 2),
        Column("total_cost", "Cost, $/year", 0),
        Column("diesel_total_cost", "On diesel, $/year", 0),
        Column("origin", "Origin", in_words=with_area_names),
        Column("destination", "Destination", in_words=with_area_names),
        Column("commodity", "Commodity"),
        Column("miles", "Miles", 0),
        Column("range_miles", "Range, miles", 0),
        Column("stops", "Stops", 1),
        Column("added_hours", "Hours added", 1),
        Column("lowest_charge", "Lowest charge", 2),
        Column("extra_trains_per_year", "Extra trains a year", 0),
        *([Column("electric_share", "Share on tenders", 2)] if has_hybrids else []),
        Column("co2_tonnes", "CO2, tonnes/year", 0),
        Column("diesel_co2_tonnes", "On diesel, tonnes/year", 0),
    ]
    note = (
        "Choose a heading to sort by it. The download holds the rows that match, as rounded here."
    )
    if any((frame["tenders"] == 0).any() for frame in frames.values()):
        note += " A market with 0 tenders keeps its diesel locomotives."
    if has_rollout(study):
        note += " In a roll-out, a market's cost leaves out the tenders and sites, which are owned."
        if len(frames) < len(every):
            note += " Every period is in markets.csv."
    if min(len(frames), len(cases)) < study.cases["total_cost"].count():
        note += " The cases that are not listed here have their own markets.csv."
    chooser = chooser_of(study)
    section.listings.append(
        listing_of("markets", frames, columns, "total_cost", MOST_BYTES, note, chooser)
    )
    return section
