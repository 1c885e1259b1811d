"""The master's part of a stage: better plans from neighbourhoods, and a better bound from the tree."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.ascent import Ascent
from tendopt.siting.search.master.branching import Tree, enough_for
from tendopt.siting.search.master.column_generation import ColumnGeneration, Multipliers, Relaxed
from tendopt.siting.search.master.lns import Lns
from tendopt.siting.search.master.outline import Outline, outline, periods_in
from tendopt.siting.search.master.proposals import Hints, Proposals
from tendopt.siting.search.master.restricted import RestrictedMaster
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.tuning import Tuning


def size_of(problems: Sequence[SitingProblem]) -> int:
    """The entries of these periods' routes. With operations each counts twice, for its levels."""
    return sum(len(one.routes.station) * (2 if one.timing else 1) for one in problems)


class MasterSearch:
    """It keeps its tree and its plan from one stage to the next.

    Parameters
    ----------
    offer
        Gets a plan for each period and the outline's columns, and must give the incumbent their true cost.
    set_prices
        Gets the duals of the LP at the root.

    Attributes
    ----------
    tree
        None until the LP at its root is solved, which may take several stages.
    """

    def __init__(
        self,
        outline: Outline,
        incumbent: Incumbent,
        offer: Callable[[list[Paths], Floats], None],
        set_prices: Callable[[Floats], None],
        tuning: Tuning,
    ) -> None:
        self.outline, self.incumbent, self.tuning = outline, incumbent, tuning
        self._offer, self._set_prices = offer, set_prices
        self._problems = [one.problem for one in outline.periods]
        self._weights = [one.weight for one in outline.periods]
        self._proposals = Proposals(self._problems, self._weights)
        self.tree: Tree | None = None
        self._generation: ColumnGeneration | None = None
        self._root: Relaxed | None = None
        self._hints: list[Hints] = []
        self._lns: Lns | None = None
        self._given: list[Paths] | None = None  # the last plans that `run` got
        self._offered = np.inf  # the `Lns.cost` of the last plan that the incumbent heard of
        self._last_cost = np.inf  # the incumbent's, at the end of the last stage

    def run(
        self,
        ascents: Sequence[Ascent],
        prices: Sequence[Floats],
        bound: float,
        plans: list[Paths] | None,
    ) -> None:
        """Improve the incumbent, for as long as that pays.

        Parameters
        ----------
        ascents, prices, bound
            Each period's ascent, which has just worked out its `bound()`; its prices in dollars a
            year; and the bound that they give together.
        plans
            For each period: the incumbent's, or else the nearest to keeping the limits, if any.
        """
        had_tree = self.tree is not None
        if not had_tree:
            self._hints = list(map(Hints.of, ascents, prices))
            if self.fits_simplex:
                self._work_on_root(Multipliers.of(ascents, prices, self._weights, bound), bound)
        if self._root and self._root.lp and self._root.lp.duals is not None:
            self._set_prices(self._root.lp.duals)
        if self.incumbent.finished:
            return
        lns = self._lns = self._resumed(plans)
        if not had_tree:
            lns.choose_among(self._wide(lns, self._hints))
        self._improve(lns)
        if self.tree:
            self._branch(self.tree, lns)
        self._last_cost = self.incumbent.best.cost

    @property
    def fits_simplex(self) -> bool:
        """Whether the problem is small enough for branch and price."""
        of_one, of_all = self.tuning.most_for_simplex
        return size_of(self._problems[:1]) <= of_one and size_of(self._problems) <= of_all

    def _work_on_root(self, centre: Multipliers, bound: float) -> None:
        """A slow LP must not hold up the other phases, so it goes on in the next stage."""
        outline, incumbent = self.outline, self.incumbent
        if self._generation is None:
            master = RestrictedMaster(outline, [one.paths for one in self._hints], centre.links)
            self._generation = ColumnGeneration(master, centre, incumbent.deadline)
        if self._root and self._root.bound > bound:
            centre = self._root.centre
        master = self._generation.master
        master.lp.most_work = master.lp.work + self.tuning.root_work
        root = self._root = self._generation.solve(master.root, centre, *enough_for(incumbent))
        master.lp.most_work = np.inf
        incumbent.raise_bound(root.bound)
        if root.lp is not None and (x := root.lp.x) is not None:
            self.tree = Tree(self._generation, root.centre, incumbent)
            self._take_hints(root.centre, x, master.paths_in(x))

    def _take_hints(self, centre: Multipliers, x: Floats, paths: list[Paths]) -> None:
        """From the LP, whose solution is `x`."""
        outline = self.outline
        fees = np.split(centre.links[outline.level == 0], len(outline.periods))
        for number, prices in enumerate(outline.yearly_prices(centre.prices)):
            period = outline.periods[number]
            self._hints[number] = replace(
                self._hints[number],
                prices=prices,
                use=x[period.site_columns],
                paths=paths[number],
                fees=fees[number] / period.weight,
            )

    def _resumed(self, plans: list[Paths] | None) -> Lns:
        """The neighbourhood search, from its own plan unless these have become better."""
        best, own = self.incumbent.best, self._lns
        is_nearer = best.solution is None and plans is not self._given
        if own is not None and not (best.cost < self._last_cost or is_nearer):
            return own
        self._given = plans
        other = Lns(self.outline, plans or self._first_plans(), self.incumbent.deadline)
        if own is not None and other.excess > own.excess:
            return own
        self._offered = np.inf if best.solution is None else other.cost
        return other

    def _first_plans(self) -> list[Paths]:
        """One of the relaxation's paths for each market. They may well break a limit."""
        return [
            hint.paths.take(np.unique(one.groups.of[hint.paths.option], return_index=True)[1])
            for hint, one in zip(self._hints, self._problems, strict=True)
        ]

    def _improve(self, lns: Lns) -> None:
        """Until several neighbourhoods in a row have gained little, or its turn is over."""
        incumbent, tuning, failures = self.incumbent, self.tuning, 0
        self._pass_on(lns)
        excess, until = lns.excess, lns.work + tuning.lns_work
        while failures < tuning.lns_patience and lns.work < until and not incumbent.finished:
            lns.choose_among(self._neighbourhood(lns))
            failures += 1
            # Working out a roll-out's true cost takes long, so small gains are left to add up.
            enough = tuning.lns_progress * abs(lns.cost - incumbent.best.bound)
            if lns.cost < np.inf and lns.cost < self._offered - enough:
                self._pass_on(lns)
                failures = 0
            elif lns.excess < excess / 2:
                excess, failures = lns.excess, 0
        self._pass_on(lns)

    def _neighbourhood(self, lns: Lns) -> list[Paths]:
        tuning, proposals, is_broken = self.tuning, self._proposals, lns.cost == np.inf
        hints = proposals.thrifty(self._hints) if is_broken else self._hints
        if proposals.random.random() < tuning.share_of_wide[is_broken]:
            return self._wide(lns, hints)
        return proposals.around(lns.plans, hints, proposals.random.choice(tuning.lns_sizes))

    def _wide(self, lns: Lns, hints: list[Hints]) -> list[Paths]:
        share = self.tuning.wide_size / size_of(self._problems)
        return self._proposals.wide(lns.plans, hints, share)

    def _pass_on(self, lns: Lns) -> None:
        if lns.cost < self._offered:
            self._offer(lns.plans, lns.columns)
            self._offered = lns.cost

    def _branch(self, tree: Tree, lns: Lns) -> None:
        """In turns, for as long as each closes enough of the gap, or may yet find a first plan."""
        incumbent, tuning = self.incumbent, self.tuning
        for turn in itertools.count(1):
            before = incumbent.best.open_gap
            self._take_turn(tree, lns)
            has_gained = incumbent.best.open_gap < (1 - tuning.tree_progress) * before
            is_hopeful = incumbent.best.undecided and turn < tuning.turns_for_a_plan
            if incumbent.finished or tree.is_exhausted or not (has_gained or is_hopeful):
                return

    def _take_turn(self, tree: Tree, lns: Lns) -> None:
        """The paths of a promising node, and of the last, are offered to the plan."""
        master = tree.generation.master
        until = master.lp.work + self.tuning.tree_work
        while master.lp.work <= until and not (self.incumbent.finished or tree.is_exhausted):
            node, is_promising = tree.step()
            x = None if node.lp is None or self.incumbent.finished else node.lp.x
            if x is not None and (is_promising or master.lp.work > until):
                lns.choose_among(master.paths_in(x))
                if lns.cost < self._offered:
                    self._improve(lns)


def for_one_year(problem: SitingProblem, incumbent: Incumbent, tuning: Tuning) -> MasterSearch:
    """The search for an incumbent whose solution is `Paths`."""
    program = outline(problem)
    return MasterSearch(
        Outline(program, periods_in([problem], [1.0], [program])),
        incumbent,
        lambda plans, _: incumbent.accept(plans[0], problem.cost_of(plans[0])),
        lambda duals: incumbent.set_prices(np.maximum(-duals[: problem.row_count], 0) + 0.0),
        tuning,
    )
