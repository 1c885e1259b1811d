"""All that one case needs in order to run, and the record of it that its result keeps."""

import hashlib
import json
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

from tendopt._version import __version__
from tendopt.files.paths import AnchoredPath
from tendopt.studies.cases import Case
from tendopt.studies.extension import ModelFile
from tendopt.studies.inputs import Input
from tendopt.studies.settings import CaseSettings


@dataclass(frozen=True)
class Method:
    """How a run treats all its cases."""

    tables: bool = True
    model: ModelFile | Callable[[Any], None] | None = None
    # The files to audit instead of solving, by role: "plan", "sites", "stops" and "purchases".
    audited: Mapping[str, AnchoredPath] = field(default_factory=dict)
    started: float | None = None  # when the time limit began to run, if before the case does
    reserve_seconds: float = 0.0  # of the time limit, kept for what follows the solve


@dataclass(frozen=True)
class Job:
    """All that a case needs, so that another machine can run it."""

    case: Case
    settings: CaseSettings
    inputs: Mapping[str, Input]
    method: Method
    warnings: tuple[str, ...] = ()  # those known before it runs, such as of unused keys

    @cached_property
    def record(self) -> dict[str, Any]:
        """What the result stores about how it was made."""
        inputs = {role: {"name": i.name, "sha256": i.sha256} for role, i in self.inputs.items()}
        if isinstance(model := self.method.model, ModelFile):
            inputs["model"] = {"name": model.anchored.typed.name, "sha256": model.sha256}
        elif model:  # what a function does cannot be hashed
            inputs["model"] = {"name": getattr(model, "__name__", "a function"), "sha256": ""}
        made = {"settings": self.settings.model_dump(), "inputs": inputs, "versions": _versions()}
        text = json.dumps(
            [made, self.case.name, self.case.detailed, self.method.tables, self.warnings],
            sort_keys=True,
        )
        return made | {"fingerprint": hashlib.sha256(text.encode()).hexdigest()[:16]}


@cache
def _versions() -> dict[str, str]:
    libraries = {
        name: version(name) for name in ("numpy", "pandas", "scipy", "highspy", "pyomo", "cvxpy")
    }
    return {"tendopt": __version__, "python": platform.python_version(), **libraries}
