"""The end of the report: what it assumes, and how it was checked."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import pandas as pd

from tendopt.analysis.registry import ANALYSES
from tendopt.checking.settings import flat
from tendopt.inputs.parameters import ABOUT, ASSUMPTION, LIMIT, defaults
from tendopt.inputs.reference import TABLES
from tendopt.report.blocks import Section
from tendopt.report.sections.action import hybrid_count
from tendopt.report.sections.decision import lead_case
from tendopt.report.sections.scope import MOST_IN_FULL, label_of
from tendopt.report.words import labelled, period_name, tenders_per
from tendopt.results.result import Provenance
from tendopt.studies.study import Study, detailed_cases, has_rollout, result_of

OURS = "this scenario"
_AMOUNTS = dict.fromkeys(("budget", "site_price", "charger_price"), "$")
Row = tuple[str, Any, str, str, str]  # name, value, unit, source and meaning


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:,.7g}" if abs(value) < 1e6 else f"{value:,.0f}"
    return str(value)


def assumptions(study: Study) -> Section:
    lead = result_of(study, lead_case(study))
    settings = lead.provenance.settings
    is_whole = settings["markets"]["whole_stops"] or settings.get("siting")
    rule = "whole numbers" if is_whole else "fractions, as in the paper"
    section = Section("Assumptions")
    section.text.append(
        f"Money is in 2019 dollars, and costs include carbon. Stops are counted as {rule}. A column "
        "of the markets table wins over the parameter of its name. Tenders, locomotives and chargers "
        "are worked out in fractions and rounded up here; their price is that of the fractions."
    )
    if tenders_per(lead) == "locomotive":
        section.text.append(
            "The markets are flows, so tenders are counted per locomotive, and a “train” in a table "
            "is one locomotive's share of a train. The tons per car are planning assumptions unless "
            "the markets give them."
        )
    has_hybrids = any(
        hybrid_count(result_of(study, case)) is not None for case in detailed_cases(study)
    )
    if has_hybrids:
        section.text.append(
            "A hybrid is a diesel locomotive with battery tenders. It runs on the battery first, "
            "makes whole stops, and burns diesel for the rest of the way. No saving from regenerative "
            "braking is counted. Its locomotives count among those to buy. Its tons count as “with "
            "tenders” only for its share of the miles on the battery."
        )
    if settings.get("operations"):
        section.text.append(
            "Trains charge only at open sites on their routes, which are fixed. Each is driven both "
            "ways over the stations' heights, loaded, and keeps its reserve. A stop lasts as long as "
            "the missing energy takes on the site's free chargers, with the time to connect, less any "
            "time that the train stands there anyway. Charging at an end delays no freight. A summit "
            "between two stations is not seen, and the cars' empty weights are assumptions."
        )
    elif settings.get("siting"):
        section.text.append(
            "Trains charge only at open sites on their routes, which are fixed. Charging points are "
            "at most one range apart, and at most half a range from either end, since equipment "
            "runs both ways. Charging at an end delays no freight."
        )
        if has_hybrids:
            section.text[-1] += " A hybrid may run any distance, but must charge at least once."
    elif settings.get("fleet"):
        section.text.append(
            "Charging is spread evenly along each route, and a station stands for the line nearest to "
            "it. Chargers are average capacity, not plugs."
        )
    if (settings.get("siting") or {}).get("electricity_by_state"):
        section.text.append(
            "A station in the United States has its state's electricity, unless it has figures of its "
            "own: the EIA's industrial price for 2024, in 2019 dollars by the CPI-U, and the EPA's "
            "eGRID2023 rate of CO2. The parameters of those names hold only at other stations."
        )
    rollouts = [
        case
        for case in detailed_cases(study)
        if result_of(study, case).provenance.settings.get("rollout")
    ]
    if rollouts:
        section.text.append(
            "A roll-out owns its tenders, in fractions or whole, and pays for each in "
            "yearly instalments, used or idle. Sites and chargers stay, at the yearly cost of the period "
            "that built them. The present cost is every year's cost, discounted to the start of the "
            "first period. The cost of a tonne discounts the tonnes in the same way, and leaves out "
            "the carbon price. A period keeps the settings of the one before, apart from its changes. "
            "The other tables below give the settings from before the first period's changes."
        )
    for case in rollouts[:MOST_IN_FULL]:
        changes = _period_changes(result_of(study, case).provenance.settings["rollout"])
        heads: Any = {name: (name, str if name[0].isdigit() else None) for name in changes}
        section.grid(
            labelled("What each period changes", label_of(study, case)), changes, heads, 100
        )
    section.text += [f"Warning: {warning}" for warning in lead.provenance.warnings]

    given = [*_parameter_rows(lead.provenance), *_setting_rows(settings)]
    rows = [(name, shown(value), *rest) for name, value, *rest in given]
    table = pd.DataFrame(rows, columns=["name", "value", "unit", "source", "meaning"])
    columns: Any = {name: (name.capitalize(), str if name == "value" else None) for name in table}
    ours = table["source"] == OURS
    label = f"case “{lead.case}”" if len(study.cases) > 1 else ""
    section.grid(
        labelled("Set by this scenario", label), table[ours].drop(columns="source"), columns, 100
    )
    varied = [key for key in study.cases if "." in key]
    columns_varied: Any = {"case": ("Case", None)} | {
        key: (key, ".0f" if key == "rollout.end_year" else shown) for key in varied
    }
    if varied:
        section.grid("What differs between the cases", study.cases, columns_varied, 40)
    section.grid(
        "Every other parameter; tables and sections are the paper's",
        table[~ours],
        columns,
        100,
        folded=True,
    )
    return section


def _period_changes(rollout: dict[str, Any]) -> pd.DataFrame:
    """A row for each key that any period sets, and a column for each period."""
    years = [*map(int, rollout["periods"]), rollout["end_year"]]
    columns = {
        period_name(year, end): {
            key: "none" if value is None else shown(float(value) if type(value) is int else value)
            for key, value in flat(changes).items()
        }
        for year, end, changes in zip(years, years[1:], rollout["periods"].values(), strict=False)
    }
    for changes, column in zip(rollout["periods"].values(), columns.values(), strict=True):
        # A technology that comes in with its usual figures has no key of its own.
        column |= {
            f"technologies.{name}": "offered"
            for name, own in changes.get("technologies", {}).items()
            if not own
        }
    table = pd.DataFrame(columns).rename_axis("Name").reset_index()
    names = [str(key).rsplit(".", 1)[-1] for key in table["Name"]]
    units = {name: about.unit for name, about in ABOUT.items()} | _AMOUNTS
    return table.assign(Unit=[units.get(name, "") for name in names])


def assumed(made: Provenance) -> list[Row]:
    """Every parameter and key, with a roll-out's, and with those that the scenario set first."""
    rollout = made.settings.get("rollout") or {}
    periods = flat({f"rollout.{key}": rollout[key] for key in ("end_year", "periods") if rollout})
    rows = [*_parameter_rows(made), *_setting_rows(made.settings)]
    rows += [(key, value, "", OURS, "") for key, value in periods.items()]
    return sorted(rows, key=lambda row: row[3] != OURS)


