"""The tuning values of the searches with queues.

They trade time against the quality of a plan; none decides whether a plan fits. Work is counted
in array entries and not in seconds, so that a result is the same on every machine.
"""

# The equilibrium
LONGEST_WAIT = 1_000.0  # hours; stands in for the infinite wait at an overloaded station
STEP_GROWTH = 1.2  # of a step that did not overshoot
SMALLEST_STEP = 1e-6  # as a share of the wait; smaller steps end the search

# Local search
DESCENT_ROUNDS = 100
ROUND_WORK = 5e6  # for one round of single and paired moves
BATCH_WORK = 1e9  # for all the batches of moves in one descent
BATCHES_PER_DESCENT = 2_000
BATCHES_PER_ROUND = 100
COSTING_ENTRIES = 1_000_000  # costed at once, which bounds the memory

# Planning a fleet again with tolls
TOLL_ROUNDS = 20
TOLL_UTILIZATION = 0.99  # the share of a station's berths that such a plan may use
TOLL_GROWTH = 4  # a wait or toll aims at no more than this many times its usual value

# Branch and bound
TREE_MARKETS = 60  # with more markets it is not tried
TREE_WORK = 2e7  # a few seconds
TREE_ENTRIES = 200_000  # in the nodes that are expanded at once
PROVEN_GAP = 1e-9  # a gap this small is rounding

# Advice where no plan exists
ADVICE_GAP = 0.01  # of the solve that finds how far the limits must give
ADVICE_PENALTY = 100  # for doubling a limit, in multiples of the cost with no limits
ADVICE_MARGIN = 1.1  # on a limit that waits add to: the search can miss a plan that only just fits
ADVICE_WAIT_SHARE = 0.9  # a station gains a berth if its wait is this share of the longest
