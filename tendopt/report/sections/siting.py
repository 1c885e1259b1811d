"""The sections on a sited plan: where to build, and how each train gets along its route."""

from typing import Any

import pandas as pd

from tendopt.errors import counted
from tendopt.report.blocks import Section
from tendopt.report.charts import charge
from tendopt.report.charts.map import station_map
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.scope import in_full
from tendopt.report.words import (
    EXISTING,
    capitalised,
    dollars,
    dollars_a_year,
    kinds_of_site,
    labelled,
    more_or_less,
)
from tendopt.studies.stored.result import Result
from tendopt.studies.study import Study, result_of

MOST_TRIPS = 40  # of each case, in the chooser
MOST_BYTES = 300_000
_COLUMNS = [
    Column("station", "Station"),
    Column("kind", "Site"),
    Column("chargers", "Chargers", 2),
    Column("energy_mwh", "Energy, MWh/year", 0),
    Column("chargers_bought", "Chargers bought", 0),
    Column("berths_needed", "Berths needed", 2),
    Column("market_count", "Markets", 0),
    Column("site_cost", "Site cost, $/year", 0),
]


def sites_section(study: Study) -> Section:
    section, frames = Section("Where to build"), {}
    shown = in_full(study, "sites")
    for position, (case, label) in enumerate(shown):
        sites = study.table("sites", case)
        said = _cost_over_sizing(result_of(study, case), sites)
        section.text.append(f"{capitalised(label)}: {said}" if label else said)
        section.chart(station_map, study, case, of=label, wide=position == 0 or len(shown) == 2)
        if len(sites):
            frames[label] = sites.assign(kind=kinds_of_site(sites))
    if not frames:
        return section
    section.text.append(
        "Sizing alone lets each market with tenders stop anywhere, for whole stops, with its own "
        "best number of tenders."
    )
    note = (
        "Where chargers are limited, these are the ones that a station has or buys. Elsewhere they "
        "are the average capacity needed, which may be a fraction. They are not plugs: a stop takes its "
        "stated time only if all of a train's tenders charge at once."
    )
    buys = any(sites["chargers_bought"].any() for sites in frames.values())
    columns = [column for column in _COLUMNS if buys or column.name != "chargers_bought"]
    section.listings.append(listing_of("sites", frames, columns, "energy_mwh", MOST_BYTES, note))
    return section


def _cost_over_sizing(result: Result, sites: pd.DataFrame) -> str:
    siting = result.figures.siting
    if siting is None or sites.empty:
        return "No site is open."
    existing = int((kinds_of_site(sites) == EXISTING).sum())
    opened = counted(len(sites) - existing, "new site")
    if existing:
        opened += f" and {counted(existing, 'existing site')}"
    return (
        f"{opened}, for {dollars_a_year(siting.site_cost)}. The plan costs "
        f"{more_or_less(siting.cost_of_siting)} than sizing alone, which comes to "
        f"{dollars(siting.sizing_cost)}."
    )


def charge_section(study: Study) -> Section:
    section, trips, choices, is_cut = Section("Along the route"), [], [], False
    for case, label in in_full(study, "stops"):
        markets = result_of(study, case).tables["markets"]
        markets = markets[markets["tenders"] > 0]
        is_cut |= len(markets) > MOST_TRIPS
        for trip in charge.trips(study, case, markets.nlargest(MOST_TRIPS, "energy_mwh")):
            trips.append(trip)
            choices.append((labelled(f"{trip.market}: {trip.ends}", label), trip.description))
    if not trips:
        return section
    section.text.append(
        "A train is full at each charging point. Equipment runs both ways, so a train leaves an "
        "origin with no site having already run there from its first charging point."
    )
    if any(trip.burns_diesel for trip in trips):
        section.text.append(
            "A hybrid runs on diesel wherever its battery is empty. The chart shows one direction, "
            "and the share of the miles on the battery counts both."
        )
    if is_cut:
        section.text.append(
            f"The list holds the {MOST_TRIPS} markets of each case that draw the most energy. "
            "Every market's stops are in stops.csv."
        )

    def chart() -> Any:
        return charge.trip_chart(study, trips, charge.TITLE)

    section.chart(chart, wide=True, choices=choices)
    return section
