"""How many energy tender cars to put on each freight train.

The model is from Ng, Hernandez, Durango-Cohen and Mahmassani, "Trading off energy storage and
payload: an analytical model for freight train configuration". Only the names in `__all__` are
public. Each loads on first use, because pandas and the solvers take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tendopt._version import __version__
from tendopt.errors import InfeasibleError, InputError, SolverError, TendoptError, TendoptWarning

if TYPE_CHECKING:
    from tendopt import charts
    from tendopt.analysis.breakeven import abatement, breakeven, frontier
    from tendopt.analysis.comparison import compare
    from tendopt.analysis.queues.api import Equilibrium, queues
    from tendopt.analysis.uncertainty.outlook import Uncertainty, uncertainty
    from tendopt.assumptions.catalog import parameters
    from tendopt.datasets.examples import example
    from tendopt.datasets.starter import init
    from tendopt.datasets.synthetic import synthetic_markets, synthetic_network
    from tendopt.files.read import read_table
    from tendopt.files.waybill import Waybills, read_waybills
    from tendopt.files.write import write_table
    from tendopt.fleet.fleet import Fleet
    from tendopt.fleet.limits.limit import Limit
    from tendopt.fleet.plan import Plan
    from tendopt.formulations.crosscheck import Check, check
    from tendopt.formulations.mip import MIP
    from tendopt.formulations.relaxation import Relaxation
    from tendopt.formulations.sizing import costs_by_count, evaluate, size
    from tendopt.report.page import write_report
    from tendopt.studies.scenario import Scenario
    from tendopt.studies.study import Study

__all__ = [
    "MIP",
    "Check",
    "Equilibrium",
    "Fleet",
    "InfeasibleError",
    "InputError",
    "Limit",
    "Plan",
    "Relaxation",
    "Scenario",
    "SolverError",
    "Study",
    "TendoptError",
    "TendoptWarning",
    "Uncertainty",
    "Waybills",
    "__version__",
    "abatement",
    "breakeven",
    "charts",
    "check",
    "compare",
    "costs_by_count",
    "evaluate",
    "example",
    "frontier",
    "init",
    "parameters",
    "queues",
    "read_table",
    "read_waybills",
    "size",
    "synthetic_markets",
    "synthetic_network",
    "uncertainty",
    "write_report",
    "write_table",
]

_HOMES = {
    "analysis.queues.api": ["Equilibrium", "queues"],
    "analysis.comparison": ["compare"],
    "analysis.uncertainty.outlook": ["Uncertainty", "uncertainty"],
    "analysis.breakeven": ["abatement", "breakeven", "frontier"],
    "files.waybill": ["Waybills", "read_waybills"],
    "files.read": ["read_table"],
    "report.page": ["write_report"],
    "datasets.starter": ["init"],
    "datasets.synthetic": ["synthetic_markets", "synthetic_network"],
    "studies.study": ["Study"],
    "studies.scenario": ["Scenario"],
    "fleet.plan": ["Plan"],
    "fleet.limits.limit": ["Limit"],
    "fleet.fleet": ["Fleet"],
    "assumptions.catalog": ["parameters"],
    "datasets.examples": ["example"],
    "files.write": ["write_table"],
    "formulations.crosscheck": ["Check", "check"],
    "formulations.mip": ["MIP"],
    "formulations.relaxation": ["Relaxation"],
    "formulations.sizing": ["costs_by_count", "evaluate", "size"],
}


def _load(home: str, name: str) -> Any:
    """A public name. A function gets its check of arguments here, and a class where it is defined."""
    from tendopt.assumptions.arguments import checked

    found = getattr(import_module(f"tendopt.{home}"), name)
    if not isinstance(found, type):
        found = checked(found, __name__)
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name

    def __getattr__(name: str) -> Any:
        if name == "charts":
            return import_module("tendopt.charts")
        for home, names in _HOMES.items():
            if name in names:
                return _load(home, name)
        raise AttributeError(f"module 'tendopt' has no attribute '{name}'")
