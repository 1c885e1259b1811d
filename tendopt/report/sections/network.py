"""The sections on the network: the map, the corridors, and what placing the flows lost."""

import pandas as pd

from tendopt.network.traffic import SLIVER_MILES
from tendopt.report.blocks import Columns, Section
from tendopt.report.charts.corridors import corridor_map
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.maps import add_maps
from tendopt.report.sections.scope import chooser_of, each_period, in_full
from tendopt.report.words import capitalised, dollars, large
from tendopt.studies.study import Study, result_of

MOST_BYTES = 250_000  # of each of the two long tables
_STATIONS = [
    Column("station", "Station"),
    Column("chargers_needed", "Chargers needed", 2),
    Column("berths_needed", "Berths needed", 2),
    Column("energy_mwh", "Energy, MWh/year", 0),
]
_CORRIDORS = [
    Column("corridor", "Corridor"),
    Column("rank", "Rank", 0),
    Column("co2_avoided_per_mile", "CO2 avoided a mile, tonnes/year", 1),
    Column("cost_per_tonne_avoided", "Cost of a tonne, $", 0),
    Column("co2_avoided_tonnes", "CO2 avoided, tonnes/year", 0),
    Column("added_cost", "Over diesel before carbon, $/year", 0),
    Column("miles", "Miles", 0),
    Column("electrified_tons", "Tons a year with tenders", 0),
]
_FLOW: Columns = {
    "origin": ("Origin", None),
    "destination": ("Destination", None),
    "commodity": ("Commodity", None),
    "tons": ("Tons a year", ",.0f"),
    "miles": ("Miles", ",.0f"),
}


def network_section(study: Study) -> Section:
    section, frames = Section("On the network"), {}
    # A sited plan has its map and its list of sites in a section of their own.
    shown = [one for one in in_full(study, "stations") if one not in in_full(study, "sites")]
    add_maps(section, study, shown)
    for case, _ in shown:
        for label, result in each_period(study, case).items():
            stations = result.tables["stations"]
            if "energy_mwh" in stations and stations["energy_mwh"].any():
                frames[label] = stations[stations["energy_mwh"] > 0]
    if frames:
        note = (
            "These are the stations where energy is drawn. Chargers and berths are the "
            "average capacity needed, which may be a fraction."
        )
        section.listings.append(
            listing_of(
                "stations", frames, _STATIONS, "energy_mwh", MOST_BYTES, note, chooser_of(study)
            )
        )
    # Cases mostly share their flows, so only the first gives its account of them.
    for case, _ in (in_full(study, "stations") or in_full(study, "unplaced"))[:1]:
        _add_account(section, study, case)
    return section


def corridors_section(study: Study) -> Section:
    """Where pilots are ranked, they say what to start with, and these are only shares of the plan."""
    has_pilots = "pilots_ranked" in study.cases
    section = Section(
        "Each corridor's share of the plan" if has_pilots else "Which corridors first?"
    )
    frames: dict[str, pd.DataFrame] = {}
    for case, label in in_full(study, "corridors"):
        corridors = result_of(study, case).tables["corridors"]
        corridors = corridors[corridors["co2_avoided_tonnes"] > 0]
        if corridors.empty:
            continue
        if not frames:
            first = _where_to_start(corridors)
            said = _advice(first, corridors.iloc[0], has_pilots)
            section.text.append(f"{capitalised(label)}: {said}" if label else said)
            if len(corridors) > 1:
                section.chart(corridor_map, study, case, first["rank"], of=label, wide=True)
        frames[label] = corridors
    if frames:
        note = (
            "These are the stretches of line where the plan avoids CO2, ranked by the tonnes "
            "on each mile; choose a heading to rank them by cost. Each has its share of the whole plan, with "
            "the carbon price left out. A train needs charging along all of its route, so a "
            "corridor built alone would avoid less. A main corridor has at least "
            f"{SLIVER_MILES:g} miles, and a tenth of the largest one's tonnes."
        )
        by = "co2_avoided_per_mile"
        section.listings.append(listing_of("corridors", frames, _CORRIDORS, by, MOST_BYTES, note))
    return section


def _where_to_start(corridors: pd.DataFrame) -> pd.Series:
    """The corridor whose tonnes cost least, among those that are worth a project."""
    tonnes = corridors["co2_avoided_tonnes"]
    large_ones = corridors[(corridors["miles"] >= SLIVER_MILES) & (tonnes >= tonnes.max() / 10)]
    among = large_ones if len(large_ones) else corridors
    return among.loc[among["cost_per_tonne_avoided"].round(2).idxmin()]


def _advice(first: pd.Series, busiest: pd.Series, has_pilots: bool) -> str:
    opening = (
        "As a share of the whole plan, and not built alone, take" if has_pilots else "Start with"
    )
    said = (
        f"{opening} {first['corridor']}: its {first['miles']:,.0f} miles avoid "
        f"{large(first['co2_avoided_tonnes'])} tonnes of CO2 a year, at "
        f"{dollars(first['cost_per_tonne_avoided'])} a tonne, the least of any main corridor."
    )
    if first["rank"] == busiest["rank"]:
        return said
    return (
        f"{said} It is number {first['rank']} by the tonnes on each mile. Number 1, "
        f"{busiest['corridor']}, costs {dollars(busiest['cost_per_tonne_avoided'])} a tonne."
    )


def _add_account(section: Section, study: Study, case: str) -> None:
    tables = result_of(study, case).period().tables  # the routes are the same in every period
    if "unplaced" in tables:
        unplaced = tables["unplaced"]
        if "tons" in unplaced:
            unplaced = unplaced.sort_values("tons", ascending=False)
        columns: Columns = {"reason": ("Reason", None), **_FLOW}
        section.grid("Flows that are left out, largest first", unplaced, columns, most=8)
    if "route_differs" in result_of(study, case).columns("markets"):
        markets = tables["markets"]
        far = markets[markets["route_differs"]].sort_values("total_cost", ascending=False)
        columns = _FLOW | {"route_miles": ("Route, miles", ",.0f")}
        section.grid("Flows whose route is far from their own miles", far, columns, 20, folded=True)
    if "matched_places" in tables:
        columns = {
            "place": ("Place", None),
            "taken_as": ("Taken as", None),
            "station": ("Station", None),
            "miles_away": ("Miles away", ",.0f"),
        }
        places = tables["matched_places"]
        section.grid("Places and their stations, farthest first", places, columns, 20, folded=True)
