"""The columns of markets, flows and results."""

from tendopt.assumptions.table import Column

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
FLOW_NUMBERS = (
    Column("tons", "tons/year", "Demand, in short tons"),
    Column("cars", "cars/year", "Loaded cars that carry those tons"),
    Column("tons_per_car", "tons", "Load of one car", positive=True),
)
NAMES = tuple(Column(name) for name in ("market", "commodity", "railroad", "region"))
INPUTS = (*NAMES, *MARKET_REQUIRED, *MARKET_OPTIONAL, *FLOW_NUMBERS)

RESULTS = (
    Column("tenders", "per train", "Best whole count; 0 is diesel"),
    Column("tenders_continuous", "per train", "Optimum before rounding, with fractional stops"),
    Column("range_miles", "miles", "Distance between stops"),
    Column("stops", "per trip", "Charging stops"),
    Column("trip_hours", "hours", "Trip time, stops included"),
    Column("trains_per_year", "trains/year", "Trips that carry the demand"),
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

UNITS = {column.name: column.unit for column in (*INPUTS, *RESULTS) if column.unit}
