"""Small tables that sum up a large result. Reports draw on these, whatever the number of markets."""

from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.names import as_text
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.reference import commodity_group, name_key
from tendopt.inputs.technologies import DIESEL
from tendopt.model.closed_form import optimum
from tendopt.model.markets import integer_bounds
from tendopt.model.outcome import COSTS
from tendopt.results.figures import Figures, Totals
from tendopt.sizing.closed_form import by_count, counts_around

ALL = "All"
EVERY = "All markets"
MOST_CURVES = 4
MOST_GROUPS = 20
_QUARTERS = np.array([0.25, 0.5, 0.75])
_SUMS = (*COSTS, "energy_mwh", "co2_tonnes", "diesel_total_cost", "diesel_co2_tonnes")


def totals(markets: pd.DataFrame, status: str) -> Figures:
    """The figures that a table of sized markets gives by itself."""
    tenders, cost = markets["tenders"].to_numpy(), markets["total_cost"].to_numpy()
    electric = tenders > 0
    cheaper = electric & (cost < markets["diesel_total_cost"].to_numpy())
    sums = Totals(
        **{name: float(markets[name].to_numpy().sum()) for name in _SUMS},
        market_count=len(markets),
        diesel_market_count=int(np.count_nonzero(_on_diesel(markets))),
        cheaper_than_diesel_count=int(np.count_nonzero(cheaper)),
        mean_tenders=float(tenders[electric].mean()) if electric.any() else None,
    )
    return Figures(status, float(cost.sum()), sums)


def _on_diesel(markets: pd.DataFrame) -> Any:
    if "technology" in markets:
        return (markets["technology"] == DIESEL).to_numpy()
    return markets["tenders"].to_numpy() == 0


def groups(market_table: MarketTable) -> pd.DataFrame:
    """Each market's commodity and region. With no commodities, a few markets stand for themselves."""
    table, p = market_table.table, market_table.parameters

    def spelt(column: str, known: dict[str, str]) -> pd.Series:
        if column not in table:
            return pd.Series(None, range(len(table)), dtype="str")
        codes, names = pd.factorize(table.text(column))
        proper = {name_key(name): value for name, value in known.items()}
        values = pd.array([proper.get(name_key(name), name) for name in names], dtype="str")
        return pd.Series(values.take(codes, allow_fill=True))

    commodity = spelt("commodity", {name: name for name in p.commodities})
    if market_table.flows:  # among markets, a commodity is only the user's label
        grouped = {name: commodity_group(name, p.commodities) for name in commodity.unique()}
        commodity = commodity.map(grouped).astype("str")
    if "commodity" not in table and len(table) <= MOST_GROUPS:
        commodity = as_text(pd.Series(market_table.names))
    common = commodity.value_counts().index[:MOST_GROUPS]
    commodity = commodity.where(commodity.isin(common), "The rest" if len(common) else EVERY)
    region = spelt("railroad", {name: railroad.region for name, railroad in p.railroads.items()})
    region = region.where(region.isin(list(p.regions))).fillna(
        spelt("region", {n: n for n in p.regions})
    )
    return pd.DataFrame(
        {"commodity": commodity, "region": region.where(region.isin(list(p.regions)))}
    )


def commodities(markets: pd.DataFrame, group: pd.DataFrame) -> pd.DataFrame:
    columns = markets[["total_cost", *_SUMS]].reset_index(drop=True)
    columns = columns.assign(market_count=1, diesel_market_count=_on_diesel(markets))
    return columns.groupby(group["commodity"]).sum().reset_index()


def statistics(
    markets: pd.DataFrame, market_table: MarketTable, group: pd.DataFrame
) -> pd.DataFrame:
    """The statistics of the paper's Table C.2, over the markets with tenders."""
    markets = markets.reset_index(drop=True)
    total = markets["total_cost"].where(markets["total_cost"] > 0)
    measures = markets[["tenders", "range_miles"]].assign(
        stops_per_1000_miles=markets["stops"] * 1000 / market_table.markets.miles,
        **{cost.replace("_cost", "_percent"): 100 * markets[cost] / total for cost in COSTS},
    )
    electric = markets["tenders"].to_numpy() > 0
    is_loaded = electric & (markets["trains_per_year"].to_numpy() > 0)
    if market_table.table.is_train_plan and is_loaded.any():  # empties would take any number
        electric = is_loaded
    values, group = measures.to_numpy(np.float64)[electric], group[electric]
    rows = []
    for regions in (group.assign(region=ALL), group):
        for (commodity, region), members in regions.groupby(
            ["commodity", "region"]
        ).indices.items():
            for measure, column in zip(measures, values[members].T, strict=True):
                if len(x := column[~np.isnan(column)]):
                    spread = x.std(ddof=1) if len(x) > 1 else 0.0
                    # As np.percentile, whose overhead would be most of a case's time.
                    quartiles = np.interp(_QUARTERS * (len(x) - 1), np.arange(len(x)), np.sort(x))
                    rows.append((commodity, region, measure, len(x), x.mean(), spread, *quartiles))
    headers = ["commodity", "region", "measure", "market_count"]
    headers += ["mean", "std", "p25", "median", "p75"]
    return pd.DataFrame(rows, columns=headers)


def counts(
    markets: pd.DataFrame, market_table: MarketTable, group: pd.DataFrame
) -> pd.DataFrame | None:
    """The cost of each number of tenders, in the most expensive market of a few commodities."""
    lower, upper = integer_bounds(market_table.markets)
    cost = pd.Series(markets["total_cost"].to_numpy())[lower <= upper]
    if len(cost) > MOST_CURVES:
        if group["commodity"].nunique() > 1:
            cost = cost[cost.groupby(group["commodity"]).idxmax()]
        cost = cost.nlargest(MOST_CURVES)
    ones = [market_table.take([row]) for row in cost.index]
    tables = [by_count(one, counts_around(int(optimum(one.markets)[0].item()))) for one in ones]
    for table, row in zip(tables, cost.index, strict=True):
        table.insert(1, "commodity", group["commodity"].iloc[row])
    return pd.concat(tables, ignore_index=True) if tables else None


def binding(limits: pd.DataFrame) -> pd.DataFrame:
    """The limits that have a shadow price or were passed, those with most money at stake first.

    A station that buys what it needs is not held back by its capacity, and is left out.
    """
    stake = limits["price"].fillna(0) * np.maximum(limits["supply"], limits["used"])
    keep = (limits["price"] > 0) | (limits["bought"] > 0) | (limits["excess"] > 0)
    keep &= (limits["bought"] == 0) | (limits["station"].fillna("") == "")
    return limits.loc[stake[keep].sort_values(ascending=False, kind="stable").index]
