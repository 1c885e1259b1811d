"""The checked tables of stations and links: the user's, the shipped ones, or one over the other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import as_ids, find
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.datasets import rail
from tendopt.errors import suggest
from tendopt.files.read import Source, read
from tendopt.inputs.columns import LINKS, Kind
from tendopt.network.gazetteer import SAME_TOWN_MILES, town_of
from tendopt.network.geography import in_north_america, nearest, straight_miles
from tendopt.network.namesakes import warn_of_namesakes
from tendopt.network.spelling import key_of, position_in
from tendopt.network.station_points import points_of, shipped_points

# The stations that a network must share with the shipped one, to be an edit of it.
LEAST_SHARED = 100


def station_table(source: Source, kind: Kind) -> Table:
    table = read(source, kind)
    require_columns(table, ["station"])
    faults = Faults(table)
    faults.check_names("station")
    numbers = {
        column.name: faults.check_numbers(column, required=False)
        for column in kind.columns
        if column.unit and column.name in table
    }
    faults.raise_any()
    return replace(table, frame=table.frame.assign(**numbers))


def link_table(source: Source) -> Table:
    table = read(source, LINKS)
    require_columns(table, [column.name for column in LINKS.columns])
    return table


def stations_named_in(table: Table, columns: list[str]) -> Table:
    """The stations that a table mentions, where there is no table of them."""
    written = pd.concat([table.text(column) for column in columns]).dropna().drop_duplicates()
    names = written[~as_ids(written).duplicated().to_numpy()].array
    return Table(pd.DataFrame({"station": names}), table.source, range(len(names)))


def positions(faults: Faults, column: str, stations: Table) -> Ints:
    """The station that each row names; -1, and a fault, where it names none."""
    names, written = stations.text("station"), faults.table.text(column)
    found = find(written, names)

    def unknown(row: int) -> str:
        name = str(written.iloc[row])
        return f'station "{name}" is not in {stations.source}; {suggest(name, names)}'

    faults.add(written.isna().to_numpy(), column, "is empty; name a station")
    faults.add(found < 0, column, unknown)
    return found


def ends_and_miles(links: Table, stations: Table) -> tuple[Ints, Floats]:
    faults = Faults(links)
    ends = np.column_stack([positions(faults, column, stations) for column in ("from", "to")])
    miles = faults.check_numbers(LINKS.columns[-1], required=True)
    faults.raise_any()
    return ends, miles


def is_rail_network(stations: Table) -> bool:
    """Whether most of the stations are the shipped ones. It stays true through files and edits."""
    if len(stations) < LEAST_SHARED:
        return False
    shared = (rail.points().index.get_indexer(stations.text("station")) >= 0).sum()
    return shared >= LEAST_SHARED and 2 * shared > len(stations)


def laid_over(
    shipped: tuple[Table, Table],
    stations: Table | None,
    links: Table | None,
    kind: Kind,
    buys_chargers: bool,
) -> tuple[Table, Table]:
    """The shipped stations and links, with the user's figures for stations and the user's links.

    Where chargers are bought, a station that the user does not list starts with none.
    """
    all_stations, all_links = shipped
    stations = None if stations is None else station_table(stations, kind)
    new = [] if stations is None else _new_by_their_points(stations, all_stations)
    if links is not None:
        links = respelt(link_table(links), all_stations, "from", "to", new=new)
    if stations is not None:
        stations = station_table(respelt(stations, all_stations, "station", new=new), kind)
        if buys_chargers and "chargers" in stations:
            unlisted = ~all_stations.text("station").isin(stations.text("station"))
            none = all_stations.frame.assign(chargers=np.where(unlisted, 0, np.nan))
            all_stations = replace(all_stations, frame=none)
        all_stations = _with_own_stations(all_stations, stations, links)
    if links is not None:
        ends_and_miles(links, all_stations)  # so that a fault names the user's row
        kept = all_links.frame[~_pairs(all_links).isin(_pairs(links))]
        all_links = _renumbered(all_links, pd.concat([kept, links.frame]))
    return all_stations, all_links


def _new_by_their_points(own: Table, shipped: Table) -> list[str]:
    """Names such as "Milford, Pennsylvania" that read as a shipped station's, but lie elsewhere."""
    names, known = own.text("station"), shipped.text("station")
    by_key = {key_of(name): at for at, name in enumerate(known.tolist())}
    at = [-1 if key_of(name) in by_key else position_in(by_key, name) for name in names.tolist()]
    theirs = np.vstack([points_of(shipped), [np.nan, np.nan]])[at]
    points = points_of(own)
    is_new = in_north_america(points) & (straight_miles(points, theirs) > SAME_TOWN_MILES)
    return names[is_new].tolist()


def respelt(table: Table, stations: Table, *columns: str, new: Sequence[str] = ()) -> Table:
    """With the stations' own spelling, where a name is written in another way.

    It warns of a name that is also another town's, unless the row shows which is meant.
    """
    known = stations.text("station").tolist()
    exact, by_key = {*known, *new}, {key_of(name): at for at, name in enumerate(known)}

    def spelt(name: str) -> str:
        return name if name in exact or (at := position_in(by_key, name)) < 0 else known[at]

    names = {column: table.text(column).map(spelt, na_action="ignore") for column in columns}
    found = replace(table, frame=table.frame.assign(**names))
    for column in columns:
        warn_of_namesakes(table, found, column, ~_is_settled(found, column))
    return found


def _is_settled(table: Table, column: str) -> Bools:
    """Whether a row is one of the shipped links, has its station's coordinates, or is a stop, which
    must be on its market's route."""
    if column != "station":
        return _pairs(table).isin(_pairs(Table(rail.links(), "", [])))
    miles = straight_miles(points_of(table), shipped_points(table.text(column)))
    return (miles <= SAME_TOWN_MILES) | ("market" in table) | is_rail_network(table)


def _pairs(links: Table) -> pd.Index:
    ends = links.text("from").tolist(), links.text("to").tolist()
    return pd.Index(map(frozenset, zip(*ends, strict=True)))


def _with_own_stations(shipped: Table, own: Table, links: Table | None) -> Table:
    names, known = own.text("station"), shipped.text("station")
    linked = set() if links is None else {*links.text("from"), *links.text("to")}

    def stray(row: int) -> str:
        name = names.iloc[row]
        hint = suggest(name, known)
        if town := town_of(name):
            position = nearest(np.array([town.point]), rail.points().to_numpy())[0].item()
            hint = f'the nearest station is "{rail.points().index[position]}"'
        return f'"{name}" is not in {shipped.source}, and no link of yours reaches it; {hint}'

    faults = Faults(own)
    faults.add((~names.isin(known) & ~names.isin(linked)).to_numpy(), "station", stray)
    faults.raise_any()
    order = pd.Index(known).append(pd.Index(names[~names.isin(known)]))
    merged = own.frame.set_index("station").combine_first(shipped.frame.set_index("station"))
    table = _renumbered(shipped, merged.reindex(order).rename_axis("station").reset_index())
    return replace(table, source=f"{shipped.source} or {own.source}")


def _renumbered(table: Table, frame: pd.DataFrame) -> Table:
    return Table(frame.reset_index(drop=True), table.source, range(len(frame)))
