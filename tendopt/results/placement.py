"""A case's tables about its network: what the plan puts on it, and what could not be placed."""

from dataclasses import fields

import numpy as np
import pandas as pd

from tendopt.errors import MAX_FAULTS, listing
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.plan import equipment_columns
from tendopt.network.account import unplaced_in_words
from tendopt.network.network import Network
from tendopt.results.choice import Choice
from tendopt.results.figures import Tables, UnplacedShares


def station_table(network: Network, choice: Choice) -> pd.DataFrame:
    """Each station's place, if it is known, and what the plan uses there, limited or not."""
    columns = {"station": network.names}
    if "latitude" in network.stations and "longitude" in network.stations:
        columns |= {name: network.stations.numbers(name) for name in ("latitude", "longitude")}
    uses = {"energy_mwh": "energy_mwh", "chargers_needed": "chargers", "berths_needed": "berths"}
    if plan := choice.sited_plan:  # trains charge at the sites alone
        sites = plan.sites.set_index("station")[list(uses)].reindex(network.names, fill_value=0.0)
        columns |= {name: sites[name].to_numpy() for name in uses}
    else:
        used = uses_of(choice.options, *uses.values())
        columns |= {name: network.shares @ used[use] for name, use in uses.items()}
    return pd.DataFrame(columns)


def markets_table(network: Network | None, choice: Choice) -> pd.DataFrame:
    """The markets' table, with what each needs, and the miles and ends that were left to the routes."""
    markets = choice.markets.assign(**equipment_columns(choice.options))
    if network is None or (routes := network.routes) is None:
        return markets
    ends = {"origin": routes.start[:-1], "destination": routes.start[1:] - 1}
    trips = {n: network.names[routes.station[at]] for n, at in ends.items() if n not in markets}
    if "miles" not in markets or markets["miles"].hasnans:
        trips["miles"] = choice.market_table.markets.miles
    return markets.assign(**trips)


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
