"""Whose work a report holds. It is made to be passed on, so it carries their notices itself."""

import re
from importlib.resources import files

from tendopt.datasets import rail
from tendopt.studies.study import Study, detailed_cases, result_of

NETWORK = (
    "The rail network is reduced from the North American Rail Network of the Federal Railroad "
    "Administration (FRA), distributed by the Bureau of Transportation Statistics (BTS), with some "
    "links added. Place names and their coordinates are adapted from GeoNames (geonames.org), under "
    "CC BY 4.0 (creativecommons.org/licenses/by/4.0), without warranty."
)
OUTLINES = (
    "The outlines are simplified from the U.S. Census Bureau's and Natural Earth's, by way of "
    "us-atlas and world-atlas."
)
CHARTS = "The charts are drawn by Vega, Vega-Lite and Vega-Embed (BSD-3-Clause)."


def credits_of(study: Study, has_charts: bool, has_outlines: bool) -> tuple[list[str], str]:
    """Sentences for the footer, and the notices that the licences ask for."""
    has_network = _has_shipped_names(study)
    held = {NETWORK: has_network, OUTLINES: has_outlines, CHARTS: has_charts}
    notices = []
    if has_network or has_outlines:
        licences = re.findall(r"^## ([^\n]+)\s+```text\n(.+?)```", rail.notice(), re.M | re.S)
        notices += [f"== {packages} ==\n\n{text}" for packages, text in licences]
    if has_charts:
        notices.append((files("tendopt.report") / "assets/notices.txt").read_text(encoding="utf-8"))
    return [sentence for sentence, is_held in held.items() if is_held], "\n".join(notices)


def _has_shipped_names(study: Study) -> bool:
    """On the shipped network, even with no plan, or on a part of it."""
    if "unplaced_count" in study.cases:
        return True
    tables = (result_of(study, case).tables for case in detailed_cases(study))
    names = (one["stations"]["station"] for one in tables if "stations" in one)
    return any(some.isin(rail.points().index).any() for some in names)
