"""The cases of a study beside each other and beside diesel, in a table and in sentences."""

import numpy as np
import pandas as pd

from tendopt.errors import counted
from tendopt.report.keys import case_name, key_name, key_value
from tendopt.report.sections import action
from tendopt.report.sections.verdict import besides_cash
from tendopt.report.words import (
    and_list,
    dollars,
    dollars_a_year,
    more_or_less,
    period_name,
    tenders_per,
)
from tendopt.results.result import Result
from tendopt.studies.study import Study, detailed_cases, has_rollout, result_of

ALL_DIESEL = "All diesel"
FAILED = {"infeasible": "no feasible plan", "timeout": "no plan found in time", "error": "an error"}
MOST_NAMED = 4  # cases in one sentence, and different figures for diesel in the table
_AS_STORED = [
    "cost_per_tonne_avoided",
    "mean_tenders",
    "tenders_needed",
    "locomotives_needed",
    "capital",
    "capital_without_locomotives",
    "chargers_needed",
    "site_count",
    "charger_count",
    "peak_mw",
    "gap",
]


def comparison(study: Study) -> pd.DataFrame:
    """The cases, then a row for all diesel.

    The columns are `case`, `status`, `total_cost`, `extra_cost` (over the case's own diesel),
    `co2_tonnes` and `co2_cut` (a share of diesel's), then those of `_AS_STORED` that the study has.
    Where a few cases differ in their figures for diesel, each has a diesel row that names it. Cases
    that differ in one number alone are in its order. With roll-outs there are also `present_cost`,
    `extra_present_cost`, `investment` and `years`, and a roll-out's yearly figures are averages.
    """
    cases = study.cases
    if key := swept_key(cases):
        cases = cases.sort_values(key, kind="stable")
    sums = cases.reindex(columns=["co2_tonnes", "diesel_total_cost", "diesel_co2_tonnes"])
    diesel_co2 = sums["diesel_co2_tonnes"]
    table = cases[["case", "status", "total_cost"]].assign(
        extra_cost=cases["total_cost"] - sums["diesel_total_cost"],
        co2_tonnes=sums["co2_tonnes"],
        co2_cut=1 - sums["co2_tonnes"] / diesel_co2.where(diesel_co2 > 0),
        **{name: cases[name] for name in _AS_STORED if name in cases},
    )
    if has_rollout(study):
        table = table.assign(
            present_cost=cases["present_cost"],
            extra_present_cost=cases["present_cost"] - cases["diesel_present_cost"],
            investment=cases["investment"],
            years=_years(cases),
        )
    if result_of(study).provenance.is_audit:  # nothing was searched, so its bound says little
        table = table.drop(columns="gap", errors="ignore")
    return pd.concat([table, diesel_rows(cases)], ignore_index=True)


def _years(cases: pd.DataFrame) -> pd.Series:
    """Each roll-out's, such as "2030–2049". Results of the first releases do not list them."""
    spans = cases.reindex(columns=["first_year", "end_year"]).dropna().astype(int)
    names = map(period_name, spans["first_year"], spans["end_year"])
    return pd.Series(list(names), spans.index, dtype="str")


def present_costs_compare(cases: pd.DataFrame) -> bool:
    """Whether every plan is a roll-out over the same years, discounted alike."""
    planned = cases.dropna(subset="total_cost")
    if "present_cost" not in planned or planned["present_cost"].hasnans:
        return False
    discounted_years = (planned["present_cost"] / planned["total_cost"]).round(6)
    return discounted_years.nunique() <= 1 and _years(planned).nunique() <= 1


