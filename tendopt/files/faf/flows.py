"""From the Freight Analysis Framework to flows, with an account of every ton."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tendopt._progress import progress
from tendopt.arrays import Floats, Ints
from tendopt.checking.names import name_text
from tendopt.checking.settings import parse
from tendopt.checking.table import Column, Faults, Table
from tendopt.errors import InputError, counted, require_known, warn
from tendopt.files.faf import codes
from tendopt.files.faf.records import Layout, blocks_of
from tendopt.files.options import Reading
from tendopt.files.traffic import COMMODITIES, Sums, Traffic
from tendopt.inputs.arguments import checked

RAIL_TONS = 1_533e6  # FAF5's rail mode in 2024
CLASS_I_TON_MILES = 1_614e9  # revenue ton-miles a year
MOST_GROWTH = 3  # times the national tons, which no forecast reaches

KEPT, WITHIN = "kept", "kept, within one zone"
AS_INTERMODAL = "kept: multiple modes and mail, as Intermodal"
MULTIPLE, OTHER_MODES = "left out: multiple modes and mail", "left out: other modes"
NO_MILES = "left out: no miles"
_UNITS = {"tons": "thousands", "base_tons": "thousands", "ton_miles": "millions"}
_FACTORS = {"thousands": 1e3, "millions": 1e6}
_WANTED = {
    "origin": 'FAF5 zone, such as "061"; a state\'s FIPS code needs the header dms_origst',
    "destination": 'FAF5 zone, such as "061"; a state\'s FIPS code needs the header dms_destst',
    "mode": 'mode; give a code from 1 to 8, such as "2" for rail',
    "commodity": 'SCTG commodity; give its code of two digits, such as "02"',
    "band": "distance band; give a code from 1 to 8",
}


@checked
def read_faf(
    path: str | os.PathLike[str],
    *,
    year: int | None = None,
    intermodal_share: float = 0.0,
    forecast: str | None = None,
    **options: Any,
) -> Traffic:
    """Sum the rail freight of the Freight Analysis Framework into flows between its zones.

    Parameters
    ----------
    path : path
        FAF5's bulk file of zones or of states, plain or zipped, or an export of its online tool.
    year : int, optional
        The year of the tons. A file of several years needs it.
    intermodal_share : float, default 0
        The share of mode 5, "multiple modes and mail", to take as Intermodal, from 0 to 1.
    forecast : {"low", "high"}, optional
        Take that forecast's tons, from the file that has them.
    **options
        Those of `read_table`, such as `decimal` and `max_unpacked_mb`.

    Returns
    -------
    Traffic
        The `flows`, an `account` of every record, and the `years`.

    Raises
    ------
    InputError
        If the file lacks the year or a column, a cell cannot be read, or nothing goes by rail.

    Examples
    --------
    One synthetic row, with 5,000 tons of coal from Wyoming to Chicago:

    >>> from pathlib import Path
    >>> import tendopt
    >>> header = "dms_orig,dms_dest,dms_mode,sctg2,tons_2024,tmiles_2024"
    >>> _ = Path("faf.csv").write_text(f"{header}\\n560,171,2,15,5,5.5")
    >>> tendopt.read_faf("faf.csv", year=2024).flows[["origin", "commodity", "tons", "miles"]]
        origin commodity    tons   miles
    0  FAF 560      Coal  5000.0  1100.0
    """
    if not 0 <= intermodal_share <= 1:
        raise InputError(
            f"the intermodal share is {intermodal_share:g}; give a share from 0 to 1, such as 0.4"
        )
    if forecast is not None:
        require_known("forecast", forecast, ("low", "high"))
    layout, sums = _summed(Path(path), parse(Reading, options), year, forecast)

    is_multiple = sums["mode"] == codes.MULTIPLE_MODES
    share = np.select([sums["mode"] == codes.RAIL, is_multiple], [1, intermodal_share])
    has_miles = (sums["ton_miles"] > 0) | (sums["tons"] == 0) | (not _tells_miles(layout))
    fate = np.select(
        [share == 0, ~has_miles, is_multiple, sums["origin"] == sums["destination"]],
        [np.where(is_multiple, MULTIPLE, OTHER_MODES), NO_MILES, AS_INTERMODAL, WITHIN],
        KEPT,
    )
    taken = sums.assign(tons=sums["tons"] * share, ton_miles=sums["ton_miles"] * share)
    account = _account(sums, fate, np.where(fate == AS_INTERMODAL, 1 - share, 0))
    kept = taken[has_miles & (taken["tons"] > 0)]
    if kept.empty:
        cure = "export it with the mode Rail"
        if is_multiple.any():
            cure += ", or take a part of multiple modes and mail with --intermodal-share"
        raise InputError(f"{path}: no row has tons and miles by rail in {layout.year}; {cure}")
    _warn_of_gaps(Path(path), layout, kept["tons"].sum())
    if intermodal_share and not is_multiple.any():
        warn(f"{path}: the intermodal share has no effect, since no row is of mode 5")
    return Traffic(_flows(kept), account, (layout.year,))


def _tells_miles(layout: Layout) -> bool:
    return "ton_miles" in layout.amounts or "band" in layout.keys


def _summed(
    path: Path, options: Reading, year: int | None, forecast: str | None
) -> tuple[Layout, pd.DataFrame]:
    """The `records`, `tons` and `ton_miles` by mode, ends and commodity group."""
    places = len(codes.zones())
    sizes = {"mode": 9, "origin": places, "destination": places, "commodity": len(COMMODITIES)}
    sums, records, blanks, layout = Sums(sizes), 0, 0, None
    with progress(f"Reading {path}") as update:
        for layout, table in blocks_of(path, options, year, forecast):
            blanks += _add(sums, layout, table)
            records += len(table)
            update(description=f"Read {records:,} rows")
    if layout is None or not records:
        raise InputError(f"{path}: there are no rows of freight; give FAF's CSV file or its zip")
    if blanks:
        header = layout.amounts["tons"]
        warn(f'{path}: column "{header}" is empty in {counted(blanks, "row")}, which count as 0')
    return layout, sums.table()


def _add(sums: Sums, layout: Layout, table: Table) -> int:
    """Check a block and add it to the sums. Returns the number of its rows with no tons given."""
    faults = Faults(table)
    found = {role: _decoded(faults, layout, role) for role in layout.keys}
    amounts = {
        role: faults.check_numbers(Column(header, _UNITS[role]), False) * _FACTORS[_UNITS[role]]
        for role, header in layout.amounts.items()
    }
    faults.raise_any()
    blanks = int(np.isnan(amounts["tons"]).sum())
    amounts = {role: np.nan_to_num(values) for role, values in amounts.items()}

    mode, commodity = found["mode"], found.get("commodity", COMMODITIES.index("Others"))
    commodity = np.where(mode == codes.MULTIPLE_MODES, COMMODITIES.index("Intermodal"), commodity)
    may_be_rail = (mode == codes.RAIL) | (mode == codes.MULTIPLE_MODES)  # the rest need no detail
    keys = (found["origin"], found["destination"], commodity)
    sums.add(
        (mode, *(key * may_be_rail for key in keys)),
        {
            "records": np.ones(len(table), dtype=np.int64),
            "tons": amounts["tons"],
            "ton_miles": _ton_miles(amounts, found.get("band")),
        },
    )
    return blanks


def _ton_miles(amounts: dict[str, Floats], band: Ints | None) -> Floats:
    """The file's own, scaled to a forecast's tons. Where a row has none, its band gives them."""
    tons = amounts["tons"]
    own = amounts.get("ton_miles", np.zeros(len(tons)))
    if (base := amounts.get("base_tons")) is not None:
        own = np.divide(own * tons, base, out=np.zeros(len(tons)), where=base > 0)
    return own if band is None else np.where(own > 0, own, tons * np.take(codes.BAND_MILES, band))


def _decoded(faults: Faults, layout: Layout, role: str) -> Ints:
    """Each row's code in the column of this role. Only a distance band may be empty."""
    header = layout.keys[role]
    is_state = role in ("origin", "destination") and layout.is_by_state(role)
    rows, written = pd.factorize(faults.table.frame[header])
    cells = [name_text(cell) for cell in written]
    found = np.array([*map(_decoder(role, is_state), cells), 0])[rows]
    wanted = 'state; give its FIPS code, such as "06"' if is_state else _WANTED[role]
    faults.add(found < 0, header, lambda row: f'"{cells[rows[row]][:60]}" is no {wanted}')
    if role != "band":
        faults.add(rows < 0, header, "is empty; fill it in, or remove the row")
    return found


