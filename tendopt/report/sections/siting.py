"""The sections on a sited plan: where to build, and how each train gets along its route."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.checking.names import as_text
from tendopt.errors import counted
from tendopt.report.blocks import Section
from tendopt.report.charts import charge, profile
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.maps import add_maps
from tendopt.report.sections.scope import chooser_of, each_period, in_full
from tendopt.report.words import (
    EXISTING,
    capitalised,
    dollars,
    dollars_a_year,
    kinds_in_period,
    kinds_of_site,
    labelled,
    more_or_less,
)
from tendopt.results.result import Result
from tendopt.studies.study import Study, result_of

MOST_TRIPS = 40  # of each case, in the chooser
MOST_BYTES = 300_000
_COLUMNS = [
    Column("station", "Station"),
    Column("kind", "Site"),
    Column("year_built", "Built in"),
    Column("chargers", "Chargers", 2),
    Column("chargers_free", "Free", 0),
    Column("peak_mw", "Peak, MW", 1),
    Column("utilization", "Share in use", 2),
    Column("delay_hours", "Planned delay, hours/year", 0),
    Column("simulated_delay_hours", "Simulated, hours/year", 0),
    Column("spare_tenders", "Spare tenders", 0),
    Column("energy_mwh", "Energy, MWh/year", 0),
    Column("chargers_bought", "Chargers bought", 0),
    Column("berths_needed", "Berths needed", 2),
    Column("market_count", "Markets", 0),
    Column("site_cost", "Site cost, $/year", 0),
]


def sites_section(study: Study) -> Section:
    section, frames = Section("Where to build"), {}
    shown = in_full(study, "sites")
    for case, label in shown:
        result = result_of(study, case)
        said = _built(result)
        section.text.append(f"{capitalised(label)}: {said}" if label else said)
        for name, period in each_period(study, case).items():
            if len(sites := period.tables["sites"]):
                frames[name] = _with_kinds(sites, period)
    add_maps(section, study, shown)
    if not frames:
        return section
    if any("sizing alone" in text for text in section.text):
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
    if all("peak_mw" in sites for sites in frames.values()):
        columns = [replace(one, digits=0) if one.name == "chargers" else one for one in columns]
        note = (
            "A train finds free those chargers that the site's average load does not keep busy. The "
            "peak is with every charger in use. Delays are summed over all trains."
        )
    if buys and any("year_built" in sites for sites in frames.values()):
        note += " In a roll-out, the chargers bought include those of earlier periods."
    chooser = chooser_of(study)
    section.listings.append(
        listing_of("sites", frames, columns, "energy_mwh", MOST_BYTES, note, chooser)
    )
    return section


def _with_kinds(sites: pd.DataFrame, result: Result) -> pd.DataFrame:
    sites = sites.assign(kind=kinds_in_period(sites, result))
    if "year_built" in sites:  # for an existing site, that is only the year of its first use
        sites["year_built"] = sites["year_built"].astype("str").where(sites["kind"] != EXISTING)
    return sites


def _built(result: Result) -> str:
    last = result.period()
    sites, siting = last.tables["sites"], last.figures.siting
    if siting is None or sites.empty:
        return "No site is open in any period." if last.span else "No site is open."
    existing = int((kinds_of_site(sites) == EXISTING).sum())
    opened = counted(len(sites) - existing, "new site")
    if existing:
        opened += f" and {counted(existing, 'existing site')}"
    cost = dollars_a_year(siting.site_cost)
    if last.span:
        return f"{opened} by {last.span.year}, for {cost} from then on. A site that is built stays open."
    return (
        f"{opened}, for {cost}. The plan costs {more_or_less(siting.cost_of_siting)} than sizing "
        f"alone, which comes to {dollars(siting.sizing_cost)}."
    )


def _add_profiles(section: Section, study: Study, case: str, label: str) -> None:
    result = result_of(study, case)
    markets = result.tables["markets"].query("tenders > 0").nlargest(MOST_TRIPS, "energy_mwh")
    names, choices = as_text(markets["market"]).tolist(), []
    for name, market in zip(names, markets.to_dict("records"), strict=True):
        ends, text = profile.described(result, market)
        choices.append((f"{name}: {ends}", text))
    if not choices:
        return
    if not section:
        section.text.append(
            "A train is driven both ways, loaded, and fills up at each charging point. A climb takes "
            f"more charge, and a descent gives it back. The list holds up to {MOST_TRIPS} markets, those "
            "that draw the most energy."
        )
    drawn = (study, case, names, charge.TITLE, choices[0][1])
    section.chart(charge.profile_chart, *drawn, of=label, wide=True, choices=choices)


def charge_section(study: Study) -> Section:
    section, trips, choices, is_cut = Section("Along the route"), [], [], False
    over_hills = in_full(study, "profiles")
    for case, label in over_hills:
        _add_profiles(section, study, case, label)
    for case, label in [pair for pair in in_full(study, "stops") if pair not in over_hills]:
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
