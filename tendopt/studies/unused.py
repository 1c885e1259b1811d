"""The keys and columns of a case that have no effect in it, each with its cause and its cure."""

from tendopt.api import unused
from tendopt.api.unused import ADD_FLEET, Given
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.unused.reading import why_unused
from tendopt.inputs.unused.verdicts import Verdicts, has_values
from tendopt.rollout.settings import Changeable
from tendopt.studies.job import Job

_SHEET_KEYS = {
    "markets": "markets.sheet",
    "stations": "network.stations_sheet",
    "links": "network.links_sheet",
}


def verdicts(job: Job) -> Verdicts:
    """A warning for each thing given that this case does not use, and "" for each that it does."""
    given = _given(job)
    keys = _keys(job) | _network_key(given)
    found = {key: why and f'key "{key}" has no effect: {why}' for key, why in keys.items()}
    return found | unused.verdicts(given)


def _given(job: Job) -> Given:
    settings = job.settings
    tables = {role: source.table for role, source in job.inputs.items()}
    on_batteries = any(analysis.on_batteries for analysis, _ in settings.analyses)
    changeable = {name: getattr(settings, name) for name in Changeable.model_fields}
    changeable["fleet"] = settings.fleet or FleetSettings()
    return Given(
        tables["markets"],
        tables["stations"] if settings.network.stations else None,
        tables.get("links"),
        Changeable.model_construct(**changeable),
        periods=settings.periods,
        is_builtin=settings.network.builtin is not None,
        has_fleet=settings.fleet is not None,
        has_queues=settings.queues is not None,
        has_own_model=job.method.model is not None,
        sizes_batteries=on_batteries or bool(settings.markets.cross_check),
        is_reported=True,
    )


def _keys(job: Job) -> dict[str, str]:
    """Why each of these keys, if it was given, has no effect."""
    settings, network, why = job.settings, job.settings.network, {}
    if "seed" in settings.markets.model_fields_set:
        no_draw = "only synthetic markets are drawn from a seed; leave it out"
        why["markets.seed"] = "" if settings.markets.synthetic else no_draw
    if "whole_stops" in settings.markets.model_fields_set and not settings.markets.whole_stops:
        why["markets.whole_stops"] = "with siting, stops are always whole" * bool(settings.siting)
    for role, sheet in settings.sheets.items():
        if sheet is not None:
            from_file = role in job.inputs and job.inputs[role].file
            no_file = f"the {role} come from no file; name a workbook, or leave the sheet out"
            why[_SHEET_KEYS[role]] = "" if from_file else no_file
    files = [source.file for source in job.inputs.values() if source.file]
    for option in sorted(settings.reading.model_fields_set):
        may_hold_text = option == "decimal" and settings.files  # as a DataFrame's numbers can
        why[f"reading.{option}"] = "" if may_hold_text else why_unused(option, files)
    if network.synthetic:
        replaced = "your own stations and links take its place; leave it out"
        why["network.synthetic"] = replaced if network.stations and network.links else ""
    for analysis, asked in settings.analyses:
        if analysis.unused_keys:
            found = analysis.unused_keys(asked, job.method.tables)
            why |= {f"{analysis.key}.{key}": reason for key, reason in found.items()}
    return why


def _network_key(given: Given) -> dict[str, str]:
    if given.stations is None and not given.has_links:
        return {}
    # A column of limits has its own warning, and one is enough for one cure.
    has_limits = given.stations is not None and any(
        has_values(given.stations, name) for name in ("chargers", "berths")
    )
    why = (
        "without [fleet] or [queues] it only supplies missing miles along its links; "
        f"{ADD_FLEET}, or leave it out"
    )
    return {"network": "" if given.is_placed or given.is_routed or has_limits else why}
