"""A plan, or the result of `size`, as a study of one case, which reports and charts can read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.table import Table
from tendopt.errors import InputError, collecting_warnings, listing
from tendopt.files.read import read
from tendopt.fleet.plan import Plan, basis_of
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.columns import MARKETS, RESULTS
from tendopt.inputs.market_table import MarketTable, as_market_table
from tendopt.inputs.parameters import as_parameters
from tendopt.model.closed_form import least_cost
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.placement import account_of
from tendopt.results.result import Result
from tendopt.results.stored.hashes import frame_hash
from tendopt.rollout import plan as rollout_plan
from tendopt.rollout.plan import RolloutPlan
from tendopt.sizing.closed_form import checked_counts
from tendopt.sizing.table import table_at
from tendopt.studies import describe
from tendopt.studies.describe import Wanted
from tendopt.studies.inputs import Input
from tendopt.studies.provenance import provenance_of
from tendopt.studies.settings import CaseSettings, MarketsSettings
from tendopt.studies.study import Study, of_one

_SIZE_AGAIN = "pass it through tendopt.size(table, parameters) again, and give that result"


def as_study(thing: Study | Plan | RolloutPlan | pd.DataFrame) -> Study:
    """Give a study as it is, and make a study of one case from a plan or a sized table.

    Parameters
    ----------
    thing : Study, Plan, RolloutPlan or DataFrame
        A table must come from `size` or `evaluate`. Its rows may have been filtered or sorted.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If a table no longer says which parameters made it, or its figures do not follow from them.
    """
    if isinstance(thing, Study):
        return thing
    return of_one(_of_table(thing) if isinstance(thing, pd.DataFrame) else _of_plan(thing))


def _of_plan(plan: Plan | RolloutPlan) -> Result:
    if isinstance(plan, RolloutPlan):
        made: Any = rollout_plan.basis_of(plan)
        first, titles = basis_of(made.plans[0]), ("Roll-out", "Audit of a roll-out")
    else:
        made = first = basis_of(plan)
        titles = ("Fleet plan", "Audit of a plan")
    markets, network = first.chosen.alternatives.as_given, first.network
    wanted = Wanted(_settings(markets, {"fleet": FleetSettings(), **made.settings}))
    inputs = {"markets": markets.table, **({"stations": network.stations} if network else {})}
    if made.audited:
        given = first.markets[["market", "tenders"]]
        inputs["plan"] = Table(given, "the audited plan", range(len(given)))
    described = describe.of_rollout if isinstance(plan, RolloutPlan) else describe.of_plan
    unplaced, account = account_of(network)
    result = described(wanted, plan).extended({**account}, unplaced=unplaced)  # type: ignore[arg-type]
    return _titled(result, titles[made.audited], wanted.settings, inputs)


def _of_table(frame: pd.DataFrame) -> Result:
    with collecting_warnings():  # they were given when the table was sized
        market_table = _markets_behind(frame)
        tenders = checked_counts(market_table, frame["tenders"].to_numpy())
        markets = table_at(market_table, tenders)
    _require_same_figures(frame, markets)
    is_best = np.array_equal(tenders, least_cost(market_table.markets)[0])
    choice = Choice.of_table(market_table, markets, sized_alone=is_best)
    figures = summaries.totals(markets, "optimal" if is_best else "feasible")
    ran = [checks.neighbours(market_table, markets)] if is_best else []
    settings = _settings(market_table, {})
    result = describe.of_choice(Wanted(settings), choice, None, replace(figures, checks=ran))
    return _titled(result, "Tenders for each market", settings, {"markets": market_table.table})


def _markets_behind(frame: pd.DataFrame) -> MarketTable:
    if "tenders_alone" in frame:
        raise InputError("this table is a plan's markets; give the Plan or the Study itself")
    if missing := [name for name in ("miles", *(c.name for c in RESULTS)) if name not in frame]:
        raise InputError(
            f"this table is no result of size(), since it lacks {listing(missing, 3)}; give "
            "tendopt.size(markets), with all its columns"
        )
    if not (made_with := frame.attrs.get("tendopt")):
        raise InputError(
            "this table does not say which parameters it was sized with, as after it is read from a "
            f"file or joined to another; {_SIZE_AGAIN}"
        )
    table = read(frame, MARKETS, name="the sized markets")
    return as_market_table(table, as_parameters(made_with["parameters"]), made_with["whole_stops"])


def _require_same_figures(given: pd.DataFrame, recomputed: pd.DataFrame) -> None:
    for name in (column.name for column in RESULTS):
        values = pd.to_numeric(given[name], errors="coerce").to_numpy(np.float64)
        differs = ~np.isclose(values, recomputed[name], rtol=1e-9, atol=0, equal_nan=True)
        if differs.any():
            raise InputError(
                f'the {name} of market "{recomputed["market"].iloc[differs.argmax()]}" does not '
                f"follow from the table's other columns, as after an edit; {_SIZE_AGAIN}. For "
                'numbers of your own, use tendopt.evaluate(table, "tenders", parameters)'
            )


def _input(table: Table) -> Input:
    try:
        sha256 = frame_hash(table.frame)
    except InputError:  # a column of the user's holds lists
        sha256 = ""
    return Input(table, table.source, sha256, ())


def _settings(market_table: MarketTable, tables: Mapping[str, Any]) -> CaseSettings:
    """The scenario that would give the same result, which the report lists as its assumptions."""
    source = MarketsSettings(
        file=market_table.table.source, whole_stops=bool(market_table.whole_stops)
    )
    checked = {"parameters": market_table.parameters, **tables}
    return CaseSettings(markets=source).model_copy(update=checked)


def _titled(
    result: Result, title: str, settings: CaseSettings, inputs: Mapping[str, Table]
) -> Result:
    provenance = provenance_of(settings, {role: _input(table) for role, table in inputs.items()})
    tables = {name: table.copy() for name, table in result.tables.items()}
    return replace(result, tables=tables, provenance=provenance, title=title)
