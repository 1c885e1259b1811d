"""A roll-out in sentences: what to buy and build in each period, and what that costs and saves."""

from typing import Any

import pandas as pd

from tendopt.errors import counted
from tendopt.report.keys import key_name
from tendopt.report.sections import action, operating, returns, verdict
from tendopt.report.words import (
    and_list,
    dollars,
    large,
    more_or_less,
    percent,
    period_name,
)
from tendopt.results.figures import rounded_up
from tendopt.results.result import Result
from tendopt.rollout.catalogue import CHARGERS, SITE, TENDERS
from tendopt.rollout.explain import TOTAL_BUDGET

MOST_PERIODS = 4  # that get a sentence each, so that all fit on a phone's first screen
_IDLE = 0.005  # tenders, below which none counts as idle


def lead_and_rest(result: Result) -> tuple[list[str], list[str]]:
    """The programme and what it is worth; then the paragraphs that can wait."""
    periods = result.accounts()
    lead = [
        _headline(result, periods),
        *_steps(result, periods),
        _present_cost(result),
        _co2_path(result, periods),
        planning_ahead(result),
    ]
    rest = [
        _at_the_end(result, periods),
        operating.margins(result) or operating.left_out(result),
        _what_is_counted(periods),
        f"{verdict.limits_that_matter(result)} {verdict.proof(result)}".strip(),
        returns.business_case(result),
        returns.best_pilot(result),
    ]
    return list(filter(None, lead)), list(filter(None, rest))


def tender_count(count: float) -> str:
    """A few tenders keep their fraction, since rounding up each period's could pass its budget."""
    if count >= 100:
        return f"{count:,.0f}"
    return f"{count:.1g}" if 0 < count < 0.01 else f"{round(count, 2):g}"


def _tenders(count: float) -> str:
    figure = tender_count(count)
    return "1 tender" if figure == "1" else f"{figure} tenders"


def _headline(result: Result, periods: pd.DataFrame) -> str:
    span = period_name(periods["year"].iloc[0], periods["end_year"].iloc[-1])
    total = periods[["investment", "tenders_bought", "sites_built", "chargers_bought"]].sum()
    things = [
        (total["tenders_bought"], _tenders(total["tenders_bought"])),
        (total["sites_built"], counted(total["sites_built"], "charging site")),
        (total["chargers_bought"], counted(total["chargers_bought"], "charger")),
    ]
    if bought := and_list(words for count, words in things if count):
        text = f"Invest {dollars(total['investment'])} in {bought} over {span}."
    elif _is_all_diesel(result):
        text = f"Keep every market on diesel over {span}, and buy nothing."
    else:
        text = f"Invest {dollars(total['investment'])} over {span}."
    if owned := (result.provenance.settings.get("rollout") or {}).get("tenders_owned"):
        text += f" The railroad starts with {_tenders(owned)}."
    return action.as_audited(result, text)


def _is_all_diesel(result: Result) -> bool:
    each = (period.figures.totals for period in result.periods)
    return all(one and one.diesel_market_count == one.market_count for one in each)


def _steps(result: Result, periods: pd.DataFrame) -> list[str]:
    """A sentence for each period; of many, for the first few that buy anything."""
    rows = [(period, _purchases(result, period)) for period in periods.itertuples()]
    if not any(words for _, words in rows):
        return []
    if len(rows) > MOST_PERIODS:
        rows = [(period, words) for period, words in rows if words]
    later = [period for period, _ in rows[MOST_PERIODS - 1 :]] if len(rows) > MOST_PERIODS else []
    said = [
        f"In {period.year}, {words}, for {dollars(period.investment)}."
        if words
        else f"In {period.year}, buy nothing."
        for period, words in rows[: len(rows) - len(later)]
    ]
    if later:
        invested = dollars(sum(period.investment for period in later))
        said.append(f"From {later[0].year}, invest {invested} more in {len(later)} steps.")
    return said


def _purchases(result: Result, period: Any) -> str:
    """Such as "build 1 site (Ridge) and buy 5 tenders". Names need the table of purchases."""
    table = result.tables.get("purchases")
    rows = None if table is None else table[table["year"] == period.year]
    deeds, bought = [], []
    if period.sites_built:
        deeds.append(f"build {counted(period.sites_built, 'site')}")
        if rows is not None and period.sites_built <= action.MOST_NAMED:
            deeds[-1] += f" ({and_list(rows.loc[rows['item'] == SITE, 'station'])})"
    if period.tenders_bought:
        bought.append(_tenders(period.tenders_bought))
        if rows is not None and table is not None:
            bought[-1] += _kinds(table[table["item"] == TENDERS], period.year)
    if period.chargers_bought:
        bought.append(counted(period.chargers_bought, "charger"))
    if rows is not None:
        others = rows[~rows["item"].isin([TENDERS, SITE, CHARGERS])]
        for item, count in others.groupby("item")["quantity"].sum().items():
            bought.append(f"{counted(count, 'unit')} of {key_name(str(item))}")
    elif period.investment and not (deeds or bought):
        bought.append("more capacity")
    if bought:
        deeds.append(f"buy {and_list(bought)}")
    return " and ".join(deeds)


def _kinds(tenders: pd.DataFrame, year: int) -> str:
    """Such as " (72 battery and 12 hydrogen)", if the programme buys more than one kind."""
    if tenders["technology"].nunique() < 2:
        return ""
    rows = tenders[tenders["year"] == year]
    if len(rows) == 1:
        return f" ({rows['technology'].iloc[0]})"
    return f" ({and_list(f'{tender_count(x.quantity)} {x.technology}' for x in rows.itertuples())})"


