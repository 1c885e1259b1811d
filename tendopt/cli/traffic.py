"""`tendopt waybill` and `tendopt faf`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tendopt.cli import options as shared
from tendopt.errors import InputError, counted, listing

if TYPE_CHECKING:
    from tendopt.files.traffic import Traffic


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
    from tendopt.files.waybill import read_waybills

    if year and average:
        raise InputError("--year picks one year, and --average takes them all; give only one")
    shared.check_output(output, *files)
    reading = shared.reading(limits=limits)
    for option in reading:
        if option != "max_unpacked_mb":
            why = "waybill files are limited by max_unpacked_mb alone; leave it out"
            shared.warn_of_flag(option, why)
    found = read_waybills(files, year=year, average=average, skip_bad=skip_bad, **reading)
    _hand_over(found, output)


def faf(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The bulk file, plain or zipped, or an online export."),
    ],
    output: shared.Output = None,
    year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="Take the tons of this year.")
    ] = None,
    intermodal_share: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Take this share of multiple modes and mail, 0 to 1."),
    ] = 0.0,
    forecast: Annotated[
        str | None, typer.Option(metavar="low|high", help="Take the low or the high forecast.")
    ] = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    limits: shared.Limits = None,
) -> None:
    """Turn the Freight Analysis Framework's rail freight into flows."""
    from tendopt.files.faf.flows import CLASS_I_TON_MILES, RAIL_TONS, read_faf

    shared.check_output(output, file)
    reading = shared.reading(decimal=decimal, encoding=encoding, limits=limits)
    found = read_faf(
        file, year=year, intermodal_share=intermodal_share, forecast=forecast, **reading
    )
    tons, miles = found.flows["tons"], found.flows["miles"]
    scale = f"That is {tons.sum() / RAIL_TONS:.1%} of the {RAIL_TONS / 1e6:,.0f} million tons of "
    scale += "FAF5's rail mode in 2024"
    if not miles.hasnans:
        scale += f", and {tons @ miles / CLASS_I_TON_MILES:.1%} of the Class I railroads' "
        scale += f"{CLASS_I_TON_MILES / 1e9:,.0f} billion ton-miles a year"
    notes = [f"{scale}."]
    if not intermodal_share:
        notes.append(
            'Rail intermodal is not among them. FAF counts it as "multiple modes and mail", '
            "with parcels and barges; take a part of that with --intermodal-share."
        )
    _hand_over(found, output, *notes)


def _hand_over(found: "Traffic", output: Path | None, *notes: str) -> None:
    """Write the flows, and print what became of the records."""
    from tendopt.cli import show
    from tendopt.files.write import write_table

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
    ton_miles = "" if miles.hasnans else f" and {tons @ miles:,.0f} ton-miles"
    print(f"{counted(len(tons), 'flow')} carry {tons.sum():,.0f} tons{ton_miles} {period}.")
    for note in notes:
        print(note)
    show.written(output)
