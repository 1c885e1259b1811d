"""The values that tune the search for a roll-out. They change its speed, never what it proves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The defaults come from the roll-out benchmarks.

    Attributes
    ----------
    direct_mip_moves
        Up to this size, without siting, the whole MIP is solved at once.
    period_gap, sited_period_gap
        The share of the roll-out's gap that the search of one period aims for.
    first_gap, share_of_open_gap, roughest_sited_gap
        It aims no closer than this share of the gap that is still open, which counts as the first
        gap while there is no plan. With siting it may always aim for the roughest.
    multiplier_steps
        Without siting, the steps that correct the holding prices where whole units are bought.
    cores
        The sizes of the cores, in moves for each period.
    multiplier_rounds, multiplier_step
        With siting, the rounds between two steps of the holding prices, and their step as a
        share of that of the sites' multipliers.
    most_period_stages
        The most stages of the search for one period's sites.
    little_overspending, much_overspending, markup, most_markups
        Where the sites and tenders pass hard budgets by a share between these two, purchases are made
        dearer by that share times the markup, and the sites are chosen again, so many times at most.
    pool_factors
        Before each LP over the paths, these multiples of the last prices add paths. None stands for
        the wide range that one period uses.
    stepwise_stages, sited_stepwise_stages, elastic_stages
        The stages for a period that is planned alone, without and with siting, and for a search with
        limits eased.
    elastic_weight
        Passing an eased limit by all of its size costs this many times the whole plan.
    worth_another_remedy
        The share of the investment that a remedy must save, to replace one that can be typed back.
    small_size, national_size
        In `size_of`. Up to the first, the master joins in the first stage. From the second, the proof
        and the thrifty plans wait for the second stage, which mostly finds a plan without them.
    thrifty_weights, thrift_step
        For a first plan within tight budgets: the price of a dollar invested, over one that would
        matter. Each stage tries the next. Once one gives a plan, it is divided by the step until it is 1.
    """

    direct_mip_moves: int = 400
    period_gap: float = 0.5
    sited_period_gap: float = 0.8
    roughest_sited_gap: float = 0.006
    first_gap: float = 0.05
    share_of_open_gap: float = 0.2
    multiplier_steps: tuple[float, ...] = (0.5, 0.35, 0.25, 0.15, 0.1)
    cores: tuple[int, ...] = (300, 1_500, 4_500)
    multiplier_rounds: int = 10
    multiplier_step: float = 0.6
    most_period_stages: int = 4
    little_overspending: float = 0.01
    much_overspending: float = 0.3
    markup: float = 6.0
    most_markups: int = 3
    pool_factors: tuple[tuple[float, ...] | None, ...] = (
        None,
        (0.95, 1.0, 1.05),
        (0.99, 1.0, 1.01),
    )
    stepwise_stages: int = 2
    sited_stepwise_stages: int = 1
    elastic_stages: int = 1
    elastic_weight: float = 1e3
    worth_another_remedy: float = 0.05
    small_size: int = 3_000
    national_size: int = 500_000
    thrift_step: float = 3.0
    thrifty_weights: tuple[float, ...] = (50.0, 500.0, 10.0)


TUNING = Tuning()
