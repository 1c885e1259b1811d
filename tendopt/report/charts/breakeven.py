"""Charts of what it takes for batteries to match diesel."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.assumptions.parameters import ABOUT
from tendopt.report.charts import style
from tendopt.report.charts.style import NothingToShow
from tendopt.report.words import large
from tendopt.studies.study import Study

MOST_STEPS = 300


def _axis(study: Study, case: str | None, key: str) -> tuple[str, str]:
    name = study.summary(case or style.cases_with(study, "breakeven")[0])["settings"]["breakeven"][
        key
    ]
    return name, f"{name}, {ABOUT[name].unit}"


def _quartiles(table: pd.DataFrame, by: str) -> pd.DataFrame:
    found = (
        table.groupby(by)["breakeven"]
        .describe()
        .rename(columns={"25%": "low", "50%": "median", "75%": "high"})
    )
    found = (
        found.assign(none=table.groupby(by).size() - found["count"])
        .query("count > 0")
        .reset_index()
    )
    if found.empty:
        raise NothingToShow("this chart needs a market that breaks even")
    return found[[by, "count", "none", "low", "median", "high"]]


def _tips(**first: Any) -> Any:
    spread = {"median": "Median", "low": "25th percentile", "high": "75th percentile"}
    return style.tips(
        **first,
        **{k: (v, ",.4~r") for k, v in spread.items()},
        count=("Markets that break even", ",d"),
        none=("Markets that never do", ",d"),
    )


def breakeven(study: Study, case: str | None = None) -> Any:
    """The break-even value by commodity."""
    frame = _quartiles(style.table_of(study, "breakeven", case), "commodity").sort_values("median")
    labels = frame["commodity"].map(style.wrapped)
    name, title = _axis(study, case, "parameter")
    base = alt.Chart(frame.assign(label=labels)).encode(
        y=style.rows("label").scale(domain=list(labels)), tooltip=_tips(commodity="Commodity")
    )
    chart = base.mark_bar(color=style.SKY).encode(
        alt.X("median:Q", **style.amounts(title, bool(frame["high"].max() > 1e5)))
    ) + base.mark_rule(color=style.INK).encode(x="low:Q", x2="high:Q")
    subtitle = "Medians over the markets that break even; lines span the middle half."
    return style.finish(chart, study, f"Break-even {name}", subtitle, 28 * len(frame))


def frontier(study: Study, case: str | None = None) -> Any:
    """The break-even value of one parameter against the value of another."""
    table = style.table_of(study, "frontier", case)
    (against, x_title), (name, y_title) = (
        _axis(study, case, "against"),
        _axis(study, case, "parameter"),
    )
    frame = _quartiles(table.rename(columns={against: "x"}), "x")
    base = alt.Chart(frame).encode(
        alt.X("x:Q", **style.amounts(x_title, False)), tooltip=_tips(x=(x_title, ",.4~r"))
    )
    band = base.mark_area(color=style.SKY, opacity=0.35).encode(
        alt.Y("low:Q", **style.amounts(y_title, False)), y2="high:Q"
    )
    line = base.mark_line(color=style.BLUE, point={"color": style.BLUE}).encode(y="median:Q")
    subtitle = "The median market that breaks even, and the middle half."
    return style.finish(band + line, study, f"Break-even {name} against {against}", subtitle)


def abatement(study: Study, case: str | None = None) -> Any:
    """Dollars a tonne against tonnes of CO2 avoided. Markets that emit more lie left of zero."""
    table = style.table_of(study, "abatement", case)
    curve, worse = table.dropna(subset="abatement_price"), table[table["emits_more"]]
    steps = pd.DataFrame(columns=["tonnes", "cost", "markets"], dtype=float)
    if len(curve):
        bins = np.ceil(curve["cumulative_tonnes"] / curve["cumulative_tonnes"].max() * MOST_STEPS)
        steps = curve.groupby(bins).agg(
            tonnes=("co2_avoided_tonnes", "sum"),
            cost=("abatement_cost", "sum"),
            markets=("market", "size"),
        )
    elif worse.empty:
        raise NothingToShow("this chart needs a market where tenders change the CO2")
    steps = steps.assign(
        price=steps["cost"] / steps["tonnes"],
        end=steps["tonnes"].cumsum(),
        kind="Batteries avoid CO2",
    )
    steps["start"] = steps["end"] - steps["tonnes"]
    # The last few tonnes can cost without limit, which would flatten all the rest.
    top = 2 * steps["price"][steps["end"] >= 0.9 * steps["end"].max()].min() if len(steps) else 1.0
    top = top if top > 0 else abs(steps["price"]).max()
    steps["shown"] = steps["price"].clip(upper=top)
    subtitle = (
        "The carbon price is left out of both costs."
        + f" Cut off at ${top:,.0f} a tonne." * bool((steps["price"] > top).any())
    )
    kinds = ["Batteries avoid CO2"]
    if len(worse):
        added = worse["co2_avoided_tonnes"].sum()
        kinds.append("Batteries emit more")
        block = {
            "start": added,
            "end": 0.0,
            "tonnes": added,
            "markets": len(worse),
            "shown": steps["shown"].abs().max() if len(steps) else 1.0,
            "kind": kinds[1],
        }
        steps = pd.concat([steps, pd.DataFrame([block])])
        subtitle += (
            f" In {len(worse):,} markets batteries add {large(-added)} tonnes; those have no price."
        )
    chart = (
        alt.Chart(steps)
        .mark_rect(x2Offset=0.8)  # overlaps, so that no seams show
        .encode(
            alt.X("start:Q", **style.amounts("Tonnes of CO2 avoided a year")),
            alt.Y("shown:Q", **style.amounts("Dollars a tonne", False)),
            style.colours("kind", kinds, [style.BLUE, style.RED]).legend(
                orient="top", title=None, columns=2
            ),
            x2="end:Q",
            y2=alt.datum(0),
            tooltip=style.tips(
                kind="Effect",
                price=("Dollars a tonne", "$,.0f"),
                tonnes=("Tonnes avoided", ",.0f"),
                markets=("Markets", ",d"),
            ),
        )
    )
    return style.finish(chart, study, "The abatement curve", subtitle)
