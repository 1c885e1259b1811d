"""The further questions that a scenario can ask of a case, and the tables that answer them."""

from typing import Any

import numpy as np
import pandas as pd

from tendopt.analysis import breakeven
from tendopt.analysis.comparison import comparison
from tendopt.analysis.summaries import groups
from tendopt.analysis.uncertainty.distributions import REPLICATES, sampling_error
from tendopt.analysis.uncertainty.outlook import uncertainty_of
from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.technologies import alternatives
from tendopt.studies.settings import CaseSettings


def answer(
    market_table: MarketTable, settings: CaseSettings
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Figures for the summary, and tables. Each market stands alone here, whatever the fleet does."""
    figures: dict[str, Any] = {}
    tables: dict[str, pd.DataFrame] = {}
    if not (settings.breakeven or settings.uncertainty or settings.technologies):
        return figures, tables
    commodity = pd.Series(groups(market_table)["commodity"].array, market_table.names)

    def grouped(table: pd.DataFrame) -> pd.DataFrame:
        table = table.drop(columns="commodity", errors="ignore").reset_index(drop=True)
        table.insert(1, "commodity", commodity[table["market"]].array)
        return table

    if asked := settings.breakeven:
        found = breakeven.crossings(market_table, asked.parameter)
        found.insert(0, "market", market_table.names)
        tables |= {"breakeven": found, "abatement": breakeven.abatement_of(market_table)}
        if asked.against:
            tables["frontier"] = breakeven.frontier_of(
                market_table, asked.parameter, asked.against, asked.values
            )
        figures |= {
            "breakeven_count": int(found["breakeven"].count()),
            "median_breakeven": float(found["breakeven"].dropna().median())
            if found["breakeven"].count()
            else None,
        }
    if settings.technologies:
        tables["technologies"] = comparison(alternatives(market_table, settings.technologies))
    if not settings.uncertainty:
        return figures, {name: grouped(table) for name, table in tables.items()}

    futures = uncertainty_of(market_table, settings.uncertainty)
    tables |= {"uncertainty": futures.markets, "chances": futures.chances}
    total = futures.samples["total_cost"].to_numpy()
    figures |= {
        "mean_cost": float(total.mean()),
        "mean_cost_error": float(sampling_error(total.reshape(REPLICATES, -1).mean(axis=1))),
        "p05_cost": float(np.quantile(total, 0.05)),
        "p95_cost": float(np.quantile(total, 0.95)),
        "value_of_information": float(futures.markets["value_of_information"].sum()),
    }
    return figures, {name: grouped(table) for name, table in tables.items()} | {
        "sensitivity": futures.sensitivity,
        "samples": futures.samples,
    }
