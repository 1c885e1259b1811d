"""Places that could be taken for others. Coordinates and distances are from an atlas."""

import pandas as pd
import pytest

from tendopt import InputError, Scenario
from tendopt.datasets import rail
from tendopt.errors import collecting_warnings
from tendopt.files.read import read
from tendopt.inputs.columns import MARKETS, SITES, STATIONS
from tendopt.network import tables
from tendopt.network.namesakes import namesakes
from tendopt.network.network import network
from tendopt.network.places import place_columns
from tendopt.network.spelling import key_of

SHIPPED = read(rail.stations(), STATIONS), tables.link_table(rail.links())
SHARED = {
    *("Agua Dulce, TX", "Burbank, CA", "Morrisville, PA", "Englewood, TN", "Mount Vernon, AL"),
    *("Milford, PA", "Wilson, PA", "Shelby, MI", "Saint Marys, KS", "Walnut, MS"),
    *("Middletown, PA", "Albany, MO", "Oak Grove, KY", "Hawthorne, FL", "Madawaska, ME"),
    "Saint-Bruno, QC",
}
BOROUGH = {"origin_lat": 41.32, "origin_lon": -74.80}  # of Milford, on the Delaware


def placed(origin, on=SHIPPED, destination="Houston, TX", **columns):
    """The network of flows from these origins, and the warnings."""
    origins = [origin] if isinstance(origin, str) else origin
    frame = pd.DataFrame({"origin": origins, "destination": destination}).assign(**columns)
    with collecting_warnings() as said:
        return network(read(frame, MARKETS), *on), "\n".join(said)


def origins(*arguments, **columns):
    found, said = placed(*arguments, **columns)
    return found.matched.origin_station.tolist(), said


def laid_over(stations=None, links=None):
    given = [None if rows is None else pd.DataFrame(rows) for rows in (stations, links)]
    with collecting_warnings() as said:
        return tables.laid_over(SHIPPED, *given, STATIONS, False), "\n".join(said)


def test_no_two_stations_are_spelt_alike():
    assert rail.stations().station.map(key_of).is_unique


def test_each_station_with_a_namesake_is_kept_and_warned_of():
    assert set(namesakes()) == SHARED
    found, said = origins(sorted(SHARED))
    assert found == sorted(SHARED)
    assert all(f'"{name}" is taken as the station' in said for name in SHARED)
    assert not SHARED & set(rail.areas().station)  # so no waybill or synthetic flow names one


@pytest.mark.parametrize(
    "given",
    [
        {"origin": "milford pa"},
        {"origin": "Milford, Pennsylvania 18337, USA"},
        {"origin": "Milford", "origin_state": "Penn."},
        {"origin": "Chicago, IL", "destination": "Milford, PA"},
        {"origin": "Chicago, IL", "via": "Toledo, OH; Milford, Pa."},
    ],
)
def test_a_namesake_however_it_is_given(given):
    assert "248 miles away, at (41.32, -74.80)" in placed(**given)[1]


def test_either_namesake_can_be_picked():
    assert origins("Milford, PA (station)") == (["Milford, PA"], "")
    assert origins("Milford, PA", origin_lat=39.95, origin_lon=-79.1)[0] == ["Milford, PA"]
    (station,), said = origins("Milford, PA", **BOROUGH)
    assert rail.points().loc[station].tolist() == pytest.approx([41.32, -74.8], abs=0.6)
    assert "another town" not in said
    assert f'write "{station}"' in origins("Milford, PA")[1]


def test_namesakes_in_tables_of_stations_links_and_sites():
    link = {"from": ["Milford, PA"], "to": ["Chicago, IL"], "miles": 600}
    assert 'row 0, column "station": "Milford, Pa."' in laid_over({"station": ["Milford, Pa."]})[1]
    assert 'row 0, column "from": "Milford, PA"' in laid_over(links=link)[1]
    edited = SHIPPED[0], pd.concat([rail.links(), pd.DataFrame(link)])
    assert placed("Chicago, IL", edited)[1].count("another town") == 1
    assert laid_over({"station": ["Milford, PA (station)"]}, rail.links())[1] == ""
    for columns, count in (({}, 1), ({"latitude": 39.95, "longitude": -79.1}, 0)):
        sites = read(pd.DataFrame({"station": ["Milford, PA"]}).assign(**columns), SITES)
        with collecting_warnings() as said:
            tables.respelt(sites, SHIPPED[0], "station")
        assert len(said) == count


