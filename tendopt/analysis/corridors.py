"""Which corridors first? The stretches of line, ranked by the CO2 that a mile of each avoids."""

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.fleet.plan import basis_of
from tendopt.network.graph import Graph
from tendopt.network.network import Network
from tendopt.network.traffic import Passages, stretches_of
from tendopt.results.choice import Choice
from tendopt.results.figures import Needs, Tables
from tendopt.results.needs import carbon_costs
from tendopt.search.capacity import priced_quantity


def line_tables(network: Network, choice: Choice, needs: Needs) -> Tables:
    """The tables `links` and `corridors`, if the markets are routed on links.

    Corridors are ranked by the CO2 avoided on each mile, since a total would favour a long stretch
    over a busy one. A tie goes to the one that avoids more in all, and then to the busier.

    A corridor's `tons` and `electrified_tons` are a year's, in both directions, averaged over its
    miles. Its `co2_avoided_tonnes` and `added_cost` sum to the case's, with carbon's cost left out.
    """
    if network.graph is None or network.routes is None:
        return {}
    graph, names, markets = network.graph, network.names, choice.markets
    passages = Passages.of(graph, network.routes)
    tons = choice.market_table.tons
    carried, electrified = (
        passages.carried(tons),
        passages.carried(tons * choice.options.result("electric_share")),
    )
    avoided = passages.shared((markets["diesel_co2_tonnes"] - markets["co2_tonnes"]).to_numpy())
    added = _added_costs(
        passages, electrified if electrified.any() else carried, names, choice, needs
    )

    stretches = stretches_of(passages, tons)
    first, last = names[stretches.ends[:, 0]], names[stretches.ends[:, 1]]
    miles, tonnes, cost = map(stretches.total, (graph.miles, avoided, added))
    corridors = pd.DataFrame(
        {
            "corridor": first + " to " + last,
            "from": first,
            "to": last,
            "miles": miles,
            "tons": stretches.total(carried * graph.miles) / miles,
            "electrified_tons": stretches.total(electrified * graph.miles) / miles,
            "co2_avoided_tonnes": tonnes,
            "co2_avoided_per_mile": tonnes / miles,
            "added_cost": cost,
            "cost_per_tonne_avoided": cost / np.where(tonnes > 0, tonnes, np.nan),
        }
    ).sort_values(["co2_avoided_per_mile", "co2_avoided_tonnes", "tons"], ascending=False)
    corridors.insert(0, "rank", np.arange(1, len(corridors) + 1))
    links = pd.DataFrame(
        {
            "from": names[graph.ends[:, 0]],
            "to": names[graph.ends[:, 1]],
            "miles": graph.miles,
            "tons": carried,
            "electrified_tons": electrified,
            "corridor_rank": corridors["rank"].reindex(stretches.of_link).to_numpy(np.float64),
        }
    )
    return {"links": links, "corridors": corridors.reset_index(drop=True)}


def _added_costs(
    passages: Passages, tons: Floats, names: pd.Index, choice: Choice, needs: Needs
) -> Floats:
    """Each link's cost over diesel's, without carbon.

    A market's is shared over its route by miles, and a station's among its links by their `tons`.
    What belongs to no place, such as a pool of chargers or a penalty, is shared by ton-miles.
    """
    ours, diesels = carbon_costs(choice)
    extra = (choice.markets["total_cost"] - choice.markets["diesel_total_cost"]).to_numpy()
    added = passages.shared(extra - (ours - diesels))
    if choice.plan is None or not tons.any():
        return added
    added += _among_links(passages.graph, _station_costs(choice, names), tons)
    rest = needs.extra_cash_cost + needs.extra_delay_cost - added.sum()
    if abs(rest) <= 1e-12 * abs(choice.total_cost):  # only rounding is left
        return added
    work = tons * passages.graph.miles
    return added + rest * work / work.sum()


def _station_costs(choice: Choice, names: pd.Index) -> Floats:
    """What each station's site, and the capacity bought there, cost in a year."""
    costs = np.zeros(len(names) + 1)  # the last is for limits that have no station
    if plan := choice.plan:
        paid = priced_quantity(basis_of(plan).unit_costs, plan.limits["bought"].to_numpy())
        np.add.at(costs, names.get_indexer(plan.limits["station"]), paid)
    if plan := choice.sited_plan:
        costs[names.get_indexer(plan.sites["station"])] += plan.sites["site_cost"].fillna(0)
    return costs[:-1]


def _among_links(graph: Graph, by_station: Floats, tons: Floats) -> Floats:
    touching = np.bincount(graph.ends.ravel(), np.repeat(tons, 2), graph.station_count)
    per_ton = np.divide(by_station, touching, out=np.zeros(len(touching)), where=touching > 0)
    return tons * per_ton[graph.ends].sum(axis=1)
