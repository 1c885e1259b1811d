"""Workbooks of each format and layout, their formulas, and the true cause of each refusal."""

import io
import re
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

import tendopt
from tendopt import InputError, TendoptWarning

HEADER = ["market", "commodity", "tons", "miles", "stop_hours", "note"]
ROWS = [HEADER, ["007", "Coal", 500, 90, 1, "x"], [7, "Coal", 800, 70.5, 2, "y"]]
SHEET = "xl/worksheets/sheet1.xml"


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx_parts(edit=lambda book, sheet: None):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        edit(book, sheet)
    with zipfile.ZipFile(out) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def with_cell(xml, computed=False):
    """The workbook with this XML in place of E3, the second market's stop_hours."""
    parts = xlsx_parts()
    parts[SHEET] = parts[SHEET].replace('<c r="E3"><v>2</v></c>', xml)
    if computed:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(' fullCalcOnLoad="1"', "")
    return parts


def xls(write_e3=lambda row: row.write(4, 2)):
    book, out = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Notes").write(0, 0, "Read me")
    sheet = book.add_sheet("Données €")
    for number, row in enumerate(ROWS):
        for position, value in enumerate(row):
            if (number, position) != (2, 4):
                sheet.write(number, position, value)
    write_e3(sheet.row(2))
    book.save(out)
    return out.getvalue()


def ods(e3='office:value-type="float" office:value="2">', after="", manifest="<manifest/>"):
    def cell(value):
        if value == 2:
            return f"<table:table-cell {e3}</table:table-cell>"
        stored = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={stored}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{rows}{after}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": manifest, "content.xml": content})


def repeated(cell):
    return (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        f'table:number-columns-repeated="900" {cell}/></table:table-row>'
    )


@pytest.fixture
def read(tmp_path):
    def read(content, name="f.xlsx", **options):
        (tmp_path / name).write_bytes(zipped(content) if isinstance(content, dict) else content)
        return tendopt.read_table(tmp_path / name, **options)

    return read


def assert_is_the_table(found, stop_hours=2):
    assert found.to_numpy().tolist() == [ROWS[1], ["7", "Coal", 800, 70.5, stop_hours, "y"]]


def moved(old, new, old_target=None, new_target=None):
    return lambda name, xml: (
        name.replace(old, new),
        xml.replace(old_target or old, new_target or new) if name.endswith(".rels") else xml,
    )


def prefixed(name, xml):
    if name == SHEET:
        xml = re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")
    return name, xml


def strict(name, xml):
    for part in ("spreadsheetml", "officeDocument"):
        xml = xml.replace(f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}")
    return name, xml


LAYOUTS = {
    "usual": lambda name, xml: (name, xml),
    "backslashes": lambda name, xml: (name.replace("/", "\\"), xml),
    "leading slashes": lambda name, xml: ("/" + name, xml),
    "capitals": lambda name, xml: (name.upper(), xml),
    "no xl folder": moved("xl/", ""),
    "another folder": moved("xl/", "a/b/"),
    "renamed workbook": moved("workbook.xml", "book.xml"),
    "renamed strings": moved("sharedStrings.xml", "words.xml"),
    "sheet outside xl": moved("xl/worksheets/", "data/", '"worksheets/', '"../data/'),
    "absolute targets": moved("none", "", '"worksheets/', '"/xl/worksheets/'),
    "escaped target": moved("sheet1", "my sheet", "sheet1", "my%20sheet"),
    "no references": lambda name, xml: (name, re.sub(r' r="\w+"', "", xml)),
    "other order": lambda name, xml: (name, re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml)),
    "single quotes": lambda name, xml: (name, xml.replace('"', "'")),
    "utf-16": lambda name, xml: (name, xml.replace("UTF-8", "UTF-16").encode("utf-16")),
    "prefixes": prefixed,
    "strict": strict,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read_with_its_errors_and_limits(read, layout):
    def laid_out(parts):
        return dict(LAYOUTS[layout](*part) for part in parts.items())

    assert_is_the_table(read(laid_out(xlsx_parts())))
    with pytest.raises(InputError, match='row 3, column "stop_hours": "#REF!"'):
        read(laid_out(with_cell('<c r="E3" t="e"><v>#REF!</v></c>')))
    with pytest.raises(InputError, match='row 3, column "stop_hours": its formula was never'):
        read(laid_out(with_cell('<c r="E3"><f>SUM(1,1)</f><v>0</v></c>')))
    with pytest.raises(InputError, match="max_columns"):
        read(laid_out(xlsx_parts()), max_columns=5)


