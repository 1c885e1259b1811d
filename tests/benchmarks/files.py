"""python -m tests.benchmarks.files"""

import random
import tempfile
from pathlib import Path

import pandas as pd

import tendopt
from tendopt.files.waybill_records import FIELDS
from tests.benchmarks.timing import best_of, command, show
from tests.files.waybills import record
from tests.oracle import random_markets


def clean_csv(file):
    for kind, frame in {
        "flows": tendopt.synthetic_markets(1_000_000),
        "markets": random_markets(0, 300_000),
    }.items():
        tendopt.write_table(frame, file)
        ours, plain = (
            best_of(lambda: tendopt.read_table(file), 3),
            best_of(lambda: pd.read_csv(file), 3),
        )
        show(
            f"read_table over pandas.read_csv, {len(frame):,} {kind}",
            f"{ours / plain:.2f}x",
            "at most 1.5x",
        )


def waybills(file):
    pick = random.Random(0).randrange
    lines = "".join(
        record(24, pick(1000, 48000), pick(300) * 10, pick(173), pick(1, 6), pick(173), pick(9000))
        + "\r\n"
        for _ in range(220_000)
    ).encode()
    file.write_bytes(lines * 10)
    ours = command("waybill", file, "-o", file.with_suffix(".csv"))
    spans = [(first - 1, last) for first, last in (*FIELDS.values(), (26, 28))]
    plain = best_of(lambda: pd.read_fwf(file, colspecs=spans, header=None), 1)
    show(
        "pandas.read_fwf over tendopt waybill, 2,200,000 records",
        f"{plain / ours.seconds:.1f}x ({ours.seconds:.1f} s)",
        "at least 5x",
    )
    with file.open("ab") as more:
        more.writelines([lines] * 20)
    thrice = command("waybill", file, "-o", file.with_suffix(".csv"))
    show(
        "peak memory; with three times the records",
        f"{ours.gigabytes:.2f}; {thrice.gigabytes:.2f} GB",
        "under 1.5 GB",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        clean_csv(Path(scratch, "clean.csv"))
        waybills(Path(scratch, "waybills.txt"))
