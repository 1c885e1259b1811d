"""The tree of branch and price.

With few markets, the LP converts a fraction of one or opens a fraction of a site, which can leave its
bound a tenth too low. A node branches on whether a market takes tenders, on how many, or on a whole
number of the outline: a site, the number of sites, a purchase, or a site's free chargers. None of these
changes the kind of path that is priced.

References
----------
Achterberg, Koch and Martin (2005), "Branching rules revisited", for pseudocosts.
"""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.master.column_generation import ColumnGeneration, Multipliers, Relaxed
from tendopt.siting.search.master.outline import NONE
from tendopt.siting.search.master.restricted import Branch

WHOLE = 1e-4  # a value that is this near to a whole number is not branched on
# The kinds of choice. Those from PURCHASE on are minor: a plan can be rounded from the LP without them.
MARKET, SITE, COUNT, PURCHASE, FREE_CHARGERS, OPTION = range(6)
# By kind, the share of its stake that a branch is thought to gain.
FIRST_RATES = (0.3, 0.1, 0.3, 0.01, 0.01, 0.01)
DOWN, UP = 0, 1
CLOSEST, SHARE_OF_OPEN_GAP = 1e-4, 0.03  # by which a node's bound may be left under its LP's value


def enough_for(incumbent: Incumbent) -> tuple[float, float]:
    """The cutoff and the gap to which a node is worth solving, for `ColumnGeneration.solve`."""
    gap = SHARE_OF_OPEN_GAP * min(incumbent.best.open_gap, 0.05)
    cutoff = incumbent.best.cost * (1 - incumbent.solver_gap)
    return cutoff, max(gap, min(incumbent.gap / 10, CLOSEST))


@dataclass(frozen=True)
class Split:
    """The rounding of one choice to a `side`. `stake` is in dollars, for the distance that it moves."""

    choice: int
    side: int
    whole: float
    stake: float


@dataclass(frozen=True, eq=False)
class Node:
    """The plans that these splits leave. `bound` is its parent's."""

    bound: float
    splits: tuple[Split, ...]


