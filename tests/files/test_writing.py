import errno
import os
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import tendopt
from tendopt import InputError

EXTENSIONS = ["csv", "tsv", "xlsx", "parquet"]
TEXT = st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Cn"]) | st.sampled_from("=+-@'\",;\n\t01."),
    min_size=1,
    max_size=8,
)
NAMES = (
    TEXT | st.sampled_from(["007", "NA", "1e5", "'=1", "null", "True", "-5", "_x0041_"])
).filter(lambda name: name == name.strip())
NUMBERS = st.floats(0, 1e15, allow_subnormal=False) | st.integers(0, 10**6).map(lambda n: n / 1000)


@pytest.mark.parametrize("extension", EXTENSIONS)
@settings(max_examples=40)
@given(rows=st.lists(st.tuples(NAMES, NUMBERS), min_size=1, max_size=5))
def test_names_and_numbers_come_back(tmp_path_factory, extension, rows):
    frame, path = (
        pd.DataFrame(rows, columns=["market", "miles"]),
        tmp_path_factory.mktemp("t") / f"t.{extension}",
    )
    tendopt.write_table(frame, path)
    sheet = "Results" if extension == "xlsx" else None
    pd.testing.assert_frame_equal(tendopt.read_table(path, sheet=sheet), frame, check_exact=True)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_result_reads_back_as_input(tmp_path, extension):
    result = tendopt.size(tendopt.synthetic_markets(20))
    tendopt.write_table(result, tmp_path / f"r.{extension}")
    pd.testing.assert_frame_equal(
        tendopt.size(tmp_path / f"r.{extension}"), result, check_exact=True
    )


def test_a_formula_stays_text(tmp_path):
    frame = pd.DataFrame({"market": ["=1+1", "+1", "-1", "@x", "'=y", "plain"], "=head": -1.5})
    tendopt.write_table(frame, tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").to_dict("list") == {
        "market": ["'=1+1", "'+1", "'-1", "'@x", "''=y", "plain"],
        "'=head": [-1.5] * 6,
    }
    tendopt.write_table(frame, tmp_path / "t.xlsx")
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")


def test_the_workbook(tmp_path):
    tendopt.write_table(tendopt.size(tendopt.example(), {"diesel_price": 4}), tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    assert ["diesel_price", 4, "$/gallon"] in [
        row[:3] for row in book.get_sheet_by_name("Assumptions").to_python()
    ]
    assert ["total_cost", "$/year"] in [
        row[:2] for row in book.get_sheet_by_name("Units").to_python()
    ]
    archive = zipfile.ZipFile(tmp_path / "r.xlsx")
    assert b'state="frozen"' in archive.read("xl/worksheets/sheet1.xml")
    assert b"$#,##0" in archive.read("xl/styles.xml")


def test_more_rows_than_excel_holds(tmp_path):
    with pytest.raises(InputError, match="Excel holds 1,048,575 rows"):
        tendopt.write_table(pd.DataFrame({"a": range(1_048_576)}), tmp_path / "r.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_locked_file_is_left_as_it_was(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "in use")

    (tmp_path / "r.csv").write_text("earlier")
    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match="locked"):
        tendopt.write_table(tendopt.example(), tmp_path / "r.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_full_disk(tmp_path, extension):
    resource = pytest.importorskip("resource")
    result, usual = (
        tendopt.size(tendopt.synthetic_markets(9000)),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, usual[1]))
    try:
        with pytest.raises(InputError, match="the disk is full"):
            tendopt.write_table(result, tmp_path / f"r.{extension}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert not list(tmp_path.iterdir())
