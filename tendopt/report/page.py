"""The report: one HTML file that needs no network."""

from __future__ import annotations

import os
from pathlib import Path

import altair as alt
import jinja2

from tendopt.assumptions.arguments import checked
from tendopt.files.atomic import atomic
from tendopt.report import vega
from tendopt.report.sections import answer, basis
from tendopt.report.sections.body import sections
from tendopt.studies.study import Study


@checked
def write_report(study: Study, path: str | os.PathLike[str]) -> None:
    """Write a study as one HTML page, with its charts, that works offline.

    Parameters
    ----------
    study : Study
        From `Scenario.run` or `Study.load`.
    path : str or path
        The file to write. One that exists is replaced.

    Raises
    ------
    InputError
        If the file cannot be written, or a stored file of the study has changed.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario({"synthetic": 5}).run(tables=False)
    >>> tendopt.write_report(study, "report.html")
    """
    # Each chart caps its own rows. The tests validate the charts, which takes longer than the rest.
    with alt.data_transformers.disable_max_rows(), alt.utils.schemapi.debug_mode(False):
        every = (*sections(study), basis.assumptions(study), basis.checks(study))
    parts = [part for part in every if part]
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("tendopt.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    html = pages.get_template("page.html").render(
        title=study.title,
        notes=study.notes,
        data_notes=answer.data_notes(study),
        sentences=answer.sentences(study),
        tiles=answer.tiles(study),
        sections=parts,
        versions=study.summary()["versions"],
        vega=vega.script() if any(part.figures for part in parts) else "",
    )
    with atomic(Path(path)) as scratch:
        scratch.write_text(html, encoding="utf-8")
