"""The workbook and the map layer, read back by other libraries than those that wrote them."""

import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, Scenario, TendoptWarning
from tendopt.files import workbook
from tests.oracle import FIXTURES
from tests.siting import corridor

SITES, ROLLOUT = (FIXTURES / "e34c12b" / name / "result" for name in ("sites", "rollout"))
CASES = FIXTURES / "format_1" / "result"


def sheets(path):
    return pd.read_excel(path, sheet_name=None, engine="calamine", dtype=object)


def features(path):
    layer = json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=pytest.fail)
    assert set(layer) == {"type", "features"}
    return layer["features"]


@pytest.mark.parametrize("folder", [SITES, ROLLOUT, CASES])
def test_a_released_result_exports_whole(folder, cli):
    assert cli("export", folder, "-o", "all.xlsx").out == "Wrote all.xlsx\n"
    book, study = sheets("all.xlsx"), tendopt.Study.load(folder)
    assert next(iter(book)) == "Summary"
    for name in study.summary()["tables"]:
        assert len(book[name]) == len(study.table(name))
    assert book["markets"].total_cost.tolist() == study.table("markets").total_cost.tolist()
    assert ("cases" in book) == ("case" in book["markets"]) == (folder == CASES)
    assert cli("export", folder, "-o", "all.geojson").status == 0
    assert {one["geometry"]["type"] for one in features("all.geojson")} == {"Point", "LineString"}


def test_the_summary_has_numbers_with_units(tmp_path):
    tendopt.export(SITES, tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    rows = book["Summary"].to_numpy().tolist()
    assert ["Total cost", 9_028_000, "$/year", "total_cost"] in rows  # the corridor, by hand
    assert ["sites", "energy_mwh", "MWh/year"] in book["Units"].to_numpy()[:, :3].tolist()
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        pages = [archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name]
        assert b"$#,##0" in archive.read("xl/styles.xml")
    assert all(b'state="frozen"' in page for page in pages)


@pytest.mark.filterwarnings("ignore:.*not used")
def test_text_stays_text(tmp_path):
    names = ["007", "=1+1", "https://example.com/a", "<r>a & b</r>", "{=A1}"]
    markets = tendopt.synthetic_markets(5).assign(market=names, case=names, **{"=B2": 1})
    Scenario(markets, title="=2+2", sweep={"parameters.charger_mw": [1, 3]}).run(tmp_path / "out")
    tendopt.export(tmp_path / "out", tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    assert book["markets"].market.tolist() == book["markets"].case_given.tolist() == names * 2
    assert book["Summary"].columns[0] == "=2+2"
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        xml = b"".join(map(archive.read, archive.namelist()))
    assert not any(mark in xml for mark in (b"<f>", b"<f ", b"<hyperlink"))


def test_rows_beyond_a_sheet_go_on_to_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 100)
    with pytest.warns(TendoptWarning) as said:
        tendopt.export(tendopt.size(tendopt.synthetic_markets(201)), tmp_path / "a.xlsx")
    assert any('the 201 of "markets" are on 3 sheets' in str(one.message) for one in said)
    book = sheets(tmp_path / "a.xlsx")
    assert [len(book[f"markets{end}"]) for end in ("", " (2)", " (3)")] == [100, 100, 1]


def test_cases_with_no_tables_or_no_plan(tmp_path):
    sweep = {"parameters.charger_mw": list(range(1, 15))}
    tendopt.export(Scenario({"synthetic": 2}, sweep=sweep).run(tables=False), tmp_path / "a.xlsx")
    assert len(sheets(tmp_path / "a.xlsx")["cases"]) == 14
    tendopt.export(CASES, tmp_path / "b.xlsx", case="impossible, delay_cost_factor=1")
    assert list(sheets(tmp_path / "b.xlsx"))[:2] == ["Summary", "conflicts"]


def test_a_layer_has_longitude_first_and_names_what_it_lacks(tmp_path):
    stations = corridor.STATIONS.assign(
        latitude=[1, 2, 3, 4, None], longitude=[-5, -6, -7, -8, None]
    )
    with pytest.warns(TendoptWarning, match='1 station with no coordinates.*"East"'):
        tendopt.export(corridor.fleet(stations=stations).solve(), tmp_path / "a.geojson")
    found = features(tmp_path / "a.geojson")
    points = {one["properties"].get("station"): one["geometry"]["coordinates"] for one in found[3:]}
    assert points == {"West": [-5, 1], "Mesa": [-6, 2], "Junction": [-7, 3], "Ridge": [-8, 4]}
    assert found[0]["geometry"] == {"type": "LineString", "coordinates": [[-5, 1], [-6, 2]]}


def test_a_roll_outs_sites_have_their_years(tmp_path):
    tendopt.export(ROLLOUT, tmp_path / "a.geojson")
    rows = [one["properties"] for one in features(tmp_path / "a.geojson")]
    assert [row["year"] for row in rows if row["kind"] == "site"] == [2030] + [2035] * 5


def test_refusals_leave_no_file(cli):
    tendopt.write_table(tendopt.example(), "mine.xlsx")
    Scenario("mine.xlsx").run("out")
    shutil.copy("mine.xlsx", "was.xlsx")
    for arguments, said in [
        (("out", "-o", "a.csv"), "end the name in .xlsx"),
        (("nowhere", "-o", "a.xlsx"), "not the folder of a result"),
        (("out", "-o", "a.xlsx", "--case", "bass"), 'no case "bass"'),
        (("out", "-o", "a.geojson"), "no sites or links to map"),
        (("out", "-o", "mine.xlsx"), "is an input"),
    ]:
        ran = cli("export", *arguments)
        assert (ran.status, said in ran.err) == (2, True), ran.err
    assert sorted(path.name for path in Path().iterdir()) == ["mine.xlsx", "out", "was.xlsx"]
    assert Path("mine.xlsx").read_bytes() == Path("was.xlsx").read_bytes()
    with pytest.raises(InputError, match="study must be"):
        tendopt.export(3, "a.xlsx")
