"""`tendopt waybill`."""

from pathlib import Path
from typing import Annotated

import typer

from tendopt.cli import options as shared
from tendopt.errors import InputError, counted, listing


def waybill(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Waybill files, plain or zipped.")
    ],
    output: shared.Output = None,
    year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="Keep this accounting year alone.")
    ] = None,
    average: Annotated[
        bool, typer.Option("--average", help="Take the mean of several years.")
    ] = False,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Leave out records that cannot be read.")
    ] = False,
    limits: shared.Limits = None,
) -> None:
    """Turn the Public Use Waybill Sample into flows."""
    from tendopt.cli import show
    from tendopt.files.waybill import read_waybills
    from tendopt.files.write import write_table

    if year and average:
        raise InputError("--year picks one year, and --average takes them all; give only one")
    shared.check_output(output, *files)
    reading = shared.reading(limits=limits)
    for option in reading:
        if option != "max_unpacked_mb":
            why = "waybill files are limited by max_unpacked_mb alone; leave it out"
            shared.warn_of_flag(option, why)
    found = read_waybills(files, year=year, average=average, skip_bad=skip_bad, **reading)
    if output:
        write_table(found.flows, output)
    rows = [
        *found.account.itertuples(index=False),
        ("all", *found.account[["records", "tons"]].sum()),
    ]
    show.table(
        ["Fate", "Records", "Tons"],
        ((fate, f"{n:,.0f}", show.number(t, ",.0f")) for fate, n, t in rows),
    )
    tons, miles = found.flows["tons"], found.flows["miles"]
    period = (
        f"in {found.years[0]}" if len(found.years) == 1 else f"a year, over {listing(found.years)}"
    )
    print(
        f"{counted(len(tons), 'flow')} carry {tons.sum():,.0f} tons and {tons @ miles:,.0f} "
        f"ton-miles {period}."
    )
    show.written(output)
