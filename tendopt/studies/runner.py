"""Running a scenario's cases, storing each as it ends, and resuming where a run was cut short."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tendopt._progress import progress
from tendopt.analysis.registry import ANALYSES
from tendopt.checking.settings import parse
from tendopt.errors import InputError, collecting_warnings, warn
from tendopt.files.atomic import refuse_to_replace
from tendopt.files.paths import AnchoredPath
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.physics import ENERGY
from tendopt.results.result import Result
from tendopt.results.stored import case as stored
from tendopt.results.stored.folder import Folder, note_leftovers
from tendopt.siting.stretches import LONG_LINK
from tendopt.studies import parallel, unused
from tendopt.studies.case import failed, run_case
from tendopt.studies.cases import Case, Cases
from tendopt.studies.inputs import Inputs, anchored_in
from tendopt.studies.job import Job, Method
from tendopt.studies.settings import CaseSettings
from tendopt.studies.study import Study, cases_row, cases_table, of_one

_FILE_TYPES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".pq", ".json"}
_FILE_TYPES |= {".geojson", ".html", ".htm", ".pdf", ".docx", ".pptx", ".png", ".svg", ".zip"}


@dataclass(frozen=True)
class Run:
    cases: Cases
    inputs: Inputs
    heading: dict[str, str]  # the title and the notes
    method: Method
    output: AnchoredPath | None

    def job(self, case: Case) -> Job:
        job = self._bare_job(case)
        with collecting_warnings() as warnings:
            settings = self.inputs.aside.with_weights(job.settings, job.inputs["markets"].table)
        if self._unused:
            warnings += [why for key, why in self._verdicts(job).items() if key in self._unused]
        return replace(job, settings=settings, warnings=tuple(warnings))

    def headed(self, result: Result) -> Result:
        return replace(result, title=self.heading["title"], notes=self.heading["notes"])

    def _bare_job(self, case: Case) -> Job:
        settings = parse(CaseSettings, case.settings)
        if settings.fleet is None and (self.method.model or self.method.audited):
            settings = settings.model_copy(update={"fleet": FleetSettings()})
        return Job(case, settings, self.inputs.of(settings), self.method)

    def _verdicts(self, job: Job) -> dict[tuple[str, str], str]:
        """Under where each key was typed, since a variant's own key must matter in that variant."""
        origin = self.cases.origin
        return {(origin(job.case, key), key): why for key, why in unused.verdicts(job).items()}

    @cached_property
    def _unused(self) -> set[tuple[str, str]]:
        """What has no effect in any case that is given it."""
        given: set[tuple[str, str]] = set()
        matters: set[tuple[str, str]] = set()
        for case in self.cases:
            with suppress(InputError):  # it is reported when the case is run
                found = self._verdicts(self._bare_job(case))
                given.update(found)
                matters.update(key for key, why in found.items() if not why)
        return given - matters

    def placed_cases(self) -> Iterator[Case]:
        """The cases. One that an early release stored in the output keeps its folder there."""
        for case in self.cases:
            if case.earlier_folder != case.folder and self._holds_result(case.earlier_folder):
                yield replace(case, folder=case.earlier_folder)
            else:
                yield case

    def _holds_result(self, folder: str) -> bool:
        return self.output is not None and os.path.exists(
            self.output.path / folder / stored.SUMMARY
        )

    def protect_inputs(self, *others: AnchoredPath | None) -> None:
        if self.output is None:
            return
        if self.output.path.exists() and not self.output.path.is_dir():
            raise InputError(f"{self.output} is a file; name a folder for the results")
        if self.output.path.suffix.lower() in _FILE_TYPES:
            warn(
                f"{self.output} is named like a file, but a run writes a folder of CSV files and a "
                "report; give it a folder's name. For one workbook or map layer, then use "
                "`tendopt export FOLDER -o FILE`"
            )
        files = [anchored_in(self.inputs.folder, file) for file in self.cases.files]
        paths = [anchored.path for anchored in (*files, *others) if anchored]
        tables = [*stored.TABLES, *(name for analysis in ANALYSES for name in analysis.tables)]
        outputs = [stored.SUMMARY, stored.INDEX, stored.CASES, stored.REPORT]
        outputs += [f"{name}.csv" for name in tables]
        inside = {path.resolve().parent for path in paths if path.name in outputs}
        with self.output.opened() as output:
            of_cases = [output / case.folder for case in self.placed_cases()] if inside else []
            for folder in (output, *(f for f in of_cases if f.resolve() in inside)):
                for name in outputs:
                    refuse_to_replace(folder / name, paths)


