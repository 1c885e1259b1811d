"""A few columns out of wide text, against Python's own reader."""

import csv
import io
import random

import pyarrow as pa
import pytest

from tendopt.files import few_columns


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("odd", ["x", '"a,b"', "é"])
def test_the_cells_are_those_of_the_csv_module(monkeypatch, ending, odd):
    monkeypatch.setattr(few_columns, "PIECE", 50)
    draw = random.Random(0)
    lines = [",".join(draw.choices(["", "1", "22.5", odd], k=5)) + ending for _ in range(60)]
    rows = list(csv.reader(io.StringIO("".join(lines), newline="")))
    found = few_columns.columns_of("".join(lines).encode(), ",", 5, [4, 0, 2])
    assert [cells.to_pylist() for cells in found] == [
        [r[i] or None for r in rows] for i in (4, 0, 2)
    ]


def test_a_long_line_does_not_make_up_for_a_short_one():
    with pytest.raises(pa.ArrowInvalid):
        few_columns.columns_of(b"1,2,3,4\n1,2\n", ",", 3, [0])
