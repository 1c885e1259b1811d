"""The way in: from any result to the file that its name asks for."""

from __future__ import annotations

import os
from pathlib import Path

import pandas as pd

from tendopt.errors import InputError
from tendopt.files.atomic import atomic, clear_write_errors
from tendopt.fleet.plan import Plan
from tendopt.inputs.arguments import checked
from tendopt.report.exports.layer import write_layer
from tendopt.report.exports.sheets import write_study
from tendopt.results.stored.case import INDEX, SUMMARY
from tendopt.results.stored.hashes import file_hash
from tendopt.rollout.plan import RolloutPlan
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, detailed_cases, of_one, result_of

_WRITERS = {".xlsx": write_study, ".geojson": write_layer}


@checked
def export(
    study: Study | Plan | RolloutPlan | pd.DataFrame | str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    case: str | None = None,
) -> None:
    """Write a study as one workbook, or its sites and links as one map layer.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan, DataFrame or path
        From `Scenario.run`, `Fleet.solve`, `Rollout.solve` or `size`, or the folder of a run.
    path : str or path
        The extension picks the format: .xlsx or .geojson. If writing fails, any earlier file stays.
    case : str, optional
        The one case to write. By default, all of them.

    Raises
    ------
    InputError
        If the extension or the case is unknown, the folder holds no result, a map layer would have
        nothing with coordinates, or the file is an input of the study or cannot be written.

    Examples
    --------
    >>> import pandas, tendopt
    >>> tendopt.export(tendopt.Fleet(tendopt.example()).solve(), "plan.xlsx")
    >>> pandas.ExcelFile("plan.xlsx", engine="calamine").sheet_names[:3]
    ['Summary', 'cash_flows', 'markets']
    """
    path = Path(path)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(
            f"{path}: end the name in .xlsx for a workbook, or in .geojson for a map layer"
        )
    opened = _stored(Path(study)) if isinstance(study, str | os.PathLike) else as_study(study)
    if case is not None:
        opened = of_one(result_of(opened, case))
    _refuse_an_input(opened, path)
    with atomic(path) as scratch:
        write(opened, scratch, path)


def _stored(folder: Path) -> Study:
    if not any(os.path.exists(folder / name) for name in (SUMMARY, INDEX)):
        raise InputError(
            f"{folder} is not the folder of a result; give the one that `tendopt run SCENARIO -o "
            "FOLDER` wrote"
        )
    return Study.load(folder)


def _refuse_an_input(study: Study, path: Path) -> None:
    """A stored result does not know where its inputs are, but it knows their contents."""
    made = (result_of(study, case).provenance for case in detailed_cases(study))
    hashes = {read["sha256"] for one in made for read in one.inputs.values()}
    with clear_write_errors(path):
        is_input = path.is_file() and file_hash(path) in hashes
    if is_input:
        raise InputError(f"{path} is an input, and is never replaced; choose another output")