class Tree:
    """The choices are each market's conversion, each market's option, and the outline's whole columns."""

    def __init__(
        self, generation: ColumnGeneration, centre: Multipliers, incumbent: Incumbent
    ) -> None:
        self.generation, self.incumbent, self._centre = generation, incumbent, centre
        outline = self._outline = generation.master.outline
        self._markets = len(outline.market_rows)
        kind, stake = np.full(outline.width, PURCHASE), abs(outline.program.cost)
        fee = np.bincount(outline.site_column, centre.links, outline.width)
        for period in outline.periods:
            sites = period.site_columns
            kind[sites], stake[sites] = SITE, fee[sites] + 0.1 * fee[sites].mean()
            kind[period.count_column], stake[period.count_column] = COUNT, np.median(stake[sites])
            has_free = period.free_columns != NONE
            free = period.free_columns[has_free]
            kind[free], stake[free] = FREE_CHARGERS, 0.2 * stake[sites[has_free]]
        self._columns = np.flatnonzero(outline.program.integer | (kind == FREE_CHARGERS))
        self._kind = np.append(np.repeat([MARKET, OPTION], self._markets), kind[self._columns])
        self._column_stake = stake[self._columns]
        # By side and choice: the sum of the shares of its stake that its branches gained, and their number.
        self._gains, self._tries = np.zeros((2, 2, len(self._kind)))
        self._open = [Node(-np.inf, ())]  # the newest last
        self._closed = np.inf  # the least bound of the nodes that were not split
        self._last: tuple[Node, Multipliers] | None = None

    @property
    def is_exhausted(self) -> bool:
        """Whether no further node could raise the bound, or is needed for a first plan."""
        if self.incumbent.best.solution is None:
            return not self._open
        return all(node.bound >= self._closed for node in self._open)

    def step(self) -> tuple[Relaxed, bool]:
        """Solve a node, and raise the incumbent's bound.

        That is the node with the least bound. While there is no plan, it is the last one's child or
        sibling if either is open.

        Returns
        -------
        relaxed, is_promising
            The node's LP, and whether its split has just made all markets and sites whole.
        """
        incumbent, node = self.incumbent, self._open[-1]
        last = self._last[0].splits if self._last else ()
        if incumbent.best.solution is not None or node.splits[:-1] not in (last, last[:-1]):
            node = min(reversed(self._open), key=lambda one: one.bound)
        self._open.remove(node)
        found = self._solve(node)
        bound, is_whole = max(node.bound, found.bound), False
        splits: list[Split] = []
        if found.lp is not None and found.lp.x is not None:
            splits, is_whole = self._splits(found.lp.x)
        self._open += [Node(bound, (*node.splits, one)) for one in splits]
        if not splits:
            self._closed = min(self._closed, bound)
        incumbent.raise_bound(min([self._closed, *(one.bound for one in self._open)]))
        was_whole = bool(node.splits) and self._kind[node.splits[-1].choice] >= PURCHASE
        return found, is_whole and not (was_whole and splits)

    def _solve(self, node: Node) -> Relaxed:
        """From its parent's multipliers if those are at hand, and else from the root's."""
        incumbent, centre = self.incumbent, self._centre
        if self._last and node.splits[:-1] == self._last[0].splits:
            centre = self._last[1]
        found = self.generation.solve(self._branch(node), centre, *enough_for(incumbent))
        self._last = node, found.centre
        if node.splits:
            self._learn(node.splits[-1], min(found.bound, incumbent.best.cost) - node.bound)
        else:
            self._centre = found.centre
        return found

    def _branch(self, node: Node) -> Branch:
        root, outline = self.generation.master.root, self._outline
        lower, upper, barred = root.lower.copy(), root.upper.copy(), root.barred.copy()
        for split in node.splits:
            if split.choice < 2 * self._markets:
                is_up = outline.has_tenders
                if self._kind[split.choice] == OPTION:
                    is_up = is_up & (np.arange(len(barred)) > split.whole - split.side)
                barred |= (outline.groups.of == split.choice % self._markets) & (
                    is_up != split.side
                )
            else:
                column = self._columns[split.choice - 2 * self._markets]
                (lower if split.side == UP else upper)[column] = split.whole
        return Branch(lower, upper, barred)

    def _splits(self, x: Floats) -> tuple[list[Split], bool]:
        """Both sides of the most telling choice, and whether only minor ones are in doubt.

        The side to plunge into comes last. There are none if all choices are whole.
        """
        x = x * (x > WHOLE)  # the nudges of many sites would add up to a fraction in their number
        for period in self._outline.periods:
            x[period.count_column] = x[period.site_columns].sum()
        of_markets, market_stake = self._of_markets(x[self.generation.master.first_path :])
        value = np.append(of_markets, x[self._columns])
        distance = np.array([value % 1, 1 - value % 1])
        if not (is_in_doubt := distance.min(axis=0) > WHOLE).any():
            return [], True
        stake = distance * (np.append(market_stake, self._column_stake) + 1e-9)
        score = (stake * self._rates()).prod(axis=0)
        choice = int(np.argmax(np.where(is_in_doubt, score, -1)))
        is_up = self._kind[choice] in (MARKET, SITE) or distance[UP, choice] < 0.5
        splits = [
            Split(choice, side, np.floor(value[choice]) + side, stake[side, choice])
            for side in ((DOWN, UP) if is_up else (UP, DOWN))
        ]
        return splits, bool((self._kind[is_in_doubt] >= PURCHASE).all())

    def _of_markets(self, share: Floats) -> tuple[Floats, Floats]:
        """The values and stakes of the markets' choices, at this `share` of each path.

        The value of an option's choice is the position of the option under their mean, plus the share
        that lies above it. That is whole until the market has converted.
        """
        outline, option = self._outline, self.generation.master.pool.option[: len(share)]
        market, has_tenders = outline.groups.of[option], outline.has_tenders[option]
        converted, stake = self._share_up(share, has_tenders)
        total = np.maximum(np.bincount(market, share, self._markets), WHOLE)
        middle = np.floor(np.bincount(market, share * option, self._markets) / total + WHOLE)
        above, of_options = self._share_up(share, has_tenders & (option > middle[market]))
        value = middle + above * (converted > 1 - WHOLE)
        return np.append(converted, value), np.append(stake, of_options)

    def _share_up(self, share: Floats, is_up: Bools) -> tuple[Floats, Floats]:
        """By market: the share of the paths that are up, and the dollars by which the others differ."""
        pool = self.generation.master.pool
        way = 2 * pool.market[: len(share)] + is_up
        shares, costs = (
            np.bincount(way, part, 2 * self._markets).reshape(-1, 2).astype(np.float64)
            for part in (share, share * pool.cost[: len(share)])
        )
        return shares[:, 1], abs(np.diff(costs / np.maximum(shares, WHOLE))[:, 0])

    def _rates(self) -> Floats:
        """By side and choice, the share of its stake that it should gain. At first its kind stands in."""
        is_kind = self._kind[:, None] == np.arange(len(FIRST_RATES))
        of_kind = (self._gains @ is_kind + FIRST_RATES) / (self._tries @ is_kind + 1)
        return (self._gains + 0.5 * of_kind[:, self._kind]) / (self._tries + 0.5)

    def _learn(self, split: Split, gain: float) -> None:
        self._gains[split.side, split.choice] += np.clip(gain / split.stake, 0, 10)
        self._tries[split.side, split.choice] += 1
