"""Starting a solver's process early. A command imports this first, so it must import little."""

from collections.abc import Collection

from tendopt.solvers import worker


def start_solver(tables: Collection[str]) -> None:
    """Have a worker load its solver while this process imports pandas, which saves a second.

    Parameters
    ----------
    tables
        The names of a scenario's top-level tables, and "cross_check" if it asks for one. If none
        of them needs a solver, no worker is started.
    """
    if "siting" in tables:
        kernels = "timed" if "operations" in tables else "flat"
        search = (
            "tendopt.rollout.search.sited"
            if "rollout" in tables
            else "tendopt.siting.search.diagnosis"
        )
        worker.start_early(search, f"tendopt.siting.search.warm_up:{kernels}")
    elif "fleet" in tables or "rollout" in tables:
        worker.start_early("tendopt.search.infeasibility", "scipy.optimize", "highspy")
    elif "cross_check" in tables:
        worker.start_early("tendopt.sizing.secants", "highspy")
