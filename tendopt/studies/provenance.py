"""The record of how a result was made."""

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

from tendopt._version import __version__
from tendopt.datasets import examples, synthetic
from tendopt.inputs.derived import column_defaults
from tendopt.inputs.parameters import ABOUT, DERIVED
from tendopt.results.result import Provenance
from tendopt.studies.inputs import Input
from tendopt.studies.settings import CaseSettings


def provenance_of(
    settings: CaseSettings,
    inputs: Mapping[str, Input],
    model: Mapping[str, str] | None = None,
    also: Iterable[Any] = (),
) -> Provenance:
    """`model` names the user's own, and `also` is what else the fingerprint must tell apart."""
    named = {role: {"name": one.name, "sha256": one.sha256} for role, one in inputs.items()}
    made: dict[str, Any] = {
        "settings": settings.model_dump(),
        "inputs": named | ({"model": model} if model else {}),
        "versions": _versions(),
    }
    rates = column_defaults(settings.parameters)
    return Provenance(
        note=_note(settings, inputs) if inputs else "",
        warnings=[warning for one in inputs.values() for warning in one.warnings],
        derived={name: float(v) for name, v in rates.items() if ABOUT[name].source == DERIVED},
        **made,
        fingerprint=hashlib.sha256(json.dumps([made, *also], sort_keys=True).encode()).hexdigest()[
            :16
        ],
    )


def _note(settings: CaseSettings, inputs: Mapping[str, Input]) -> str:
    markets, network = settings.markets, settings.network
    notes = [markets.note, examples.NOTES[markets.example] if markets.example else ""]
    if synthetic.is_synthetic(inputs["markets"].table.frame):
        notes.append(synthetic.MARKETS_NOTE)
    technologies = settings.technologies.items()
    if guesses := [
        f"{name} ({', '.join(t.placeholders)})" for name, t in technologies if t.placeholders
    ]:
        notes.append(f"These figures are placeholders with no source: {'; '.join(guesses)}.")
    if network.synthetic and not (network.stations and network.links):
        notes.append(synthetic.NETWORK_NOTE)
    return " ".join(filter(None, notes))


@cache
def _versions() -> dict[str, str]:
    libraries = {
        name: version(name) for name in ("numpy", "pandas", "scipy", "highspy", "pyomo", "cvxpy")
    }
    return {"tendopt": __version__, "python": platform.python_version(), **libraries}
