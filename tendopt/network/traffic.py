"""What a plan puts on each station and link."""

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.network.network import Network


def station_traffic(network: Network, energy_mwh: Floats) -> pd.DataFrame:
    """Each station's place, and the energy that markets draw there in a year."""
    table = network.stations.frame[["latitude", "longitude"]].reset_index(drop=True)
    table.insert(0, "station", network.names)
    return table.assign(energy_mwh=network.shares @ energy_mwh)


def link_traffic(network: Network, tons: Floats, is_electrified: Bools) -> pd.DataFrame | None:
    """Each link's miles, and the tons a year that pass in both directions; None with no links."""
    if network.graph is None or network.routes is None:
        return None
    graph, routes = network.graph, network.routes
    arrives = np.ones(len(routes.station), dtype=bool)
    arrives[routes.start[:-1]] = False
    link = graph.link_between(routes.station[:-1][arrives[1:]], routes.station[arrives])
    market = routes.repeated(np.arange(len(routes)))[arrives]
    columns = {
        "from": network.names[graph.ends[:, 0]],
        "to": network.names[graph.ends[:, 1]],
        "miles": graph.miles,
        "tons": np.bincount(link, tons[market], len(graph.miles)),
        "electrified_tons": np.bincount(link, (tons * is_electrified)[market], len(graph.miles)),
    }
    return pd.DataFrame(columns)