@pytest.mark.parametrize(
    "parts",
    [
        with_cell('<c r="E3"><f>1+1</f><v /></c>'),
        with_cell('<c r="E3"><f>1+1</f></c>', computed=True),
        with_cell('<c r="E3"><f>$E$2*2</f><v>0</v></c>', computed=True),
        with_cell('<c r="E3"><f>SUM(C2:D2,1)/2</f><v>0</v></c>', computed=True),
        with_cell('<c r="E3" t="str"><f>MAX(1,2)</f><v></v></c>'),
        with_cell('<c r="E3" t="inlineStr"><is><t>=1+1</t></is></c>'),
        with_cell('<c r="E3"><f t="shared" si="0"/><v>0</v></c>'),
        with_cell('<c s="0" t="str" r="E3">\n <f>"2"</f>\n</c>'),
        xlsx_parts(lambda _, sheet: sheet.write_array_formula("E2:E3", "{=D2:D3/10}")),
        xlsx_parts(lambda _, sheet: sheet.write_formula("A3", '="a"&"b"')),
    ],
)
def test_an_uncomputed_formula_is_refused(read, parts):
    with pytest.raises(InputError, match=r"row 3, column .*never computed"):
        read(parts)


@pytest.mark.parametrize(
    ("parts", "value"),
    [
        (with_cell('<c r="E3"><f>MAX(0,-1)</f><v>0</v></c>', computed=True), 0),
        (with_cell('<c r="E3"><f>SUM(B2:D2)-590</f><v>0</v></c>'), 0),
        (with_cell('<c r="E3"><f>E2-1</f><v>0</v></c>'), 0),
        (with_cell('<c r="E3"><f>MAX(1,3)</f><v>3</v></c>'), 3),
    ],
)
def test_a_computed_formula_is_read(read, parts, value):
    assert_is_the_table(read(parts), value)


def test_a_zero_among_stored_results_is_used_with_a_note(read):
    def edit(_, sheet):
        sheet.write_formula("E2", "=MAX(0,1)", value=1)
        sheet.write_formula("E3", "=MAX(0,-1)", value=0)

    with pytest.warns(TendoptWarning, match="1 formula, the first in row 3"):
        assert_is_the_table(read(xlsx_parts(edit)), 0)


@pytest.mark.parametrize(
    ("old", "new"), [("<calcPr[^>]*>", ""), ('appName="xl"', 'appName="Calc"')]
)
def test_a_zero_that_no_program_vouches_for_is_used_with_a_note(read, old, new):
    parts = with_cell('<c r="E3"><f>MAX(0,-1)</f><v>0</v></c>', computed=True)
    parts["xl/workbook.xml"] = re.sub(old, new, parts["xl/workbook.xml"])
    with pytest.warns(TendoptWarning, match="may never have been computed"):
        assert_is_the_table(read(parts), 0)


def test_a_formula_that_came_to_nothing_is_an_empty_cell(read):
    parts = with_cell('<c r="E3" t="str"><f>IF(E2=1,"",2)</f><v></v></c>', computed=True)
    assert read(parts).stop_hours.isna().tolist() == [False, True]


def test_a_merged_name_is_repeated_and_a_merged_number_refused(read):
    assert_is_the_table(
        read(xlsx_parts(lambda book, sheet: sheet.merge_range("B2:B3", "Coal", book.add_format())))
    )
    with pytest.raises(InputError, match='row 3, column "stop_hours": it is merged'):
        read(xlsx_parts(lambda book, sheet: sheet.merge_range("E2:E3", 1, book.add_format())))
    parts = zipfile.ZipFile(io.BytesIO(ods(">")))
    parts = {name: parts.read(name) for name in parts.namelist()}
    spanned = b'office:value="1" table:number-rows-spanned="2"'
    parts["content.xml"] = parts["content.xml"].replace(b'office:value="1"', spanned)
    with pytest.raises(InputError, match='row 3, column "stop_hours": it is merged'):
        read(parts, "f.ods")


def test_an_uncomputed_formula_is_carried_along_in_another_column(read):
    found = read(xlsx_parts(lambda _, sheet: sheet.write_formula("F3", "=C3*2")))
    assert found.tons.tolist() == [500, 800]
    assert found.note.tolist() == ["x", "#UNCOMPUTED!"]


