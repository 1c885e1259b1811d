"""Branching on whether a market takes tenders, with the Lagrangian bound at each node.

With few markets under a shared target, the relaxation converts a fraction of one, which can leave
its bound a tenth too low. Branch and bound on the path model is far slower to mend that.

References
----------
Geoffrion (1974), "Lagrangean relaxation for integer programming".
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.siting.search.ascent import Ascent

WHOLE = 0.03  # a market's share on tenders that is this near to 0 or 1 is not branched on


@dataclass
class Node:
    """The plans that one ascent's problem allows. `best` has their bound, and the best that is known."""

    ascent: Ascent
    best: SearchResult
    stages_done: int = 0


def split_market(ascent: Ascent) -> int | None:
    """The market whose conversion the relaxation leaves most in doubt, by its cost; None if none."""
    problem, doubt = ascent.problem, np.minimum(ascent.on_tenders, 1 - ascent.on_tenders)
    terms = problem.fleet_terms
    cost = problem.groups.least(terms.once[terms.row == problem.row_count].sum(axis=0))
    return (
        int(np.argmax((doubt > WHOLE) * doubt * (abs(cost) + 1))) if doubt.max() > WHOLE else None
    )


def branch_and_bound(
    root: Ascent, incumbent: Incumbent, run_stage: Callable[[Ascent, Incumbent, int], None]
) -> None:
    """Improve the incumbent until its gap is closed, time is up, or every node has had its stages.

    Parameters
    ----------
    run_stage
        Runs the stage of this number on a node's ascent, for an incumbent of the node's own.
    """
    tuning, nodes = root.tuning, [Node(root, SearchResult(bound=incumbent.best.bound))]
    splits = 0
    while not incumbent.finished:
        enough = incumbent.best.cost * (1 - incumbent.gap)
        left = [n for n in nodes if n.best.bound < enough and n.stages_done < len(tuning.stages)]
        if not left:
            return
        node = min(left, key=lambda n: (n.stages_done, n.best.bound))
        if splits < tuning.most_splits and (market := split_market(node.ascent)) is not None:
            nodes = [other for other in nodes if other is not node]
            nodes += [_child(node, market, side, incumbent) for side in (True, False)]
            splits += 1
        else:
            _search(node, incumbent, run_stage)
        incumbent.raise_bound(min(other.best.bound for other in nodes))


def held(ascent: Ascent, is_held: Bools | bool, has_tenders: Bools | bool) -> Ascent:
    """A branch in which each market that `is_held` takes tenders or not, as `has_tenders` says."""
    problem, branch = ascent.problem, ascent.branch()
    is_held, has_tenders = (
        np.broadcast_to(x, problem.market_count)[problem.groups.of] for x in (is_held, has_tenders)
    )
    branch.reprice(problem.without_options(is_held & ((problem.routes.reach > 0) != has_tenders)))
    return branch


def _child(parent: Node, market: int, has_tenders: bool, incumbent: Incumbent) -> Node:
    is_it = np.arange(parent.ascent.problem.market_count) == market
    ascent = held(parent.ascent, is_it, has_tenders)
    bound = parent.best.bound
    for found in ascent.climb(np.geomspace(*ascent.tuning.node_steps)):
        if (bound := max(bound, found)) >= incumbent.best.cost:
            break
    return Node(ascent, SearchResult(bound=bound))


def _search(
    node: Node, incumbent: Incumbent, run_stage: Callable[[Ascent, Incumbent, int], None]
) -> None:
    def pass_on(found: SearchResult) -> None:
        incumbent.accept(found.solution, found.cost)

    own = Incumbent(incumbent.gap, incumbent.deadline, pass_on, node.best)
    run_stage(node.ascent, own, node.stages_done)
    node.best, node.stages_done = own.best, node.stages_done + 1
    if own.finished:
        node.stages_done = len(node.ascent.tuning.stages)
