"""The section that an operating officer reads."""

from tendopt.report.blocks import Section
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.operating import margins
from tendopt.report.sections.scope import chooser_of, each_period, in_full
from tendopt.report.words import capitalised
from tendopt.studies.study import Study, result_of

MOST_BYTES = 400_000
_TIMETABLE = [
    Column("market", "Market"),
    Column("direction", "Direction"),
    Column("station", "Station"),
    Column("milepost", "Mile", 0),
    Column("arrival_hour", "Arrives, hour", 1),
    Column("percent", "Charge on arrival, %", 0),
    Column("charging_hours", "Charging, hours", 2),
    Column("stop_hours", "Delay, hours", 2),
]


def timetable_section(study: Study) -> Section:
    section, frames = Section("Timetable"), {}
    for case, label in in_full(study, "timetable"):
        if text := margins(result_of(study, case)):
            section.text.append(f"{capitalised(label)}: {text}" if label else text)
        for name, period in each_period(study, case).items():
            if len(table := period.tables["timetable"]):
                frames[name] = table.assign(percent=100 * table["charge_on_arrival"])
    if frames:
        note = (
            "Each direction starts at hour 0, and miles are from the market's origin. A delay is what "
            "charging adds to any time that the train stands there anyway."
        )
        listing = listing_of(
            "timetable",
            frames,
            _TIMETABLE,
            "stop_hours",
            MOST_BYTES,
            note,
            chooser_of(study),
            "charging points",
        )
        listing.data["sortedBy"] = None
        section.listings.append(listing)
    return section
