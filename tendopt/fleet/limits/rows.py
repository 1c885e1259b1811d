"""A limit applied to particular markets and stations: the rows that it adds to the problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import find
from tendopt.errors import suggest
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.market_values import function_values, members_of, weight_of
from tendopt.fleet.options import Options, option_frame
from tendopt.inputs.technologies import Alternative, Alternatives
from tendopt.network.network import Network


@dataclass(frozen=True)
class Rows:
    """The use in each row is `shares` @ (each market's use), in the unit of the limit."""

    limit: Limit
    stations: list[str]  # [""] for a limit on all the markets together
    supply: Floats
    shares: Any  # sparse, rows by markets, never negative
    terms: tuple[uses.Terms | None, ...]  # for each alternative; None where the use is a function
    members: Bools  # the markets that count
    at: Ints | None  # the position of each row's station; None for all the markets together
    co2_weights: tuple[Any, ...]  # for each alternative: the weight of a tonne, by market

    @property
    def sign(self) -> float:
        """-1 for a ≥ limit, which is negated into a ≤ limit."""
        return -1.0 if self.limit.at_least else 1.0

    def use(self, options: Options) -> Floats:
        """What each option uses, before it is shared among the rows."""

        def of_some(index: int, some: Options) -> Floats:
            alternative = options.alternatives[index]
            if (terms := self.terms[index]) is None:
                return function_values(self.limit, option_frame(alternative, some))
            markets = alternative.market_table.markets
            return uses.at_counts(terms, markets, some.market, some.tenders, *some.planned)

        return options.evaluate(of_some)

    def co2_weight(self, options: Options) -> Floats:
        """What a further tonne of CO2 adds to each option's use."""

        def of_some(index: int, some: Options) -> Floats:
            return np.broadcast_to(self.co2_weights[index], len(self.members))[some.market]

        return options.evaluate(of_some)


def rows_of(limit: Limit, alternatives: Alternatives, network: Network | None) -> Rows:
    market_table = alternatives.as_given
    members = members_of(limit, market_table)
    stations, at = list(limit.supplies), None
    if stations == [""]:
        shares = sparse.csc_array(members[None, :].astype(np.float64))
    elif network is None:
        raise limit.fault("it has a supply by station, and there are no stations; give a network")
    else:
        at = find(stations, network.names)
        if (at < 0).any():
            unknown = stations[at.argmin()]
            raise limit.fault(f'unknown station "{unknown}"; {suggest(unknown, network.names)}')
        stations = network.names[at].tolist()
        shares = sparse.csc_array(network.shares[at] @ sparse.diags_array(members * 1.0))

    names = alternatives.names
    counted = [limit.technology] if isinstance(limit.technology, str) else limit.technology
    if unknown_names := [name for name in counted or () if name not in names]:
        name = unknown_names[0]
        raise limit.fault(f'unknown technology "{name}"; {suggest(name, names)}')

    def weights(alternative: Alternative) -> dict[str, Floats]:
        if counted is not None and alternative.name not in counted:
            return {}
        markets = alternative.market_table
        return {name: weight_of(limit, given, markets) for name, given in limit.weights.items()}

    def terms(alternative: Alternative, weighted: dict[str, Floats]) -> uses.Terms | None:
        if callable(limit.use) and (counted is None or alternative.name in counted):
            return None
        markets = alternative.market_table
        parts = [(w, uses.terms_for(name, markets, members)) for name, w in weighted.items()]
        return uses.weighted_sum(*parts)

    supply = np.array(list(limit.supplies.values()), dtype=np.float64)
    weighted = list(map(weights, alternatives))
    all_terms = tuple(map(terms, alternatives, weighted))
    co2_weights = tuple(one.get("co2_tonnes", 0.0) for one in weighted)
    return Rows(limit, stations, supply, shares, all_terms, members, at, co2_weights)


def uses_of(chosen: Options, *names: str) -> dict[str, Floats]:
    """These uses of each market's tenders, whether or not anything limits them.

    `chosen` has one option for each market, in their order.
    """
    found = {name: np.zeros(len(chosen)) for name in names}
    for index, alternative in enumerate(chosen.alternatives):
        if not (alternative.has_tenders and (is_on_it := chosen.technology == index).any()):
            continue
        table = alternative.market_table
        work = uses.work_of(table.markets, chosen.tenders * is_on_it, *chosen.planned)
        for name in names:
            for kind, coefficient in uses.USES[name].terms(table).items():
                if kind != "diesel" and kind in work:
                    found[name] += coefficient * work[kind]
    return found
