"""A study's sites and links as GeoJSON, to RFC 7946."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.errors import InputError, counted, listing, warn
from tendopt.results.result import Result
from tendopt.studies.study import Study, kept_cases, result_of

Feature = dict[str, Any]
_POSITION = ["longitude", "latitude"]


def write_layer(study: Study, scratch: Path, path: Path) -> None:
    """One feature to a line. Each case, and each period of a roll-out, has its own."""
    results = (result_of(study, case) for case in kept_cases(study))
    unplaced: dict[str, None] = {}
    written, without = 0, []
    with scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for result in results:
            if "stations" not in result.tables:
                without.append(f'"{result.case}"')
                continue
            for feature in (
                one for period in result.periods for one in _features(period, unplaced)
            ):
                text = json.dumps(feature, ensure_ascii=False, allow_nan=False)
                file.write(f"{',' if written else ''}\n{text}")
                written += 1
        file.write("\n]}\n")
    names = listing([f'"{name}"' for name in unplaced], 20)
    cure = "give the stations a latitude and a longitude, and run the scenario again"
    if not written:
        raise InputError(
            f"{path} was not written: there are no coordinates for {names}; {cure}"
            if unplaced
            else f"{path} was not written: the study has no sites or links to map; run a scenario "
            "that has a [network] and a [fleet], finds a plan and keeps its tables"
        )
    if unplaced:
        warn(
            f"{path} leaves out {counted(len(unplaced), 'station')} with no coordinates, and any "
            f"links that end there: {names}; {cure}"
        )
    if without:
        warn(f"{path} has nothing for cases with no plan on a network: {listing(without)}")


def _features(period: Result, unplaced: dict[str, None]) -> Iterator[Feature]:
    """The links, and on top of them the sites, or with no siting the stations that supply energy.

    The stations that they need, and that have no coordinates, are added to `unplaced`.
    """
    tables = period.tables
    stations = tables["stations"]
    known = stations.reindex(columns=["station", *_POSITION]).dropna()
    places = {name: [float(x), float(y)] for name, x, y in known.itertuples(index=False)}
    labels = {"case": period.case} | ({"year": period.span.year} if period.span else {})
    if "sites" in tables:
        points = "site", tables["sites"], ["station"]
    else:
        is_used = stations.get("energy_mwh", pd.Series(1, stations.index)) > 0
        points = "station", stations[is_used], ["station"]
    for kind, table, ends in (
        ("link", tables.get("links", pd.DataFrame()), ["from", "to"]),
        points,
    ):
        for row in table.drop(columns=_POSITION, errors="ignore").to_dict("records"):
            if missing := [row[end] for end in ends if row[end] not in places]:
                unplaced |= dict.fromkeys(missing)
                continue
            yield {
                "type": "Feature",
                "geometry": _geometry([places[row[end]] for end in ends]),
                "properties": {"kind": kind, **labels, **{k: _plain(v) for k, v in row.items()}},
            }


def _geometry(positions: list[list[float]]) -> dict[str, Any]:
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    return {"type": "LineString", "coordinates": positions}


def _plain(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    is_missing = pd.isna(value) or (isinstance(value, float) and math.isinf(value))
    return None if is_missing else value
