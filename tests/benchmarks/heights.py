"""The shipped heights against known summits, grades and airports."""

import numpy as np
import pandas as pd

import tendopt
from tendopt.files.read import read
from tendopt.inputs.columns import MARKETS
from tendopt.network.geography import nearest
from tendopt.network.network import network
from tests.benchmarks.timing import show

# Feet, from general knowledge and not from a survey. Each route crosses the summit.
SUMMITS = {
    "Sherman Hill": ("Cheyenne, WY", "Laramie, WY", 8_015),
    "Donner Pass": ("Roseville, CA", "Reno, NV", 6_887),
    "Cajon Pass": ("San Bernardino, CA", "Barstow, CA", 3_777),
    "Tehachapi": ("Bakersfield, CA", "Barstow, CA", 4_028),
    "Arizona Divide": ("Kingman, AZ", "Winslow, AZ", 7_322),
    "Raton Pass": ("Trinidad, CO", "Las Vegas, NM", 7_588),
    "Moffat Tunnel": ("Denver, CO", "Glenwood Springs, CO", 9_239),
    "Soldier Summit": ("Provo, UT", "Price, UT", 7_440),
    "Marias Pass": ("Whitefish, MT", "Shelby, MT", 5_213),
    "Cascade Tunnel": ("Everett, WA", "Wenatchee, WA", 2_883),
    "Kicking Horse Pass": ("Calgary, AB", "Golden, BC", 5_332),
    "Gallitzin": ("Altoona, PA", "Johnstown, PA", 2_167),
}


def summits():
    """Each summit's height, and that of the highest station on a route over it."""
    stations, links = tendopt.rail_network()
    known = pd.DataFrame(SUMMITS, ["origin", "destination", "feet"]).T
    routes = network(read(known[["origin", "destination"]], MARKETS), stations, links).routes
    heights = stations["elevation_ft"].to_numpy()[routes.station]
    return known.assign(shipped=np.maximum.reduceat(heights, routes.start[:-1]))


def main():
    stations, links = tendopt.rail_network()
    found = summits()
    print(found.assign(error=found["shipped"] - found["feet"]).to_string())
    feet = stations.set_index("station")["elevation_ft"]
    grades = (
        abs(feet[links["from"]].to_numpy() - feet[links["to"]].to_numpy()) / links["miles"] / 52.8
    )
    show(
        "Links' grades in %: median, 99th percentile, most",
        str(grades.quantile([0.5, 0.99, 1]).round(2).tolist()),
    )

    import airportsdata  # in the extra `data`

    airports = pd.DataFrame(airportsdata.load().values()).query("country in ['US', 'CA', 'MX']")
    at, miles = nearest(
        stations[["latitude", "longitude"]].to_numpy(), airports[["lat", "lon"]].to_numpy()
    )
    errors = abs(feet.to_numpy() - airports["elevation"].to_numpy()[at])[miles < 2]
    show(
        f"Feet from an airport within 2 miles, at {len(errors)} stations: median, 90th percentile",
        str(np.quantile(errors, [0.5, 0.9]).round().tolist()),
    )


if __name__ == "__main__":
    main()
