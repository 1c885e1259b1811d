"""All that one case needs in order to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tendopt.files.paths import AnchoredPath
from tendopt.results.result import Provenance
from tendopt.studies.cases import Case
from tendopt.studies.describe import Wanted
from tendopt.studies.extension import ModelFile
from tendopt.studies.inputs import Input
from tendopt.studies.provenance import provenance_of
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
    def provenance(self) -> Provenance:
        model = None
        if isinstance(own := self.method.model, ModelFile):
            model = {"name": own.anchored.typed.name, "sha256": own.sha256}
        elif own:  # what a function does cannot be hashed
            model = {"name": getattr(own, "__name__", "a function"), "sha256": ""}
        also = [self.case.name, self.case.detailed, self.method.tables, self.warnings]
        return provenance_of(self.settings, self.inputs, model, also)

    @property
    def wanted(self) -> Wanted:
        return Wanted(self.settings, self.method.tables, self.case.detailed)