def _present_cost(result: Result) -> str:
    rollout, fleet = result.figures.rollout, result.figures.fleet
    assert rollout is not None
    extra = rollout.present_cost_over_diesel
    against = f"which is {more_or_less(extra)} than" if round(extra) else "the same as"
    text = f"The present cost is {dollars(rollout.present_cost)}, {against} staying on diesel."
    if counts := verdict.besides_cash(result):
        text += f" Both count {counts}."
    if fleet and fleet.extra_cost:
        own = fleet.extra_cost * sum(period["weight"] for period in rollout.periods)
        text += f" It includes {dollars(own)} from your own terms in the objective."
    return text


def co2_cuts(periods: pd.DataFrame) -> pd.Series:
    """Each period's cut, as a share of what diesel would emit in that period."""
    diesel = periods["diesel_co2_tonnes"]
    return (1 - periods["co2_tonnes"] / diesel.where(diesel > 0)).round(9)


def _co2_path(result: Result, periods: pd.DataFrame) -> str:
    cuts = co2_cuts(periods).set_axis(periods["year"]).dropna()
    if not cuts.any():
        return "The plan saves no CO2."
    cuts = cuts[cuts.round(3).diff() != 0]  # only the years in which it changes
    if len(cuts) > MOST_PERIODS:
        cuts = cuts.iloc[[0, len(cuts) // 2, -1]]
    parts = [
        f"{percent(abs(cut))} {'lower' if cut > 0 else 'higher'} from {year}"
        if cut
        else f"the same from {year}"
        for year, cut in cuts.items()
    ]
    text = f"Against diesel, CO2 is {and_list(parts)}."
    price = result.figures.needs.cost_per_tonne_avoided if result.figures.needs else None
    if price is None:
        return text
    verb = "gains" if price < 0 else "costs"
    return f"{text} A tonne saved {verb} {dollars(abs(price))}, before any carbon price."


def planning_ahead(result: Result) -> str:
    """What planning all periods together saves, as far as that is proven."""
    figures, rollout = result.figures, result.figures.rollout
    assert rollout is not None
    if rollout.stepwise_fails_in is not None:
        return (
            f"Planning one period at a time would fail in {rollout.stepwise_fails_in}: after the "
            "earlier periods' choices, no plan would meet its limits."
        )
    is_searched = not (result.provenance.is_audit or result.provenance.has_own_model)
    if len(rollout.periods) == 1 or not is_searched or _is_all_diesel(result):
        return ""
    if (saved := rollout.saved_by_planning_ahead) is None:
        why = "planning one period at a time found no plan in the time and effort that it had"
        return f"What planning ahead saves is not known: {why}."
    if not round(saved):
        return "No saving was found from planning ahead, over planning one period at a time."
    # Either search may have stopped short by its gap, so a smaller saving may be chance.
    asked = result.provenance.settings["fleet"]["gap"]
    gap = max(figures.gap or 0, rollout.stepwise_gap or 0, asked)
    if saved <= gap * abs(rollout.present_cost):
        return (
            f"Planning one period at a time came to {dollars(saved)} more, which is within the "
            f"search's margin of {percent(gap)}, so no saving is proven."
        )
    about = "about " if gap > 1e-9 else ""
    return f"Planning ahead saves {about}{dollars(saved)} over planning one period at a time."


def _at_the_end(result: Result, periods: pd.DataFrame) -> str:
    if _is_all_diesel(result):
        return ""
    last, year = result.period(), periods["year"].iloc[-1]
    text = " ".join(action.what_to_run(last))
    text = f"From {year}, {text[0].lower()}{text[1:]}"
    saved = periods["diesel_co2_tonnes"].iloc[-1] - periods["co2_tonnes"].iloc[-1]
    if round(saved) > 0:
        text += f" The plan then saves {large(saved)} tonnes of CO2 a year."
    is_news = result.figures.operating or not periods["chargers_owned"].iloc[-1]
    if periods["tenders_needed"].iloc[-1] and is_news:
        text += f" {action.chargers_needed(last)}"  # those that are bought have been named
    return text


def _what_is_counted(periods: pd.DataFrame) -> str:
    if not periods["tenders_owned"].any():
        return ""
    most = counted(rounded_up(periods["locomotives_needed"].max()), "locomotive")
    text = (
        "The investment is for tenders, sites and any chargers that are bought. It leaves out "
        f"locomotives, which are costed by the hour; the trains with tenders need up to {most}."
    )
    idle = periods["tenders_owned"] - periods["tenders_needed"]
    if idle.max() < max(_IDLE, 0.001 * periods["tenders_owned"].max()):
        return text
    worst = periods.loc[idle.idxmax()]
    is_early = worst["tenders_needed"] < periods["tenders_needed"].loc[idle.idxmax() :].max()
    which = "bought ahead of need" if is_early else "that are not needed"
    return (
        f"{text} Tenders {which} stand idle, and are still paid for: in {worst['year']:.0f}, the "
        f"trains use {tender_count(worst['tenders_needed'])} of the "
        f"{tender_count(worst['tenders_owned'])} that are owned."
    )


def what_would_do(result: Result) -> str:
    """For a roll-out with no plan: the limits and years whose change would give it one."""
    if not result.provenance.settings.get("rollout") or "conflicts" not in result.tables:
        return ""
    remedies = []
    for _, rows in result.tables["conflicts"].groupby("remedy"):
        years = rows.groupby("limit", sort=False)["year"].unique()
        names = (
            verdict.WHOLE_BUDGET
            if x == TOTAL_BUDGET
            else f"the {key_name(str(x))} in {and_list(y)}"
            for x, y in years.items()
        )
        remedies.append(and_list(names))
    return f"To get a plan, ease {', or else '.join(dict.fromkeys(remedies))}."
