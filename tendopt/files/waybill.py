"""From the Public Use Waybill Sample to flows, with an account of every record."""

from __future__ import annotations

import filecmp
import itertools
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tendopt._progress import progress
from tendopt.arrays import Ints
from tendopt.checking.settings import parse
from tendopt.errors import MAX_FAULTS, InputError, first_faults, listing, warn
from tendopt.files.options import Reading
from tendopt.files.traffic import COMMODITIES, Sums, Traffic
from tendopt.files.waybill_areas import area_names
from tendopt.files.waybill_records import blocks_of
from tendopt.inputs.arguments import checked

# Commodity groups by STCC prefix; the longest wins, and the rest are Others. This is not the table
# of the paper's authors, and docs/waybill.md says which rows are unconfirmed.
STCC_GROUPS = {
    "Agricultural & Foods": "01 20",
    "Chemical & Petroleum": "131 28 29 49",
    "Coal": "11",
    "Forest Products": "24 26",
    "Metals & Ores": "10 29911 29913 29914 33 34 40211",
    "Motor Vehicles": "371 41118",
    "Nonmetallic Products": "14 32",
}
BANDS = [250, 500, 1000, 1500, 2000]  # miles; 1,000 and 1,500 are also where delay rates change

FATES = ["kept", "kept, with a withheld end", "left out: no tons", "left out: no miles"]
OTHER_YEAR, UNREADABLE = "left out: another year", "left out: unreadable"
KEPT, KEPT_WITHHELD, NO_TONS, NO_MILES = range(len(FATES))
# Records are summed by these keys. Each key is below its number here.
_KEYS = {
    "year": 100,
    "fate": 4,
    "origin": 1010,
    "destination": 1010,
    "band": 7,
    "commodity": 9,
    "eastern": 2,
}
_WITHHELD = 1000  # the code of a withheld area is this plus its territory


@dataclass(frozen=True)
class Waybills(Traffic):
    """Flows from the waybill sample, with an account of every record. `read_waybills` returns it.

    Attributes
    ----------
    flows : DataFrame
        A table for `size`. `tons` and `cars` are a year's, and `waybills` counts the records.
    account : DataFrame
        The `records` and `tons` of each `fate`: kept, or left out and why.
    years : tuple of int
        The years that the flows cover. Several are averaged.

    Examples
    --------
    One synthetic record, with 5,000 tons of coal in 50 cars over 800 miles:

    >>> from pathlib import Path
    >>> fields = {9: "19", 36: "11212", 89: "0800", 104: "1434", 126: "0641", 216: "000050000005000"}
    >>> record = ""
    >>> for position, digits in fields.items():
    ...     record = record.ljust(position - 1) + digits
    >>> _ = Path("waybills.txt").write_text(record.ljust(247))
    >>> import tendopt
    >>> waybills = tendopt.read_waybills("waybills.txt")
    >>> waybills.years, waybills.account.loc[0, "fate"]
    ((2019,), 'kept')
    """


@checked
def read_waybills(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    year: int | None = None,
    average: bool = False,
    skip_bad: bool = False,
    **limits: Any,
) -> Waybills:
    """Sum the Public Use Waybill Sample into flows by origin, destination and commodity.

    Parameters
    ----------
    files : path or list of paths
        The Surface Transportation Board's files of 247-character records, plain or zipped.
    year : int, optional
        Keep only this year's records. Files of several years need this or `average`.
    average : bool, default False
        Give the mean of all the years in the files.
    skip_bad : bool, default False
        Leave out records that cannot be read, with a warning, instead of refusing the file.
    **limits
        `max_unpacked_mb`, the most that an archive may unpack to; default 4,000.

    Returns
    -------
    Waybills
        The `flows`, an `account` of every record, and the `years`.

    Raises
    ------
    InputError
        If a file or a record cannot be read, a file is given twice, or the year is not settled.

    Examples
    --------
    One synthetic record, with 5,000 tons of coal in 50 cars over 800 miles:

    >>> from pathlib import Path
    >>> fields = {9: "19", 36: "11212", 89: "0800", 104: "1434", 126: "0641", 216: "000050000005000"}
    >>> record = ""
    >>> for position, digits in fields.items():
    ...     record = record.ljust(position - 1) + digits
    >>> _ = Path("waybills.txt").write_text(record.ljust(247))
    >>> import tendopt
    >>> tendopt.read_waybills("waybills.txt").flows[["origin", "commodity", "tons", "miles"]]
        origin commodity    tons  miles
    0  BEA 143      Coal  5000.0  800.0
    """
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    for one, other in itertools.combinations(paths, 2):
        if one.is_file() and other.is_file() and filecmp.cmp(one, other, shallow=False):
            raise InputError(f"{one} and {other} are the same records; give them once")
    sums, bad = _summed(paths, parse(Reading, limits), skip_bad)

    years = sorted(sums["year"].unique().tolist())
    if year is not None and year not in years:
        raise InputError(f"there are no records of {year}; the files cover {listing(years)}")
    if len(years) > 1 and year is None and not average:
        counts = [f"{y} ({n:,} records)" for y, n in sums.groupby("year")["records"].sum().items()]
        raise InputError(
            f"the records are of several years: {listing(counts)}. Flows are tons a year, so "
            "pick one with --year, or ask for their mean with --average"
        )
    years = years if year is None else [year]
    wanted = sums["year"].isin(years)
    fate = pd.Series(np.take(FATES, sums["fate"])).where(wanted, OTHER_YEAR)
    account = sums.groupby(fate.rename("fate"))[["records", "tons"]].sum()
    account = account.reindex([*FATES, OTHER_YEAR] if not wanted.all() else FATES, fill_value=0)
    if bad:
        account.loc[UNREADABLE] = [bad, np.nan]
    kept = sums[wanted & (sums["fate"] <= KEPT_WITHHELD)]
    if kept.empty:
        raise InputError(
            f"{listing(paths)}: no record has both tons and miles, so there are no flows"
        )
    account = account.astype({"records": int}).reset_index()
    return Waybills(_flows(kept, len(years)), account, tuple(years))


