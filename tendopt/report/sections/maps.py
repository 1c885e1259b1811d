"""A case's map in a section. A roll-out's steps through the years."""

import numpy as np

from tendopt.report.blocks import Section
from tendopt.report.charts.map import maps_by_year, station_map
from tendopt.studies.study import Study, result_of

MOST_LINKS = 60_000  # over all the years and cases that are drawn, which keeps the page in 5 MB


def add_maps(section: Section, study: Study, shown: list[tuple[str, str]]) -> None:
    """`shown` holds each case with its label."""
    for position, (case, label) in enumerate(shown):
        wide, result = position == 0 or len(shown) == 2, result_of(study, case)
        if len(years := result.years) < 2:
            section.chart(station_map, study, case, of=label, wide=wide)
            continue
        links = len(result.period().tables.get("links", ()))
        room = max(MOST_LINKS // (len(shown) * max(links, 1)), 2)
        if len(years) > room:
            section.text.append(f"A map has room for {room} of the {len(years)} periods.")
            years = [years[at] for at in np.linspace(0, len(years) - 1, room).round().astype(int)]
        section.chart_by_year(maps_by_year, study, case, years, of=label, wide=wide)
