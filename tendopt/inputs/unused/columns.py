"""The columns of a table that nothing reads, each with what was probably meant."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from tendopt.checking.table import Table
from tendopt.checking.yes_no import is_yes_or_no
from tendopt.errors import listing
from tendopt.inputs.columns import (
    FLOW_NUMBERS,
    FURTHER_RESULTS,
    GROSS_TONS,
    INPUTS,
    MARKETS,
    OF_TRAIN_PLANS,
    OPERATING_COLUMNS,
    RESULTS,
    SITE_COLUMNS,
    STATIONS,
    Kind,
)
from tendopt.inputs.parameters import ABOUT
from tendopt.inputs.technologies import BATTERY, KNOWN, Technology
from tendopt.inputs.train_plans import frequencies_of
from tendopt.inputs.unused.verdicts import Reads, Verdicts, has_values, verdict

AS_A_LABEL = 'start its name with "label" to keep it as one'
RESULT_NAMES = {column.name for column in (*RESULTS, *FURTHER_RESULTS)}

# What our own commands write beside the columns that they read back.
_WRITTEN = {
    "markets": "waybills origin_station destination_station reason case variant year_given",
    "stations": "state energy_mwh chargers_needed berths_needed case variant",
    "sites": "state elevation_ft latitude longitude",
    "links": "tons electrified_tons corridor_rank case variant",
}
# A header that ends in one of these words, or starts with "label" or "note", names a label.
_LABEL = re.compile(
    r"^(label|note)|\b(id|code|no|number|ref|name|label|note|comment|description|remark|source|data|"
    r"(?<!per )year|date|owner|customer|shipper|region|country|county|city|zip|fips|splc|stcc)s?$"
)
# A column of text beside the markets is a label, unless its header speaks of the railroad's work.
_OF_THE_FIELD = re.compile(
    r"\b(via|route|orig|dest|from\b|to\b|state|province|train|loco|car\b|cars\b|tender|batter|diesel|"
    r"fuel|electri|power|charg|hybrid|speed|weight|ton|mile|price|cost|status|active|includ|exclud|"
    r"unit|uom|period|basis|freq|currenc|per\b)"
)
_ALTERNATIVES = re.compile(r"((fiscal|forecast|calendar|data) )?(year|yr|fy|scenario)")
_ROW_NAMES = re.compile(r"(lane|flow|route|service|od|row|market) (id|no|number|code|name|ref)")
_STARTS_AS_A_NUMBER = re.compile(r"\s*[-+$€£]?\s*\.?\d")
_MEANT = {  # by kind of table: words in a header, and the cure. The first that fits is given
    "markets": {
        r"^via$": "give a network with links, or remove it",
        r"\bvia\b": 'it steers no route unless you call it "via"',
        r"(trains?|trips?) (per|a|each)|frequency": (
            "give the traffic as tons or annual_cars, or leave those out and give a train plan's "
            "trains_per_day, trains_per_week or trains_per_year"
        ),
        r"trailing": "it is read in a train plan, which has a frequency in place of tons",
        r"^(units?|uom|period|basis|per|currency)$": "give short tons a year, miles and dollars",
        r"speed|mph|transit": "give the whole trip's time as base_hours",
        r"loco|engine": "for a whole train, give its train_cars and locomotives",
    },
    "stations": {
        r"kwh|mwh|electric|power (price|cost|rate)|energy (price|cost|rate)|tariff|^price$": (
            'for siting, name it "electricity_price", in dollars a kWh'
        ),
        r"elev|altitude|height": 'for [operations], name it "elevation_ft" or "elevation_m"',
        r"dwell|crew": 'for [operations], name it "dwell_hours"',
        r"exist|built": 'for siting, give such stations a "site_cost" of 0',
        r"exclud|closed|open|allow|eligib|status": 'for siting, write false in a column "candidate"',
        r"co2|carbon|emission": 'for siting, name it "grid_co2_kg_per_kwh"',
        r"cost|capex": 'for siting, name it "site_cost", in dollars a year',
        r"charger|plug|\bmw\b": 'give the number of chargers as "chargers"',
    },
    "sites": {r"charger|cost": "the stations table gives that"},
}
_CAPACITY = re.compile(r"(\w+)_(chargers|berths)")


def near_name(header: str, names: Iterable[str]) -> str | None:
    """The one of our names that a header is a slip for, if any."""
    by_key = {_key(name): name for name in names}
    near = difflib.get_close_matches(_key(header), by_key, 1, 0.82)
    return by_key[near[0]] if near and header not in RESULT_NAMES else None


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", header.lower())


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def of_markets(table: Table, reads: Reads) -> Verdicts:
    """The verdicts on the columns of a table of markets or flows."""
    found: Verdicts = {}
    if "annual_cars" in table and not table.is_flows:
        for column in FLOW_NUMBERS:
            found |= verdict(
                table,
                column.name,
                "sets no market's demand or load: without both commodity and tons, this is a table "
                f"of markets, which takes them from annual_cars and train_cars; {AS_A_LABEL}",
            )
    if "tenders_continuous" not in table:  # which marks an earlier result
        for column in RESULTS:
            why = f"is not read, and is replaced by the result of that name; {AS_A_LABEL}"
            found |= verdict(table, column.name, why)
    read = {*reads.columns, *RESULT_NAMES}
    if table.is_train_plan:
        read |= {column.name for column in OF_TRAIN_PLANS}
        for column in frequencies_of(table):
            found |= verdict(table, column.name, "")
        why = f"is not used: a train plan's traffic is its frequency times train_cars; {AS_A_LABEL}"
        found |= verdict(table, "cars", why) | verdict(table, "annual_cars", why)
    if not reads.runs_own_code:
        found |= verdict(table, GROSS_TONS.name, _needs("operations"))
        found |= of_further_columns(table, MARKETS, read)
    for column in table.frame.columns:
        if why := _why_no_mere_label(table, column):
            found |= verdict(table, column, f"{why}, or {AS_A_LABEL}")
    for name in reads.columns:
        found |= verdict(table, name, "")
    return found


def _why_no_mere_label(table: Table, column: str) -> str:
    """For a label that the user may take to choose among the rows, or to name them."""
    words = _words(str(column))
    if _ALTERNATIVES.fullmatch(words) and (count := table.frame[column].nunique()) > 1:
        return (
            f"is not used, so the rows of all its {count:,} values are added together as one year's "
            "traffic. Keep the rows of one, and let parameters.traffic_factor give any growth"
        )
    if "market" not in table and _ROW_NAMES.fullmatch(words) and table.frame[column].is_unique:
        return 'does not name the markets, which are numbered by row; call it "market" if it should'
    return ""


def of_stations(
    table: Table, technologies: Mapping[str, Technology], tables: Collection[str], unenforced: str
) -> Verdicts:
    """The verdicts on the stations' columns, in a run that has these `tables` of a scenario.

    `unenforced` says why no capacity counts, if none does.
    """
    found: Verdicts = {}
    owners = {column.name: "siting" for column in SITE_COLUMNS}
    owners |= {column.name: "operations" for column in OPERATING_COLUMNS}
    judged, owners = list(owners), {_key(name): owner for name, owner in owners.items()}
    for column in table.frame.columns:
        capacity = _CAPACITY.fullmatch(str(column))
        if owner := owners.get(_key(str(column))):
            # `rail_network()` gives heights, whether or not they are wanted.
            is_shipped = column == "elevation_ft" and "state" in table
            found |= verdict(table, column, "" if owner in tables or is_shipped else _needs(owner))
        elif capacity and (capacity[1] in technologies or capacity[1] in KNOWN):
            why = _why_no_capacity(capacity[1], capacity[2], technologies)
            found |= verdict(table, column, why or unenforced)
        else:
            continue
        judged.append(column)
    return found | of_further_columns(table, STATIONS, judged)


def _needs(table: str) -> str:
    return f"has no effect without [{table}]; add that table ({table}= in Python), or {AS_A_LABEL}"


def _why_no_capacity(name: str, use: str, technologies: Mapping[str, Technology]) -> str:
    if name not in technologies:
        if name == BATTERY and not technologies:
            return f'is not enforced without [technologies.{name}]; rename it "{use}"'
        return (
            f"is not enforced without [technologies.{name}]; add that table "
            "(technologies= in Python), or remove the column"
        )
    if not technologies[name].has_tenders:
        return f"limits nothing: {name} has no tenders to refill; remove the column"
    return ""


def of_further_columns(table: Table, kind: Kind, read: Collection[str] = ()) -> Verdicts:
    """The verdicts on the columns that are not this kind's own, nor `read`, nor plainly labels."""
    known = [column.name for column in kind.columns]
    absent = [name for name in known if name not in table]
    ours = {*known, *read, *_WRITTEN.get(kind.name, "").split()}
    found: Verdicts = {}
    strangers = []
    for column in table.frame.columns:
        header = str(column)
        # A near name was warned of when the table was read, and a dotted one is a swept key.
        if column in ours or ("." in header.strip(".") and " " not in header):
            continue
        if not has_values(table, column) or near_name(header, absent):
            continue
        if why := _why_misplaced(header, kind):
            found |= verdict(table, column, f"{why}, or {AS_A_LABEL}")
        elif _is_label(table.frame[column], _words(header), kind):
            continue
        elif cure := _cure(_words(header), kind):
            found |= verdict(table, column, f"is only a label, and is not used; {cure}")
        else:
            strangers.append(f'"{header}"')
    message = ""
    if strangers:
        subject = "column {} is" if len(strangers) == 1 else "columns {} are"
        message = (
            f"{table.source}: {subject.format(listing(strangers, 30))} not used. See the docs for "
            'the names that are read, or start a name with "label" to keep it as one'
        )
    return found | {f"{table.source}: further columns": message}


def _why_misplaced(header: str, kind: Kind) -> str:
    """For a parameter or a station's limit, in a kind of table that has no such column."""
    inputs = {column.name for column in INPUTS}
    name = next((name for name in ABOUT if _key(name) == _key(header)), "")
    if name and name not in inputs:
        return f"does not set the parameter {name}, which has one value for all; set it there"
    if name:
        return "is read from the markets table alone; move it there"
    if _key(header) in ("chargers", "berths"):
        return "sets no limit here; move it to the stations table"
    return ""


def _is_label(cells: pd.Series, words: str, kind: Kind) -> bool:
    if _LABEL.search(words):
        return True
    if kind is not MARKETS:  # only the markets' further columns are carried into the results
        return False
    first = [str(cell) for cell in cells.head(1000).dropna().head(20)]
    are_figures = all(_STARTS_AS_A_NUMBER.match(cell) or is_yes_or_no(cell) for cell in first)
    return not (are_figures or _OF_THE_FIELD.search(words))


def _cure(words: str, kind: Kind) -> str:
    cures = _MEANT.get(kind.name, {})
    return next((cure for pattern, cure in cures.items() if re.search(pattern, words)), "")
