"""An account of what placing the markets lost or assumed, so that none of it is silent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Table
from tendopt.errors import counted, listing, warn
from tendopt.network.gazetteer import lacks_state
from tendopt.network.routing import ONE_STATION

FAR_RATIO, FAR_MILES = 1.5, 50  # a route differs from a market's own miles if it is beyond both
NEAR_MILES = 1.0  # a town or point this near to its station needs no warning


@dataclass(frozen=True)
class Unplaced:
    """The markets that are left out, each with a `reason`, and their share of all the traffic.

    A share is NaN where the table has no tons, or one of those markets has no miles.
    """

    markets: pd.DataFrame
    tons_share: float
    ton_miles_share: float


def unplaced_of(markets: Table, reason: pd.Series, route_miles: Floats) -> Unplaced:
    left_out = (reason != "").to_numpy()
    numbers = markets.frame.reindex(columns=["tons", "miles"]).to_numpy(np.float64, copy=True)
    tons, miles = numbers.T
    miles[~left_out] = np.where(np.isnan(miles[~left_out]), route_miles, miles[~left_out])
    miles[np.isnan(miles) & (reason == ONE_STATION).to_numpy()] = 0

    def share(amounts: Floats) -> float:
        return float(amounts[left_out].sum() / (amounts.sum() or 1))

    frame = markets.frame[left_out].assign(reason=reason[left_out].array)
    return Unplaced(frame, share(tons), share(tons * miles))


def unplaced_in_words(count: int, tons_share: float, ton_miles_share: float) -> str:
    shares = {"tons": tons_share, "ton-miles": ton_miles_share}
    known = [f"{_percent(s)} of the {what}" for what, s in shares.items() if pd.notna(s)]
    amount = f", with {' and '.join(known)}," if known else ""
    verb = "is" if count == 1 else "are"
    return (
        f"{counted(count, 'flow')}{amount} could not be placed on the network, and {verb} left out"
    )


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def differs(own_miles: Floats, route_miles: Floats) -> Bools:
    longer, shorter = np.maximum(own_miles, route_miles), np.minimum(own_miles, route_miles)
    return (longer > FAR_RATIO * shorter) & (longer - shorter > FAR_MILES)


def warn_of_differences(markets: Table, route_miles: Floats, flagged: Bools) -> None:
    if not flagged.any():
        return
    own = markets.numbers("miles")
    worst = int(np.argmax(np.where(flagged, np.abs(own - route_miles), 0)))
    warn(
        f"{markets.source}: in {counted(flagged.sum(), 'flow')} the route is far from the flow's own "
        f"miles; most of all in row {markets.row_labels[worst]}, with {route_miles[worst]:,.0f} against "
        f'{own[worst]:,.0f}. Costs use the flow\'s own. See the column "route_differs", and steer a '
        'route with a column "via"'
    )


def warn_of_inexact(places: pd.DataFrame) -> None:
    """Of places that are away from their station, and of towns whose state was inferred."""
    placed = places[places["station"].notna()]
    pairs = zip(placed["place"], placed["taken_as"], strict=True)
    is_inferred = np.array([lacks_state(*pair) for pair in pairs], dtype=bool)
    noted = placed[(placed["miles_away"] > NEAR_MILES) | is_inferred]
    if len(noted):
        matches = [
            f'"{row.place}" at {row.station} ({row.miles_away:,.0f} miles away)'
            for row in noted.itertuples()
        ]
        warn(f"{counted(len(noted), 'place')} matched no station exactly: {listing(matches, 3)}")
