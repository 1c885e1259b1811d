"""The height of every station: those that are given, and the rest from their neighbours."""

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.datasets import rail
from tendopt.errors import counted, listing, warn
from tendopt.network.graph import Graph
from tendopt.network.network import Network
from tendopt.network.tables import is_rail_network

COLUMN = "elevation_ft"
FEET_IN_A_MILE = 5280
STEEPEST = 0.04  # over a whole link; main lines seldom pass 2.2% even for a mile


def heights_of(network: Network) -> Floats:
    """By station, in feet. A line with no height at all is level, and each guess gets a notice."""
    stations, graph = network.stations, network.graph
    assert graph is not None
    height = stations.numbers(COLUMN) if COLUMN in stations else np.full(len(stations), np.nan)
    if is_rail_network(stations):
        shipped = rail.stations().set_index("station")[COLUMN].reindex(network.names).to_numpy()
        height = np.where(np.isnan(height), shipped, height)
    is_linked = np.isin(np.arange(len(stations)), graph.ends)
    filled = _interpolated(graph, height)
    if (is_guessed := np.isnan(height) & ~np.isnan(filled)).any():
        warn(
            f'{stations.source}: column "{COLUMN}" is empty for {counted(is_guessed.sum(), "station")} '
            f"({listing(network.names[is_guessed].tolist(), 3)}), so the heights there are "
            "interpolated along the line"
        )
    if np.isnan(height).all():
        warn(f'{stations.source}: there is no column "{COLUMN}", so the land is taken as flat')
    elif (is_level := np.isnan(filled) & is_linked).any():
        warn(
            f'{stations.source}: no station on the line through "{network.names[is_level][0]}" has an '
            f'"{COLUMN}", so that line is taken as flat'
        )
    filled = np.nan_to_num(filled)
    _warn_of_grades(network, graph, filled)
    return filled


def _interpolated(graph: Graph, height: Floats) -> Floats:
    """Each missing height is its neighbours' mean, weighted by nearness. Along a line that is linear."""
    from scipy.sparse.linalg import spsolve

    count = graph.station_count
    nearness = sparse.csr_array((1 / graph.miles, tuple(graph.ends.T)), (count, count))
    nearness = nearness + nearness.T
    line = sparse.csgraph.connected_components(nearness, directed=False)[1]
    is_known = ~np.isnan(height)
    unknown = np.flatnonzero(~is_known & np.isin(line, line[is_known]))
    if not len(unknown):
        return height
    balance = sparse.diags_array(nearness.sum(axis=1)) - nearness
    filled = height.copy()
    pulled = nearness[unknown] @ np.nan_to_num(height)
    filled[unknown] = np.round(
        spsolve(sparse.csc_array(balance.tocsr()[unknown][:, unknown]), pulled), 6
    )
    return filled


def _warn_of_grades(network: Network, graph: Graph, height: Floats) -> None:
    rise = abs(np.diff(height[graph.ends], axis=1)[:, 0])
    grade = rise / (graph.miles * FEET_IN_A_MILE)
    if not len(steep := np.flatnonzero(grade > STEEPEST)):
        return
    worst = steep[grade[steep].argmax()]
    one, other = network.names[graph.ends[worst]]
    others = f" So are {counted(len(steep) - 1, 'other link')}." if len(steep) > 1 else ""
    warn(
        f'{network.stations.source}: the link from "{one}" to "{other}" rises {rise[worst]:,.0f} feet '
        f"in {graph.miles[worst]:,.4g} miles. That is a grade of {grade[worst]:.1%}, and too steep for a "
        f"main line; check both heights, their unit and the miles.{others}"
    )
