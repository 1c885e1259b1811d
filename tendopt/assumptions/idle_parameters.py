"""Which of the parameters that the user set have no effect on these markets, and why."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

from tendopt.assumptions.market_table import CAPITAL_RATES
from tendopt.assumptions.parameters import ABOUT, DERIVED, Parameters
from tendopt.assumptions.reference import TABLES
from tendopt.assumptions.table import Table
from tendopt.assumptions.technologies import KNOWN, Technology, refreshed_columns

# The warning for each thing that the user gave, under its key; empty for one that has an effect.
Verdicts = dict[str, str]

READ_BY_LIMITS = {  # parameters that are in no market's cost, and what does read each
    "max_utilization": "a fleet's limits on chargers and berths",
    "locomotives_per_train": "queues and a fleet's limits on berths",
    "locomotive_price": "a fleet's limits on capital",
}
READ_BY_ROLLOUTS = {"discount_rate", "horizon_years", "tender_price"}  # whatever the tender_rate
_SET_NEEDS = {"charger_mw", "tender_price", "equipment_utilization"}  # the chargers and the capital
_TENDER_RATES = {"stop_hours", "refill_price", "tender_rate"}
_NEED_TENDERS = {
    *(name for name, about in ABOUT.items() if about.feeds in _TENDER_RATES),
    *("tender_tons", "battery_mwh", "charging_depth", "battery_efficiency", "efficiency_ratio"),
    *("grid_co2_kg_per_kwh", "holding_rate", "delay_rate_markup", "delay_cost_factor"),
    *("min_range_miles", "max_tenders_per_train", "max_utilization", "locomotives_per_train"),
}
_NEED_DIESEL = {"diesel_price", "diesel_btu_per_gallon", "diesel_co2_kg_per_gallon"}


def is_filled(table: Table, column: str) -> bool:
    return column in table and not table.frame[column].hasnans


@dataclass(frozen=True)
class Basis:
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
        causes = [self.overriding_column(column, name) for column in columns]
        return ", ".join(dict.fromkeys(causes)) if all(causes) else ""

    def overriding_column(self, column: str, name: str) -> str:
        p = self.parameters
        if column not in self.refreshed and is_filled(self.table, column):
            return f'the column "{column}" of {self.table.source}'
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
        where = " in the costs" if name in _SET_NEEDS else ""
        return f"{name} changes nothing{where}: it is overridden by {cause}"


def of_parameters(
    basis: Basis,
    used_elsewhere: Collection[str],
    technologies: Mapping[str, Technology],
    battery_too: bool = False,
) -> Verdicts:
    """The verdict on each parameter that the user changed.

    `battery_too` says that the default battery is sized as well as the listed technologies.
    """
    changed, reasons = basis.parameters.changed, {}
    for name in ABOUT:
        if name in changed:
            reasons[name] = _for_limits(name, basis, used_elsewhere)
            if not reasons[name] and name not in used_elsewhere:
                reasons[name] = _on_every_technology(name, basis, technologies, battery_too)
    reasons |= {name: _of_table(name, basis) for name in TABLES if name in changed}
    return {f"parameters.{name}": f"setting {why}" if why else "" for name, why in reasons.items()}


def _for_limits(name: str, basis: Basis, used_elsewhere: Collection[str]) -> str:
    if name == "locomotives_per_train" and not basis.table.is_flows:
        source = basis.table.source
        return f"{name} changes nothing: it is for flows, and {source} holds markets; leave it out"
    if name in READ_BY_LIMITS and name not in used_elsewhere:
        return (
            f"{name} changes no market's cost: it is read by {READ_BY_LIMITS[name]}, and there are "
            "none. Beyond that, it only sets what a report says is needed"
        )
    return ""


def _on_every_technology(
    name: str, basis: Basis, technologies: Mapping[str, Technology], battery_too: bool
) -> str:
    if any(_reads(technology, name, basis) for technology in technologies.values()):
        return ""
    if why := basis.why_overridden(name):
        unless = ", unless it is meant for a Rollout" if name in READ_BY_ROLLOUTS else ""
        return f"{why}; remove one or the other{unless}"
    if technologies and not battery_too and ABOUT[name].feeds in _TENDER_RATES:
        return (
            f"{name} changes nothing: no technology listed takes it from the parameters; "
            "set it among a technology's own parameters, or leave it out"
        )
    return ""


def _reads(technology: Technology, name: str, basis: Basis) -> bool:
    """Whether a parameter of the scenario bears on the cost of this technology's tenders."""
    if not technology.has_tenders:
        return False
    changes, own = technology.changes(), basis.on(technology)
    for scaled in ("miles_per_tender", "tender_weight_ratio"):  # a technology rescales these
        if scaled in ABOUT[name].feeds and name in changes and scaled in basis.table:
            return True
    return name not in changes and name not in own.refreshed and not own.overriding(name)


def _of_table(name: str, basis: Basis) -> str:
    table, p = basis.table, basis.parameters
    if not table.is_flows:
        return f"{name} changes nothing: the market columns override that table; leave it out"
    if name == "delays" and (cause := basis.overriding_column("holding_rate", name)):
        return f"delays changes nothing: it is overridden by {cause}; remove one or the other"
    if name == "regions" and set(p.regions) == set(TABLES[name]) and is_filled(table, "railroad"):
        return (
            "regions changes nothing: every flow names a railroad; set it under railroads instead"
        )
    if name == "commodities" and is_filled(table, "tons_per_car"):
        usual = TABLES[name]
        entries = {key: entry.model_dump() for key, entry in p.commodities.items() if key in usual}
        weighed = [k for k, e in entries.items() if e["tons_per_car"] != usual[k]["tons_per_car"]]
        if weighed:
            return (
                f"commodities.{weighed[0]}.tons_per_car changes nothing: it is overridden by the "
                f'column "tons_per_car" of {table.source}; remove one or the other'
            )
    return ""


def of_technologies(
    basis: Basis, used_elsewhere: Collection[str], technologies: Mapping[str, Technology]
) -> Verdicts:
    verdicts = {}
    for name, technology in technologies.items():
        reasons = {
            key: _shadowed(technology, key)
            for key, value in vars(technology).items()
            if type(value) in (float, int) and value != KNOWN.get(name, {}).get(key)
        }
        for key in technology.parameters:
            reasons[f"parameters.{key}"] = _own_parameter(technology, key, basis, used_elsewhere)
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


def _own_parameter(
    technology: Technology, key: str, basis: Basis, used_elsewhere: Collection[str]
) -> str:
    if key in _NEED_TENDERS and not technology.has_tenders:
        return f"{key} changes nothing: this fuel has no tenders; leave it out"
    if key in _NEED_DIESEL and technology.has_tenders and not technology.hybrid:
        return f"{key} changes nothing: tenders burn no diesel; set it among the main parameters"
    if why := _for_limits(key, basis, used_elsewhere):
        return why
    is_scaled = key == "tender_tons" or "other" in ABOUT[key].feeds
    if is_scaled or key in used_elsewhere or not (why := basis.on(technology).why_overridden(key)):
        return ""
    return f"{why}; remove one or the other"
