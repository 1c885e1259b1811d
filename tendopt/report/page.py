"""The report: one HTML file that needs no network."""

from __future__ import annotations

import os
from importlib.resources import files
from pathlib import Path

import altair as alt
import jinja2
import pandas as pd

from tendopt.errors import warn
from tendopt.files.atomic import atomic
from tendopt.fleet.plan import Plan
from tendopt.inputs.arguments import checked
from tendopt.report import rows, vega
from tendopt.report.credits import credits_of
from tendopt.report.packing import packed
from tendopt.report.sections import answer, basis
from tendopt.report.sections.body import sections
from tendopt.rollout.plan import RolloutPlan
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, result_of


@checked
def write_report(
    study: Study | Plan | RolloutPlan | pd.DataFrame, path: str | os.PathLike[str]
) -> None:
    """Write a study as one HTML page, with its charts, that works offline.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        From `Scenario.run`, `Study.load`, `Fleet.solve`, `Rollout.solve` or `size`.
    path : str or path
        The file to write. One that exists is replaced.

    Raises
    ------
    InputError
        If the file cannot be written, a stored file of the study has changed, or a table is not
        as `size` gave it.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.write_report(tendopt.size(tendopt.example()), "report.html")
    """
    html = _page(as_study(study))
    if Path(path).suffix.lower() not in (".html", ".htm", ""):
        warn(f"{path} will hold an HTML page, whatever its name says; end the name in .html")
    with atomic(Path(path)) as scratch:
        scratch.write_text(html, encoding="utf-8")


def _page(study: Study) -> str:
    # Each chart caps its own rows. The tests validate the charts, which takes longer than the rest.
    with rows.enabled(), alt.utils.schemapi.debug_mode(False):
        every = (*sections(study), basis.assumptions(study), basis.checks(study))
    parts = [part for part in every if part]
    figures = [figure for part in parts for figure in part.figures]
    # A dataset is named by its content, so the maps share their land and idle track.
    datasets = {name: data for one in figures for name, data in one.datasets.items()}
    credits, notices = credits_of(study, has_charts=bool(figures), has_outlines="land" in datasets)
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("tendopt.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return pages.get_template("page.html").render(
        title=study.title,
        opening=answer.opening(study),
        sections=parts,
        versions=result_of(study).provenance.versions,
        credits=credits,
        notices=notices,
        datasets=packed(datasets),
        vega=vega.script() if figures else "",
        asset=_asset,
    )


def _asset(name: str) -> str:
    return (files("tendopt.report") / "assets" / name).read_text(encoding="utf-8")