def run_one(run: Run) -> Study:
    result = run_case(run.job(next(iter(run.cases))), record_errors=False)
    result = run.headed(result)
    for message in result.provenance.warnings:
        warn(message)
    if run.output:
        stored.store(result, run.output)
        note_leftovers(run.output, [])
    return of_one(result)


def run_many(run: Run, executor: Executor | None, workers: int | None, resume: bool) -> Study:
    run = replace(run, method=replace(run.method, started=None, reserve_seconds=0))
    first = run.job(next(iter(run.cases)))  # a bad file in the base case ends the run at once
    batch = 1 if first.settings.fleet or run.method.tables else min(20, 1 + len(run.cases) // 32)
    resume = resume and not run.method.model  # the user's code may read what we cannot hash
    with ExitStack() as stack:
        ledger = _Ledger(run, stack.enter_context(progress("Running cases", len(run.cases))))
        if executor:
            workers = max(parallel.cores(), parallel.ASSUMED_WORKERS)
        else:
            workers = workers or _default_workers(first)
            if workers > 1:
                executor = stack.enter_context(parallel.threads(workers))
        jobs = _jobs_to_run(run, ledger, first.settings, resume)
        with closing(parallel.results(jobs, executor, batch, workers)) as results:
            for job, result in results:
                ledger.record(job.case, result)
    return ledger.study()


def _default_workers(job: Job) -> int:
    is_slow = job.settings.fleet and len(job.inputs["markets"].table) >= parallel.SOLVES_SLOWLY
    return parallel.cores() if is_slow and not job.method.model else 1


@dataclass
class _Ledger:
    """The cases of a run that have ended."""

    run: Run
    update_progress: Callable[..., None]
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)  # of the cases table
    kept: dict[str, Result] = field(default_factory=dict)  # when there is no output folder
    hashes: dict[str, str] = field(default_factory=dict)  # of the stored summaries
    warned: set[str] = field(default_factory=set)

    def record(self, case: Case, result: Result, stamp: str = "") -> None:
        """`stamp` is the hash of a summary that an earlier run stored."""
        run, result = self.run, self.run.headed(result)
        if stamp:
            self.hashes[case.name] = stamp
        elif run.output:
            self.hashes[case.name] = stored.store(result, run.output / case.folder)
        elif run.method.tables or case.detailed:
            self.kept[case.name] = result
        varied = {
            key: _setting(result.provenance.settings, case, key) for key in run.cases.varied_keys
        }
        self.rows[case.name] = cases_row(result, case.variant, varied) | {"folder": case.folder}
        for message in result.provenance.warnings:
            # Each case has its own figures in these, and the first case's will do here.
            kind = next((words for words in (LONG_LINK, ENERGY) if words in message), message)
            if kind not in self.warned:
                self.warned.add(kind)
                warn(message)
        self.update_progress(advance=1)
        if result.figures.interrupted and not stamp:
            raise KeyboardInterrupt

    def study(self) -> Study:
        run, cases, folder = self.run, cases_table(list(self.rows.values())), None
        if run.output:
            folder = Folder.write(run.output, cases, run.heading, self.hashes)
            note_leftovers(run.output, cases["folder"].tolist())
        return Study(cases, **run.heading, _folder=folder, _results=self.kept)


def _jobs_to_run(run: Run, ledger: _Ledger, base: CaseSettings, resume: bool) -> Iterator[Job]:
    """Cases with bad input, and those that are stored already, go straight to the ledger."""
    for case in run.placed_cases():
        ledger.rows[case.name] = {}  # holds its place in the order
        try:
            job = run.job(case)
        except InputError as error:
            result = failed(Job(case, base, {}, run.method), error)
            as_typed = replace(result.provenance, settings=dict(case.settings))
            ledger.record(case, replace(result, provenance=as_typed))
            continue
        earlier = None
        if run.output and resume:
            earlier = stored.finished(run.output / case.folder, job.provenance.fingerprint)
        if earlier:
            ledger.record(case, *earlier)
        else:
            yield job


def _setting(resolved: Any, case: Case, key: str) -> Any:
    """The value under a dotted key, defaults included."""
    for tree in (case.settings, resolved):
        for part in key.split("."):
            tree = tree.get(part) if isinstance(tree, dict) else None
        if tree is not None:
            return tree
    return None
