"""The report: one HTML file that needs no network."""

import os
from pathlib import Path

import altair as alt
import jinja2

from tendopt.files.atomic import atomic
from tendopt.report import vega
from tendopt.report.sections import answer, basis
from tendopt.report.sections.body import sections
from tendopt.studies.study import Study


def write_report(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the study as one HTML page, with its charts, that works offline."""
    # Each chart caps its own rows. The tests validate the charts, which takes longer than the rest.
    with alt.data_transformers.disable_max_rows(), alt.utils.schemapi.debug_mode(False):
        parts = [
            part
            for part in (*sections(study), basis.assumptions(study), basis.checks(study))
            if part
        ]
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
