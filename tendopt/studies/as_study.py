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
from tendopt.network.network import Network
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.deferred import DeferredTables
from tendopt.results.figures import CaseFigures, Tables
from tendopt.results.placement import account_of
from tendopt.results.stored.case import Result
from tendopt.results.stored.hashes import frame_hash
from tendopt.rollout import plan as rollout_plan
from tendopt.rollout.plan import RolloutPlan
from tendopt.sizing.closed_form import checked_counts
from tendopt.sizing.table import table_at
from tendopt.studies import describe as outcomes
from tendopt.studies.case import described, summary_of
from tendopt.studies.cases import Case
from tendopt.studies.inputs import Input
from tendopt.studies.job import Job, Method
from tendopt.studies.rollout import described_rollout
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
    if isinstance(thing, RolloutPlan):
        return _of_rollout(thing)
    return _of_plan(thing) if isinstance(thing, Plan) else _of_table(thing)


def _of_plan(plan: Plan) -> Study:
    basis = basis_of(plan)
    figures, tables, choice = outcomes.of_plan(
        plan, basis.settings.get("fleet", FleetSettings()).gap
    )
    job = _job_of(choice.market_table, basis.network, basis.settings, basis.audited, choice.markets)
    title = "Audit of a plan" if basis.audited else "Fleet plan"
    return _study(title, job, figures, tables, choice, basis.network)


def _of_rollout(plan: RolloutPlan) -> Study:
    basis = rollout_plan.basis_of(plan)
    first = basis_of(basis.plans[0])
    markets = first.chosen.alternatives.as_given
    job = _job_of(markets, first.network, basis.settings, basis.audited, first.markets)
    figures, tables = described_rollout(job, plan)
    unplaced, account = account_of(first.network)
    title = "Audit of a roll-out" if basis.audited else "Roll-out"
    return _one_case(title, job, replace(figures, unplaced=unplaced), tables | account)


def _job_of(
    market_table: MarketTable,
    network: Network | None,
    settings: Mapping[str, Any],
    audited: bool,
    markets: pd.DataFrame,
) -> Job:
    """What a scenario would have run to get a plan with these markets."""
    job = _job(market_table, {"fleet": FleetSettings(), **settings})
    inputs = dict(job.inputs)
    if network:
        inputs["stations"] = _input(network.stations)
    if audited:
        given = markets[["market", "tenders"]]
        inputs["plan"] = _input(Table(given, "the audited plan", range(len(given))))
    return replace(job, inputs=inputs)


def _of_table(frame: pd.DataFrame) -> Study:
    with collecting_warnings():  # they were given when the table was sized
        market_table = _markets_behind(frame)
        tenders = checked_counts(market_table, frame["tenders"].to_numpy())
        markets = table_at(market_table, tenders)
    _require_same_figures(frame, markets)
    is_best = np.array_equal(tenders, least_cost(market_table.markets)[0])
    choice = Choice.of_table(market_table, markets, sized_alone=is_best)
    figures = summaries.totals(markets, "optimal" if is_best else "feasible")
    ran = [checks.neighbours(market_table, markets)] if is_best else []
    title = "Tenders for each market"
    return _study(title, _job(market_table, {}), replace(figures, checks=ran), {}, choice, None)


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


def _job(market_table: MarketTable, tables: Mapping[str, Any]) -> Job:
    source = MarketsSettings(
        file=market_table.table.source, whole_stops=bool(market_table.whole_stops)
    )
    checked = {"parameters": market_table.parameters, **tables}
    settings = CaseSettings(markets=source).model_copy(update=checked)
    case = Case("base", "base", "base", {}, detailed=True)
    return Job(case, settings, {"markets": _input(market_table.table)}, Method())


def _study(
    title: str,
    job: Job,
    figures: CaseFigures,
    tables: Tables,
    choice: Choice,
    network: Network | None,
) -> Study:
    unplaced, account = account_of(network)
    figures, usual = described(job, replace(figures, unplaced=unplaced), choice, network)
    return _one_case(title, job, figures, DeferredTables(usual | tables | account))


def _one_case(
    title: str, job: Job, figures: CaseFigures, tables: Mapping[str, pd.DataFrame]
) -> Study:
    summary = summary_of(job, figures, []) | {"title": title, "notes": ""}
    return of_one(Result(summary, {name: table.copy() for name, table in tables.items()}))
