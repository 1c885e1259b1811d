"""Markets on the shipped network. Distances and coordinates are common knowledge, to a few miles."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning

STATIONS, LINKS = tendopt.rail_network()
BUILTIN = {"builtin": "north_america"}


def flows(*ends, **columns):
    frame = pd.DataFrame(ends, columns=["origin", "destination"])
    return frame.assign(**{"commodity": "Coal", "tons": 1e5, "region": "Western"} | columns)


def fleet(markets, stations=STATIONS, links=LINKS):
    return tendopt.Fleet(markets, stations=stations, links=links)


def quiet_run(markets, network=BUILTIN, **tables):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TendoptWarning)
        return tendopt.Scenario(markets, network=network, **tables).run()


def test_every_spelling_of_a_place():
    typed = ["Kansas City, MO", "kansas city mo", " KANSAS  CITY ,Mo.", "KansasCity, Missouri"]
    typed += ["BEA 099", "bea99", "Kansas City, MO-KS"]
    others = {"saint louis mo": "St. Louis, MO", "Ft. Worth TX": "Fort Worth, TX"}
    others |= {"billings mt": "Billings, MT", "MONTRÉAL, Québec": "Montreal, QC"}
    markets = flows(*((place, "BEA 160") for place in (*typed, *others)))
    placed = fleet(markets).solve().markets
    assert placed.origin.tolist() == markets.origin.str.strip().tolist()
    assert placed.origin_station.tolist() == ["Kansas City, MO"] * len(typed) + [*others.values()]
    assert set(placed.destination_station) == {"Los Angeles, CA"}


def test_a_town_off_the_line_is_reported_with_its_distance():
    with pytest.warns(TendoptWarning, match=r'"Key Largo, FL" at .*, FL \(\d\d miles away\)'):
        study = tendopt.Scenario(flows(("Key Largo, FL", "Atlanta, GA")), network=BUILTIN).run()
    match = study.table("matched_places").iloc[0]
    at = STATIONS.set_index("station").loc[match.station]
    flat_earth = 69.1 * np.hypot(at.latitude - 25.087, 0.904 * (at.longitude + 80.447))
    assert match.miles_away == pytest.approx(flat_earth, abs=1)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("Kansas Cty, MO", 'nearest names are "Kansas City, MO"'),
        ("Springfield", '"Springfield" could be "Springfield, M.*; add the state'),
        ("Chicago, TX", 'nearest names are .*"Chicago, IL"'),
        ("Kansas City", '"Kansas City" could be "Kansas City, MO", "Kansas City, KS"'),
        ("Iowa", "is a state"),
        ("160", 'write "BEA 160"'),
        (None, "is empty"),
    ],
)
def test_an_unknown_or_ambiguous_place_is_refused(place, message):
    with pytest.raises(InputError, match=f'row 1, column "origin": .*{message}'):
        fleet(flows(("BEA 064", "BEA 160"), (place, "BEA 160")))


def test_coordinates_stand_in_for_names():
    points = {"Origin Lat": [39.1, 41.88], "origin_longitude": ["-94,58", "-87.63"]}
    markets = flows(("Plant 7", "BEA 160"), ("Denver, CO", "BEA 160"), **points)
    placed = quiet_run(markets).table("markets")
    assert placed.origin_station.tolist() == [
        "Kansas City, MO",
        "Denver, CO",
    ]  # a station's name wins
    unnamed = quiet_run(markets.drop(columns="origin")).table("markets")
    assert unnamed.origin_station.tolist() == ["Kansas City, MO", "Chicago, IL"]
    for longitude, message in [(94.58, "negative"), ("west", "decimal degrees"), (None, "both")]:
        with pytest.raises(InputError, match=f'row 0, column "origin_longitude": .*{message}'):
            fleet(markets.assign(origin_longitude=longitude))


def test_via_forces_a_route_through_stations():
    legs = [
        ("BEA 160", "Amarillo, TX"),
        ("Amarillo, TX", "Memphis, TN"),
        ("Memphis, TN", "BEA 064"),
    ]
    via = [None, "amarillo tx; Memphis, TN", None, None, None]
    markets = flows(("BEA 160", "BEA 064"), ("BEA 160", "BEA 064"), *legs, Via=via)
    direct, steered, *parts = fleet(markets).solve().markets.route_miles
    assert steered == pytest.approx(sum(parts))
    assert direct < steered - 100
    energy = quiet_run(markets[1:2]).table("stations").set_index("station").energy_mwh
    assert (energy[["Amarillo, TX", "Memphis, TN"]] > 0).all()
    with pytest.raises(InputError, match=r'column "Via": .*Put ; between places'):
        fleet(markets.assign(Via="Amarillo, TX, Memphis, TN"))


LOSSY = flows(
    ("BEA 064", "BEA 099"),
    ("withheld in territory 1", "BEA 099"),
    ("BEA 064", "chicago il"),
    ("BEA 160", "BEA 172"),  # Honolulu
    ("BEA 999", "BEA 000"),
    ("BEA 099", "BEA 064"),
    tons=[300, 100, 100, 100, 100, 300],
    miles=[450, 100, 10, 2_500, 90, 450],
)


def test_what_cannot_be_placed_is_left_out_and_accounted_for(cli):
    LOSSY.assign(owner=list("abcdef")).to_csv("flows.csv", index=False)
    with open("s.toml", "w") as file:
        file.write('format = 1\nmarkets.file = "flows.csv"\nnetwork.builtin = "north_america"\n')
    ran = cli("run", "s.toml", "-o", "out")
    # 400 of 1,000 tons; 270,000 of 540,000 ton-miles.
    headline = "4 flows, with 40.0% of the tons and 50.0% of the ton-miles, could not be placed"
    assert ran.out.startswith(headline)
    with open("out/report.html", encoding="utf-8") as file:
        page = file.read()
    assert page.index(headline) < page.index('class="answer"')
    assert "Honolulu, HI (BEA 172)" in page

    unplaced = pd.read_csv("out/unplaced.csv")
    assert unplaced.owner.tolist() == list("bcde")
    assert unplaced.reason.tolist() == [
        "the origin is withheld",
        "both ends are at one station",
        "the destination has no track nearby",
        "the origin is no known waybill area",
    ]
    planned = pd.read_csv("out/markets.csv")
    assert planned.market.tolist() == [1, 6]  # their numbers among all the rows
    assert planned.total_cost.sum() == pytest.approx(
        tendopt.size(LOSSY.iloc[[0, 5]]).total_cost.sum()
    )


def test_python_users_are_warned_of_what_is_left_out():
    for make in (fleet, lambda markets: tendopt.Scenario(markets, network=BUILTIN).run()):
        with pytest.warns(TendoptWarning, match=r"4 flows, with 40\.0% of the tons"):
            made = make(LOSSY)
        unplaced = made.unplaced if make is fleet else made.table("unplaced")
        assert len(unplaced) == 4
    with pytest.raises(InputError, match=r"no flow can be placed.*withheld \(1\)"):
        fleet(LOSSY[1:3])
    no_plan = quiet_run(LOSSY, fleet={"max_tenders": 0})
    assert (no_plan.summary()["status"], len(no_plan.table("unplaced"))) == ("infeasible", 4)


def test_a_route_far_from_the_flows_own_miles_is_flagged_and_costs_use_its_own():
    markets = flows(*[("BEA 064", "BEA 099")] * 3, miles=[450, 1_500, np.nan])
    with pytest.warns(
        TendoptWarning, match="in 1 flow the route is far.* row 1, with 4.. against 1,500"
    ):
        placed = fleet(markets).solve().markets
    assert placed.route_differs.tolist() == [False, True, False]
    own = tendopt.size(markets.fillna({"miles": placed.route_miles[2]}))
    assert placed.total_cost.tolist() == pytest.approx(own.total_cost.tolist())


def test_the_users_stations_and_links_are_laid_over_the_shipped_ones():
    stations = pd.DataFrame({"station": ["denver co", "Mine"], "chargers": [0, None]})
    links = pd.DataFrame({"from": ["Mine"], "to": ["DENVER, CO"], "miles": [20]})
    network = BUILTIN | {"stations": stations, "links": links}
    markets = flows(("Mine", "Denver, CO"), ("BEA 064", "BEA 099"))
    study = quiet_run(markets, network, fleet={"allow_diesel": True, "min_electrified_share": 0.5})
    assert study.table("limits").station.tolist()[0] == "Denver, CO"
    assert study.table("markets").route_miles[0] == 20
    assert study.table("markets").tenders.gt(0).tolist() == [False, True]
    with pytest.raises(InputError, match=r'row 1, column "station": "Mine" is not in'):
        quiet_run(markets, BUILTIN | {"stations": stations})


def test_an_edited_copy_of_the_network_still_knows_its_places(tmp_path):
    tendopt.write_table(STATIONS.assign(chargers=9)[["station", "chargers"]], tmp_path / "s.csv")
    markets = flows(("BEA 064", "kansas city mo"))
    for stations in (tmp_path / "s.csv", None):
        assert fleet(markets, stations).solve().markets.origin_station.item() == "Chicago, IL"


ABROAD = {
    "stations": pd.DataFrame(
        {"station": ["Perth", "Northam", "Merredin"], "latitude": [-31.95, -31.65, -31.48]}
    ).assign(longitude=[115.86, 116.67, 118.28]),
    "links": pd.DataFrame(
        {"from": ["Perth", "Northam", "Perth"], "to": ["Northam", "Merredin", "Merredin"]}
    ).assign(miles=[75, 100, 160]),
}


def test_on_a_network_of_ones_own_via_and_coordinates_work_and_nothing_is_left_out():
    markets = flows(("Perth", "Merredin"), ("Farm", "Perth"), via=["Northam", None])
    markets = markets.assign(origin_latitude=[None, -31.6], origin_longitude=[None, 116.7])
    with pytest.warns(TendoptWarning, match=r"at Northam \(4 miles away\)|steers the routes"):
        assert fleet(markets, **ABROAD).solve().markets.route_miles.tolist() == [175, 75]
    with pytest.warns(TendoptWarning, match="kept as a label"):
        assert (
            fleet(markets[:1].assign(via="the hills"), **ABROAD).solve().markets.route_miles.item()
            == 160
        )
    for markets, message in [
        (flows(("Perth", "Perth")), "is the origin"),
        (flows(("BEA 064", "Perth")), 'network.builtin = "north_america"'),
    ]:
        with pytest.raises(InputError, match=message):
            fleet(markets, **ABROAD)


def test_the_traffic_on_links_and_stations_by_hand():
    markets = flows(("Perth", "Northam"), ("Merredin", "Perth"), tons=[1_000, 4_000], via="Northam")
    limit = {"use": "tenders", "supply": 0, "where": {"origin": "Perth"}}
    settings = {"allow_diesel": True, "min_electrified_share": 0.5, "limits": {"none": limit}}
    study = quiet_run(markets, ABROAD, fleet=settings)
    links = study.table("links").set_index(["from", "to"])[["tons", "electrified_tons"]]
    assert links.loc["Perth", "Northam"].tolist() == [5_000, 4_000]
    assert links.loc["Northam", "Merredin"].tolist() == [4_000, 4_000]
    assert links.loc["Perth", "Merredin"].tolist() == [0, 0]
    energy = study.table("markets").energy_mwh.sum()
    assert study.table("stations").energy_mwh.tolist() == pytest.approx(
        energy * np.array([37.5, 87.5, 50]) / 175
    )


def test_the_map_draws_the_busiest_station_though_it_has_no_limit():
    network = ABROAD | {"stations": ABROAD["stations"].assign(chargers=[5, None, None])}
    study = quiet_run(flows(("Perth", "Merredin"), via="Northam"), network, fleet={})
    spec = tendopt.charts.station_map(study).to_dict()
    assert "geoshape" not in [layer["mark"]["type"] for layer in spec["layer"]]
    circles = next(layer for layer in spec["layer"] if layer["mark"]["type"] == "circle")
    drawn = pd.DataFrame(spec["datasets"][circles["data"]["name"]]).set_index("station").use
    assert drawn["Northam"] == pytest.approx(drawn.sum() / 2, rel=1e-3)


def test_synthetic_flows_on_the_network():
    made = tendopt.synthetic_markets(300, seed=1, network="north_america")
    assert made.equals(tendopt.synthetic_markets(300, seed=1, network="north_america"))
    study = tendopt.Scenario({"synthetic": 300, "seed": 1}, network=BUILTIN).run()
    placed = study.table("markets")
    assert placed.origin.tolist() == made.origin.tolist()
    assert placed.route_miles.tolist() == pytest.approx(made.miles.tolist())
    assert "synthetic" in study.summary()["note"]


def test_the_real_waybills_are_all_accounted_for(data):
    found = tendopt.read_waybills(data / "waybill/puws2024_first100.txt").flows
    assert set(found.origin_name[found.origin == "BEA 064"]) == {"Chicago-Gary-Kenosha, IL-IN-WI"}
    study = quiet_run(found, fleet={"allow_diesel": True, "min_co2_cut": 0.1})
    placed, unplaced = study.table("markets"), study.table("unplaced")
    assert sorted([*placed.market, *unplaced.market]) == sorted(found.market)
    assert study.summary()["unplaced_tons_share"] == pytest.approx(unplaced.tons.sum() / 33_435)


def test_every_cases_loss_heads_the_output(cli):
    LOSSY.to_csv("lossy.csv", index=False)
    LOSSY[:1].to_csv("whole.csv", index=False)
    lines = ["format = 1", 'network.builtin = "north_america"', 'markets.file = "whole.csv"']
    with open("s.toml", "w") as file:
        print(*lines, 'variants.other.markets.file = "lossy.csv"', sep="\n", file=file)
    assert cli("run", "s.toml", "-o", "out", "--no-report").out.startswith(
        "other: 4 flows, with 40"
    )


def test_stations_that_are_not_listed_still_have_to_buy_chargers():
    markets, buying = flows(("BEA 064", "BEA 099")), {"charger_cost": 1e5}
    listed = BUILTIN | {"stations": pd.DataFrame({"station": ["Chicago, IL"], "chargers": [1]})}
    from_none, with_one = (quiet_run(markets, n, fleet=buying).summary() for n in (BUILTIN, listed))
    assert from_none["purchase_cost"] - with_one["purchase_cost"] == 1e5


def test_the_users_own_track_places_an_area_and_replaces_a_link():
    ours = LINKS.iloc[0]
    links = pd.DataFrame(
        {"from": ["Farmington, NM", ours["to"]], "to": ["Denver, CO", ours["from"]]}
    )
    network = BUILTIN | {"links": links.assign(miles=[400, ours.miles + 1])}
    network["stations"] = pd.DataFrame({"station": ["Farmington, NM"]})
    study = quiet_run(flows(("BEA 155", "Denver, CO"), (ours["from"], ours["to"])), network)
    assert study.table("markets").route_miles.tolist() == pytest.approx([400, ours.miles + 1])
    assert "want of coordinates: 1 station" in " ".join(
        tendopt.charts.station_map(study).title.subtitle
    )


def test_headers_and_signs_as_spreadsheets_have_them(tmp_path):
    points = {"Origin Latitude (deg)": "39.1°", "Origin Longitude (deg)": "−94.58"}
    markets = flows(("Plant", "BEA 064"), via="Omaha, NE\nDes Moines, IA", **points)
    tendopt.write_table(markets, tmp_path / "flows.xlsx")
    placed = quiet_run(tmp_path / "flows.xlsx").table("markets")
    assert placed.origin_station.item() == "Kansas City, MO"
    assert placed.route_miles.item() > 600  # straight to Chicago is about 450
    with pytest.warns(TendoptWarning, match='"Route via" .* steers no route'):
        fleet(flows(("BEA 099", "BEA 064"), **{"Route via": "Omaha, NE"}))
