"""A limit applied to particular markets and stations: the rows that it adds to the problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.reference import name_key
from tendopt.assumptions.technologies import Alternative, Alternatives
from tendopt.errors import suggest
from tendopt.fleet import uses
from tendopt.fleet.limits import Limit
from tendopt.fleet.network import Network
from tendopt.fleet.options import Options, evaluate, option_frame
from tendopt.model.markets import Bools, Floats, Ints


@dataclass(frozen=True)
class Rows:
    """The use in each row is `shares` @ (each market's use), in the unit of the limit."""

    limit: Limit
    stations: list[str]  # [""] for a limit on all the markets together
    supply: Floats
    shares: Any  # sparse, rows by markets, never negative
    terms: tuple[uses.Terms | None, ...]  # for each alternative; None where the use is a function

    @property
    def sign(self) -> float:
        """Turns a floor into a ceiling."""
        return -1.0 if self.limit.at_least else 1.0

    def use(self, alternatives: Alternatives, options: Options) -> Floats:
        def of_one(index: int, market: Ints, tenders: Floats) -> Floats:
            if (terms := self.terms[index]) is None:
                return _call(self.limit, option_frame(alternatives[index], market, tenders))
            return uses.at_counts(terms, alternatives[index].loaded.markets, market, tenders)

        return evaluate(options, of_one)


def rows_of(limit: Limit, alternatives: Alternatives, network: Network | None) -> Rows:
    loaded = alternatives[-1].loaded
    members = _members(limit, loaded)
    stations = list(limit.supplies)
    if stations == [""]:
        shares = sparse.csc_array(members[None, :].astype(np.float64))
    elif network is None:
        raise limit.fault("it has a supply by station, and there are no stations; give a network")
    else:
        at = network.names.get_indexer(stations)
        if (at < 0).any():
            unknown = stations[at.argmin()]
            raise limit.fault(f'unknown station "{unknown}"; {suggest(unknown, network.names)}')
        shares = sparse.csc_array(network.shares[at] @ sparse.diags_array(members * 1.0))

    names = [alternative.name for alternative in alternatives]
    counted = [limit.technology] if isinstance(limit.technology, str) else limit.technology
    for name in set(counted or ()) - set(names):
        raise limit.fault(f'unknown technology "{name}"; {suggest(str(name), names)}')
    weights = {name: _weight(limit, given, loaded) for name, given in limit.weights.items()}

    def terms(alternative: Alternative) -> uses.Terms | None:
        if counted is not None and alternative.name not in counted:
            return {}
        parts = [
            (w, uses.terms_for(name, alternative.loaded, members)) for name, w in weights.items()
        ]
        return uses.weighted_sum(*parts) if parts else None

    supply = np.array(list(limit.supplies.values()), dtype=np.float64)
    return Rows(limit, stations, supply, shares, tuple(map(terms, alternatives)))


def _column(limit: Limit, name: str, loaded: MarketTable) -> pd.Series:
    columns = {"market": loaded.names.to_series()} | dict(loaded.table.frame.items())
    if name not in columns:
        hint = suggest(name, map(str, columns))
        raise limit.fault(f'{loaded.table.source} has no column "{name}"; {hint}')
    return columns[name]


def _members(limit: Limit, loaded: MarketTable) -> Bools:
    members = np.ones(len(loaded.table), dtype=bool)
    for name, wanted in limit.where.items():
        codes, present = pd.factorize(_column(limit, name, loaded))
        key = name_key if name in ("commodity", "railroad", "region") else str
        keys = [key(str(value)) for value in present]
        values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
        for value in values:
            if key(str(value)) not in keys:
                hint = suggest(str(value), map(str, present[:10_000]))
                raise limit.fault(f'no market has {name} "{value}"; {hint}')
        members &= np.append(np.isin(keys, [key(str(value)) for value in values]), False)[codes]
    if not members.any():
        raise limit.fault("no market meets all of its where; loosen that")
    return members


def _weight(limit: Limit, given: Any, loaded: MarketTable) -> Floats:
    if isinstance(given, str):
        weight = pd.to_numeric(_column(limit, given, loaded), errors="coerce").to_numpy(np.float64)
        if not np.isfinite(weight).all():
            place = loaded.table.place(int(np.isfinite(weight).argmin()), given)
            raise limit.fault(f"{place}: a weight must be a number; fill one in")
        return weight
    if isinstance(given, dict):
        given = pd.Series(given)
    if isinstance(given, pd.Series) and not given.index.equals(loaded.table.frame.index):
        given = given.reindex(loaded.names)
    return _finite(
        limit, given, len(loaded.table), "a weight must be a finite number for each market"
    )


def _call(limit: Limit, options: pd.DataFrame) -> Floats:
    assert callable(limit.use)
    wanted = "its function must turn a DataFrame of options into a finite number for each row"
    try:
        values = limit.use(options)
    except Exception as error:
        raise limit.fault(f"{wanted}, and raised {error!r}") from error
    return _finite(limit, values, len(options), wanted)


def _finite(limit: Limit, values: Any, length: int, wanted: str) -> Floats:
    try:
        numbers = np.broadcast_to(np.asarray(values, dtype=np.float64), length)
    except (TypeError, ValueError):
        raise limit.fault(wanted) from None
    if not np.isfinite(numbers).all():
        raise limit.fault(wanted)
    return numbers