def test_the_users_own_station_at_the_other_town_stays_apart():
    name = "Milford, Pennsylvania"
    own = {"station": [name], "latitude": 41.32, "longitude": -74.8}
    on, _ = laid_over(own, {"from": [name], "to": ["Chicago, IL"], "miles": 800})
    assert placed(name, on, "Chicago, IL")[0].routes.miles.tolist() == [800]


SPELLINGS = {
    "Chicago, IL": [
        *("Chicago, IL, USA", "Chicago, Ill.", "Chicago IL 60601-1234", "Chicago, IL 60601, U.S."),
        *("Chicago, Illinois, United States of America", "Chicago, IL, US 60601"),
    ],
    "North Platte, NE": ["N. Platte, NE", "No. Platte, Nebr.", "N Platte Neb"],
    "South Bend, IN": ["S. Bend, Ind."],
    "Grand Junction, CO": ["Grand Jct., Colo."],
    "Fort Worth, TX": ["Ft. Worth, Tex."],
    "Fargo, ND": ["Fargo, N. Dak.", "Fargo, N.D.", "Fargo, N. Dakota"],
    "Charleston, WV": ["Charleston, W. Va.", "Charleston, West Virginia, USA"],
    "Albuquerque, NM": ["Albuquerque, New Mexico 87102", "Albuquerque, N. Mex."],
    "Billings, MT": ["Billings, Mont.", "Billings MT USA"],
    "Toronto, ON": ["Toronto, Ont., Canada", "Toronto, ON M5J 1E6", "Toronto, ON, CA"],
    "Monterrey, NLE": ["Monterrey, Nuevo León, México"],
}


def test_ordinary_spellings():
    typed, meant = zip(*((t, name) for name, ts in SPELLINGS.items() for t in ts), strict=True)
    assert origins(list(typed)) == (list(meant), "")


def test_a_town_and_state_that_spell_another_town():
    found, _ = placed(["Leon, IA", "Leonia", "Fergus ON"])
    assert set(found.places.taken_as) == {"Leon, IA", "Leonia, NJ", "Fergus, ON"}


def test_a_country_narrows_a_name_but_the_state_is_still_inferred():
    found, said = origins("London, Canada")
    assert found == ["London, ON"]
    assert '"London, Canada" at London, ON' in said


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("Chicago, IL, Canada", "is no station"),
        ("Winnipeg, CA", "is no station"),
        ("Springfield, USA", "add the state"),
        ("Texas, USA", "is a state"),
        ("60601", "ZIP code alone"),
    ],
)
def test_an_ending_that_does_not_fit_is_not_dropped(place, message):
    with pytest.raises(InputError, match=message):
        placed(place)


@pytest.mark.parametrize(
    "header",
    ["origin_state", "Origin State", "OrigST", "from_state", "Province of origin", "O_State/Prov"],
)
def test_a_column_of_states(header):
    names = ["Portland", "Portland", "Denver, CO", "BEA 064", "Chicago, IL", "Kansas City"]
    states = ["ME", "Oregon", "co", "IN", "n/a", "Mo."]
    meant = ["Portland, ME", "Portland, OR", "Denver, CO", *["Chicago, IL"] * 2, "Kansas City, MO"]
    assert origins(names, **{header: states}) == (meant, "")


def test_a_state_that_does_not_fit():
    with pytest.raises(
        InputError, match=r'row 0, column "Dest ST": "OK" contradicts "Houston, TX"'
    ):
        placed("Chicago, IL", **{"Dest ST": "OK"})
    for state in ("VT", "Misouri"):
        with pytest.raises(InputError, match=f'"Laredo, {state}" is no station'):
            placed("Laredo", origin_state=state)
    assert '"17" is no state' in placed("Chicago, IL", origin_state=17)[1]


