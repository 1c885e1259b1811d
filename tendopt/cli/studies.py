"""`tendopt run` and `init`."""

import threading
import time
import tomllib
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Annotated

import typer

from tendopt._progress import progress
from tendopt.api.early import start_solver
from tendopt.cli import options as shared
from tendopt.errors import InputError


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Folder for the results.")
    ],
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.html.")] = False,
    markets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use these markets instead.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a parameter, or a key such as fleet.max_tenders; may be repeated.",
        ),
    ] = None,
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE.py", help="Edit the Pyomo model with its extend(model)."),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Audit this table of market and tenders (per locomotive for flows); do not solve.",
        ),
    ] = None,
    sites: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With siting, audit this table of open stations."),
    ] = None,
    stops: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With siting and --plan, audit these charging points."),
    ] = None,
    purchases: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With a roll-out and --plan, audit these purchases."),
    ] = None,
    summaries_only: Annotated[
        bool, typer.Option("--summaries-only", help="Write no tables for each case.")
    ] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Redo the cases that are already in DIR.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cases to run at once.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the cases on this Dask cluster.")
    ] = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    limits: shared.Limits = None,
) -> None:
    """Run a scenario file, and write its tables and report."""
    started = time.time()  # a time limit is the whole command's, imports included
    files = {"plan": plan, "sites": sites, "stops": stops, "purchases": purchases}
    audited = {role: file for role, file in files.items() if file}
    if not (audited or scheduler):
        _start_solver_early(scenario)
    from tendopt.cli import show_study
    from tendopt.files.paths import AnchoredPath
    from tendopt.results.stored.case import REPORT
    from tendopt.studies.extension import ModelFile
    from tendopt.studies.job import Method
    from tendopt.studies.parallel import dask_cluster
    from tendopt.studies.setup import Setup

    if model and audited:
        flag = next(iter(audited))
        raise InputError(f"--{flag} audits a plan, and --model solves for one; give only one")
    setup = Setup.load(scenario, markets, shared.assigned("--set", assignments))
    setup = setup.with_reading(sheet, shared.reading(decimal, encoding, limits))
    folder = AnchoredPath.of(output)
    model_file = ModelFile.read(model) if model else None
    if model_file:
        model_file.extension()  # its faults come before any work
    if not no_report and {"fleet", "siting", "rollout"} & set(setup.cases.base):
        # This process idles while a fleet is solved, and the report must not overrun the time limit.
        threading.Thread(target=_prepare_report).start()
    method = Method(
        not summaries_only,
        model_file,
        {role: AnchoredPath.of(file) for role, file in audited.items()},
        started,
        reserve_seconds=0 if no_report and not model else 2.5,
    )
    try:
        with dask_cluster(scheduler) if scheduler else nullcontext() as executor:
            results = setup.run(folder, method, executor, workers, resume=not fresh)
    except KeyboardInterrupt:
        more = " Finished cases are kept; run the same command to go on."
        typer.echo(f"Interrupted.{more}" if len(setup.cases) > 1 else "Interrupted.", err=True)
        raise typer.Exit(4) from None
    show_study.study(results)
    if audited:
        show_study.note_unused_search(results, flag=next(iter(audited)))
    if not no_report:
        with progress("Drawing the report"):
            from tendopt.report.page import write_report

            with folder.opened() as path:
                write_report(results, path / REPORT)
    wrote = f"Wrote the folder {output}" if output.suffix else f"Wrote {output}"
    print(wrote if no_report else f"{wrote}; open {output / REPORT}")
    raise typer.Exit(show_study.exit_status(results))


def _start_solver_early(scenario: Path) -> None:
    """A solver loads in its own process while this one imports pandas, which saves a second."""
    with suppress(
        OSError, ValueError, AttributeError
    ):  # a scenario that cannot be read is reported later
        is_small = scenario.is_file() and scenario.stat().st_size < 1e6
        data = tomllib.loads(scenario.read_text("utf-8-sig")) if is_small else {}
        tables = [data, data.get("markets"), *(data.get("variants") or {}).values()]
        start_solver({key for table in tables if isinstance(table, dict) for key in table})


def _prepare_report() -> None:
    from tendopt.report import vega

    vega.script()


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Copy the example scenarios and models into a folder. Nothing is overwritten."""
    from tendopt.datasets import starter

    copied = starter.init(folder)
    print(f"Copied {len(copied)} files into {folder}; any that were there are unchanged. Try:")
    print(f"  tendopt run {folder / 'scenarios' / 'corridor.toml'} -o {folder / 'out'}")
