"""Where a price or the stop time cannot act on a plan, or acts on only a part of it, in words."""

from collections.abc import Mapping

import numpy as np

from tendopt.arrays import Floats
from tendopt.errors import listing
from tendopt.fleet.plan import basis_of
from tendopt.inputs.technologies import Technology
from tendopt.results.choice import Choice

# The market column that takes each parameter's place, and the words for it.
_OUTRIGHT = {
    "electricity_price": ("refill_price", "price of a refill"),
    "tender_price": ("tender_rate", "hourly cost of a tender"),
    "stop_hours": ("stop_hours", "stop time"),
}


def obstacle(name: str, choice: Choice, technologies: Mapping[str, Technology], moves: bool) -> str:
    """Why the parameter has no break-even to seek; empty if it may have one.

    `moves` says whether it changes the cost of today's plan against diesel.
    """
    options, table = choice.options, choice.market_table
    if (options.technology == options.alternatives.diesel).all():
        return "Every market stays on diesel in this plan, so there is nothing to break even."
    if name == "carbon_price" and table.gives_refill_price():
        return "The price of a refill is given outright, carbon included, so this cannot change."
    if name == "stop_hours" and options.hours is not None:
        return "Each stop is timed by its site's chargers; to try faster ones, sweep charger_mw."
    if moves:
        return ""
    if name in _OUTRIGHT:
        column, words = _OUTRIGHT[name]
        if not np.isnan(table.given_or_nan(column)).any():
            return f"The markets give their own {words}, so this changes nothing."
        if column != name and getattr(table.parameters, column) is not None:
            return f"The {words} is set outright, so this changes nothing."
    if name == "tender_price" and not table.parameters.capital_costs:
        return "The cost of equipment is left out, so this changes nothing."
    if name == "stop_hours" and choice.sized_alone and not choice.total("stops"):
        return ""  # with shorter stops, fewer tenders may be cheaper
    if name == "stop_hours" and not choice.total("stops"):
        return "No train stops to charge in this plan, so this changes nothing."
    return f"It changes nothing in this plan. {partial_reach(name, choice, technologies)}".strip()


def partial_reach(name: str, choice: Choice, technologies: Mapping[str, Technology]) -> str:
    """What keeps a value of its own while the parameter changes; empty if nothing does."""
    notes = []
    if name in _OUTRIGHT:
        column, words = _OUTRIGHT[name]
        if not np.isnan(choice.market_table.given_or_nan(column)).all():
            notes.append(f"Markets that give their own {words} keep it.")
        chosen = np.array(choice.options.alternatives.names)[np.unique(choice.options.technology)]
        if own := [n for n, one in technologies.items() if n in chosen and name in one.changes()]:
            notes.append(f"Markets on {listing(own)} keep that technology's own figure.")
    if name == "electricity_price" and (share_at_common_price(choice) < 1).any():
        notes.append("Sites that have their own price of electricity keep it.")
    return " ".join(notes)


def share_at_common_price(choice: Choice) -> Floats:
    """The share of each market's energy that it draws at stations with no price of their own."""
    shares, plan = np.ones(len(choice.options)), choice.sited_plan
    network = basis_of(plan).network if plan else None
    if plan is None or network is None or "electricity_price" not in network.stations:
        return shares
    priced = network.names[~np.isnan(network.stations.numbers("electricity_price"))]
    market = choice.market_table.names.get_indexer(plan.stops["market"])
    drawn = plan.stops["energy_mwh"].to_numpy()
    common = np.bincount(market, drawn * ~plan.stops["station"].isin(priced), len(shares))
    total = np.bincount(market, drawn, len(shares))
    return np.divide(common, total, out=shares, where=total > 0)
