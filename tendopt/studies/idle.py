"""The keys and columns of a case that have no effect in it, each with its cause and its cure."""

from collections.abc import Mapping

from tendopt.assumptions.idle_columns import has_values, of_markets, of_misplaced, verdict
from tendopt.assumptions.idle_parameters import (
    READ_BY_ROLLOUTS,
    Basis,
    Verdicts,
    is_filled,
    of_parameters,
    of_technologies,
)
from tendopt.assumptions.table import Table
from tendopt.fleet.idle import of_station_column, of_technology_columns
from tendopt.fleet.limits.uses import USES
from tendopt.fleet.settings import CAPS
from tendopt.siting.idle import of_site_columns
from tendopt.studies.idle_reading import idle_reading
from tendopt.studies.job import Job
from tendopt.studies.settings import CaseSettings

_SHEET_KEYS = {
    "markets": "markets.sheet",
    "stations": "network.stations_sheet",
    "links": "network.links_sheet",
}
_ADD_FLEET = "add a [fleet] table, which may be empty (fleet={} in Python)"


def verdicts(job: Job) -> Verdicts:
    """A warning for each thing given that is idle in this case, and "" for those that are not."""
    settings, markets = job.settings, job.inputs["markets"].table
    basis, read = Basis(markets, settings.parameters), _read_by_limits(job)
    on_batteries = any(analysis.on_batteries for analysis, _ in settings.analyses)
    battery_too = on_batteries or bool(settings.markets.cross_check)
    found = of_parameters(basis, read, settings.technologies, battery_too=battery_too)
    found |= of_technologies(basis, read, settings.technologies)
    for key, why in _keys(job).items():
        found[key] = f'key "{key}" has no effect: {why}' if why else ""
    found |= of_markets(markets) | _network(job)
    for column in _named_by_limits(settings):
        found |= verdict(markets, column, "")
    return found


def _keys(job: Job) -> dict[str, str]:
    """Why each of these keys, if it was given, has no effect."""
    settings, network, why = job.settings, job.settings.network, {}
    if "seed" in settings.markets.model_fields_set:
        no_draw = "only synthetic markets are drawn from a seed; leave it out"
        why["markets.seed"] = "" if settings.markets.synthetic else no_draw
    for role, sheet in settings.sheets.items():
        if sheet is not None:
            from_file = role in job.inputs and job.inputs[role].file
            no_file = f"the {role} come from no file; name a workbook, or leave the sheet out"
            why[_SHEET_KEYS[role]] = "" if from_file else no_file
    files = [source.file for source in job.inputs.values() if source.file]
    for option in sorted(settings.reading.model_fields_set):
        may_hold_text = option == "decimal" and settings.files  # as a DataFrame's numbers can
        why[f"reading.{option}"] = "" if may_hold_text else idle_reading(option, files)
    if network.synthetic:
        replaced = "your own stations and links take its place; leave it out"
        why["network.synthetic"] = replaced if network.stations and network.links else ""
    for analysis, asked in settings.analyses:
        if analysis.idle_keys:
            found = analysis.idle_keys(asked, job.method.tables)
            why |= {f"{analysis.key}.{key}": reason for key, reason in found.items()}
    return why


def _network(job: Job) -> Verdicts:
    settings, markets = job.settings, job.inputs["markets"].table
    tables = {role: job.inputs[role].table for role in ("stations", "links") if role in job.inputs}
    is_builtin = settings.network.builtin is not None
    if not (tables or is_builtin):
        return {}
    placed = settings.fleet or settings.queues or is_builtin
    found: Verdicts = {}
    for role, table in tables.items():
        found |= of_misplaced(table, role)
    limits = _capacities(tables["stations"], settings) if settings.network.stations else {}
    gives_miles = "links" in tables and not is_filled(markets, "miles")
    if placed or gives_miles or any(limits.values()):  # one warning is enough for one cure
        found["network"] = ""
    else:
        found["network"] = (
            'key "network" has no effect: without [fleet] or [queues] it only supplies missing '
            f"miles along its links; {_ADD_FLEET}, or leave it out"
        )
    if placed:
        found |= of_station_column(markets, "links" in tables or is_builtin)
    if placed and "stations" in tables and not is_builtin:
        for one, other in (("latitude", "longitude"), ("longitude", "latitude")):
            alone = f'draws no map without "{other}"; add that column'
            found |= verdict(tables["stations"], one, "" if other in tables["stations"] else alone)
    if "stations" in tables:
        found |= of_site_columns(tables["stations"], settings.siting is not None)
    return found | limits


def _capacities(stations: Table, settings: CaseSettings) -> Verdicts:
    unenforced = "" if settings.fleet else f"is not enforced without [fleet]; {_ADD_FLEET}"
    found = verdict(stations, "chargers", unenforced)
    found |= verdict(stations, "berths", "" if settings.queues else unenforced)
    return found | of_technology_columns(stations, settings.technologies, unenforced)


def _read_by_limits(job: Job) -> set[str]:
    """The parameters that the case's limits, queues and needs read, or that its own model could."""
    fleet, uses = job.settings.fleet, set()
    if job.method.model or job.settings.rollout:  # a later period may have any limit
        uses = set(USES)
    elif fleet:
        keys = CAPS | {"chargers": "chargers", "charger_cost": "chargers", "berths": "berths"}
        uses = {use for key, use in keys.items() if getattr(fleet, key) is not None}
        for limit in fleet.limits.values():
            uses |= {limit.use} if isinstance(limit.use, str) else set(limit.use)
        if "stations" in job.inputs:
            stations = job.inputs["stations"].table
            prefixes = ["", *(f"{name}_" for name in job.settings.technologies)]
            for use in ("chargers", "berths"):
                if any(has_values(stations, prefix + use) for prefix in prefixes):
                    uses.add(use)
    if job.settings.siting:  # each site's are listed
        uses |= {"chargers", "berths"}
    read = {name for use in uses for name in USES[use].reads.split()}
    read |= {"locomotive_price", "max_utilization"}  # for the capital and the chargers needed
    if job.settings.rollout:
        read |= READ_BY_ROLLOUTS
    if _lists_stations(job):  # with the berths that each needs
        read.add("locomotives_per_train")
    return read | _named_by_limits(job.settings)


def _lists_stations(job: Job) -> bool:
    settings, markets = job.settings, job.inputs["markets"].table
    if settings.queues or settings.network.builtin:
        return True
    if settings.fleet:
        return "stations" in job.inputs or "links" in job.inputs or "station" in markets
    return "links" in job.inputs and not is_filled(markets, "miles")


def _named_by_limits(settings: CaseSettings) -> set[str]:
    """The columns by which the user's own limits choose or weigh markets."""
    names: set[str] = set()
    for limit in settings.fleet.limits.values() if settings.fleet else ():
        weights = limit.use.values() if isinstance(limit.use, Mapping) else ()
        names |= {*limit.where, *(weight for weight in weights if isinstance(weight, str))}
    return names
