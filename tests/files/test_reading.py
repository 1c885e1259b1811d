import csv
import io
import tracemalloc
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import tendopt
from tendopt import InputError, TendoptWarning

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")

NAMES = ["007", "NA", "1e5", "Montréal"]
SAMPLES = {
    "flows": pd.DataFrame(
        {
            "market": NAMES,
            "commodity": ["Coal", "Intermodal", "Metals & Ores", "Others"],
            "railroad": "UP",
            "tons": [1500.0, 1234567.0, 80.0, 43200.0],
            "miles": [870.5, 2300.0, 1250.25, 90.0],
        }
    ),
    "markets": pd.concat([tendopt.example(), tendopt.example()[:1]], ignore_index=True).assign(
        market=NAMES, stop_hours=[4, None, 0.5, 2]
    ),
    "stations": pd.DataFrame({"station": NAMES, "chargers": [1.5, None, 1500.0, 0.0]}),
    "links": pd.DataFrame({"from": NAMES, "to": NAMES[::-1], "miles": [1200.5, 30.0, 41.0, 7.25]}),
    "plan": pd.DataFrame({"market": NAMES, "tenders": [1.0, 0.0, 4.0, 2.0]}),
}


def grid(frame, number=repr):
    def cell(value):
        return value if isinstance(value, str) else "" if pd.isna(value) else number(value)

    return [list(frame), *([cell(value) for value in row] for row in frame.itertuples(index=False))]


