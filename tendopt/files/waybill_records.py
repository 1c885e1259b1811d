"""The records of the Public Use Waybill Sample, read in blocks so that memory stays small.

Field positions are those of the Surface Transportation Board's 247-character layout.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from tendopt.arrays import Ints
from tendopt.errors import MAX_FAULTS, InputError
from tendopt.files.options import Reading
from tendopt.files.traffic import read_each

LENGTH = 247
BLOCK = 1 << 23

FIELDS = {  # first and last position, from 1
    "accounting_year": (9, 10),
    "stcc": (36, 40),
    "short_line_miles": (89, 92),
    "origin_bea": (104, 106),
    "origin_territory": (107, 107),
    "termination_bea": (126, 128),
    "termination_territory": (129, 129),
    "expanded_carloads": (216, 221),
    "expanded_tons": (222, 230),
}
SERVICE_CODE = (26, 28)  # filled in only for intermodal traffic
_SPACE, _RETURN, _ZERO = b" \r0"


@dataclass(frozen=True)
class Block:
    fields: dict[str, Ints]  # of the sound records, with "intermodal"
    bad: int
    faults: list[str]  # the first few


def blocks_of(path: Path, options: Reading) -> Iterator[Block]:
    return read_each(path, options, _blocks)


def _blocks(file: IO[bytes], source: str) -> Iterator[Block]:
    line, chunk = 1, file.read(BLOCK)
    if chunk.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(f"{source}: it was saved as UTF-16; use the file as it was downloaded")
    chunk, rest = chunk.removeprefix(b"\xef\xbb\xbf"), b""
    ending = b"\r" if b"\r" in chunk and b"\n" not in chunk else b"\n"
    while chunk:
        following = file.read(BLOCK)
        text = rest + chunk if following else (rest + chunk).rstrip(b"\x1a") + ending
        end = text.rfind(ending) + 1
        if len(rest := text[end:]) > BLOCK // 2:
            raise InputError(
                f"{source}, line {line + text.count(ending)}: it has no end; this is no waybill file"
            )
        codes = np.frombuffer(text, np.uint8, end)
        ends = np.flatnonzero(codes == ending[0])
        yield _parse(codes, ends, source, line)
        line, chunk = line + len(ends), following


def _parse(codes: NDArray[np.uint8], ends: Ints, source: str, first_line: int) -> Block:
    starts = np.append(0, ends[:-1] + 1)[: len(ends)]
    lengths = ends - starts - ((codes[ends - 1] == _RETURN) & (ends > starts))
    for row in np.flatnonzero(lengths > LENGTH).tolist():
        if not codes[starts[row] + LENGTH : ends[row]].tobytes().strip():  # padded with spaces
            lengths[row] = LENGTH
    whole = np.flatnonzero(lengths == LENGTH)
    misfits = np.flatnonzero((lengths != LENGTH) & (lengths > 0))
    if len(misfits):  # a line of spaces is no record
        misfits = misfits[np.maximum.reduceat(codes, starts)[misfits] > _SPACE]
    faults = {
        row: f"it has {lengths[row]:,} characters, and a record has {LENGTH}"
        for row in misfits[: MAX_FAULTS + 1].tolist()
    }

    def cut(first: int, last: int) -> NDArray[np.uint8]:
        return codes[starts[whole] + np.arange(first - 1, last)[:, None]]

    fields = {"intermodal": (cut(*SERVICE_CODE) != _SPACE).any(axis=0).astype(np.int64)}
    sound = np.ones(len(whole), dtype=bool)
    for name, (first, last) in FIELDS.items():
        characters = cut(first, last)
        padding = np.logical_and.accumulate(characters == _SPACE)
        digits = np.where(padding, 0, characters - np.uint8(_ZERO))
        wrong = (digits > 9).any(axis=0) | padding[-1]
        for at in np.flatnonzero(wrong)[: MAX_FAULTS + 1]:
            text = characters[:, at].tobytes().decode("latin-1")
            why = f"{name} (positions {first} to {last}) is {text!r}, which is not a number"
            faults.setdefault(int(whole[at]), why)
        fields[name] = 10 ** np.arange(last - first, -1, -1) @ digits
        sound &= ~wrong
    messages = [f"{source}, line {first_line + row}: {why}" for row, why in sorted(faults.items())]
    bad = len(misfits) + int((~sound).sum())
    return Block({name: values[sound] for name, values in fields.items()}, bad, messages)
