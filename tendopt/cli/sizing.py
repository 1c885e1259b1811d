"""`tendopt size`, `check` and `parameters`."""

from typing import Annotated

import typer

from tendopt._progress import progress
from tendopt.api.early import start_solver
from tendopt.cli import options as shared
from tendopt.errors import InputError, warn


def size(
    file: shared.File = None,
    output: shared.Output = None,
    whole_stops: shared.WholeStops = False,
    assignments: shared.Set = None,
    parameters_file: shared.ParametersFile = None,
    example: shared.Example = False,
    as_printed: Annotated[
        bool, typer.Option("--as-printed", help="With --example: use the paper's Table 2.")
    ] = False,
    market: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Show this market's cost at each number of tenders."),
    ] = None,
    tenders: Annotated[
        str | None,
        typer.Option(
            metavar="N|COLUMN",
            help="Cost this many per train (per locomotive for flows), not the best; 0 is diesel.",
        ),
    ] = None,
    commodity: Annotated[str | None, typer.Option(help="One flow: its commodity.")] = None,
    miles: Annotated[float | None, typer.Option(help="One flow: the trip's length.")] = None,
    tons: Annotated[float | None, typer.Option(help="One flow: short tons a year.")] = None,
    railroad: Annotated[str | None, typer.Option(help="One flow: its railroad.")] = None,
    region: Annotated[str | None, typer.Option(help="One flow: its region.")] = None,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    limits: shared.Limits = None,
) -> None:
    """Find each market's cheapest number of tenders.

    They are counted per locomotive for flows, and otherwise per train.
    """
    from tendopt.cli import show
    from tendopt.cli.source import source_of
    from tendopt.files.write import write_table
    from tendopt.sizing import closed_form as sizing
    from tendopt.sizing.table import optimal_table

    for flag, text in {"--market": market, "--tenders": tenders}.items():
        if text == "":
            warn(f"{flag} is empty, so it has no effect; give it a value, or leave it out")
    shared.check_output(output, file, parameters_file)
    chosen = shared.chosen_parameters(assignments, parameters_file)
    flow = {
        "commodity": commodity,
        "miles": miles,
        "tons": tons,
        "railroad": railroad,
        "region": region,
    }
    flow = {name: value for name, value in flow.items() if value is not None}
    column = (
        tenders if tenders and not tenders.lstrip("-").replace(".", "", 1).isdecimal() else None
    )
    source = source_of(
        file, example, sheet, shared.reading(decimal, encoding, limits), as_printed, flow, column
    )
    if market and tenders:
        raise InputError(
            "--market shows every number of tenders, and --tenders costs one; give only one"
        )

    by_count = None
    with progress("Sizing") as update:
        if tenders:
            result = sizing.evaluate(
                source, column or float(tenders), chosen, whole_stops=whole_stops
            )
            _warn_of_own_limits({*chosen.changed, *result.dropna(axis=1, how="all")})
        else:
            market_table = sizing.load(source, chosen, whole_stops)
            market_table = sizing.only(market_table, market) if market else market_table
            result = optimal_table(market_table)
            if market or flow:
                by_count = sizing.by_count(
                    market_table, sizing.counts_around(result["tenders"].item())
                )
        if output:
            update(description=f"Writing {output}")
            write_table(sizing.by_count(market_table) if market else result, output, chosen)

    if by_count is not None:
        show.costs_by_count(by_count, market_table.tenders_per)
    elif not output:
        show.markets(result)
    show.totals(result, chosen.carbon_price)
    if not tenders:
        show.energy_caution(market_table)
    show.written(output)


def _warn_of_own_limits(given: set[str]) -> None:
    from tendopt.inputs.columns import MARKET_LIMITS

    for name in (column.name for column in MARKET_LIMITS if column.name in given):
        warn(
            f"{name} is not enforced on the numbers of --tenders; leave --tenders out to get the "
            "best number within it"
        )


def check(
    file: shared.File = None,
    output: shared.Output = None,
    whole_stops: shared.WholeStops = False,
    assignments: shared.Set = None,
    parameters_file: shared.ParametersFile = None,
    example: shared.Example = False,
    convex_solver: Annotated[
        str, typer.Option(metavar="NAME", help="CVXPY's solver.")
    ] = "CLARABEL",
    mip_solver: Annotated[str, typer.Option(metavar="NAME", help="Pyomo's solver.")] = "highs",
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    limits: shared.Limits = None,
) -> None:
    """Compare the closed form with CVXPY and a MIP, market by market."""
    start_solver(["cross_check"])
    from tendopt.cli import show
    from tendopt.cli.source import source_of
    from tendopt.files.write import write_table
    from tendopt.sizing import crosscheck

    shared.check_output(output, file, parameters_file)
    chosen = shared.chosen_parameters(assignments, parameters_file)
    source = source_of(file, example, sheet, shared.reading(decimal, encoding, limits))
    outcome = crosscheck.check(
        source,
        chosen,
        whole_stops=whole_stops,
        convex_solver=convex_solver,
        mip_solver=mip_solver,
    )
    if output:
        write_table(outcome.markets, output, chosen)
    show.check(outcome)
    show.written(output)
    raise typer.Exit(0 if outcome.agrees else 1)


def parameters(
    assignments: shared.Set = None,
    parameters_file: shared.ParametersFile = None,
    tables: Annotated[
        bool, typer.Option("--tables", help="Add the commodity, speed and delay tables.")
    ] = False,
) -> None:
    """Show each parameter's value, unit, range and source."""
    from tendopt.cli import show
    from tendopt.inputs import catalog

    chosen = shared.chosen_parameters(assignments, parameters_file)
    show.parameters(catalog.parameters(chosen, tables=True), every_entry=tables)
