"""Which encoding a text file is in."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from tendopt.errors import InputError, warn

CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949"]
REMEDY = "name it with --encoding (encoding in read_table, or under [reading] in a scenario)"


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


def declared(path: Path, given: str | None) -> str | None:
    """The encoding that the file's mark or the user names, or that its zero bytes betray."""
    start = next(chunks(path))[:4096]
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    if given:
        try:
            "".encode(given)
            return codecs.lookup(given).name.removesuffix("-sig")
        except LookupError:
            raise InputError(
                f'unknown encoding "{given}"; use one such as utf-8 or cp1252'
            ) from None
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def code_page(path: Path) -> str:
    """A guess, for a file that is not UTF-8. The bytes cannot prove it, so the user is told."""
    from charset_normalizer import from_bytes

    lines: list[bytes] = []
    for chunk in chunks(path):
        lines += [line[:1000] for line in chunk.splitlines() if not line.isascii()]
        if len(lines) > 200:
            break
    sample = b"\n".join(lines[:200])
    chaos = {
        page: m.chaos
        for m in from_bytes(sample, cp_isolation=_WINDOWS, threshold=1)
        for page in m.could_be_from_charset
    }
    # Western Europe's page is by far the likeliest, so another has to read clearly better.
    page = min(_WINDOWS, key=lambda page: chaos.get(page, 9) + 0.15 * (page != "cp1252"))
    words = sample.decode(page, "replace").replace(",", " ").replace(";", " ").split()
    example = next((word[:40] for word in words if not word.isascii()), "")
    warn(
        f'{path} is not UTF-8, and was read as {page}, giving "{example}". If that is wrong, {REMEDY}'
    )
    return page
