"""A case's tables about its network: what the plan puts on it, and what could not be placed."""

from dataclasses import fields

import numpy as np
import pandas as pd

from tendopt.analysis.figures import Tables, UnplacedShares
from tendopt.assumptions.market_table import MarketTable
from tendopt.errors import MAX_FAULTS, listing
from tendopt.fleet.limits.uses import ton_miles
from tendopt.network.account import unplaced_in_words
from tendopt.network.network import Network
from tendopt.network.traffic import link_traffic, station_traffic


def map_tables(
    network: Network | None,
    market_table: MarketTable,
    plan: pd.DataFrame,
    sites: pd.DataFrame | None,
) -> Tables:
    """The stations and links with their traffic, where the stations have coordinates."""
    if not network or "latitude" not in network.stations or "longitude" not in network.stations:
        return {}
    tables = {"stations": station_traffic(network, plan["energy_mwh"].to_numpy())}
    if sites is not None:  # the energy is drawn at these alone
        drawn = sites.set_index("station")["energy_mwh"].reindex(network.names, fill_value=0.0)
        tables["stations"]["energy_mwh"] = drawn.to_numpy()
    tons = ton_miles(market_table) / market_table.markets.miles
    links = link_traffic(network, tons, plan["tenders"].to_numpy() > 0)
    return tables if links is None else tables | {"links": links}


def account_of(network: Network | None) -> tuple[UnplacedShares | None, Tables]:
    if network is None:
        return None, {}
    tables = {"matched_places": network.places} if len(network.places) else {}
    if (unplaced := network.unplaced) is None:
        return None, tables
    tons, tons_by_miles = (
        None if np.isnan(share) else share
        for share in (unplaced.tons_share, unplaced.ton_miles_share)
    )
    shares = UnplacedShares(len(unplaced.markets), tons, tons_by_miles)
    return shares, tables | {"unplaced": unplaced.markets}


def losses(cases: pd.DataFrame) -> list[str]:
    """A sentence for each different loss among a study's cases, the largest first."""
    shares = [field.name for field in fields(UnplacedShares)]
    lost = cases.reindex(columns=["case", *shares]).query("unplaced_count > 0")
    lost = lost.sort_values("unplaced_tons_share", ascending=False, kind="stable")
    said = []
    for figures, alike in lost.groupby(shares, dropna=False, sort=False)["case"]:
        which = "" if len(alike) == len(cases) else f"{listing(alike.tolist(), 3)}: "
        said.append(which + unplaced_in_words(*figures))
    return said[:MAX_FAULTS]
