"""For a large neighbourhood search: which markets to set free, and the paths to offer them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.ascent import Ascent, market_sizes
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.reduced_costs import ReducedCosts

PRICINGS = 8  # at random prices, for each neighbourhood
USUAL_ROUTE = 20  # entries
NEARBY = 6  # entries along a route, on either side of a neighbourhood's centre
SHARE_BY_PLACE = 0.6  # of the neighbourhoods; the others take markets from anywhere
WIDE_FACTORS = (1.0, 4.0)  # on all prices and fees, for the paths of a wide neighbourhood
MOST_THRIFT = 16.0  # the highest factor on the fees, while the plan breaks a limit


@dataclass(frozen=True)
class Hints:
    """What a relaxation says of one period.

    Attributes
    ----------
    prices : (rows,)
        In dollars a year for a unit.
    use, levels : (stations,)
        How far each site is open, and the level that it would have.
    fee
        A typical site's dollars a year, with the prices of the limits that it uses.
    paths
        Those that it takes, any number for each market.
    fees : (entries,)
        Each market's part of a site's dollars a year.
    """

    prices: Floats
    use: Floats
    levels: Ints
    fee: float
    paths: Paths
    fees: Floats

    @classmethod
    def of(cls, ascent: Ascent, prices: Floats) -> Self:
        """From the last solutions of an ascent."""
        links, by_link = ascent.links, ascent.link_multipliers()
        is_first = links.facility % links.levels == 0
        fees = np.bincount(links.facility, by_link)[:: links.levels]
        fee = float(np.median(fees[fees > 0])) if fees.any() else 0.0
        paths = links.as_run(ascent.pricer.paths())
        return cls(prices, ascent.use, ascent.likely_levels(), fee, paths, by_link[is_first])

    def times(self, of_fees: float, of_prices: float) -> Self:
        """With the fees and the prices raised by these factors."""
        fee, fees = of_fees * self.fee, of_fees * self.fees
        return replace(self, prices=of_prices * self.prices, fee=fee, fees=fees)

    def paths_of(self, problem: SitingProblem, markets: Ints) -> Paths:
        """Those of its `paths` that belong to these markets."""
        market = problem.groups.of[self.paths.option]
        return self.paths.take(np.flatnonzero(np.isin(market, markets)))


@dataclass(frozen=True)
class _Draw:
    """One random pricing. All periods share it, so that a site can move in all of them at once."""

    of_fees: Floats
    of_prices: float
    of_local_prices: Floats
    more_levels: Ints
    later: int  # the sites are taken from so many periods later


class Proposals:
    """Its random numbers have a fixed seed."""

    def __init__(self, problems: Sequence[SitingProblem], weights: Sequence[float]) -> None:
        """`weights` has each period's discounted years."""
        self.problems, self._weights, self.random = problems, weights, np.random.default_rng(0)
        self._pricers = [Pricer(one) for one in problems]

    def around(self, plans: list[Paths], hints: list[Hints], size: float) -> list[Paths]:
        """For each period, other paths for about `size` of the markets of all periods together.

        Where the routes are long, it takes fewer.
        """
        span, last = self._periods(plans), self.problems[-1]
        size *= min(USUAL_ROUTE * last.market_count / len(last.routes.station), 1)
        markets = self._markets(span[-1], plans[span[-1]], max(round(size / len(span) ** 0.8), 2))
        sites = [
            one.levels(one.sites_of(plan)) for one, plan in zip(self.problems, plans, strict=True)
        ]
        draws = [self._draw(number, len(sites[0])) for number in range(PRICINGS)]
        found = [plan.take(markets[:0]) for plan in plans]
        for period in span:
            problem, hint = self.problems[period], hints[period]
            others = np.setdiff1d(np.arange(problem.market_count), markets)
            is_sunk = problem.stations_of(plans[period].take(others))
            found[period] = hint.paths_of(problem, markets)
            for draw in draws:
                held = sites[np.clip(period + draw.later, 0, len(plans) - 1)]
                costs = self._costs(period, hint, draw, held, is_sunk)
                found[period] = found[period].joined(self._paths(period, costs, markets, True))
            found[period] = found[period].joined(self._paths(period, costs, markets, False))
        return found

    def wide(self, plans: list[Paths], hints: list[Hints], share: float) -> list[Paths]:
        """A few paths in every period for this `share` of the markets, the larger ones mostly.

        With so many set free, one large market can give way to several small ones. All periods get
        the same fees, so that a market's paths keep to the same sites.
        """
        last, random = self.problems[-1], self.random
        score = random.random(last.market_count) * np.sqrt(market_sizes(last))
        markets = np.sort(np.argsort(-score)[: max(round(share * len(score)), 2)])
        is_used = np.any(list(map(SitingProblem.stations_of, self.problems, plans)), axis=0)
        noise = random.lognormal(0, 0.3, len(is_used)) * np.where(is_used, random.random(), 1)
        fees, found = np.average([one.fees for one in hints], axis=0, weights=self._weights), []
        for period, (problem, hint) in enumerate(zip(self.problems, hints, strict=True)):
            paths = hint.paths_of(problem, markets)
            for factor in WIDE_FACTORS:
                charge = np.where(problem.candidate, factor * noise, np.inf)
                costs = self._pricers[period].reduced_costs(factor * hint.prices, charge, fees)
                costs = costs._replace(free=np.minimum(hint.levels, problem.most_free))
                paths = paths.joined(self._paths(period, costs, markets, True))
            found.append(paths.joined(self._paths(period, costs, markets, False)))
        return found

    def thrifty(self, hints: list[Hints]) -> list[Hints]:
        """With sites made dearer at random, as a cap asks, and mostly all else too, as a budget does."""
        of_fees = MOST_THRIFT ** self.random.random()
        of_prices = self.random.choice([1, of_fees, of_fees])
        return [one.times(of_fees, of_prices) for one in hints]

    def _periods(self, plans: list[Paths]) -> range:
        """All from just before the first that charges anywhere, or up to three of those."""
        charges = [len(plan.entry) > 0 for plan in plans]
        first = max(charges.index(True) - 1, 0) if any(charges) else 0
        if self.random.random() < 0.5:
            return range(first, len(plans))
        length = self.random.integers(1, min(3, len(plans) - first) + 1)
        begin = self.random.integers(first, len(plans) - length + 1)
        return range(begin, begin + length)

    def _markets(self, period: int, plan: Paths, count: int) -> Ints:
        """Mostly those that charge near one point, and then those that pass it."""
        problem, random = self.problems[period], self.random
        routes, score = problem.routes, random.random(problem.market_count)
        score *= np.where(routes.reach[plan.option] > 0, 1.5, 1)
        if len(plan.entry) and random.random() < SHARE_BY_PLACE:
            centre = random.choice(plan.entry)
            entries = np.flatnonzero(problem.market_of_entry == problem.market_of_entry[centre])
            entries = entries[abs(entries - centre) <= NEARBY]
            nearness = np.zeros(len(problem.candidate))
            nearness[routes.station[entries]] = 1 / (1 + 0.3 * abs(entries - centre))
            charges = np.zeros(problem.market_count)
            np.maximum.at(charges, plan.path, nearness[routes.station[plan.entry]])
            score += 3 * charges + np.maximum.reduceat(nearness[routes.station], routes.start[:-1])
        return np.sort(np.argsort(-score)[:count])

    def _draw(self, number: int, stations: int) -> _Draw:
        """The first two keep to the plan's own levels and period."""
        random, strays = self.random, number > 1
        return _Draw(
            random.lognormal(0, 1, stations) if number else np.zeros(0),
            random.lognormal(0, 0.3 * (number % 3)),
            random.lognormal(0, 0.5 * (number % 2), stations),
            random.integers(-1, 2, stations) * strays,
            int(random.integers(-1, 2)) * strays,
        )

    def _costs(
        self, period: int, hint: Hints, draw: _Draw, held: Ints, is_sunk: Bools
    ) -> ReducedCosts:
        """A site that other markets keep open is free. Any other costs a random part of its fee."""
        problem = self.problems[period]
        if len(draw.of_fees):
            share = np.where(held > 0, 0.1 * ~is_sunk, 0.3) * draw.of_fees / (1 + 3 * hint.use)
        else:
            share = np.where(held > 0, 0, 1e3)
        prices = hint.prices * draw.of_prices * problem.at_rows(draw.of_local_prices, 1)
        charge = np.where(problem.candidate, hint.fee * share, np.inf)
        costs = self._pricers[period].reduced_costs(prices, charge)
        levels = np.where(held > 0, held, hint.levels) + draw.more_levels
        return costs._replace(free=np.minimum(np.maximum(levels, 1), problem.most_free))

    def _paths(self, period: int, costs: ReducedCosts, markets: Ints, has_tenders: bool) -> Paths:
        pricer = self._pricers[period]
        is_allowed = (pricer.problem.routes.reach > 0) == has_tenders
        return pricer.paths_of(
            markets, costs._replace(once=np.where(is_allowed, costs.once, np.inf))
        )
