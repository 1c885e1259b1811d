"""Where a command's markets come from: a file, the example, or one flow typed in."""

from pathlib import Path
from typing import Any

import pandas as pd
import typer

from tendopt._progress import progress
from tendopt.cli.options import warn_of_flag
from tendopt.datasets import examples
from tendopt.errors import InputError
from tendopt.files.options import Reading
from tendopt.files.read import Source, read
from tendopt.inputs.columns import MARKETS
from tendopt.inputs.unused.reading import why_unused
from tendopt.sizing.closed_form import with_counts


def source_of(
    file: Path | None,
    example: bool,
    sheet: str | None,
    reading: dict[str, Any],
    as_printed: bool = False,
    flow: dict[str, Any] | None = None,
    counts: str | None = None,
) -> Source:
    if as_printed and not example:
        raise InputError("--as-printed goes with --example; add it")
    if bool(file) + example + bool(flow) != 1:
        one_flow = "" if flow is None else ", or one flow's --commodity, --miles and --tons"
        raise InputError(f"give just one of: a FILE, or --example{one_flow}")
    for option in reading if sheet is None else ("sheet", *reading):
        if why := why_unused(option, [file] if file else []):
            warn_of_flag(option, why)
    if file:
        with progress(f"Reading {file}"):
            return read(file, with_counts(counts) if counts else MARKETS, Reading(**reading), sheet)
    if flow:
        if missing := [f"--{name}" for name in ("commodity", "miles", "tons") if name not in flow]:
            raise InputError(
                f"one flow needs --commodity, --miles and --tons; add {', '.join(missing)}"
            )
        frame = pd.DataFrame({"market": flow["commodity"], **flow}, index=[1])
        return read(frame, MARKETS, name="the command line")
    inputs = "printed" if as_printed else "recovered"
    typer.echo(f"Note: {examples.NOTES[inputs]}", err=True)
    return examples.example(inputs)
