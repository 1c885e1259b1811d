"""The columns of markets, flows and results."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

from tendopt.checking.table import Column

MARKET_REQUIRED = (
    Column("miles", "miles", "Length of the trip", positive=True),
    Column("base_hours", "hours", "Trip time without charging stops"),
    Column("train_cars", "cars", "Loaded cars that a train hauls with no tender", highest=1e8),
    Column("miles_per_tender", "miles", "Range that one tender gives", positive=True),
    Column("annual_cars", "cars/year", "Demand"),
    Column("tender_weight_ratio", "ratio", "Tender weight over loaded car weight", positive=True),
    Column("holding_rate", "$/car-hour", "Price of delaying freight"),
)
MARKET_OPTIONAL = (
    Column("stop_hours", "hours", "Length of a stop"),
    Column("refill_price", "$", "Refilling one tender, carbon included"),
    Column("locomotives", "per train", "Locomotives"),
    Column("locomotive_rate", "$/hour", "A locomotive on a trip"),
    Column("tender_rate", "$/hour", "A tender on a trip"),
    Column("dispatch_rate", "$/train", "Fixed price of running a train"),
)
# A whole train's `locomotives`. Beside a flow with no train_cars, it is the parameter of its name.
TRAIN_SIZE = Column("locomotives_per_train", "per train", "Locomotives", lowest=1, highest=100)
GROSS_TONS = Column("gross_tons", "tons", "Weight of a train, for the hills", positive=True)
MARKET_LIMITS = (
    Column("max_trip_hours", "hours", "Longest trip, stops included", is_ceiling=True),
    Column("min_range_miles", "miles", "Least range"),
    Column(
        "max_tenders_per_train",
        "per train",
        "Most tenders; per locomotive for flows",
        is_ceiling=True,
    ),
)
FLOW_NUMBERS = (
    Column("tons", "tons/year", "Demand, in short tons"),
    Column("cars", "cars/year", "Loaded cars that carry those tons"),
    Column("tons_per_car", "tons", "Load of one car", positive=True),
)
# A result has its own `trains_per_year`, so it keeps a train plan's under this name.
PLANNED_TRAINS = Column("planned_trains_per_year", "trains/year", "The train plan's own frequency")
FREQUENCIES = (
    Column("trains_per_day", "trains/day", "How often a service runs"),
    Column("trains_per_week", "trains/week", "How often a service runs"),
    Column("trains_per_year", "trains/year", "How often a service runs"),
    PLANNED_TRAINS,
)
TRAILING_TONS = Column("trailing_tons", "tons/train", "Cars and their loads", positive=True)
NET_TONS = Column("net_tons_per_train", "tons/train", "Load of one train")
OF_TRAIN_PLANS = (*FREQUENCIES, TRAILING_TONS, NET_TONS)
NAMES = tuple(
    Column(name)
    for name in ("market", "commodity", "railroad", "region", "origin", "destination", "station")
)
INPUTS = (
    *NAMES,
    *MARKET_REQUIRED,
    *MARKET_OPTIONAL,
    *MARKET_LIMITS,
    *FLOW_NUMBERS,
    TRAIN_SIZE,
    GROSS_TONS,
)

RESULTS = (
    Column("tenders", "per train", "Best whole number, per locomotive for flows; 0 is diesel"),
    Column("tenders_continuous", "per train", "The same before rounding, with fractional stops"),
    Column("range_miles", "miles", "Distance between stops"),
    Column("stops", "per trip", "Charging stops"),
    Column("trip_hours", "hours", "Trip time, stops included"),
    Column(
        "trains_per_year", "trains/year", "Trips that carry the demand; a locomotive's for flows"
    ),
    Column("locomotive_cost", "$/year", "Locomotives, outside stops"),
    Column("tender_cost", "$/year", "Tenders, outside stops"),
    Column("energy_cost", "$/year", "Energy or fuel, carbon included"),
    Column("delay_cost", "$/year", "Equipment and freight standing at stops"),
    Column("dispatch_cost", "$/year", "Fixed price of the trains"),
    Column("total_cost", "$/year", "Sum of the five costs"),
    Column("energy_mwh", "MWh/year", "Energy drawn to refill tenders"),
    Column("co2_tonnes", "tonnes/year", "CO2"),
    Column("base_holding_cost", "$/year", "Holding freight outside stops; not in the total"),
    Column("diesel_trains_per_year", "trains/year", "Trips on diesel"),
    Column("diesel_locomotive_cost", "$/year", "Locomotives on diesel"),
    Column("diesel_fuel_cost", "$/year", "Diesel fuel, carbon included"),
    Column("diesel_total_cost", "$/year", "Total on diesel, to set beside total_cost"),
    Column("diesel_gallons", "gallons/year", "Diesel burnt"),
    Column("diesel_co2_tonnes", "tonnes/year", "CO2 on diesel"),
)

# Columns that only some results have. Like the others, they are dropped when a result is read back.
FURTHER_RESULTS = (
    Column(
        "route_miles", "miles", "The route's length: on the rail network, or with no miles given"
    ),
    Column("net_tons_per_year", "tons/year", "The freight that a train plan's service carries"),
    Column("route_differs", None, "Whether the route is far from the market's own miles"),
    Column(
        "tenders_alone",
        "per train",
        "The market's cheapest with no shared limit; per locomotive for flows",
    ),
    Column("technology", None, "What the market runs on, where there is a choice"),
    Column("technology_alone", None, "The technology of that option"),
    Column("electric_share", "share", "Part of the miles that is run on tenders"),
    Column("gallons_burnt", "gallons/year", "Fuel burnt in the market's diesel locomotives"),
    Column("best", None, "Whether this is the market's cheapest row"),
    Column("wait_hours", "hours", "Time in queues before each stop"),
    Column("waiting_cost", "$/year", "The part of delay_cost that queues cause"),
    Column("breakeven", None, "The parameter's value at which battery and diesel cost the same"),
    Column("battery_wins", None, "Whether batteries are cheaper just above or just below it"),
    Column("breakeven_tenders", "per train", "Best number at that value; per locomotive for flows"),
    Column(
        "breakeven_exact", None, "False where the cost jumps past diesel's instead of meeting it"
    ),
    Column("always_cheaper", None, "The fuel that wins throughout, where there is no such value"),
    Column("changed", None, "Whether the shared limits moved the market from that option"),
    Column("added_cost", "$/year", "What that move costs"),
    Column("tenders_needed", "tenders", "Tenders in service for the market, as a fraction"),
    Column("locomotives_needed", "locomotives", "Locomotives in service with those tenders"),
    Column("lowest_charge", "share", "The least that is left in the tenders, in either direction"),
    Column("added_hours", "hours", "What the stops add to a trip, against diesel"),
    Column("extra_trains_per_year", "trains/year", "The further trips that the lost payload takes"),
)

_STATIONS = (
    Column("station"),
    Column("chargers", "chargers", "Average charging capacity", is_ceiling=True),
    Column("berths", "berths", "Tracks where one train can stand", is_ceiling=True),
    Column("latitude", "degrees", lowest=-90, highest=90),
    Column("longitude", "degrees", lowest=-180, highest=180),
)
SITE_COLUMNS = (  # of the stations; they are read only with siting
    Column("site_cost", "$/year", "An open site; 0 for one that exists"),
    Column("candidate", None, "False rules a site out"),
    Column("electricity_price", "$/kWh", "The station's own price, before carbon", highest=1000),
    Column("grid_co2_kg_per_kwh", "kg/kWh", "The station's own CO2", highest=100),
)
OPERATING_COLUMNS = (  # of the stations; they are read only with operations
    Column("elevation_ft", "ft", "Height above the sea", lowest=-1_500, highest=17_000),
    Column("dwell_hours", "hours", "Time that a train stands there anyway", highest=1e4),
)
_LINKS = (Column("from"), Column("to"), Column("miles", "miles", positive=True))


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table. One that has all the columns of any of its `marks` looks like this kind."""

    name: str
    columns: tuple[Column, ...]
    marks: tuple[tuple[str, ...], ...]
    is_train_plan: bool = False


