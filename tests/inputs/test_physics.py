"""The same tons over the same miles take the same energy, or a message gives the difference."""

import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tendopt
from tendopt import Scenario, TendoptWarning
from tendopt.report.sections.answer import opening
from tendopt.studies.as_study import as_study
from tests.oracle import market

COAL = pd.DataFrame({"commodity": ["Coal"], "tons": 7.6e6, "miles": 800, "railroad": "BNSF"})
MWH = 7.6e6 * 800 * 109 / 3412.14 / 2.44 / 0.95 / 1000  # Table B.3, with no tenders aboard
RANGE = 11_200 * 0.95 * 2.44 * 3412.14 / (117 * 22.1 * 109)  # 314 miles


def said_and_result(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TendoptWarning)
        result = call()
    return " ".join(str(one.message) for one in caught), result


def without_tenders(row):
    """Tenders take the place of freight, so more trains run. This takes those trains out."""
    return row.energy_mwh * row.diesel_trains_per_year / row.trains_per_year


def test_a_whole_train_takes_the_energy_of_its_tons():
    with pytest.warns(TendoptWarning, match="125 cars is assumed to have 6 locomotives"):
        result = tendopt.size(COAL.assign(train_cars=125))
    row = result.iloc[0]
    assert without_tenders(row) == pytest.approx(MWH)
    assert row.range_miles == pytest.approx(row.tenders * RANGE * 22.1 / 125)
    hours = 7.6e6 / 117 / 125 * (800 / 19.8 + 4)
    assert row.diesel_locomotive_cost == pytest.approx(6 * hours * 516_000 / 2190)
    assert as_study(result).summary()["tenders_per"] == "train"


@pytest.mark.parametrize("header", ["locomotives", "Locomotives per Train", "Locos per Train"])
def test_a_whole_train_with_its_own_locomotives(header):
    said, result = said_and_result(lambda: tendopt.size(COAL.assign(train_cars=125, **{header: 4})))
    hours = 7.6e6 / 117 / 125 * (800 / 19.8 + 4)
    assert result.diesel_locomotive_cost.item() == pytest.approx(4 * hours * 516_000 / 2190)
    assert "assumed" not in said


def test_a_whole_train_holds_a_berth_by_itself():
    stations = pd.DataFrame({"station": ["A"], "berths": 99})

    def berths_a_stop(**columns):
        plan = tendopt.Fleet(COAL.assign(station="A", **columns), stations=stations).solve()
        row = plan.markets.iloc[0]
        return plan.limits.used.item() / (row.trains_per_year * row.stops * 11.2 / 3 / 7884)

    assert berths_a_stop() == pytest.approx(1 / 3)
    assert berths_a_stop(locomotives_per_train=5) == pytest.approx(1 / 5)
    assert berths_a_stop(train_cars=60, locomotives=2) == pytest.approx(1)


COLUMNS = {
    "train_cars": st.floats(15, 200),
    "locomotives": st.integers(1, 6),
    "miles_per_tender": st.floats(30, 900),
    "annual_cars": st.floats(5e4, 2e5),
    "cars": st.floats(5e4, 2e5),
    "tons_per_car": st.floats(40, 130),
    "tender_weight_ratio": st.floats(1, 3),
    "base_hours": st.floats(20, 90),
    "stop_hours": st.floats(0.5, 9),
}
PARAMETERS = {
    "battery_mwh": st.floats(5, 30),
    "charging_depth": st.floats(0.5, 1),
    "min_load_tons": st.floats(500, 6000),
    "tender_tons": st.floats(80, 200),
    "traffic_factor": st.just(1.0),
    "railroads.BNSF.cars_per_locomotive": st.floats(15, 50),
}


@given(st.fixed_dictionaries({}, optional=COLUMNS), st.fixed_dictionaries({}, optional=PARAMETERS))
def test_however_the_train_is_described(columns, parameters):
    said, result = said_and_result(lambda: tendopt.size(COAL.assign(**columns), parameters))
    ratio = without_tenders(result.iloc[0]) / MWH
    assert result.diesel_gallons.item() == pytest.approx(7.6e6 * 800 * 109 / 129_488)
    if 1 / 1.05 < ratio < 1.05:
        assert "times the energy" not in said
    else:
        assert f"{ratio:.2f} times the energy for a ton-mile" in said
    if not {"miles_per_tender", "annual_cars"} & set(columns):
        assert ratio == pytest.approx(1)


