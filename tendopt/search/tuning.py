"""The values that tune the search. They change its speed, never what it proves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Sizes are counted in moves: the options beyond one for each group.

    The defaults come from the fleet benchmarks.

    Attributes
    ----------
    direct_lp_moves, direct_lp_factor
        Up to this size the LP is solved whole; above it, by column generation. Where whole units are
        bought, the size is so many times larger.
    column_rounds
        Rounds of column generation, after which the whole LP is solved instead.
    first_columns
        The least number of columns with which column generation starts.
    repair_passes
        Passes over the groups to make a rounded LP solution fit.
    linking_rounds, first_linking_step, last_linking_step, linking_price_step
        The subgradient method for linking constraints: its rounds, the step as it falls over them,
        and the prices' step as a share of that.
    linking_kept
        How many linking constraints, those with the highest multipliers, go into a MIP.
    purchase_thresholds
        Each is tried as the fraction of a unit from which the LP's purchase is rounded up.
    direct_mip_moves
        Up to this size the whole MIP is solved at once, with no cores or LNS.
    many_rows
        With more binding rows than this, LNS is quicker than a core, and goes first.
    lns_patience
        LNS stops after this many neighbourhoods in a row that bring little.
    lns_least_gain
        The share of the open gap that counts as more than little.
    lns_moves, lns_wide_moves, lns_wide_rows
        The size of a neighbourhood around one row, and of one around several rows.
    rescue_core, first_core, first_core_of_many_rows
        The size of the first core: with no incumbent, with few binding rows and with many.
    core_growth
        The factor by which each core is larger than the last.
    whole_moves
        In each round of cores, how many of the largest moves the partial relaxation keeps whole.
    partial_nodes
        The branch-and-bound nodes that the partial relaxation may take.
    program_core
        The columns of the small MIP that gives a user's large model its first incumbent.
    second_opinion_entries, second_opinion_nodes
        HiGHS tries to refute another solver's bound on a program up to this size, in so many nodes.
    diagnosis_seconds, diagnosis_step_seconds
        The time for finding the limits in conflict, in all and for each solve.
    most_tried_alone
        In a conflict of up to this many limits, easing each alone is tried too.
    """

    direct_lp_moves: int = 5_000
    direct_lp_factor: int = 5
    column_rounds: int = 25
    first_columns: int = 2_000
    repair_passes: int = 3
    linking_rounds: int = 400
    first_linking_step: float = 0.8
    last_linking_step: float = 0.03
    linking_price_step: float = 0.1
    linking_kept: int = 3_000
    purchase_thresholds: tuple[float, ...] = (0.5, 0.25, 0.1)
    direct_mip_moves: int = 150
    many_rows: int = 50
    lns_patience: int = 20
    lns_least_gain: float = 0.01
    lns_moves: int = 140
    lns_wide_moves: int = 170
    lns_wide_rows: int = 6
    rescue_core: int = 200
    first_core: int = 1_500
    first_core_of_many_rows: int = 700
    core_growth: int = 3
    whole_moves: tuple[int, ...] = (60, 400, 2_000)
    partial_nodes: int = 300
    program_core: int = 3_000
    second_opinion_entries: int = 20_000
    second_opinion_nodes: int = 200
    diagnosis_seconds: float = 30.0
    diagnosis_step_seconds: float = 5.0
    most_tried_alone: int = 10


TUNING = Tuning()

# HiGHS as a heuristic: the root node only, without the steps that pay only in a long search.
QUICK_MIP = {
    "dual_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
    "mip_max_nodes": 1,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
