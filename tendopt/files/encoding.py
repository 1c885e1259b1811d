"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from tendopt.errors import InputError, warn

CHUNK = 1 << 18
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949"]
# A byte with no meaning, a run of accented letters, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"\ufffd|[^\x00-\x7f]{4}|[À-ÿ][¡-¬¯¶-¹¼-¿†‡ˆ‰˜]|[£¥±³¹¼¾][a-zà-ÿ]")
REMEDY = "name it with --encoding (encoding in read_table, or under [reading] in a scenario)"


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


def declared(path: Path, given: str | None) -> str | None:
    """The encoding that the file's mark or the user names, or that its zero bytes imply."""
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
    """Windows' Western page, if the text reads well in it. A few names are too little to tell the
    other pages apart, so for those the user is asked, with a guess."""
    lines: list[bytes] = []
    for chunk in chunks(path):
        lines += [line[:1000] for line in chunk.splitlines() if not line.isascii()]
        if len(lines) > 200:
            break
    sample = b"\n".join(lines[:200])
    western = sample.decode("cp1252", "replace")
    words = [word for word in re.split(r"[,;\t\n ]", western) if not word.isascii()]
    if odd := next(filter(_NOT_WESTERN.search, words), None):
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=_WINDOWS).best()
        perhaps = f" (perhaps {guess.encoding})" if guess else ""
        raise InputError(
            f'{path}: "{odd[:40]}" is not UTF-8, nor Western European text. Save the file as UTF-8, or '
            f"find its encoding{perhaps} and {REMEDY}"
        )
    warn(
        f'{path} is not UTF-8, and was read as cp1252, giving "{words[0][:40]}". If that is wrong, {REMEDY}'
    )
    return "cp1252"