MARKETS = Kind("markets", INPUTS, (("commodity", "tons"), ("train_cars", "annual_cars")))
STATIONS = Kind("stations", _STATIONS, (("station",),))
LINKS = Kind("links", _LINKS, (("from", "to", "miles"),))
PLAN = Kind(
    "plan",
    (
        Column("market"),
        Column("technology"),
        Column("stops", "per trip"),  # a hybrid's
        Column("tenders", "tenders"),
    ),
    (("market", "tenders"),),
)
SITES = Kind(
    "sites",
    (Column("station"), Column("open"), Column("closed")),
    (("station", "site_cost"), ("station",)),
)
STOPS = Kind(
    "stops",
    (Column("market"), Column("station"), Column("milepost", "miles")),
    (("market", "station"),),
)
SITES_WITH_CHARGERS = replace(SITES, columns=(*SITES.columns, Column("chargers", "chargers")))
YEAR = Column("year", "year", highest=9999)  # in which a roll-out's period starts
PURCHASES = Kind(
    "purchases",
    (YEAR, Column("item"), Column("technology"), Column("station"), Column("quantity", "units")),
    (("item", "quantity"),),
)
KINDS = {kind.name: kind for kind in (MARKETS, STATIONS, LINKS, PLAN)}

UNITS = {c.name: c.unit for c in (*INPUTS, *OF_TRAIN_PLANS, *RESULTS, *FURTHER_RESULTS) if c.unit}


@lru_cache(16)
def train_plan_of(markets: Kind) -> Kind:
    """A train plan, with any further columns of this kind of markets. It has no year's cars."""
    shared = (column for column in markets.columns if column.name not in ("cars", "annual_cars"))
    marks = tuple(("train_cars", column.name) for column in (*FREQUENCIES, TRAILING_TONS))
    return Kind(markets.name, (*OF_TRAIN_PLANS, *shared), marks, is_train_plan=True)


@cache
def stations_for(*technologies: str, sited: bool = False, operated: bool = False) -> Kind:
    """Stations, where each technology may have chargers and berths of its own."""
    own = [
        Column(f"{name}_{use}", use, is_ceiling=True)
        for name in technologies
        for use in ("chargers", "berths")
    ]
    own += [*(SITE_COLUMNS if sited else ()), *(OPERATING_COLUMNS if operated else ())]
    return replace(STATIONS, columns=(*STATIONS.columns, *own))