def text(rows, delimiter=",", end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows(rows)
    return out.getvalue()


def workbook(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for position, value in enumerate(row):
                    if isinstance(value, str) and value.startswith("#"):
                        sheet.write_formula(number, position, "=A1", value=value)
                    else:
                        sheet.write(number, position, value)
    return out.getvalue()


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def with_totals(frame):
    sums = frame.select_dtypes("number").sum().to_dict()
    return pd.concat([frame, pd.DataFrame([sums | {frame.columns[0]: "Total"}])])


def with_margins(rows):
    return [
        ["Our traffic, 2024"],
        [],
        *(["", *row, ""] for row in rows[:2]),
        [],
        *(["", *row, ""] for row in rows[2:]),
        [""] * 3,
    ]


FORMS = {
    **{
        f"{name}.csv": lambda f, name=name: text(grid(f)).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "crlf.csv": lambda f: text(grid(f), end="\r\n"),
    "cr.csv": lambda f: text(grid(f), end="\r"),
    "no last newline.csv": lambda f: text(grid(f)).rstrip(),
    "tabs.tsv": lambda f: text(grid(f), "\t"),
    "semicolons.csv": lambda f: text(grid(f, european), ";"),
    "sep.csv": lambda f: "sep=;\r\n" + text(grid(f), ";", "\r\n"),
    "margins.csv": lambda f: text(with_margins(grid(f))),
    "spaces.csv": lambda f: text([[f" {cell}\u00a0" for cell in row] for row in grid(f)]),
    "spaced quotes.csv": lambda f: "\n".join(
        " , ".join(f'"{cell}"' for cell in row) for row in grid(f)
    ),
    "headers.csv": lambda f: text(
        grid(f.rename(columns=lambda name: name.replace("_", " ").title()))
    ),
    "dollars.csv": lambda f: text(grid(f, lambda value: f"${value:,}")),
    "thin spaces.csv": lambda f: text(
        grid(f, lambda value: european(value).replace(".", "\u202f")), ";"
    ),
    "totals.csv": lambda f: text(grid(with_totals(f))),
    "plain.xlsx": lambda f: workbook(Notes=[["Read me"]], Data=grid(f, float)),
    "untidy.xlsx": lambda f: workbook(Data=with_margins(grid(with_totals(f), european))),
    "plain.parquet": lambda f: f.to_parquet(),
}


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(tmp_path, form):
    for kind, clean in SAMPLES.items():
        found = tendopt.read_table(
            saved(tmp_path, form, FORMS[form](clean)), kind.replace("flows", "markets")
        )
        pd.testing.assert_frame_equal(found, clean, check_exact=True)


def test_synonyms_metric_units_and_written_out_names():
    clean = SAMPLES["flows"]
    theirs = pd.DataFrame(
        {
            "Lane": NAMES,
            "Commodity Group": ["COAL", " intermodal", "metals and ores", "Other"],
            "Carrier": "Union Pacific",
            "tonnes": clean.tons * 0.90718474,
            "Distance (km)": clean.miles * 1.609344,
        }
    ).set_axis(list("wxyz"))
    with pytest.warns(TendoptWarning) as said:
        result = tendopt.size(theirs)
    assert result.total_cost.tolist() == pytest.approx(tendopt.size(clean).total_cost.tolist())
    assert result.index.tolist() == list("wxyz")
    assert any(
        '"Distance (km)" is taken as miles, multiplied by 0.621371' in str(w.message) for w in said
    )


def test_a_header_that_is_nearly_ours():
    with pytest.warns(TendoptWarning, match='"stop_hour" is not used; if you meant stop_hours'):
        tendopt.size(SAMPLES["flows"].assign(stop_hour=1))


def test_rows_that_add_up_by_chance_are_kept():
    assert (
        len(tendopt.size(SAMPLES["flows"][:3].assign(tons=[1, 2, 3], miles=[100, 200, 300]))) == 3
    )


def test_an_unlabelled_totals_row_is_reported():
    with pytest.warns(TendoptWarning, match="holds the totals"):
        assert (
            len(
                tendopt.size(
                    pd.concat([SAMPLES["flows"], SAMPLES["flows"][["tons"]].sum().to_frame().T])
                )
            )
            == 4
        )


@pytest.mark.parametrize(
    ("row", "mark", "tons"),
    [('Coal,"1,500",90', ".", 1500), ('Coal,"1,500",90', ",", 1.5), ("Coal;1.500;90", ",", 1500)],
)
def test_an_ambiguous_number_is_asked_about(cli, row, mark, tons):
    Path("f.csv").write_text(f"commodity{row[4]}tons{row[4]}miles\n{row}\n")
    ran = cli("size", "f.csv")
    assert ran.status == 2
    assert all(part in ran.err for part in ('row 2, column "tons"', "could be", "--decimal"))
    assert cli("size", "f.csv", "--decimal", mark, "-o", "out.csv").status == 0
    assert pd.read_csv("out.csv").tons.item() == tons


HEAD = "market,commodity,tons,miles,stop_hours\n"
ROWS = [HEAD.strip().split(","), ["a", "Coal", 5, 90, 1]]
BAD = {
    "long row.csv": (HEAD + "a,Coal,5,90,1\nb,Coal,1,500,90,1\n", "row 3: it has 6 cells"),
    "cut off.csv": (HEAD + "a,Coal,5,90,1\n\nb,Coal,5", "row 4: it has 3 cells"),
    "open quote.csv": (HEAD + 'a,Coal,5,90,"1\nb,Coal,5,90,1\n', "row 2: a quote is not closed"),
    "twice.csv": (
        "commodity,tons,miles,tons\nCoal,5,90,6\n",
        'row 1: column "tons" is there 2 times',
    ),
    "twice in two ways.csv": ("commodity,tons,miles,Tons\nCoal,5,90,6\n", "both stand for tons"),
    "odd unit.csv": (
        "commodity,tons (thousands),miles\nCoal,5,90\n",
        "a unit that we cannot convert",
    ),
    "mixed marks.csv": (
        "commodity;tons;miles\nCoal;5,5;90\nCoal;5.5;90\n",
        "write all its numbers alike",
    ),
    "nan.csv": (HEAD + "a,Coal,NaN,90,1\n", 'row 2, column "tons"'),
    "ref.csv": (HEAD + "#REF!,Coal,5,90,1\n", 'row 2, column "market": #REF!'),
    "ref.xlsx": (
        workbook(Data=[*ROWS, ["b", "Coal", 5, 90, "#REF!"]]),
        'sheet "Data", row 3, column "stop_hours": "#REF!"',
    ),
    "two sheets.xlsx": (
        workbook(One=ROWS, Two=ROWS),
        "sheets One, Two could each hold the markets",
    ),
    "cut off.xlsx": (workbook(Data=ROWS)[:-200], "cut off"),
    "cut off.parquet": (SAMPLES["flows"].to_parquet()[:-20], "cut off"),
    "cut off utf-16.csv": (HEAD.encode("utf-16")[:-1], "cut off"),
    "workbook.csv": (workbook(Data=ROWS), "a workbook"),
    "text.xlsx": (HEAD, "not an Excel workbook"),
    "cyrillic.csv": ((HEAD + "Москва,Coal,5,90,1\n").encode("cp1251"), "--encoding"),
    "mixed bytes.csv": (
        (HEAD + "Montréal,Coal,5,90,1\n").encode() + b"\xe9,Coal,5,90,1",
        "--encoding",
    ),
    "pdf.csv": ("%PDF-1.7", "a PDF"),
    "binary.csv": (bytes(range(256)) * 9, "not text"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_names_the_place(cli, name):
    content, message = BAD[name]
    ran = cli("size", saved(Path(), name, content))
    assert ran.status == 2
    assert name in ran.err
    assert message in ran.err


def test_a_named_code_page(tmp_path):
    file = saved(tmp_path, "f.csv", (HEAD + "Łódź,Coal,5,90,1\n").encode("cp1250"))
    assert tendopt.read_table(file, encoding="cp1250").market.item() == "Łódź"


def test_a_chosen_sheet(cli):
    saved(Path(), "f.xlsx", workbook(One=ROWS, Two=[*ROWS, [7, "Coal", 5, 90]]))
    assert tendopt.read_table("f.xlsx", sheet="Two").market.tolist() == ["a", "7"]
    assert "2 markets" in cli("size", "f.xlsx", "--sheet", "Two").out


@pytest.mark.parametrize("form", ["crlf.csv", "plain.xlsx", "plain.parquet"])
@pytest.mark.parametrize(
    "limit",
    [{"max_rows": 3}, {"max_columns": 4}, {"max_cell_length": 9}, {"max_unpacked_mb": 1e-5}],
    ids=str,
)
def test_limits(tmp_path, form, limit):
    with pytest.raises(InputError, match=f"--limit {next(iter(limit))}"):
        tendopt.read_table(saved(tmp_path, form, FORMS[form](SAMPLES["flows"])), **limit)


def test_huge_files_are_refused_in_little_memory(tmp_path):
    saved(tmp_path, "cell.csv", HEAD + "x" * 60_000_000)
    with xlsxwriter.Workbook(tmp_path / "sparse.xlsx") as book:
        book.add_worksheet().write(1_000_000, 900, "far away")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 60_000_000)
    tracemalloc.start()
    for name, limits in {
        "cell.csv": {},
        "sparse.xlsx": {},
        "packed.xlsx": {"max_unpacked_mb": 50},
    }.items():
        with pytest.raises(InputError, match="passes the limit"):
            tendopt.read_table(tmp_path / name, **limits)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("path", ['"data\\new.csv"', '"data\\\\new.csv"', "'data\\new.csv'"])
def test_a_scenario_saved_on_windows(tmp_path, encoding, path):
    (tmp_path / "data").mkdir()
    SAMPLES["flows"].to_csv(tmp_path / "data/new.csv", index=False)
    file = saved(
        tmp_path, "s.toml", f"format = 1\r\n[markets]\r\nfile = {path}\r\n".encode(encoding)
    )
    assert tendopt.Scenario.load(file).run().table().market.tolist() == NAMES
