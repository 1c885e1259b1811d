"""Running a scenario's cases, storing each as it ends, and resuming where a run was cut short."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tendopt._progress import progress
from tendopt.assumptions.settings import parse
from tendopt.errors import InputError, warn
from tendopt.files.atomic import atomic, clear_write_errors, refuse_to_replace
from tendopt.files.stored import column_types
from tendopt.files.toml import FORMAT
from tendopt.files.write import write_csv
from tendopt.fleet.settings import FleetSettings
from tendopt.studies import parallel
from tendopt.studies import result as stored
from tendopt.studies.case import Job, Method, failed, run_case
from tendopt.studies.cases import Case, Cases
from tendopt.studies.inputs import Inputs
from tendopt.studies.result import Result
from tendopt.studies.settings import CaseSettings
from tendopt.studies.study import Study, cases_table, figures, of_one


@dataclass(frozen=True)
class Run:
    cases: Cases
    inputs: Inputs
    heading: dict[str, str]  # the title and the notes
    method: Method
    output: Path | None

    def settings(self, case: Case) -> CaseSettings:
        settings = parse(CaseSettings, case.settings)
        if settings.fleet is None and (self.method.model or self.method.plan):
            return settings.model_copy(update={"fleet": FleetSettings()})
        return settings

    def job(self, case: Case) -> Job:
        settings = self.settings(case)
        return Job(case, settings, self.inputs.of(settings), self.method)

    def protect_inputs(self, *others: Path | None) -> None:
        if self.output is None:
            return
        if self.output.exists() and not self.output.is_dir():
            raise InputError(f"{self.output} is a file; name a folder for the results")
        paths = [*map(self.inputs.path, self.cases.files), *filter(None, others)]
        inside = {path.resolve().parent for path in paths if path.name in stored.OUTPUTS}
        folders = [self.output, *(self.output / case.folder for case in self.cases if inside)]
        for folder in (
            folder for folder in folders if folder.resolve() in inside or folder == self.output
        ):
            for name in stored.OUTPUTS:
                refuse_to_replace(folder / name, paths)


def run_one(run: Run) -> Study:
    result = run_case(run.job(next(iter(run.cases))), record_errors=False)
    result = replace(result, summary=result.summary | run.heading)
    for message in result.summary["warnings"]:
        warn(message)
    if run.output:
        stored.store(result, run.output)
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
    warned: set[str] = set()
    keys = run.cases.varied_keys

    with ExitStack() as stack:
        update = stack.enter_context(progress("Running cases", len(run.cases)))

        def note(job: Job, result: Result, reused: bool = False) -> None:
            case, summary = job.case, result.summary | run.heading
            if run.output and not reused:
                stored.store(replace(result, summary=summary), run.output / case.folder)
            elif not run.output and (run.method.tables or case.detailed):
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

    study = Study(
        cases_table(list(rows.values())), **run.heading, _folder=run.output, _results=kept
    )
    if run.output:
        _write_index(study, run.output)
    return study


def _setting(resolved: Any, case: Case, key: str) -> Any:
    """The value under a dotted key, defaults included."""
    for tree in (case.settings, resolved):
        for part in key.split("."):
            tree = tree.get(part) if isinstance(tree, dict) else None
        if tree is not None:
            return tree
    return None


def _write_index(study: Study, folder: Path) -> None:
    index = {
        "format": FORMAT,
        "title": study.title,
        "notes": study.notes,
        "types": column_types(study.cases),
    }
    with atomic(folder / stored.INDEX) as index_file, atomic(folder / stored.CASES) as cases_file:
        write_csv(study.cases, cases_file)
        index_file.write_text(stored.as_json(index))
        with clear_write_errors(folder):
            stored.clear(folder)
