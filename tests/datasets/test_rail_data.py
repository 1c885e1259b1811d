"""The files of the built-in rail network, against geography and the railroads' known distances."""

import json
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

FOLDER = files("tendopt.datasets") / "data" / "rail"


def read(name, **options):
    with (FOLDER / name).open("rb") as file:
        return pd.read_csv(file, **options)


STATIONS = read("stations.csv", index_col="station")
LINKS = read("links.csv")
AREAS = read("areas.csv", index_col="area")
number = STATIONS.index.get_indexer
GRAPH = coo_array(
    (LINKS["miles"], (number(LINKS["from"]), number(LINKS["to"]))), shape=(len(STATIONS),) * 2
).tocsr()


def straight_miles(starts, ends):
    north, east = np.radians(STATIONS.loc[starts, ["latitude", "longitude"]].to_numpy()).T
    to_north, to_east = np.radians(STATIONS.loc[ends, ["latitude", "longitude"]].to_numpy()).T
    haversine = (
        np.sin((to_north - north) / 2) ** 2
        + np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    )
    return 2 * 3958.8 * np.arcsin(np.sqrt(haversine))


def route(origin, destination):
    """The miles of the shortest route, and its stations."""
    start, end = STATIONS.index.get_loc(origin), STATIONS.index.get_loc(destination)
    miles, previous = dijkstra(GRAPH, directed=False, indices=start, return_predecessors=True)
    path = [end]
    while path[-1] != start:
        path.append(previous[path[-1]])
    return miles[end], list(STATIONS.index[path[::-1]])


def test_the_files_take_under_a_megabyte():
    assert sum(len(file.read_bytes()) for file in FOLDER.iterdir()) < 1_000_000


def test_stations_are_many_and_named_once_with_their_state():
    assert len(STATIONS) >= 1500
    assert STATIONS.index.str.casefold().is_unique
    assert list(STATIONS.index.str.rsplit(", ", n=1).str[-1]) == list(STATIONS["state"])
    assert STATIONS["latitude"].between(14, 62).all()
    assert STATIONS["longitude"].between(-141, -52).all()


def test_the_network_is_connected():
    assert connected_components(GRAPH, directed=False)[0] == 1


def test_links_are_short_and_listed_once_with_their_source():
    assert LINKS["miles"].between(0, 50, inclusive="right").all()
    assert (LINKS["from"] < LINKS["to"]).all()
    assert not LINKS.duplicated(["from", "to"]).any()
    assert set(LINKS["source"]) == {"NARN", "tendopt"}
    assert LINKS.query("source == 'tendopt'")["miles"].sum() < 0.05 * LINKS["miles"].sum()


def test_no_link_is_shorter_than_the_straight_line():
    rounding = 0.01  # coordinates have four decimals
    assert (LINKS["miles"] >= straight_miles(LINKS["from"], LINKS["to"]) - rounding).all()


# Round figures for the railroads' main lines, from general knowledge.
@pytest.mark.parametrize(
    ("origin", "destination", "known"),
    [
        ("Los Angeles, CA", "Chicago, IL", 2200),
        ("Seattle, WA", "Chicago, IL", 2200),
        ("Omaha, NE", "Ogden, UT", 990),
        ("Chicago, IL", "New Orleans, LA", 920),
        ("Chicago, IL", "Newark, NJ", 900),
        ("Chicago, IL", "Kansas City, MO", 450),
        ("Toronto, ON", "Montreal, QC", 335),
        ("Toronto, ON", "Vancouver, BC", 2700),
    ],
)
def test_main_lines_have_their_known_miles(origin, destination, known):
    assert route(origin, destination)[0] == pytest.approx(known, rel=0.05)


@pytest.mark.parametrize(
    ("origin", "destination", "through", "known"),
    [
        ("Billings, MT", "Missoula, MT", "Helena, MT", 355),
        ("Bangor, ME", "Boston, MA", "Portland, ME", 250),
        ("Jacksonville, FL", "Miami, FL", "Daytona Beach, FL", 366),
    ],
)
def test_gaps_are_bridged_by_links_marked_as_ours(origin, destination, through, known):
    miles, stations = route(origin, destination)
    assert miles == pytest.approx(known, rel=0.1)
    assert through in stations
    touching = LINKS[(LINKS["from"] == through) | (LINKS["to"] == through)]
    assert "tendopt" in set(touching["source"])


