"""python -m tests.benchmarks.faf

It writes a synthetic file with the rows and the columns of FAF5's bulk file, and deletes it after.
"""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tendopt.files.faf.codes import SCTG, zones
from tests.benchmarks.timing import command, python, show

PARTS, ROWS = 27, 100_000
YEARS = [*range(2017, 2025), *range(2030, 2051, 5)]
BASELINE = """
import sys, pandas
table = pandas.read_csv(sys.argv[1])
rail = table[table["dms_mode"] == 2].groupby(["dms_orig", "dms_dest", "sctg2"])
rail[["tons_2024", "tmiles_2024"]].sum().to_csv(sys.argv[2])
"""


def write(path):
    """Returns the short tons by rail in 2024. The amounts repeat, and the keys do not."""
    random = np.random.default_rng(0)
    areas = [area[4:] for area in zones()["area"] if "state" not in area]
    tons = random.lognormal(-1.5, 2, ROWS)
    sizes = {"tons": (1, YEARS), "value": (30, YEARS), "current_value": (35, YEARS[1:8])}
    amounts = {
        f"{name}_{year}": (tons * size * random.uniform(0.8, 1.3, ROWS)).round(6)
        for name, (size, years) in (sizes | {"tmiles": (0.7, YEARS)}).items()
        for year in years
    }
    by_rail = 0
    with path.open("wb") as file:
        for part in range(PARTS):
            keys = {
                "fr_orig": random.choice(["", "801", "807"], ROWS),
                "dms_orig": random.choice(areas, ROWS),
                "dms_dest": random.choice(areas, ROWS),
                "fr_dest": random.choice(["", "802", "804"], ROWS),
                "fr_inmode": random.choice(["", "1", "3"], ROWS),
                "dms_mode": random.choice(5, ROWS, p=[0.45, 0.12, 0.03, 0.15, 0.25]) + 1,
                "fr_outmode": random.choice(["", "1", "3"], ROWS),
                "sctg2": random.choice([f"{code:02d}" for code in SCTG], ROWS),
                "trade_type": random.integers(1, 4, ROWS),
                "dist_band": random.integers(1, 9, ROWS),
            }
            if not part:
                file.write(",".join(keys | amounts).encode() + b"\n")
            plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(keys | amounts), file, plain)
            by_rail += 1000 * amounts["tons_2024"][keys["dms_mode"] == 2].sum()
    return by_rail


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        file, archive, out = (Path(scratch, name) for name in ("faf.csv", "faf.zip", "flows.csv"))
        tons = write(file)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
            packed.write(file, file.name)
        show(f"{PARTS * ROWS:,} synthetic rows", f"{file.stat().st_size / 1e9:.2f} GB")
        for path in (file, archive):
            ours = command("faf", path, "--year", 2024, "-o", out)
            assert ours.status == 0
            assert np.isclose(pd.read_csv(out)["tons"].sum(), tons)
            plain = python("-c", BASELINE, path, out)
            assert plain.status == 0
            ratio = f"{plain.seconds / ours.seconds:.1f}x ({ours.seconds:.1f} s)"
            show(f"{path.name}: read_csv and a group-by over tendopt faf", ratio, "at least 3x")
            memory = f"{ours.gigabytes:.2f}; {plain.gigabytes:.2f} GB"
            show(f"{path.name}: peak memory; that of pandas", memory, "under 1 GB")
