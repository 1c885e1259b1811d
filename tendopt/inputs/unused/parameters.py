"""Which of the parameters that the user set have no effect on these markets, and why."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

from tendopt.checking.table import Table
from tendopt.inputs.market_table import CAPITAL_RATES, MarketTable
from tendopt.inputs.parameters import ABOUT, DERIVED, Parameters
from tendopt.inputs.technologies import KNOWN, Technology, refreshed_columns
from tendopt.inputs.unused.verdicts import Reads, Verdicts, has_values, is_filled, verdict

READ_BY_LIMITS = {  # parameters that are in no market's cost, and what does read each
    "max_utilization": "a fleet's limits on chargers and berths",
    "locomotives_per_train": "queues and a fleet's limits on berths",
    "locomotive_price": "a fleet's limits on capital",
}
PRICE_A_SITE = {"discount_rate", "horizon_years"}  # and a charger, from their yearly cost
READ_BY_ROLLOUTS = PRICE_A_SITE | {"tender_price"}  # whatever the tender_rate
_ALSO_SETS = {  # what still follows a parameter that is overridden in the costs
    "charger_mw": "the chargers needed",
    "tender_price": "the capital needed",
    "equipment_utilization": "the equipment needed",
}
_OF_A_WHOLE_TRAIN = ("train_cars", "locomotives_per_train")
_TENDER_RATES = {"stop_hours", "refill_price", "tender_rate"}
_NEED_TENDERS = {
    *(name for name, about in ABOUT.items() if about.feeds in _TENDER_RATES),
    *("tender_tons", "battery_mwh", "charging_depth", "battery_efficiency", "efficiency_ratio"),
    *("grid_co2_kg_per_kwh", "holding_rate", "delay_rate_markup", "delay_cost_factor"),
    *("min_range_miles", "max_tenders_per_train", "max_utilization", "locomotives_per_train"),
}
_NEED_DIESEL = {"diesel_price", "diesel_btu_per_gallon", "diesel_co2_kg_per_gallon"}


@dataclass(frozen=True)
class Sources:
    """What the markets' values are derived from."""

    table: Table
    parameters: Parameters
    refreshed: Collection[str] = ()  # columns that a technology derives afresh

    def on(self, technology: Technology) -> Self:
        changes = technology.changes()
        refreshed = refreshed_columns(changes)
        parameters = self.parameters.model_copy(update=dict.fromkeys(refreshed) | changes)
        return replace(self, parameters=parameters, refreshed=refreshed)

    def overriding(self, name: str) -> str:
        """What overrides the columns derived from this parameter; empty if any still uses it."""
        columns = [column for column in ABOUT[name].feeds.split() if column != "other"]
        if name == "min_load_tons":  # a whole train's range follows its own load
            columns = ["train_cars", "locomotives"] if self.table.is_flows else ["train_cars"]
        causes = [self.overriding_column(column, name) for column in columns]
        return ", ".join(dict.fromkeys(causes)) if all(causes) else ""

    def overriding_column(self, column: str, name: str) -> str:
        p = self.parameters
        if column not in self.refreshed and is_filled(self.table, column):
            return f'the column "{column}" of {self.table.source}'
        if column == "locomotives" and all(is_filled(self.table, x) for x in _OF_A_WHOLE_TRAIN):
            return f'the column "locomotives_per_train" of {self.table.source}'
        derived = column != name and column in ABOUT and ABOUT[column].source == DERIVED
        if derived and getattr(p, column) is not None:
            return f"the parameter {column}"
        return "capital_costs = false" if column in CAPITAL_RATES and not p.capital_costs else ""

    def why_overridden(self, name: str) -> str:
        """A message that the parameter is overridden in every market; empty if it is not."""
        if not (cause := self.overriding(name)):
            return ""
        if "other" in ABOUT[name].feeds.split():
            return (
                f"{name} changes only energy, CO2 and diesel figures: it is overridden by {cause}"
            )
        where = f" in the costs, only {_ALSO_SETS[name]}" if name in _ALSO_SETS else ""
        if name == "tender_tons" and not self.table.is_flows:
            where = " in the costs, only the tons that the markets are taken to carry"
        return f"{name} changes nothing{where}: it is overridden by {cause}"


def why_overridden(market_table: MarketTable, name: str) -> str:
    """Why the parameter is overridden in every market; empty if it is not."""
    refreshed = [column for column in market_table.table.frame if column not in market_table.given]
    return Sources(market_table.table, market_table.parameters, refreshed).why_overridden(name)


def of_parameters(
    sources: Sources,
    reads: Reads,
    technologies: Mapping[str, Technology],
) -> Verdicts:
    """The verdict on each parameter that the user changed."""
    changed, reasons = sources.parameters.changed, {}
    for name in ABOUT:
        if name in changed:
            reasons[name] = _for_limits(name, sources, reads)
            if not reasons[name] and name not in reads.parameters:
                reasons[name] = _on_every_technology(
                    name, sources, technologies, reads.sizes_batteries
                )
    return {f"parameters.{name}": f"setting {why}" if why else "" for name, why in reasons.items()}