def test_powder_river_coal_leaves_by_the_joint_line():
    assert "Bill, WY" in route("Gillette, WY", "Douglas, WY")[1]
    assert route("Bill, WY", "North Platte, NE")[0] < 350


@pytest.mark.parametrize(
    ("port", "inland"),
    [
        ("Long Beach, CA", "Barstow, CA"),
        ("Oakland, CA", "Sacramento, CA"),
        ("Tacoma, WA", "Spokane, WA"),
        ("Prince Rupert, BC", "Edmonton, AB"),
        ("Galveston, TX", "Fort Worth, TX"),
        ("Savannah, GA", "Atlanta, GA"),
        ("Norfolk, VA", "Roanoke, VA"),
        ("Baltimore, MD", "Pittsburgh, PA"),
        ("Halifax, NS", "Moncton, NB"),
        ("Lazaro Cardenas, MIC", "Monterrey, NLE"),
    ],
)
def test_ports_reach_their_hinterland(port, inland):
    assert route(port, inland)[0] < 1.8 * straight_miles([port], [inland])[0]


@pytest.mark.parametrize(
    ("origin", "crossing", "destination"),
    [
        ("Seattle, WA", "Blaine, WA", "Vancouver, BC"),
        ("Spokane, WA", "Eastport, ID", "Calgary, AB"),
        ("Great Falls, MT", "Sweetgrass, MT", "Calgary, AB"),
        ("Minot, ND", "Portal, ND", "Regina, SK"),
        ("Minneapolis, MN", "Noyes, MN", "Winnipeg, MB"),
        ("Toledo, OH", "Windsor, ON", "Toronto, ON"),
        ("Port Huron, MI", "Sarnia, ON", "Toronto, ON"),
        ("Albany, NY", "Rouses Point, NY", "Montreal, QC"),
        ("San Antonio, TX", "Laredo, TX", "Monterrey, NLE"),
        ("El Paso, TX", "Eagle Pass, TX", "Saltillo, COA"),
    ],
)
def test_routes_cross_the_borders_where_trains_do(origin, crossing, destination):
    assert crossing in route(origin, destination)[1]


def test_every_area_with_track_has_its_own_station():
    assert list(AREAS.index) == [f"BEA {code:03d}" for code in range(1, 186)]
    assert AREAS.loc["BEA 160", "station"] == "Los Angeles, CA"
    assert AREAS.loc["BEA 174", "station"] == "Halifax, NS"
    # Farmington, Alaska, Hawaii, Newfoundland, Prince Edward Island and Puerto Rico.
    without_track = ["BEA 155", "BEA 171", "BEA 172", "BEA 173", "BEA 175", "BEA 184"]
    assert list(AREAS.index[AREAS["station"].isna()]) == without_track
    placed = AREAS.drop(without_track)
    assert placed["station"].is_unique
    assert placed["station"].isin(STATIONS.index).all()
    assert placed["miles_away"].between(0, 50).all()


def test_no_pair_of_areas_has_a_wild_detour():
    # Trains from Traverse City really must go round Lake Michigan.
    towns = pd.Index(AREAS["station"].dropna()).drop("Traverse City, MI")
    first, second = np.triu_indices(len(towns), 1)
    miles = dijkstra(GRAPH, directed=False, indices=number(towns))[first, number(towns)[second]]
    straight = straight_miles(towns[first], towns[second])
    assert np.median(miles / straight) < 1.35
    # Billings to Missoula without its bridge is 1,397 miles for 273, and Bangor to Boston 728 for 204.
    assert (miles < 2 * straight + 350).all()


def test_the_gazetteer_keeps_namesakes_and_gives_provinces_by_letters():
    towns = read("towns.csv.gz", compression="gzip")
    assert towns.notna().all(axis=None)
    assert towns.duplicated(["town", "state"]).any()
    calgary = towns.query("town == 'Calgary' and state == 'AB'").squeeze()
    assert (calgary["latitude"], calgary["longitude"]) == pytest.approx((51.05, -114.08), abs=0.1)
    assert set(STATIONS["state"]) <= set(towns["state"])


def test_outlines_are_closed_and_clockwise_as_vega_needs():
    features = json.loads((FOLDER / "outlines.json").read_bytes())["features"]
    countries = [feature["properties"]["country"] for feature in features]
    assert sorted(countries) == ["CA", "MX", *["US"] * 49]  # with the District of Columbia
    for feature in features:
        for shell, *_ in feature["geometry"]["coordinates"]:
            x, y = np.array(shell).T
            assert shell[0] == shell[-1]
            assert (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() < 0