def test_the_columns_that_placing_reads():
    read_ones = ["Origin Lat", "origin_lon", "Dest ST", "Via"]
    others = ["origin", "destination", "dest_lat", "state", "origin_status", "tost_code2"]
    assert place_columns(read(pd.DataFrame(columns=[*others, *read_ones]), MARKETS)) == read_ones


@pytest.mark.parametrize("point", [(0, 0), (0, -104.99), (39.74, 0), (-39.74, -104.99)])
def test_coordinates_that_cannot_be_meant_give_way_to_the_name(point):
    columns = {"origin_lat": point[0], "origin_lon": point[1]}
    found, said = placed(["denver co", "Denver, CO", "Plant 7"], **columns)
    assert found.matched.origin_station.tolist() == ["Denver, CO"] * 2
    assert 'column "origin_lat": the coordinates (' in said
    assert "coordinates" in found.unplaced.markets.reason.item()


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((-104.99, 39.74), "swap it"),
        ((-87.63, 41.88), "swap it"),
        ((39.74, 104.99), "negative"),
        ((39.74, "n/a"), "give both"),
    ],
)
def test_coordinates_with_a_plain_slip_are_refused(point, message):
    with pytest.raises(InputError, match=message):
        placed("Plant 7", origin_lat=point[0], origin_lon=point[1])


def test_coordinates_that_disagree_with_the_name():
    chicago = {"origin_lat": 41.88, "origin_lon": -87.63}  # about 920 miles from Denver
    for name, station, used in [
        ("Denver, CO", "Denver, CO", "station's name is"),
        ("Denver, Colorado", "Chicago, IL", "coordinates are"),
    ]:
        found, said = origins(name, **chicago)
        assert found == [station]
        assert (
            pd.Series([said]).str.contains(rf'9[12]\d miles from "{name}", and the {used}').item()
        )
    assert '"origin_lat" is not used' in placed("Denver, CO", origin_lat=39.74)[1]


def test_a_sign_may_be_a_letter_or_brackets():
    points = {"origin_lat": ["39.74° N", "39.74"], "origin_lon": ["104.99W", "(104.99)"]}
    assert origins(["Plant 7", "Plant 8"], **points)[0] == ["Denver, CO"] * 2


def test_words_for_nothing_beside_a_name():
    assert origins("denver co", origin_lat="n/a", origin_lon="-", via="None") == (
        ["Denver, CO"],
        "",
    )


@pytest.mark.parametrize("point", [(0, 0), (-87.63, 41.88), (41.88, 87.63)])
def test_a_shipped_station_keeps_its_point_if_the_users_cannot_be_meant(point):
    on, _ = laid_over({"station": ["Chicago, IL"], "latitude": point[0], "longitude": point[1]})
    found, said = placed("Chicago, IL", on)
    kept = found.stations.frame.set_index("station").loc["Chicago, IL"]
    assert [kept.latitude, kept.longitude] == pytest.approx([41.88, -87.63], abs=0.1)
    assert 'coordinates of "Chicago, IL"' in said


@pytest.mark.parametrize(
    ("perth", "message"),
    [((0, 0), "taken as empty"), ((31.95, 115.86), "link is 75 miles"), ((-32, None), "give both")],
)
def test_wrong_points_on_a_network_of_ones_own(perth, message):
    points = [("Perth", *perth), ("Northam", -31.65, 116.67)]
    stations = pd.DataFrame(points, columns=["station", "latitude", "longitude"])
    links = pd.DataFrame({"from": ["Perth"], "to": ["Northam"], "miles": 75})
    assert message in placed("Perth", (stations, links), "Northam")[1]
    grid = stations.assign(latitude=0, longitude=[0, 1])
    assert placed("Perth", (grid, links), "Northam")[1] == ""


def test_a_province_that_is_also_a_town():
    flow = {"origin": ["Ontario"], "destination": "Chicago, IL", "commodity": "Coal", "tons": 1e5}
    markets = pd.DataFrame(flow).assign(region="Western")
    with pytest.warns(UserWarning, match="Ontario") as caught:
        Scenario(markets, network={"builtin": "north_america"}).run()
    assert any("such as Ontario, CA" in str(one.message) for one in caught)