def diesel_rows(cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each different cost and CO2 of diesel; if those are many, for the first alone."""
    sums = {"diesel_total_cost": "total_cost", "diesel_co2_tonnes": "co2_tonnes"}
    rows = cases.reindex(columns=["case", *sums]).dropna().rename(columns=sums)
    if "diesel_present_cost" in cases:
        rows["present_cost"] = cases["diesel_present_cost"]
    rows = rows[~rows.drop(columns="case").map("{:.9g}".format).duplicated()]
    if len(rows) == 1:
        return rows.assign(case=ALL_DIESEL, status="")
    rows = rows.head(1) if len(rows) > MOST_NAMED else rows
    return rows.assign(case=[f"{ALL_DIESEL}, {case}" for case in rows["case"]], status="")


def swept_key(cases: pd.DataFrame) -> str | None:
    """The setting that tells the cases apart, if it is one number."""
    keys = [key for key in cases if "." in key and cases[key].nunique(dropna=False) > 1]
    if len(keys) != 1:
        return None
    values = cases[keys[0]]
    return (
        keys[0] if values.dtype.kind in "fiu" and values.is_unique and not values.hasnans else None
    )


def _planned(cases: pd.DataFrame) -> pd.DataFrame:
    planned = cases[cases["total_cost"].notna() & (cases["status"] != "infeasible")]
    return planned.sort_values(key) if (key := swept_key(cases)) else planned


def plans_compared(study: Study) -> str:
    """Each case's sites or tenders, where that is short enough to say."""
    planned = _planned(study.cases)
    if len(planned) < 2 or len(study.cases) > MOST_NAMED or has_rollout(study):
        return ""
    results = {f"“{case_name(case)}”": result_of(study, case) for case in planned["case"]}
    return _sites(results) or _tenders(results)


def hybrids_compared(study: Study) -> str:
    """How many markets take a hybrid, in each case that offers one."""
    cases = _planned(study.cases)
    if "hybrid_market_count" not in cases:
        return ""
    cases = cases.dropna(subset="hybrid_market_count")
    if len(cases) < 2:
        return ""
    counts = cases["hybrid_market_count"].astype(int)
    when = " A roll-out is counted in its last period." if has_rollout(study) else ""
    if not counts.any():
        return f"No market takes a hybrid, in any case.{when}"
    if len(cases) > 2 * MOST_NAMED:
        cases = cases.loc[[counts.idxmin(), counts.idxmax()]].drop_duplicates("case")
    parts: list[str] = []
    for row in cases.itertuples():
        count = f"{row.hybrid_market_count:,.0f}" if row.hybrid_market_count else "none"
        of = "" if parts else f" of {counted(row.market_count, 'market')}"
        parts.append(f"{count}{of} for “{case_name(row.case)}”")
    ends = " The other cases lie between." if len(cases) < len(counts) else ""
    return f"Run hybrids in {and_list(parts, len(parts))}.{ends}{when}"


def costs_compared(study: Study) -> list[str]:
    cases, said = study.cases, []
    planned, key = _planned(cases), swept_key(cases)
    rollouts = planned.dropna(subset="present_cost") if has_rollout(study) else planned.head(0)
    are_comparable = present_costs_compare(rollouts)
    if len(rollouts) and not are_comparable:
        spans = _years(rollouts).unique()
        which = f"years ({and_list(spans)})" if len(spans) > 1 else "years or discount rates"
        said.append(
            f"The roll-outs have different {which}, so their present costs cannot be compared. "
            "They are ranked by the year."
        )
    if len(planned) > max(1, len(rollouts) * are_comparable):
        said.append(_along(planned, key) if key and len(planned) > 2 else _costs(planned))
        if len(rollouts):
            said[-1] += " A roll-out's cost a year is its average."
    if are_comparable and len(rollouts):
        said.append(_present_costs(rollouts))
    if said:
        said[-1] += _what_is_counted(study, planned)
    failures = [
        f"{counted(count, 'case')} of {len(cases):,} ended with {meaning}."
        for status, meaning in FAILED.items()
        if (count := (cases["status"] == status).sum())
    ]
    if "time_limit_reached" in planned:
        cut_short = planned.loc[planned["time_limit_reached"].astype(str) == "True", "case"]
        if names := and_list(f"“{case_name(case)}”" for case in cut_short):
            failures.append(f"The time limit ended the search for {names}, which may cost less.")
    return [sentence for sentence in (*said, " ".join(failures)) if sentence]


def _what_is_counted(study: Study, planned: pd.DataFrame) -> str:
    if any("carbon_price" in key for key in planned if "." in key):
        return " These costs count delay to freight, and carbon at each case's own price."
    shown = [case for case in detailed_cases(study) if result_of(study, case).figures.totals]
    counts = max((besides_cash(result_of(study, case)) for case in shown), key=len, default="")
    return f" These costs count {counts}." if counts else ""


def _sites(results: dict[str, Result]) -> str:
    parts: list[str] = []
    for name, result in results.items():
        if (new := action.new_sites(result)) is None:
            return ""
        count = f"{len(new):,}" if parts else counted(len(new), "charging site")
        places = f" ({and_list(new['station'])})" if 0 < len(new) <= action.MOST_NAMED else ""
        parts.append(f"{count}{places} for {name}")
    return f"Build {and_list(parts)}."


def _tenders(results: dict[str, Result]) -> str:
    """Where every case has the same few markets, and puts all of them on tenders."""
    tables = [action.few_markets(result) for result in results.values()]
    markets = [table for table in tables if table is not None and table["tenders"].all()]
    if len(markets) < len(results) or len({tuple(table["market"]) for table in markets}) > 1:
        return ""
    first, *others = results
    counts = action.tender_counts(markets[0]["tenders"], tenders_per(results[first]))
    text = f"Run {counts} on {action.market_names(markets[0])}"
    changes = [
        f" For {name}, run {and_list(f'{count:g}' for count in table['tenders'])}."
        for name, table in zip(others, markets[1:], strict=True)
        if not np.array_equal(table["tenders"], markets[0]["tenders"])
    ]
    return f"{text}.{''.join(changes)}" if changes else f"{text}, in every case that has a plan."


def _along(planned: pd.DataFrame, key: str) -> str:
    ends = planned.iloc[[0, -1]]
    first, last = (key_value(key, value) for value in ends[key])
    costs = " to ".join(map(dollars, ends["total_cost"]))
    diesel = " to ".join(dict.fromkeys(map(dollars, ends["diesel_total_cost"])))
    return (
        f"As the {key_name(key)} goes from {first} to {last}, the cost goes from {costs} a year, "
        f"against {diesel} on diesel."
    )


def _present_costs(rollouts: pd.DataFrame) -> str:
    """Each against its own diesel, since roll-outs may differ in their prices."""
    names = [f"“{case_name(case)}”" for case in rollouts["case"]]
    extra = (rollouts["present_cost"] - rollouts["diesel_present_cost"]).to_numpy()
    first, *others = np.argsort(extra, kind="stable")
    text = f"In present cost, {names[first]} comes to {more_or_less(extra[first])} than staying on diesel"
    if len(rollouts) > MOST_NAMED:
        most = f"{names[others[-1]]} to {more_or_less(extra[others[-1]])}"
        return f"{text}, and {most}. The other {len(others) - 1:,} roll-outs lie between."
    parts = [f"{names[row]} to {more_or_less(extra[row])}" for row in others]
    return f"{and_list([text, *parts])}."


def _costs(planned: pd.DataFrame) -> str:
    names = [f"“{case_name(case)}”" for case in planned["case"]]
    extra = (planned["total_cost"] - planned["diesel_total_cost"]).to_numpy()
    if len(planned) <= MOST_NAMED:
        first, *others = np.argsort(extra, kind="stable")
        parts = [f"{names[first]} costs {more_or_less(extra[first], dollars_a_year)} than diesel"]
        parts += [f"{names[row]} {more_or_less(extra[row])}" for row in others]
        return f"{and_list(parts)}."
    if planned["diesel_total_cost"].round().nunique() > 1:  # their totals do not compare
        best, worst = (
            f"{more_or_less(extra[row])} ({names[row]})" for row in (extra.argmin(), extra.argmax())
        )
        return f"Against diesel, the cost of the {len(planned):,} cases runs from {best} to {worst} a year."
    costs = planned["total_cost"].to_numpy()
    low, high = (
        f"{dollars(costs[row])} ({names[row]})" for row in (costs.argmin(), costs.argmax())
    )
    cheaper = int((extra.round() < 0).sum())
    return (
        f"Over {len(planned):,} cases, the cost runs from {low} to {high} a year. "
        f"It is below diesel's in {cheaper or 'none'} of them."
    )
