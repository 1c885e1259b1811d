"""The section on the network: the map, and what placing the flows lost or assumed."""

from tendopt.report.blocks import Format, Section
from tendopt.report.charts.map import station_map
from tendopt.studies.study import Study, result_of

Columns = dict[str, tuple[str, Format]]
_FLOW: Columns = {
    "origin": ("Origin", None),
    "destination": ("Destination", None),
    "commodity": ("Commodity", None),
    "tons": ("Tons a year", ",.0f"),
    "miles": ("Miles", ",.0f"),
}


def network_section(study: Study, case: str, label: str, with_account: bool) -> Section:
    """Cases mostly share their flows, so only the first is given `with_account`."""
    section = Section(f"On the network: {label}" if label else "On the network")
    section.chart(station_map, study, case, wide=True)
    tables = result_of(study, case).tables
    if not with_account:
        return section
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
    return section