def _summed(paths: list[Path], options: Reading, skip_bad: bool) -> tuple[pd.DataFrame, int]:
    sums = Sums(_KEYS)
    faults: list[str] = []
    groups, bad, records = _commodity_of_stcc(), 0, 0
    with progress("Reading waybills") as update:
        for block in itertools.chain.from_iterable(blocks_of(path, options) for path in paths):
            faults, bad = (faults + block.faults)[: MAX_FAULTS + 1], bad + block.bad
            if len(faults) > MAX_FAULTS and not skip_bad:
                break
            _add(sums, block.fields, groups)
            records += len(block.fields["stcc"])
            update(description=f"Read {records:,} waybills")
    if faults and not skip_bad:
        raise InputError(f"{first_faults(faults)}\nMend these, or leave them out with --skip-bad.")
    if faults:
        warn(f"{bad:,} record(s) cannot be read, and are left out:\n{first_faults(faults)}")
    if not records:
        raise InputError(
            f"{listing(paths)}: there are no waybill records; give the Board's text file or its zip"
        )
    table = sums.table()
    return table.assign(year=table["year"] + np.where(table["year"] < 70, 2000, 1900)), bad


def _commodity_of_stcc() -> Ints:
    groups = np.full(100_000, COMMODITIES.index("Others"))
    prefixes = [(prefix, name) for name, listed in STCC_GROUPS.items() for prefix in listed.split()]
    for prefix, name in sorted(prefixes, key=lambda pair: len(pair[0])):
        groups[int(prefix.ljust(5, "0")) : int(prefix.ljust(5, "9")) + 1] = COMMODITIES.index(name)
    return groups


def _add(sums: Sums, f: dict[str, Ints], groups: Ints) -> None:
    tons, miles = f["expanded_tons"], f["short_line_miles"]
    origin, destination = f["origin_bea"], f["termination_bea"]
    withheld = (origin == 0) | (destination == 0)
    keys = (
        f["accounting_year"],
        np.select([tons == 0, miles == 0, withheld], [NO_TONS, NO_MILES, KEPT_WITHHELD], KEPT),
        np.where(origin, origin, _WITHHELD + f["origin_territory"]),
        np.where(destination, destination, _WITHHELD + f["termination_territory"]),
        np.where(withheld, 1 + np.searchsorted(BANDS, miles), 0),
        np.where(f["intermodal"], COMMODITIES.index("Intermodal"), groups[f["stcc"]]),
        np.isin(f["origin_territory"], (1, 2)),
    )
    cars = f["expanded_carloads"]
    amounts = {
        "records": np.ones_like(tons),
        "tons": tons,
        "ton_miles": tons * miles,
        "cars": cars,
        "tons_in_cars": np.where(cars > 0, tons, 0),
    }
    sums.add(keys, amounts)


def _flows(kept: pd.DataFrame, years: int) -> pd.DataFrame:
    kept = kept.assign(eastern=kept["eastern"] * kept["tons"])
    sums = kept.groupby(["origin", "destination", "band", "commodity"]).sum().reset_index()
    places = [f"BEA {area:03d}" for area in range(_WITHHELD)]
    places += [f"withheld in territory {territory}" for territory in range(10)]
    closed = [f", {low} to {high} miles" for low, high in itertools.pairwise([0, *BANDS])]

    def named(key: str, labels: list[str]) -> pd.Series:
        return pd.Series(pd.array(labels, dtype="str").take(sums[key].to_numpy()))

    origin, destination = named("origin", places), named("destination", places)
    commodity = named("commodity", COMMODITIES)
    band = named("band", ["", *closed, f", over {BANDS[-1]} miles"])
    # Intermodal is mostly billed one box to a waybill, which overstates its cars.
    counted = (commodity != "Intermodal") & (sums["cars"] > 0)
    cars = sums["cars"] * (sums["tons"] / sums["tons_in_cars"].where(counted))
    return pd.DataFrame(
        {
            "market": origin + " to " + destination + ", " + commodity + band,
            "origin": origin,
            "destination": destination,
            # An area can straddle two territories; its flow goes where most of its tons start.
            "region": np.where(2 * sums["eastern"] > sums["tons"], "Eastern", "Western"),
            "commodity": commodity,
            "tons": sums["tons"] / years,
            "miles": sums["ton_miles"] / sums["tons"],
            "cars": cars / years,
            "waybills": sums["records"],
            "origin_name": origin.map(area_names()).astype("str"),
            "destination_name": destination.map(area_names()).astype("str"),
        }
    )
