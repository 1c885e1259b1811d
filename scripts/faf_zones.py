"""Place the zones and states of the Freight Analysis Framework on the shipped rail network.

It reads the `area`, `name`, `state` and `town` of tendopt/files/faf/zones.csv, and writes the other
columns. The codes and names are the Bureau of Transportation Statistics', and the towns are
model-labelled. A metropolitan zone has a town, and goes to the station nearest to it. Any other
zone goes to the town on the network that is nearest on average to its people and its track, which
count half each.
"""

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.datasets import rail
from tendopt.files.faf.codes import ZONES_FILE
from tendopt.network.gazetteer import towns_named
from tendopt.network.geography import nearest, straight_miles
from tendopt.network.places import FARTHEST_MILES

METRO_MILES = 40  # what is this near to a metropolitan zone's town is not the rest of its state
EASTERN = "AL CT DC DE FL GA IL IN KY MA MD ME MI MS NC NH NJ NY OH PA RI SC TN VA VT WI WV"
AXES = ["latitude", "longitude"]


def stations_with_track() -> pd.DataFrame:
    """Each station, with half the `miles` of its links."""
    ends = rail.links().melt("miles", ["from", "to"], value_name="station")
    return rail.stations().join(ends.groupby("station")["miles"].sum() / 2, on="station")


def outside(places: pd.DataFrame, metros: Floats) -> pd.DataFrame:
    """The places that are in none of these metropolitan zones."""
    if not len(metros) or not len(places):
        return places
    return places[nearest(places[AXES].to_numpy(), metros)[1] > METRO_MILES]


def middle(towns: pd.DataFrame, stations: pd.DataFrame) -> Floats:
    """The point of the station, or with no track the town, with the least mean distance to both."""
    named = stations[~stations["station"].str.match(r"\d+ mi ")]
    choices = next(some for some in (named, stations, towns) if len(some))[AXES].to_numpy()
    weighted = [(towns, towns["population"]), (stations, stations["miles"])]
    mean_miles = [
        sum(
            np.average(straight_miles(places[AXES].to_numpy(), point[None]), weights=weights)
            for places, weights in weighted
            if len(places)
        )
        for point in choices
    ]
    return choices[int(np.argmin(mean_miles))]


def placed(zones: pd.DataFrame) -> pd.DataFrame:
    """The zones with their `region`, their `station` and the `miles_away` that it is."""
    stations, towns = stations_with_track(), rail.towns()
    cities = {row.area: towns_named(row.town)[0].point for row in zones.dropna().itertuples()}
    points = []
    for zone in zones.itertuples():
        if zone.area in cities:
            points.append(cities[zone.area])
            continue
        own = zones["area"][(zones["state"] == zone.state) & zones["town"].notna()]
        metros = np.array([] if "state" in zone.area else [cities[area] for area in own])
        people, track = (places[places["state"] == zone.state] for places in (towns, stations))
        rest = outside(people, metros)
        points.append(tuple(middle(rest if len(rest) else people, outside(track, metros))))
    position, miles = nearest(np.array(points), stations[AXES].to_numpy())
    return zones.assign(
        region=np.where(zones["state"].isin(EASTERN.split()), "Eastern", "Western"),
        station=np.where(miles <= FARTHEST_MILES, stations["station"].to_numpy()[position], None),
        miles_away=miles.round(1),
    )


def build() -> str:
    """The content of the file."""
    zones = pd.read_csv(ZONES_FILE, usecols=["area", "name", "state", "town"])
    return placed(zones).to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    ZONES_FILE.write_bytes(build().encode())
