"""Each station's electricity from its state, for `siting.electricity_by_state`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Ints
from tendopt.datasets import electricity, rail
from tendopt.errors import InputError, counted, warn
from tendopt.fleet.definition import Definition
from tendopt.inputs.parameters import Parameters
from tendopt.network.network import Network

KEY = 'key "siting.electricity_by_state"'


def with_state_electricity(network: Network, fleet: Definition, passed: Ints) -> Network:
    """The network, with the state's figure wherever a station has no price or CO2 of its own.

    Parameters
    ----------
    network
        Its stations have a column `state`, or names such as "Barstow, CA".
    fleet
        Whose parameters hold at the stations that are left.
    passed
        The stations that the routes pass.
    """
    tables = [one.market_table for one in fleet.alternatives if one.has_tenders]
    if any(table.gives_refill_price() for table in tables):
        raise InputError(
            f"{KEY} cannot be combined with refill_price, which sets the price of energy and its "
            "carbon outright. Remove one of the two"
        )
    stations = network.stations
    state = stations.text("station").str.extract(r", ([A-Z]{2})$", expand=False)
    if "state" in stations:
        state = stations.text("state").str.strip().str.upper().fillna(state)
    figures = electricity.by_state().reindex(state).set_axis(stations.frame.index)
    if figures.isna().all(axis=None):
        raise InputError(
            f'{KEY} needs the stations\' states; give {stations.source} a column "state" with '
            f'codes such as "CA", or set network.builtin = "{rail.NAME}"'
        )
    own = stations.frame.reindex(columns=figures.columns).astype(float)
    filled, passed = own.fillna(figures), np.unique(passed)
    if own.iloc[passed].notna().all(axis=None):
        warn(f"{KEY} has no effect: each station on the routes has its own figures; leave it out")
    else:
        _warn_of_parameters(filled.iloc[passed], [table.parameters for table in tables])
    return replace(network, stations=replace(stations, frame=stations.frame.assign(**filled)))


def _warn_of_parameters(passed: pd.DataFrame, each: Iterable[Parameters]) -> None:
    """Say where a parameter still holds, if it was set or if a route needs it."""
    messages = {}
    for p in each:
        for name, left in passed.isna().sum().items():
            value = f"{name} of {getattr(p, name):g}"
            if left:
                messages[value] = (
                    f"with {KEY}, the {value} holds only at the {counted(left, 'station')} on the "
                    "routes with no state's figure, as in Canada and Mexico"
                )
            elif name in p.changed:
                messages[value] = (
                    f"the {value} reaches no station on the routes: {KEY} overrides it. Leave one "
                    f"out, or give the stations a column {name}, which wins over both"
                )
    for message in messages.values():
        warn(message)
