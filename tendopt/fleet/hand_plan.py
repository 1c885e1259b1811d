"""A plan that the user made, in whichever form it comes."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.checking.names import find
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.errors import InputError, listing, suggest
from tendopt.files.read import read
from tendopt.fleet.definition import Definition
from tendopt.fleet.options import Options
from tendopt.inputs.columns import PLAN
from tendopt.inputs.technologies import OptionKind
from tendopt.inputs.unused.columns import of_further_columns
from tendopt.inputs.unused.verdicts import Verdicts, verdict, warn_of
from tendopt.model.markets import floor, room
from tendopt.sizing.closed_form import checked_counts


def planned_options(definition: Definition, given: Any) -> Options:
    market_table, alternatives = definition.market_table, definition.alternatives
    if isinstance(given, Mapping):
        given = pd.DataFrame({"market": list(given), "tenders": list(given.values())})
    technology: Ints | None = None
    stops: Floats | None = None
    if isinstance(given, str | os.PathLike | pd.DataFrame | Table):
        tenders, technology, stops = _from_table(definition, read(given, PLAN))
    else:
        tenders = checked_counts(market_table, given)
    if technology is None:
        if sum(one.kind is not OptionKind.DIESEL for one in alternatives) > 1:
            raise InputError(
                "with several technologies, give the plan as a table of market, technology and tenders"
            )
        technology = np.where((tenders == 0) & alternatives[0].has_tenders, alternatives.diesel, 0)
    for index, alternative in enumerate(alternatives):
        checked_counts(alternative.market_table, np.where(technology == index, tenders, 0))
    return Options(
        alternatives, np.arange(len(tenders)), technology, tenders, stops
    ).with_stops_held()


def _reads_stops(definition: Definition) -> bool:
    return definition.alternatives.has_hybrids and not definition.is_sited


def _of_stops(definition: Definition, table: Table) -> Verdicts:
    why = "is not used: only a hybrid without siting has a number of stops to choose; remove it"
    return verdict(table, "stops", "" if _reads_stops(definition) else why)


def _from_table(definition: Definition, table: Table) -> tuple[Floats, Ints | None, Floats | None]:
    """The tenders, and where they are given the technologies and the hybrids' stops."""
    require_columns(table, ["market", "tenders"])
    if "tenders_continuous" not in table:  # which marks our own markets.csv
        warn_of(of_further_columns(table, PLAN) | _of_stops(definition, table))
    faults, names = Faults(table), definition.market_table.names
    faults.check_names("market")
    counts = faults.check_numbers(PLAN.columns[-1], required=True)
    position = find(table.text("market"), names)
    faults.add(
        position < 0,
        "market",
        f"is no market of {definition.market_table.table.source}; correct or remove it",
    )
    faults.add(
        pd.Index(position).duplicated(),
        "market",
        "names the same market as a row above; remove one",
    )
    technology = None
    if "technology" in table:
        known, written = definition.alternatives.names, table.text("technology")
        technology = pd.Index(known).get_indexer(written)
        faults.add(
            technology < 0,
            "technology",
            lambda row: f"unknown; {suggest(str(written.iloc[row]), known)}",
        )
    stops = None
    if "stops" in table and _reads_stops(definition):
        stops = faults.check_numbers(PLAN.columns[-2], required=False)
        is_hybrid = np.array([one.kind is OptionKind.HYBRID for one in definition.alternatives])
        faults.add(
            is_hybrid[0 if technology is None else technology] & (counts > 0) & (stops % 1 > 0),
            "stops",
            "a hybrid makes whole stops; round it, or clear it for the cheapest number",
        )
    faults.raise_any()
    if missing := sorted(map(str, names.delete(position))):
        raise InputError(
            f"{table.source}: there is no row for {listing(missing)}; add one for each"
        )
    fits = np.array([floor(room(one.market_table.markets)) for one in definition.alternatives])
    most = fits[0 if technology is None else technology, position]
    per = " per locomotive" if definition.market_table.flows else ""
    faults.add(
        counts >= most + 1,
        "tenders",
        lambda row: (
            f"{counts[row]:g} tenders{per} do not fit this train; give at most {most[row]:.0f}"
        ),
    )
    faults.raise_any()
    order = np.argsort(position)
    technology = None if technology is None else technology[order]
    return counts[order], technology, None if stops is None else stops[order]
