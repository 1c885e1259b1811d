"""The Freight Analysis Framework. All rows are synthetic, except in the test of the real extract."""

import os
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning
from tendopt.files.faf import codes, records

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")

HEADER = (
    "fr_orig,dms_orig,dms_dest,dms_mode,sctg2,dist_band,tons_2017,tons_2050,tmiles_2017,tmiles_2050"
)
BULK = f"""{HEADER}
,061,171,2,02,8,10,20,21,42
801,061,171,2,03,8,30,30,69,69
,560,560,2,15,1,5,5,0.25,0.25
,061,171,5,35,8,100,100,220,220
,061,171,1,02,8,7,7,14,14
"""
ONLINE = """"dms_orig","dms_dest","sctg2","dms_mode","thousand tons in 2017","million ton-miles in 2017"
"061-Los Angeles CA","171-Chicago, renamed","02-Cereal grains","2-Rail","40","90"
"560-Wyoming","560-Wyoming","15-Coal","2-Rail","5","0.25"
"""
FAF4 = """DMS_ORIG,DMS DEST,SCTG2,DMS_MODE,Total KTons in 2017,Total Ton-Mile in 2017
Los Angeles CA,Chicago IL-IN-WI (IL Part),Cereal grains,Rail,40,90
Wyoming,Wyoming,Coal,Rail,5,0.25
"""
# 40,000 tons and 90 million ton-miles make 2,250 miles; 5,000 tons and 250,000 make 50.
FLOWS = [
    ["FAF 061", "FAF 171", "Agricultural & Foods", 40_000, 2_250],
    ["FAF 560", "FAF 560", "Coal", 5_000, 50],
]


@pytest.fixture(params=["small", "streamed", "zipped"])
def saved(request, tmp_path, monkeypatch):
    def save(text):
        path = tmp_path / "faf.csv"
        path.write_text(text, encoding="utf-8", newline="")
        if request.param == "streamed":  # in several blocks
            monkeypatch.setattr(records, "BLOCK", min(len(text) - 1, 150))
        if request.param == "zipped":
            with zipfile.ZipFile(path := tmp_path / "faf.zip", "w") as archive:
                archive.writestr("FAF5.csv", text)
                archive.writestr("FAF5_metadata.xlsx", "")
        return path

    return save


def flows(path, **options):
    table = tendopt.read_faf(path, **{"year": 2017} | options).flows
    return table[["origin", "destination", "commodity", "tons", "miles"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        BULK,
        BULK.replace(",0", ",").replace("\n", "\r\n") + "\r\n",
        "\ufeffA title\n" + BULK.replace(",", ";").replace(".", ","),
        ONLINE,
        FAF4,
    ],
    ids=["bulk", "without zeros", "European", "online", "names alone"],
)
def test_every_form_gives_the_same_flows(saved, text):
    assert flows(saved(text)) == FLOWS


def test_every_ton_is_accounted_for(saved):
    found = tendopt.read_faf(saved(BULK), year=2017, intermodal_share=0.25)
    assert found.account.to_numpy().tolist() == [
        ["kept", 2, 40_000],
        ["kept, within one zone", 1, 5_000],
        ["kept: multiple modes and mail, as Intermodal", 1, 25_000],
        ["left out: multiple modes and mail", 0, 75_000],
        ["left out: other modes", 1, 7_000],
    ]
    intermodal = found.flows.set_index("commodity").loc["Intermodal"]
    assert (intermodal["tons"], intermodal["miles"]) == (25_000, 2_200)


def test_a_forecast_takes_the_miles_of_its_year(saved):
    path = saved(BULK.replace("tons_2017", "tons_2050_low"))
    assert flows(path, year=2050, forecast="low") == FLOWS


def test_states_are_told_from_zones(saved):
    assert flows(saved("dms_origst,dms_destst,dms_mode,tons_2017,dist_band\n19,6,2,1,7\n")) == [
        ["FAF state 19", "FAF state 06", "Others", 1_000, 1_750]
    ]
    cells = ["19", "19-Iowa", "19-Rest of AL", "Iowa", "Texas", "6", "16 tons"]
    rows = [codes.zone_of(cell, False) for cell in cells]
    assert codes.zones()["name"].reindex(rows).fillna("").tolist() == [
        *("Rest of AL", "Iowa", "Rest of AL", "Iowa", "Texas", "", "")
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BULK, {"year": 2025}, "there are no tons for 2025; pick one of 2017, 2050 with --year"),
        (BULK, {"year": None}, "there are several years; pick one of 2017, 2050"),
        (BULK, {"forecast": "high"}, "no column has tons of the high forecast"),
        (BULK, {"intermodal_share": 40}, "give a share from 0 to 1"),
        (BULK.replace("dms_mode", "mode"), {}, "column dms_mode is missing"),
        (BULK.replace("560,560", "560,999"), {}, 'row 4, column "dms_dest": "999" is no FAF5 zone'),
        (BULK.replace(",7,7,", ",x,7,"), {}, 'row 6, column "tons_2017": "x" is not a number'),
        (BULK.replace(",7,7,", ",-7,7,"), {}, 'row 6, column "tons_2017": -7 is negative'),
        (BULK[:-9], {}, "row 6: it has 7 cells and the header has 10"),
        (BULK.replace(",2,", ",1,"), {}, "no row has tons and miles by rail.*--intermodal-share"),
        (HEADER + "\n" * 2, {}, "there are no rows"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_faults(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        flows(saved(text), **options)


def test_tons_that_are_not_thousands_get_a_warning(saved):
    with pytest.warns(TendoptWarning, match="10 times the tons of all U.S. rail"):
        flows(saved(FAF4.replace(",40,", ",15330000,")))


def test_the_command_writes_flows_that_the_network_places(cli):
    Path("faf.csv").write_text(BULK + ",020,531,2,15,8,1,1,2,2\n")
    ran = cli("faf", "faf.csv", "--year", "2017", "-o", "flows.csv")
    assert "3 flows carry 46,000 tons and 92,250,000 ton-miles in 2017" in ran.out
    assert "1,533 million tons" in ran.out
    assert "--intermodal-share" in ran.out
    stations, links = tendopt.rail_network()
    fleet = tendopt.Fleet("flows.csv", stations=stations, links=links)
    ends = fleet.solve().markets[["origin_station", "destination_station"]]
    assert ends.to_numpy().tolist() == [["Los Angeles, CA", "Chicago, IL"]]
    assert fleet.unplaced["tons"].tolist() == [1_000, 5_000]


def test_every_zone_with_track_is_at_a_station():
    zones = codes.zones()
    assert len(zones) == 132 + 51
    assert set(zones["state"][zones["station"].isna()]) == {"AK", "HI"}
    assert zones["station"].dropna().isin(tendopt.rail_network()[0]["station"]).all()
    assert zones.dropna(subset="station")["miles_away"].max() < 50


@pytest.mark.skipif("TENDOPT_DATA" not in os.environ, reason="needs the sample data")
def test_a_real_extract():
    path = Path(os.environ["TENDOPT_DATA"], "faf", "bulk_sample.csv")
    found = tendopt.read_faf(path)
    assert found.flows["tons"].sum() == pytest.approx(7_124_039, abs=1)  # its 34 rail rows
    assert found.account["tons"].sum() == pytest.approx(1000 * pd.read_csv(path)["tons_2017"].sum())
