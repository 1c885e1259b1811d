"""python -m tests.benchmarks.routes: how far the built-in network's routes are from known miles."""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import tendopt
from tests.benchmarks.timing import class1, show

FURTHEST_MILES = 25  # a terminal of class1 further than this from any station is not compared


def table(name):
    with (files("tendopt.datasets") / "data" / "rail" / name).open("rb") as file:
        return pd.read_csv(file)


def straight_miles(starts, ends):
    """Great-circle miles from each of `starts` to each of `ends`."""
    north, east = np.radians(starts[["latitude", "longitude"]].to_numpy()).T[:, :, None]
    to_north, to_east = np.radians(ends[["latitude", "longitude"]].to_numpy()).T
    haversine = (
        np.sin((to_north - north) / 2) ** 2
        + np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    )
    miles = 2 * 3958.8 * np.arcsin(np.sqrt(haversine))
    return pd.DataFrame(miles, index=starts.index, columns=ends.index)


def route_miles(stations, origins, destinations):
    links = table("links.csv")
    number = stations.index.get_indexer
    ends = number(links["from"]), number(links["to"])
    graph = coo_array((links["miles"], ends), shape=(len(stations), len(stations))).tocsr()
    sources, rows = np.unique(number(origins), return_inverse=True)
    return dijkstra(graph, directed=False, indices=sources)[rows, number(destinations)]


def compare(what, flows, stations, station_of):
    """Show route miles over the flows' own `miles`, and return the flows that could be routed."""
    ends = {end: flows[end].map(station_of) for end in ("origin", "destination")}
    placed = flows.assign(**ends).dropna(subset=list(ends))
    placed = placed[placed["origin"] != placed["destination"]]
    placed = placed.assign(route=route_miles(stations, placed["origin"], placed["destination"]))
    placed = placed.assign(ratio=placed["route"] / placed["miles"])
    low, median, high = placed["ratio"].quantile([0.1, 0.5, 0.9])
    print(f"\n{what}: {len(placed):,} of {len(flows):,} compared")
    show("Route over their miles, median", f"{median:.2f}")
    show("10th to 90th percentile", f"{low:.2f} to {high:.2f}")
    show("Least and most", f"{placed['ratio'].min():.2f} and {placed['ratio'].max():.2f}")
    if "tons" in placed:
        ton_miles = placed[["route", "miles"]].mul(placed["tons"], axis=0).sum()
        show("In ton-miles", f"{ton_miles['route'] / ton_miles['miles']:.2f}")
    return placed


def show_worst(pairs):
    for pair in pairs.itertuples():
        show(f"  {pair.origin} to {pair.destination}", f"{pair.route:,.0f} for {pair.miles:,.0f}")


def main():
    stations = table("stations.csv").set_index("station")
    station_of_area = table("areas.csv").set_index("area")["station"].dropna()

    towns = stations.loc[station_of_area].set_axis(station_of_area.index)
    straight = straight_miles(towns, towns).rename_axis(index="origin", columns="destination")
    pairs = straight.stack().rename("miles").reset_index().query("origin < destination")
    pairs = compare("Pairs of areas, by straight distance", pairs, stations, station_of_area)
    show_worst(pairs.nlargest(8, "ratio"))

    waybills = tendopt.read_waybills(class1().parent / "waybill" / "puws2024_first100.txt").flows
    waybills = compare("Flows of the real waybills", waybills, stations, station_of_area)
    show_worst(waybills.nsmallest(3, "ratio"))
    show_worst(waybills.nlargest(3, "ratio"))

    away = straight_miles(pd.read_csv(class1() / "stations.csv", index_col="station"), stations)
    nearest = away.idxmin(axis=1)[away.min(axis=1) <= FURTHEST_MILES]
    compare("Flows of class1", pd.read_csv(class1() / "flows.csv"), stations, nearest)


if __name__ == "__main__":
    main()