def test_uncomputed_totals_are_left_out(read):
    with pytest.warns(TendoptWarning, match="holds the totals"):
        found = read(xlsx_parts(lambda _, s: s.write_row("A4", ["Total", None, "=SUM(C2:C3)"])))
    assert found.tons.tolist() == [500, 800]


def test_chart_sheets_and_hidden_sheets_give_way(read):
    def edit(book, _):
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Data!C2:C3"})
        book.add_chartsheet("Chart").set_chart(chart)
        old = book.add_worksheet("Old")
        old.write_row(0, 0, HEADER)
        old.write_row(1, 0, ROWS[1])
        old.hide()

    with pytest.warns(TendoptWarning, match="others that fit are hidden"):
        assert_is_the_table(read(xlsx_parts(edit)))
    assert len(read(xlsx_parts(edit), sheet="Old")) == 1


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (xls(), "f.xls"),
        (xls(), "f.xlsx"),
        (xlsx_parts(), "f.XLS"),
        (ods(after=repeated("")), "f.ods"),
    ],
    ids=["xls", "xls as xlsx", "xlsx as xls", "ods"],
)
def test_other_formats_and_their_limits(read, content, name):
    assert_is_the_table(read(content, name))
    limits = {"max_rows": 1, "max_columns": 5, "max_cell_length": 3, "max_unpacked_mb": 1e-5}
    for limit, most in limits.items():
        with pytest.raises(InputError, match=limit):
            read(content, name, **{limit: most})


def test_a_computed_zero_in_ods(read):
    cell = 'table:formula="of:=MAX(0;-1)" office:value-type="float" office:value="0"><text:p>0</text:p>'
    assert_is_the_table(read(ods(cell), "f.ods"), 0)


def stream_renamed(name):
    """The same storage, with another name on its one stream."""
    content = xls()
    at = content.index("Workbook".encode("utf-16-le"))
    entry = struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2)
    return content[:at] + entry + content[at + len(entry) :]


def word_or_binary(target, xml):
    link = f'<Relationship Id="a" Type="x/officeDocument" Target="{target}"/>'
    return {"_rels/.rels": f"<Relationships>{link}</Relationships>", target: xml}


CODE_PAGE, FILE_PASS = b"\x42\x00\x02\x00", b"\x2f\x00\x02\x00"
ZERO = 'office:value-type="float" office:value="0">'
REFUSED = {
    "error.xls": (xls(lambda row: row.set_cell_error(4, "#REF!")), 'row 3, column "stop_hours"'),
    "formula.xls": (xls(lambda row: row.write(4, xlwt.Formula("1+1"))), "never computed"),
    "password.xls": (xls().replace(CODE_PAGE, FILE_PASS, 1), "password-protected"),
    "password.xlsx": (stream_renamed("EncryptedPackage"), "password-protected"),
    "word.xls": (stream_renamed("WordDocument"), "another kind"),
    "cut off.xls": (xls()[:1500], "cut off"),
    "page.xls": (b"\r\n<HTML><table>", "a web page"),
    "text.xls": (b"market\ttons", "plain text"),
    "formula.ods": (ods('table:formula="of:=1+1">'), "never computed"),
    "zero.ods": (ods(f'table:formula="of:=SUM(1;1)" {ZERO}'), "never computed"),
    "sum.ods": (
        ods(f'table:formula="of:=SUM([.C2:.D2])" {ZERO}<text:p>0</text:p>'),
        "never computed",
    ),
    "error.ods": (ods(f'table:formula="of:=1/0" {ZERO}<text:p>#DIV/0!</text:p>'), "#DIV/0!"),
    "password.ods": (ods(manifest="<manifest:encryption-data/>"), "password-protected"),
    "huge.ods": (ods(after=repeated('office:value-type="float"')), "max_unpacked_mb"),
    "cut off.ods": (ods()[:-50], "cut off"),
    "word.xlsx": (word_or_binary("word/document.xml", "<document/>"), "a Word document"),
    "binary.xlsb": (word_or_binary("xl/workbook.bin", ""), "binary workbook"),
    "archive.xlsx": ({"flows.csv": ""}, "a zip archive"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_true_cause(read, name):
    content, cause = REFUSED[name]
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read(content, name)
