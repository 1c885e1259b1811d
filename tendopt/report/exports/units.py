"""The unit of each column of a study's tables, and of each figure of its summary."""

from tendopt.analysis.finance.assets import RESIDUAL
from tendopt.analysis.finance.cash_flows import PURCHASES, RUNNING_CASH
from tendopt.inputs.columns import UNITS
from tendopt.inputs.parameters import ABOUT

_OF_THE_USER = ("markets", "unplaced")  # any other column of these is the user's own
_NAMES = {
    "$": "investment budget capital npv npv_with_delay_and_carbon grant_needed capital_spent "
    "residual_value capital_without_locomotives capital_left_out capital_beyond_plan "
    "present_cost_over_diesel saved_by_planning_ahead",
    "$/year": "bound cost_over_diesel cost_of_limits cost_of_siting gap_remaining "
    "value_of_information",
    "$/tonne": "cost_per_tonne_avoided pilot_cost_per_tonne_avoided abatement_cost abatement_price",
    "$ per $": "budget_shadow_price",
    "share": "gap co2_cut utilization irr hurdle_rate chance charge_on_arrival charge_outbound "
    "charge_return chance_beats_diesel stepwise_gap",
    "miles": "milepost miles_away",
    "hours": "arrival_hour",
    "hours/year": "delay_hours simulated_delay_hours",
    "tonnes/mile-year": "co2_avoided_per_mile",
    "years": "weight",
    "year": "year end_year first_year year_built stepwise_fails_in",
    "degrees": "latitude longitude",
    "gallons/year": "hybrid_gallons",
    "tenders": "tenders_bought tenders_owned spare_tenders whole_tenders_needed",
    "locomotives": "whole_locomotives_needed diesel_locomotives_needed",
    "chargers": "chargers chargers_needed chargers_bought chargers_owned chargers_free "
    "whole_chargers_needed charger_count",
    "berths": "berths berths_needed best_berths",
    "sites": "site_count sites_built",
    "markets": "market_count diesel_market_count",
}
_BY_NAME = {name: unit for unit, names in _NAMES.items() for name in names.split()}
_BY_ENDING = {  # the first that fits
    "present_cost": "$",
    "present_value": "$",
    "cash_flow": "$",
    "_capital": "$",
    "_cost": "$/year",
    "_tonnes": "tonnes/year",
    "_tons": "tons/year",
    "_mwh": "MWh/year",
    "_mw": "MW",
    "_share": "share",
    "_hours": "hours",
    "_years": "years",
    "_ft": "ft",
}
_IN_THE_ROW = "the row's unit"
_BY_TABLE = {
    "cash_flows": dict.fromkeys(
        (*PURCHASES, RESIDUAL, *RUNNING_CASH, "delay_value", "carbon_value"), "$"
    ),
    "purchases": {"price": "$", "quantity": "units"},
    "limits": dict.fromkeys(("supply", "used", "bought", "excess"), _IN_THE_ROW)
    | {"price": "$/year a unit"},
    "payoff": dict.fromkeys(("value", "breakeven", "best_value", "cash_breakeven"), _IN_THE_ROW),
}


def unit_of(column: str, table: str = "") -> str | None:
    """None for a name, a plain number or a column that is the user's own."""
    if unit := _BY_TABLE.get(table, {}).get(column) or UNITS.get(column):
        return unit
    if table in _OF_THE_USER:
        return None
    if "." in column:  # a setting that differs between the cases
        about = ABOUT.get(column.rpartition("parameters.")[2])
        return about.unit or None if about else None
    endings = (unit for ending, unit in _BY_ENDING.items() if column.endswith(ending))
    return _BY_NAME.get(column) or next(endings, None)
