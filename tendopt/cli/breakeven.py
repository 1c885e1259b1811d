"""`tendopt breakeven`."""

from typing import Annotated

import typer

from tendopt._progress import progress
from tendopt.cli import options as shared


def breakeven(
    parameter: Annotated[str, typer.Option(metavar="NAME", help="The numeric parameter to vary.")],
    file: shared.File = None,
    output: shared.Output = None,
    whole_stops: shared.WholeStops = False,
    assignments: shared.Set = None,
    parameters_file: shared.ParametersFile = None,
    example: shared.Example = False,
    sheet: shared.Sheet = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    limits: shared.Limits = None,
) -> None:
    """Find the value of a parameter at which battery and diesel cost the same."""
    from tendopt.analysis import breakeven as study
    from tendopt.cli import show
    from tendopt.cli.source import source_of
    from tendopt.files.write import write_table

    study.require_numeric(parameter)
    shared.check_output(output, file, parameters_file)
    chosen = shared.chosen_parameters(assignments, parameters_file)
    source = source_of(file, example, sheet, shared.reading(decimal, encoding, limits))
    with progress("Searching"):
        result = study.breakeven(source, parameter, chosen, whole_stops=whole_stops)
        if output:
            write_table(result, output, chosen)
    show.breakeven(result, parameter, each=not output)
    show.written(output)