def _parameter_rows(made: Provenance) -> Iterator[Row]:
    given, usual = made.settings["parameters"], defaults().model_dump()
    for name, about in ABOUT.items():
        value = made.derived.get(name, given.get(name))
        source = about.source if given.get(name) == usual[name] else OURS
        if source == ASSUMPTION:
            source = "our assumption"
        if value is not None or about.source not in (LIMIT, "derived"):
            yield name, value, about.unit, source, about.meaning
    standard = flat(usual)
    for key, value in flat({table: given[table] for table in TABLES}).items():
        if standard.get(key) != value:
            yield key, value, "", OURS, ""


def _setting_rows(settings: Mapping[str, Any]) -> Iterator[Row]:
    """The keys of the fleet, of siting and of the analyses."""
    tables = [
        "fleet",
        "siting",
        "operations",
        "finance",
        "pilots",
        *(analysis.key for analysis in ANALYSES),
    ]
    keys = flat({table: settings.get(table) or {} for table in tables})
    for key, value in (settings.get("rollout") or {}).items():
        if key not in ("end_year", "periods") and value is not False and (value or key == "budget"):
            keys[f"rollout.{key}"] = value
    guesses = [
        f"{key.removesuffix('placeholders')}{name}"
        for key, names in keys.items()
        if key.endswith(".placeholders")
        for name in names
    ]
    for key, value in keys.items():
        if value is not None and not key.endswith(".placeholders"):
            is_guess = key.replace(".parameters", "") in guesses
            yield key, value, "", OURS, "PLACEHOLDER, with no source" if is_guess else ""


def checks(study: Study) -> Section:
    section = Section("Checks")
    rows = [
        check | {"case": case, "passed": "passed" if check["passed"] else "NOT MET"}
        for case in detailed_cases(study)
        for check in result_of(study, case).figures.checks or []
    ]
    columns: Any = {"case": ("Case", None)} if len(study.cases) > 1 else {}
    columns |= {
        "name": ("Check", None),
        "passed": ("Result", None),
        "detail": ("What was found", None),
    }
    if has_rollout(study):
        section.text.append(
            "A roll-out is audited in every period. Its lower bound is on the average cost a year, "
            "which is the present cost over the discounted number of years."
        )
    section.grid("Checks that were run", pd.DataFrame(rows), columns, 50)
    rows = [
        {
            "Table": role,
            "Source": PurePath(read["name"]).name,
            "SHA-256 begins": read["sha256"][:16],
        }
        for role, read in result_of(study, lead_case(study)).provenance.inputs.items()
    ]
    inputs = pd.DataFrame(rows)
    section.grid("Inputs", inputs, {name: (name, None) for name in inputs})
    return section
