"""Running a scenario's cases, storing each as it ends, and resuming where a run was cut short."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tendopt._progress import progress
from tendopt.assumptions.settings import parse
from tendopt.errors import InputError, collecting_warnings, warn
from tendopt.files.atomic import refuse_to_replace
from tendopt.fleet.settings import FleetSettings
from tendopt.studies import idle, parallel
from tendopt.studies.case import Job, Method, failed, run_case
from tendopt.studies.cases import Case, Cases
from tendopt.studies.inputs import Inputs, place_of
from tendopt.studies.places import Place
from tendopt.studies.settings import CaseSettings
from tendopt.studies.stored import result as stored
from tendopt.studies.stored.folder import Folder, note_leftovers
from tendopt.studies.stored.hashes import summary_hash
from tendopt.studies.stored.result import Result
from tendopt.studies.study import Study, cases_table, figures, of_one


@dataclass(frozen=True)
class Run:
    cases: Cases
    inputs: Inputs
    heading: dict[str, str]  # the title and the notes
    method: Method
    output: Place | None

    def settings(self, case: Case) -> CaseSettings:
        settings = parse(CaseSettings, case.settings)
        if settings.fleet is None and (self.method.model or self.method.plan):
            return settings.model_copy(update={"fleet": FleetSettings()})
        return settings

    def job(self, case: Case) -> Job:
        job = self._bare_job(case)
        with collecting_warnings() as warnings:
            settings = self.inputs.aside.with_weights(job.settings, job.inputs["markets"].table)
        if self._idle:
            warnings += [why for key, why in self._verdicts(job).items() if key in self._idle]
        return replace(job, settings=settings, warnings=tuple(warnings))

    def _bare_job(self, case: Case) -> Job:
        settings = self.settings(case)
        return Job(case, settings, self.inputs.of(settings), self.method)

    def _verdicts(self, job: Job) -> dict[tuple[str, str], str]:
        """Under where each key was typed, since a variant's own key must matter in that variant."""
        origin = self.cases.origin
        return {(origin(job.case, key), key): why for key, why in idle.verdicts(job).items()}

    @cached_property
    def _idle(self) -> set[tuple[str, str]]:
        """What has no effect in any case that is given it."""
        given: set[tuple[str, str]] = set()
        matters: set[tuple[str, str]] = set()
        for case in self.cases:
            with suppress(InputError):  # it is reported when the case is run
                found = self._verdicts(self._bare_job(case))
                given.update(found)
                matters.update(key for key, why in found.items() if not why)
        return given - matters

    def protect_inputs(self, *others: Place | None) -> None:
        if self.output is None:
            return
        if self.output.path.exists() and not self.output.path.is_dir():
            raise InputError(f"{self.output} is a file; name a folder for the results")
        files = [place_of(self.inputs.folder, file) for file in self.cases.files]
        paths = [place.path for place in (*files, *others) if place]
        inside = {path.resolve().parent for path in paths if path.name in stored.OUTPUTS}
        with self.output.opened() as output:
            of_cases = [output / case.folder for case in self.cases] if inside else []
            for folder in (output, *(f for f in of_cases if f.resolve() in inside)):
                for name in stored.OUTPUTS:
                    refuse_to_replace(folder / name, paths)


def run_one(run: Run) -> Study:
    result = run_case(run.job(next(iter(run.cases))), record_errors=False)
    result = replace(result, summary=result.summary | run.heading)
    for message in result.summary["warnings"]:
        warn(message)
    if run.output:
        stored.store(result, run.output)
        note_leftovers(run.output, [])
    return of_one(result)


def run_many(run: Run, executor: Executor | None, workers: int | None, resume: bool) -> Study:
    run = replace(run, method=replace(run.method, started=None, reserve_seconds=0))
    first = run.job(next(iter(run.cases)))  # a bad file in the base case ends the run at once
    slow = (
        first.settings.fleet is not None
        and len(first.inputs["markets"].table) >= parallel.SOLVES_SLOWLY
    )
    if workers is None:
        workers = parallel.cores() if slow and not run.method.model else 1
    batch = 1 if first.settings.fleet or run.method.tables else min(20, 1 + len(run.cases) // 32)
    resume = resume and not run.method.model  # the user's code may read what we cannot hash

    rows: dict[str, dict[str, Any]] = {}
    kept: dict[str, Result] = {}
    hashes: dict[str, str] = {}  # of the stored summaries
    warned: set[str] = set()
    keys = run.cases.varied_keys

    with ExitStack() as stack:
        update = stack.enter_context(progress("Running cases", len(run.cases)))

        def note(job: Job, result: Result, reused: bool = False) -> None:
            case, summary = job.case, result.summary | run.heading
            if reused:
                hashes[case.name] = summary_hash(summary)
            elif run.output:
                place = run.output / case.folder
                hashes[case.name] = stored.store(replace(result, summary=summary), place)
            elif run.method.tables or case.detailed:
                kept[case.name] = replace(result, summary=summary)
            varied = {key: _setting(summary["settings"], case, key) for key in keys}
            rows[case.name] = {
                "case": case.name,
                "variant": case.variant,
                **varied,
                **figures(summary),
                "folder": case.folder,
            }
            for message in (m for m in summary["warnings"] if m not in warned):
                warned.add(message)
                warn(message)
            update(advance=1)
            if summary.get("interrupted") and not reused:
                raise KeyboardInterrupt

        def to_do() -> Iterator[Job]:
            for case in run.cases:
                rows[case.name] = {}  # holds its place in the order
                try:
                    job = run.job(case)
                except InputError as error:
                    job = Job(case, first.settings, {}, run.method)
                    result = failed(job, error)
                    note(
                        job,
                        replace(result, summary=result.summary | {"settings": dict(case.settings)}),
                    )
                    continue
                earlier = (
                    run.output
                    and resume
                    and stored.finished(run.output / case.folder, job.record["fingerprint"])
                )
                if earlier:
                    note(job, earlier, reused=True)
                else:
                    yield job

        executor = executor or stack.enter_context(parallel.threads(workers))
        for job, result in stack.enter_context(closing(parallel.results(to_do(), executor, batch))):
            note(job, result)

    cases, folder = cases_table(list(rows.values())), None
    if run.output:
        folder = Folder.write(run.output, cases, run.heading, hashes)
        note_leftovers(run.output, cases["folder"].tolist())
    return Study(cases, **run.heading, _folder=folder, _results=kept)


def _setting(resolved: Any, case: Case, key: str) -> Any:
    """The value under a dotted key, defaults included."""
    for tree in (case.settings, resolved):
        for part in key.split("."):
            tree = tree.get(part) if isinstance(tree, dict) else None
        if tree is not None:
            return tree
    return None