@cache
def _decoder(role: str, is_state: bool) -> Callable[[str], int]:
    """From a cell to its row of the zones, its place among the commodity groups, or its code."""
    groups = {
        code: COMMODITIES.index(group) for group, own in codes.SCTG_GROUPS.items() for code in own
    }

    def decode(cell: str) -> int:
        if role in ("origin", "destination"):
            return codes.zone_of(cell, is_state)
        if role == "commodity":
            return groups.get(codes.code_of(cell, codes.SCTG), -1)
        return codes.code_of(cell, codes.MODES if role == "mode" else codes.BANDS)

    return cache(decode)


def _account(sums: pd.DataFrame, fate: Any, left: Floats) -> pd.DataFrame:
    """`left` is the share of each row's tons that stays among multiple modes and mail."""
    account = sums[["records"]].assign(tons=sums["tons"] * (1 - left)).groupby(fate).sum()
    fates = [KEPT, WITHIN, AS_INTERMODAL, MULTIPLE, OTHER_MODES, NO_MILES]
    listed = [f for f in fates if f in account.index or f not in (AS_INTERMODAL, NO_MILES)]
    account = account.reindex(listed, fill_value=0)
    account.loc[MULTIPLE, "tons"] += sums["tons"] @ left
    return account.rename_axis("fate").reset_index()