CONTRADICTIONS = {
    "0.50 times the energy": (COAL.assign(miles_per_tender=RANGE), {"battery_mwh": 7}),
    "0.50 times that with the default tender": (market(refill_price=None), {"battery_mwh": 7}),
    r"priced at \$0.099 a kWh.*\$0.198": (COAL.assign(refill_price=2222), {"battery_mwh": 28}),
    "weigh 585 tons": (COAL.assign(tender_weight_ratio=5), {}),
    "800 miles in 2 hours": (COAL.assign(base_hours=2), {}),
    "about 6 locomotives, and this train has 1": (COAL.assign(train_cars=125, locomotives=1), {}),
    "0.1 times its commodity's figure": (COAL, {"efficiency_ratio": 24.4}),
}


@pytest.mark.parametrize("message", CONTRADICTIONS)
def test_a_contradiction_is_named_with_its_size(message):
    with pytest.warns(TendoptWarning, match=message):
        tendopt.size(*CONTRADICTIONS[message])


def test_an_analysis_says_what_does_not_follow_its_parameter():
    flow = COAL.assign(miles_per_tender=RANGE)
    drawn = {"battery_mwh": {"distribution": "uniform", "low": 7, "high": 20}}
    for call in (
        lambda: tendopt.breakeven(flow, "battery_mwh"),
        lambda: tendopt.frontier(flow, "diesel_price", against="battery_mwh", values=[7, 14]),
        lambda: tendopt.uncertainty(flow, drawn, samples=16),
    ):
        with pytest.warns(TendoptWarning, match="as battery_mwh varies, miles_per_tender is given"):
            call()


@pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
@pytest.mark.parametrize(
    ("tables", "caution"),
    [
        ({}, ""),
        ({"parameters": {"efficiency_ratio": 4.88}}, "0.5 times its commodity's"),
        ({"parameters": {"commodities.Coal.btu_per_ton_mile.Western": 218}}, "2 times on diesel"),
        ({"markets": market(miles_per_tender=2708)}, "0.1 times the nearest figure"),
        ({"variants": {"odd": {"parameters.battery_efficiency": 0.475}}}, "In the case “odd”"),
        (
            {
                "markets": COAL.assign(miles_per_tender=RANGE),
                "rollout": {
                    "end_year": 2040,
                    "periods": {2030: {}, 2035: {"parameters.battery_mwh": 7}},
                },
            },
            "0.5 times its commodity's",
        ),
    ],
)
def test_a_large_mismatch_is_on_the_first_screen(tables, caution):
    study = Scenario(**{"markets": COAL} | tables).run()
    cautions = opening(study).cautions
    assert [caution in text for text in cautions] == ([True] if caution else [])
    checks = study.summary(study.cases.case.iloc[-1])["checks"]
    (energy,) = (check for check in checks if check["name"] == "Energy for a ton-mile")
    assert energy["passed"] == (not caution)


def test_the_commands_print_a_large_mismatch(cli):
    market(miles_per_tender=2708).to_csv("m.csv", index=False)
    with open("s.toml", "w") as file:
        file.write('format = 1\nmarkets.file = "m.csv"\n')
    assert "0.1 times the nearest figure" in cli("size", "m.csv").out
    assert cli("run", "s.toml", "-o", "out", "--no-report").out.startswith("The energy for a ton")


FUEL = {"price": 4, "co2_kg_per_unit": 4}  # synthetic


@pytest.mark.parametrize(
    ("technology", "words"),
    [
        ({"parameters": {"battery_mwh": 28, "refill_price": 2240}}, "priced at $0.100 a kWh"),
        ({"parameters": {"carbon_price": 0}}, "pays $0 a tonne for carbon, and diesel $125"),
        (FUEL | {"btu_per_unit": 1_294_880, "efficiency_ratio": 1}, "10 times the work"),
        (FUEL | {"btu_per_unit": 60_000, "efficiency_ratio": 2.44}, "2.44 times its efficiency"),
    ],
)
def test_a_technology_that_gets_something_for_nothing(technology, words):
    assert words in said_and_result(lambda: tendopt.compare(COAL, {"x": technology}))[0]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"cars": 100}, "76,000 tons a car"),
        ({"Year": [2030, 2035]}, "all its 2 values are added together"),
        ({"Unit": "tonnes"}, '"Unit" is only a label'),
        ({"Lane ID": [2, 1]}, "numbered by row"),
    ],
)
def test_a_column_that_would_be_misread(columns, words):
    flows = pd.concat([COAL, COAL], ignore_index=True).assign(**columns)
    assert words in said_and_result(lambda: tendopt.size(flows))[0]


def test_diesel_needs_fewer_locomotives():
    summary = Scenario(COAL).run().summary()
    row = tendopt.size(COAL).iloc[0]
    base_hours = row.trip_hours - row.stops * 11.2 / 3
    assert summary["diesel_locomotives_needed"] == pytest.approx(
        7.6e6 / (117 * 22.1) * base_hours / 2190
    )
