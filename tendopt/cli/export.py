"""`tendopt export`."""

from pathlib import Path
from typing import Annotated

import typer


def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The output of tendopt run.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="Ends in .xlsx or .geojson.")
    ],
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Write only this case.")] = None,
) -> None:
    """Write a stored study as one workbook, or its sites and links as a map layer."""
    from tendopt.report.exports import export as exporting

    exporting.export(folder, output, case=case)
    print(f"Wrote {output}")
