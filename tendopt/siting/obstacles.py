"""The markets that cannot run even with every site open, and what would help them."""

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.checking.advice import offered
from tendopt.errors import MAX_FAULTS, InfeasibleError, first_faults
from tendopt.model.markets import floor, room, stops_in_time
from tendopt.siting import running
from tendopt.siting.arrays import problem_of
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet
from tendopt.siting.stretches import ANY_LENGTH, longest_legs, longest_stretches, range_in_words

_HEADING = "No plan fits, even with every site open:"


def require_a_way(sited: SitedFleet) -> None:
    """Raise `InfeasibleError` for the markets that cannot run even with every candidate open."""
    options, groups = sited.fleet.options, sited.fleet.problem.groups
    points = np.flatnonzero(sited.stations.candidate[sited.routes.station])
    if sited.operations:
        _require_a_way_over_the_hills(sited, points)
        return
    stretches = longest_stretches(sited, points)
    reach = longest_legs(options)
    longest = groups.argmin(-np.minimum(reach, 2 * ANY_LENGTH))
    names, faults = sited.fleet.market_table.names, []
    too_far = np.flatnonzero(stretches.needed > reach[longest])
    for market in too_far[: MAX_FAULTS + 1].tolist():
        why = f"its longest is {range_in_words(options, longest[market])}"
        if reach[longest[market]] == ANY_LENGTH:
            why = "even a hybrid must charge somewhere"
        faults.append(
            f'  market "{names[market]}": {stretches.in_words(market, "possible site")}; {why}'
        )
    cure = f"{_cures(sited, too_far)}, or set allow_diesel = true."
    if not faults:
        faults = _too_slow(sited, points, reach, stretches.needed)
        cure = "Raise max_trip_hours, add stations that may be sites, or set allow_diesel = true."
    if faults:
        raise InfeasibleError("\n".join([_HEADING, first_faults(faults), cure]))


def _cures(sited: SitedFleet, markets: Ints) -> str:
    """Those that could help these markets to cross their stretches."""
    table, cures = sited.network.stations, ["Add a station that may be a site there"]
    passed = sited.routes.station[np.isin(sited.market_of_entry, markets)]
    is_limited = "chargers" in table and sited.fleet.settings.charger_cost is None
    if is_limited and (table.numbers("chargers")[passed] == 0).any():
        cures.append("give chargers to a station that has 0 (or set charger_cost to buy them)")
    m = sited.fleet.market_table.markets
    if (m.max_tenders_per_train < floor(room(m)))[markets].any():
        cures.append("raise max_tenders_per_train")
    return ", ".join(cures)


def _too_slow(sited: SitedFleet, points: Ints, reach: Floats, needed: Floats) -> list[str]:
    """The markets whose sites force more stops than `max_trip_hours` has time for."""
    options, routes = sited.fleet.options, sited.routes
    tables = [alternative.market_table.markets for alternative in options.alternatives]
    allowed = np.array([m.each(floor(stops_in_time(m))) for m in tables])
    allowed = allowed[options.technology, options.market]
    is_free = (reach >= needed[options.market]) & (allowed >= np.diff(routes.start)[options.market])
    is_free |= options.tenders == 0
    first_option = np.searchsorted(options.market, np.arange(len(routes) + 1))
    first_point, faults = np.searchsorted(points, routes.start), []
    for market in np.flatnonzero(np.bincount(options.market, is_free) == 0).tolist():
        mileposts = routes.milepost[points[first_point[market] : first_point[market + 1]]]
        hours = []
        for option in range(first_option[market + 1] - 1, first_option[market] - 1, -1):
            if reach[option] < needed[market]:
                continue
            stops = _fewest_stops(mileposts, routes.miles[market], reach[option])
            if stops <= allowed[option]:
                break
            hours.append(options.take(np.array([option])).with_stops(stops).result("trip_hours")[0])
        else:
            name = sited.fleet.market_table.names[market]
            faults.append(
                f'  market "{name}": with the stops that its sites allow, its quickest trip takes '
                f"{offered(min(hours), 1, 0)} hours, which is over its max_trip_hours"
            )
        if len(faults) > MAX_FAULTS:
            break
    return faults


def _fewest_stops(mileposts: Floats, miles: float, reach: float) -> int:
    """Charge at the ends where that is possible, and otherwise as late as the range allows."""
    limit, stops = reach if mileposts[0] == 0 else reach / 2, 0
    is_charged = mileposts[0] == 0
    while True:
        at_end = mileposts[-1] == miles and limit >= miles
        if at_end or (is_charged and limit - reach / 2 >= miles):
            return stops
        limit, is_charged = mileposts[mileposts <= limit][-1] + reach, True
        stops += 1


def _require_a_way_over_the_hills(sited: SitedFleet, points: Ints) -> None:
    """Each market's longest range on each technology is driven, charging wherever it could."""
    options, groups = sited.fleet.options, sited.fleet.problem.groups
    is_stuck = np.bincount(options.market, options.tenders == 0, len(groups)) == 0
    why: dict[int, str] = {}
    for technology in np.unique(options.technology[options.tenders > 0]).tolist():
        longest = options.take(groups.argmin(-options.tenders * (options.technology == technology)))
        faults = running.flat_runs(Charging(sited, longest, points), is_stuck, "possible site")
        is_stuck &= np.isin(np.arange(len(groups)), list(faults))
        why = faults | why
    if is_stuck.any():
        stuck = np.flatnonzero(is_stuck)
        lines = [
            f"  {why[market]}, which is the most that it may take"
            for market in stuck[: MAX_FAULTS + 1]
        ]
        cure = f"{_cures(sited, stuck)}, lower operations.reserve, or set allow_diesel = true."
        raise InfeasibleError("\n".join([_HEADING, first_faults(lines), cure]))
    _require_a_timely_way(sited)


def _require_a_timely_way(sited: SitedFleet) -> None:
    """With all the chargers that a site can have. Only a limit on hours, or a swap, can then fail."""
    assert sited.operations is not None
    options = sited.fleet.options
    trains = sited.operations.trains(options)
    if sited.fleet.settings.allow_diesel or not (trains.swaps | (trains.most_hours < np.inf)).any():
        return
    from tendopt.siting.search.pricing import stuck_markets  # numba takes a second to import

    if len(stuck := stuck_markets(problem_of(sited, options))):
        names = sited.fleet.market_table.names[stuck[: MAX_FAULTS + 1]]
        lines = [f'  market "{name}": its sites allow no trip within its limits' for name in names]
        cures = ["Raise max_trip_hours"] * bool((trains.most_hours < np.inf).any())
        cures += ["Let a site have a free charger for each tender that is swapped"] * bool(
            trains.swaps.any()
        )
        cure = (
            f"{'. '.join(cures)}. Or give the stations more chargers, or set allow_diesel = true."
        )
        raise InfeasibleError("\n".join([_HEADING, first_faults(lines), cure]))