def _warn_of_gaps(path: Path, layout: Layout, tons: float) -> None:
    if "commodity" not in layout.keys:
        warn(
            f"{path}: it has no column sctg2, so all rail freight is Others; export it by commodity"
        )
    if "ton_miles" not in layout.amounts:
        instead = "miles are left empty, for the rail network's routes to give"
        if "band" in layout.keys:
            instead = "miles are the middle of each row's distance band"
        warn(f"{path}: it has no ton-miles for {layout.year}, so {instead}")
    if tons > MOST_GROWTH * RAIL_TONS:
        warn(
            f"{path}: these flows have {tons / RAIL_TONS:,.0f} times the tons of all U.S. rail "
            f'freight; column "{layout.amounts["tons"]}" must be in thousands, with each row once'
        )


def _flows(kept: pd.DataFrame) -> pd.DataFrame:
    sums = kept.groupby(["origin", "destination", "commodity"]).sum().reset_index()
    start, end = (
        codes.zones().iloc[sums[key]].reset_index(drop=True) for key in ("origin", "destination")
    )
    commodity = pd.Series(np.take(COMMODITIES, sums["commodity"]), dtype="str")
    return pd.DataFrame(
        {
            "market": start["area"] + " to " + end["area"] + ", " + commodity,
            "origin": start["area"],
            "destination": end["area"],
            "region": start["region"],
            "commodity": commodity,
            "tons": sums["tons"],
            "miles": (sums["ton_miles"] / sums["tons"]).where(sums["ton_miles"] > 0),
            "origin_name": start["name"],
            "destination_name": end["name"],
        }
    )
