"""Waits at crowded stations, and the plans that allow for them.

=================================  ============================================================
`sizing`                           The way in: `tendopt.queues`
`plan`, `tables`, `advice`         The plan for an objective, its tables, and what to do if none
`erlang`, `traffic`, `fleet`       The waits that a plan causes, and a fleet that has to wait
`equilibrium`                      The objective "equilibrium"
`total_cost`                       The objective "total_cost", by way of the next three
`problem`                          Its options as arrays, and their exact cost
`local_search`, `bounds`           Its heuristic; its lower bound, and branch and bound
`settings`, `tuning`               What the user sets, and what the searches are tuned with
=================================  ============================================================
"""
