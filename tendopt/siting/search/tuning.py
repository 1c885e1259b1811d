"""The values that tune the search for sites. They change its speed, never what it proves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """One pass of the search. Its work is counted in rounds and sweeps, never in seconds.

    Attributes
    ----------
    rounds, first_step, last_step
        The rounds of the subgradient method, and the step as it falls over them.
    sweeps
        How often each annealing tries every move.
    core_use
        Annealing opens only the sites that the relaxation uses at least this much.
    """

    rounds: int
    first_step: float
    last_step: float
    sweeps: int
    core_use: float


@dataclass(frozen=True)
class Tuning:
    """The defaults come from the siting benchmarks.

    Attributes
    ----------
    stages
        In order. The last is repeated until the gap is closed or time is up.
    price_step
        The step of a limit's price, as a share of the multipliers' step.
    least_weight
        No market's part of a site's cost falls under this share of what it started with.
    likely_use
        Annealing starts from the sites that the relaxation uses more than this.
    chains
        The annealings in a stage. They run side by side, each from its own seed.
    first_temperature, last_temperature
        As shares of a typical site's cost.
    count_price_step
        How fast the price of a site rises over an annealing, while there are more than `max_sites`.
    swap_reach
        A site may be swapped for a station up to this many links away.
    wide_gap, wide_swap_reach
        Where the gap is still this wide after two stages, the steps stay long and the swaps reach further.
    expected_gain
        A move is given up when it would fail even if the markets still to try gained this share of
        all that they could.
    crossover_reaches
        The differences between two plans are tried in clusters, joined over so many links.
    dive_steps, dive_rounds
        A dive opens its sites in about so many steps, with so many rounds after each.
    rough_rounds, nearby
        With operations, one round in so many tries every option. The others take turns to try those
        within these distances of each market's last best.
    timed_sweeps
        With operations, where a sweep takes far longer, this share of a stage's sweeps is made.
    rounding_sweeps, rounding_margin
        With operations, annealing ends with so many sweeps that count whole chargers. A move that
        fails by less than this share of a charger's cost is then tried all the same.
    direct_legs, exact_legs
        The path model goes to HiGHS after the first stage if it has up to so many legs, and when the
        search stalls if it has up to so many.
    most_for_lns, most_for_simplex
        In `size_of`: the largest problem for neighbourhood search, and the largest period and problem
        for branch and price.
    wide_size, share_of_wide
        The `size_of` a wide neighbourhood, and their share with a plan and without.
    lns_sizes, lns_patience, lns_progress
        A neighbourhood frees about so many markets. That search ends when so many in a row close less
        than this share of the gap.
    lns_work, root_work
        The most `Lns.work` in a turn, and the most `GrowingLp.work` on the root in a stage.
    tree_work, tree_progress, turns_for_a_plan
        The tree takes turns of this `GrowingLp.work`, while each closes this share of the gap, or so
        many turns while there is no plan.
    patience, least_progress
        The search has stalled when so many stages close under this share of the gap.
    assignment_gap
        The share of the gap that is left to the markets, once the sites are chosen.
    column_rounds
        Rounds of column generation, when markets are assigned to the open sites.
    """

    stages: tuple[Stage, ...] = (
        Stage(100, 0.8, 0.15, 8, 0.04),
        Stage(250, 0.35, 0.05, 28, 0.04),
        Stage(500, 0.15, 0.025, 44, 0.03),
        Stage(400, 0.06, 0.012, 44, 0.01),
        Stage(200, 0.03, 0.006, 40, 0.0),
    )
    price_step: float = 0.25
    least_weight: float = 1e-4
    likely_use: float = 0.05
    chains: int = 2
    first_temperature: float = 0.3
    last_temperature: float = 0.04
    count_price_step: float = 2.0
    swap_reach: int = 3
    wide_gap: float = 0.02
    wide_swap_reach: int = 8
    expected_gain: float = 0.6
    crossover_reaches: tuple[int, ...] = (6, 3)
    dive_steps: int = 12
    dive_rounds: int = 20
    rough_rounds: int = 25
    nearby: tuple[tuple[int, int], ...] = ((0, 0), (-1, 0), (0, 0), (0, 1))
    timed_sweeps: float = 0.4
    rounding_sweeps: int = 3
    rounding_margin: float = 0.5
    direct_legs: int = 3_000
    exact_legs: int = 400_000
    most_for_lns: int = 30_000
    most_for_simplex: tuple[int, int] = (6_000, 12_000)
    lns_sizes: tuple[int, ...] = (8, 12, 20, 35)
    wide_size: int = 3000
    share_of_wide: tuple[float, float] = (0.1, 0.3)
    lns_patience: int = 15
    lns_progress: float = 0.01
    lns_work: float = 6_000_000
    root_work: float = 2_500_000
    tree_work: float = 1_000_000
    turns_for_a_plan: int = 6
    tree_progress: float = 0.05
    patience: int = 3
    least_progress: float = 0.05
    assignment_gap: float = 0.05
    column_rounds: int = 12

    def stage(self, number: int) -> Stage:
        """The stage of this number, from 0."""
        return self.stages[min(number, len(self.stages) - 1)]

    def has_stalled(self, gaps: list[float]) -> bool:
        """Whether the last stages have closed little of the gap, which `gaps` has after each."""
        if len(gaps) <= max(len(self.stages), self.patience):
            return False
        return gaps[-1] >= (1 - self.least_progress) * gaps[-1 - self.patience]


TUNING = Tuning()
# For a search on the side, such as that for a remedy.
BRIEF = Tuning(
    most_for_simplex=(3_000, 12_000),
    lns_patience=10,
    lns_progress=0.03,
    lns_work=1.5e6,
    root_work=1e6,
    tree_work=4e5,
    tree_progress=1.0,
    turns_for_a_plan=1,
)
