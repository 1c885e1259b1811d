"""Finding the parts of an .xlsx archive, wherever its relationships put them."""

import codecs
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from tendopt.files.spreadsheets.survey import no_workbook

_WORKBOOK = "xl/workbook.xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_OTHER_DOCUMENTS = {"document": "a Word document", "presentation": "a PowerPoint presentation"}


@dataclass(frozen=True)
class Parts:
    """The archive's members that hold the cells."""

    archive: zipfile.ZipFile
    sheets: dict[str, str]  # by the worksheet's name
    shared: dict[str, str]  # "sharedStrings" and "styles", where they are there
    is_unfinished: bool  # the workbook asks to be computed when it is opened
    is_unvouched: bool  # no sign of being computed, or saved by LibreOffice
    hidden: frozenset[str]
    is_usual: bool  # laid out as Excel does it


def find_parts(archive: zipfile.ZipFile, path: Path) -> Parts:
    """Follow the relationships. A KeyError means that a part is missing."""
    members = {_key(name): name for name in archive.namelist()}
    roots = _links(archive, members, "") if "_rels/.rels" in members else {}
    main = next((part for role, part in roots.values() if role == "officeDocument"), _WORKBOOK)
    if main.endswith(".bin"):
        raise no_workbook(path, "a binary workbook (.xlsb), which is not read")
    if not roots and main not in members:
        raise no_workbook(path, "a zip archive with no workbook's parts in it")
    book = _tree(archive, members[main])
    if (root := book.tag.rpartition("}")[2]) != "workbook":
        raise no_workbook(path, f"{_OTHER_DOCUMENTS.get(root, 'another document')}, not a workbook")

    links = _links(archive, members, main)
    sheets, hidden = {}, set()
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if link in links and links[link][0] == "worksheet":
            sheets[sheet.attrib["name"]] = members[links[link][1]]
            if sheet.get("state", "visible") != "visible":
                hidden.add(sheet.attrib["name"])
    shared = {}
    for role in ("sharedStrings", "styles"):
        linked = [part for kind, part in links.values() if kind == role]
        for part in (_key(f"xl/{role}.xml"), *linked):  # a link wins, but some programs write none
            if part in members:
                shared[role] = members[part]
    is_unfinished = any(
        calculation.get("fullCalcOnLoad") in ("1", "true")
        or calculation.get("calcOnSave") in ("0", "false")
        for calculation in book.iterfind("{*}calcPr")
    )
    by_calc = book.find("{*}fileVersion[@appName='Calc']") is not None
    is_unvouched = by_calc or book.find("{*}calcPr") is None
    is_usual = (
        bool(roots)
        and members[main] == _WORKBOOK
        and all(re.fullmatch(r"xl/worksheets/sheet\d+\.xml", name) for name in sheets.values())
        and all(name == f"xl/{role}.xml" for role, name in shared.items())
        and _has_plain_links(archive)
        and not any(_is_utf16(archive, name) for name in (*sheets.values(), *shared.values()))
    )
    return Parts(archive, sheets, shared, is_unfinished, is_unvouched, frozenset(hidden), is_usual)


def utf8_chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A part's XML in pieces, in UTF-8 though it may be stored in UTF-16."""
    is_utf16 = _is_utf16(archive, member)
    with archive.open(member) as file:
        chunks = iter(lambda: file.read(1 << 20), b"")
        if not is_utf16:
            yield from chunks
            return
        for text in codecs.iterdecode(chunks, "utf-16"):
            yield re.sub(r"^<\?xml[^>]*>", "", text).encode()


def repacked(parts: Parts, names: list[str]) -> io.BytesIO:
    """These sheets as a workbook in the usual layout, which is the one that the reader knows."""
    sheets, copied = "", {}
    for n, name in enumerate(names, start=1):
        state = "hidden" if name in parts.hidden else "visible"
        sheets += f'<sheet name={quoteattr(name)} sheetId="{n}" state="{state}" r:id="rId{n}"/>'
        copied[f"worksheets/sheet{n}.xml"] = parts.sheets[name]
    targets = list(copied)
    copied |= {f"{role}.xml": member for role, member in parts.shared.items()}
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("_rels/.rels", _links_xml("officeDocument", [_WORKBOOK]))
        archive.writestr("xl/_rels/workbook.xml.rels", _links_xml("worksheet", targets))
        archive.writestr(
            _WORKBOOK, f'<workbook xmlns:r="{_RELATIONSHIPS}"><sheets>{sheets}</sheets></workbook>'
        )
        for target, member in copied.items():
            with archive.open(f"xl/{target}", "w", force_zip64=True) as file:
                file.writelines(utf8_chunks(parts.archive, member))
    out.seek(0)
    return out


def _key(name: str) -> str:
    """Parts' names are compared in any case, with either slash."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").lower()


def _tree(archive: zipfile.ZipFile, member: str) -> ElementTree.Element:
    with archive.open(member) as file:
        return ElementTree.fromstring(file.read(1 << 25))


def _links(
    archive: zipfile.ZipFile, members: dict[str, str], part: str
) -> dict[str, tuple[str, str]]:
    """The role and the target of each of a part's relationships, by its id."""
    folder, name = posixpath.split(part)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            _key(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))),
        )
        for link in _tree(archive, members[_key(f"{folder}/_rels/{name}.rels")])
    }


def _links_xml(role: str, targets: list[str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONSHIPS}/{role}" Target="{target}"/>'
        for n, target in enumerate(targets, start=1)
    )
    return f"<Relationships>{links}</Relationships>"


def _has_plain_links(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook's targets are all written as Excel writes them."""
    member = "xl/_rels/workbook.xml.rels"
    if member not in archive.namelist() or _is_utf16(archive, member):
        return False
    targets = [link.attrib["Target"] for link in _tree(archive, member)]
    sheets = [target for target in targets if "worksheets" in target.lower()]
    return all(re.fullmatch(r"(/xl/)?worksheets/sheet\d+\.xml", target) for target in sheets)


def _is_utf16(archive: zipfile.ZipFile, member: str) -> bool:
    with archive.open(member) as file:
        return file.read(2) in _UTF16_MARKS