def _for_limits(name: str, sources: Sources, reads: Reads) -> str:
    if name == "locomotives_per_train" and not sources.table.is_flows:
        source = sources.table.source
        return f"{name} changes nothing: it is for flows, and {source} holds markets; leave it out"
    if name == "locomotives_per_train" and is_filled(sources.table, name):
        cause = sources.overriding_column(name, name)
        return f"{name} changes nothing: it is overridden by {cause}; remove one or the other"
    if name in READ_BY_LIMITS and name not in reads.parameters:
        return (
            f"{name} changes no market's cost: it is read by {READ_BY_LIMITS[name]}, and there are "
            "none. Beyond that, it only sets what a report says is needed"
        )
    return ""


def _on_every_technology(
    name: str, sources: Sources, technologies: Mapping[str, Technology], battery_too: bool
) -> str:
    if any(_reads(technology, name, sources) for technology in technologies.values()):
        return ""
    if why := sources.why_overridden(name):
        unless = ", unless it is meant for a Rollout" if name in READ_BY_ROLLOUTS else ""
        return f"{why}; remove one or the other{unless}"
    if technologies and not battery_too and ABOUT[name].feeds in _TENDER_RATES:
        also = f" in the costs, only {_ALSO_SETS[name]}" if name in _ALSO_SETS else ""
        return (
            f"{name} changes nothing{also}: no technology listed takes it from the parameters; "
            "set it among a technology's own parameters, or leave it out"
        )
    return ""


def _reads(technology: Technology, name: str, sources: Sources) -> bool:
    """Whether a parameter of the scenario bears on the cost of this technology's tenders."""
    if not technology.has_tenders:
        return False
    changes, own = technology.changes(), sources.on(technology)
    for scaled in ("miles_per_tender", "tender_weight_ratio"):  # a technology rescales these
        if scaled in ABOUT[name].feeds and name in changes and scaled in sources.table:
            return True
    return name not in changes and name not in own.refreshed and not own.overriding(name)


def of_overridden_columns(
    sources: Sources, reads: Reads, technologies: Mapping[str, Technology]
) -> Verdicts:
    """The verdicts on the markets' columns that only some runs read."""
    table = sources.table
    found: Verdicts = {}
    with_tenders = [sources.on(one) for one in technologies.values() if one.has_tenders]
    for column in sorted(_TENDER_RATES):
        is_unread = bool(technologies) and all(column in one.refreshed for one in with_tenders)
        why = "is not used: no technology listed takes it from the markets; list battery too"
        found |= verdict(table, column, why * (is_unread and not reads.sizes_batteries))
    name = "locomotives_per_train"
    is_read = name in reads.parameters and table.is_flows
    is_read |= has_values(table, "train_cars") and not is_filled(table, "locomotives")
    why = (
        f"changes no market's cost: a flow is sized for one locomotive, so only {READ_BY_LIMITS[name]} "
        "read it. To size whole trains, give their train_cars and no other column of locomotives"
    )
    return found | verdict(table, name, "" if is_read else why)


def of_technologies(
    sources: Sources, reads: Reads, technologies: Mapping[str, Technology]
) -> Verdicts:
    verdicts = {}
    for name, technology in technologies.items():
        reasons = {
            key: _shadowed(technology, key)
            for key, value in vars(technology).items()
            if type(value) in (float, int) and value != KNOWN.get(name, {}).get(key)
        }
        for key in technology.parameters:
            reasons[f"parameters.{key}"] = _own_parameter(technology, key, sources, reads)
        for key, why in reasons.items():
            verdicts[f"technologies.{name}.{key}"] = f'technology "{name}": {why}' if why else ""
    return verdicts


def _shadowed(technology: Technology, key: str) -> str:
    other = technology.model_copy(update={key: getattr(technology, key) + 1})
    if other.changes() != technology.changes():
        return ""
    return (
        f"{key} changes nothing: the technology's own parameters override it; remove the one there"
    )


def _own_parameter(technology: Technology, key: str, sources: Sources, reads: Reads) -> str:
    if key in _NEED_TENDERS and not technology.has_tenders:
        return f"{key} changes nothing: this fuel has no tenders; leave it out"
    if key in _NEED_DIESEL and technology.has_tenders and not technology.hybrid:
        return f"{key} changes nothing: tenders burn no diesel; set it among the main parameters"
    if why := _for_limits(key, sources, reads):
        return why
    is_scaled = key == "tender_tons" or "other" in ABOUT[key].feeds
    if (
        is_scaled
        or key in reads.parameters
        or not (why := sources.on(technology).why_overridden(key))
    ):
        return ""
    return f"{why}; remove one or the other"
