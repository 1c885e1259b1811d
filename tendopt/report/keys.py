"""A scenario's keys and their values, as a reader who never saw the file would say them."""

import re

from tendopt.inputs.parameters import ABOUT
from tendopt.report.words import dollars, percent

# Any other key reads well enough with spaces for its underscores.
_NAMES = {
    "battery_mwh": "battery capacity",
    "charger_mw": "charger power",
    "diesel_co2_kg_per_gallon": "CO2 of diesel",
    "grid_co2_kg_per_kwh": "CO2 of the grid",
    "stop_hours": "stop time",
    "tender_tons": "tender weight",
    "max_capital": "cap on capital",
    "max_co2_tonnes": "cap on CO2",
    "max_energy_mwh": "cap on energy",
    "max_locomotives": "cap on locomotives",
    "max_sites": "cap on sites",
    "max_tenders": "cap on tenders",
    "min_co2_cut": "CO2 target",
    "min_electrified_share": "target share on tenders",
}
_SHARES = ("min_co2_cut", "min_electrified_share")
_DOLLARS = ("site_cost", "charger_cost", "berth_cost", "max_capital")


def key_name(key: str) -> str:
    name = key.rsplit(".", 1)[-1]
    return _NAMES.get(name, name.replace("_", " "))


def key_value(key: str, value: float) -> str:
    """The value with its unit, such as "$2.47 a gallon" or "3 MW"."""
    name = key.rsplit(".", 1)[-1]
    unit = ABOUT[name].unit if name in ABOUT else ""
    if name in _SHARES or unit == "share":
        return percent(value)
    figure = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if name in _DOLLARS or unit.startswith("$"):
        if abs(value) >= 100 or value == round(value):
            figure = dollars(value)
        else:
            figure = f"${value:.2f}" if abs(value) >= 0.1 else f"${figure}"
        per = unit.partition("/")[2]
        return f"{figure} {'an' if per == 'hour' else 'a'} {per}" if per else figure
    if figure == "1" and unit in ("hours", "years", "miles", "tons"):
        unit = unit.removesuffix("s")
    return figure if unit in ("", "ratio") else f"{figure} {unit}"


def case_name(case: str) -> str:
    """A sweep names a case "charger_mw=3", which reads better as "charger power 3 MW"."""

    def in_words(setting: re.Match[str]) -> str:
        key, value = setting.groups()
        try:
            number = float(value)
        except ValueError:
            return f"{key_name(key)} {value}"
        # Rounding could give two cases one name.
        is_round = float(f"{number:.3g}") == number and (
            abs(number) >= 1 or round(number, 2) == number
        )
        shown = key_value(key, number) if is_round else value
        return f"{key_name(key)} {shown}"

    return re.sub(r"(?:^|(?<=, ))([a-z][\w.]*)=([^,]+)", in_words, case)
