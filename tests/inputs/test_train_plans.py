"""Train plans. The services are synthetic, and the tares are 22 t for coal and 31 t for grain."""

import warnings

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")

COAL = {"commodity": "Coal", "miles": 600, "railroad": "UP", "train_cars": 100, "locomotives": 3}
TYPED = ["Symbol", "From", "To", "Train Type", "Trains/Week", "Cars", "Trailing Tons", "Power"]
TYPES = {
    "Manifest": "Others",
    "mixed freight": "Others",
    "Local": "Others",
    "Unit Grain": "Agricultural & Foods",
    "Grain shuttle": "Agricultural & Foods",
    "unit coal train": "Coal",
    "Z train": "Intermodal",
    "Intermodal (Z)": "Intermodal",
    "Autorack": "Motor Vehicles",
    "Unit - Ethanol": "Chemical & Petroleum",
    "Crude": "Chemical & Petroleum",
    "Rock": "Nonmetallic Products",
}


def plan(**columns):
    return pd.DataFrame([COAL | columns])


def said(table):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = tendopt.size(table)
    return result, "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("columns", "tons"),
    [
        ({"trains_per_day": 2, "trailing_tons": 14_200}, 730 * 100 * 120),
        ({"trains_per_week": 7, "net_tons_per_train": 11_000}, 365 * 11_000),
        ({"trains_per_year": 50, "tons_per_car": 90}, 50 * 100 * 90),
        ({"trains_per_year": 50, "trailing_tons": "14,200"}, 50 * 100 * 120),
        ({"trains_per_year": 50}, 50 * 100 * 117),
    ],
)
def test_a_service_is_the_flow_of_its_tons(columns, tons):
    result, messages = said(plan(**columns))
    assert not messages
    assert result["net_tons_per_year"].item() == pytest.approx(tons)
    assert result["diesel_gallons"].item() == pytest.approx(
        tendopt.size(pd.DataFrame([{**COAL, "tons": tons}]))["diesel_gallons"].item()
    )


def test_tenders_are_per_train_even_behind_one_locomotive():
    result = tendopt.size(plan(trains_per_day=1, train_cars=20, locomotives=1))
    assert result.attrs["tendopt"]["tenders_per"] == "train"
    assert result["diesel_trains_per_year"].item() == pytest.approx(365)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_mixed_frequencies_are_kept_and_read_back(tmp_path, suffix):
    rows = [{"trains_per_day": 1}, {"trains_per_week": 14}, {"trains_per_year": 100}]
    result = tendopt.size(pd.DataFrame([COAL | {"trailing_tons": 14_000} | row for row in rows]))
    assert result["diesel_trains_per_year"].tolist() == pytest.approx([365, 730, 100])
    assert result["planned_trains_per_year"][2] == 100 < result["trains_per_year"][2]
    tendopt.write_table(result, path := tmp_path / f"result{suffix}")
    again, messages = said(path)
    assert not messages
    assert list(again) == list(result)
    assert again["total_cost"].tolist() == pytest.approx(result["total_cost"].tolist())


def test_a_planners_workbook_is_read_at_once(tmp_path):
    rows = [
        [f"T{i}", "Chicago, IL", "Omaha, NE", kind, 7, 80, 8_000, power]
        for i, (kind, power) in enumerate(zip(TYPES, [3, "3 x ES44AC", "2+1"] * 4, strict=True))
    ]
    cells = [["Service plan (synthetic)"], [], TYPED, *rows, ["Total", None, None, None, 84]]
    cells += [[], ["Source: made up"]]
    with pd.ExcelWriter(path := tmp_path / "plan.xlsx") as book:
        pd.DataFrame([["Read me"]]).to_excel(book, sheet_name="Notes", header=False, index=False)
        pd.DataFrame(map(pd.Series, cells)).to_excel(
            book, sheet_name="Trains", header=False, index=False
        )
    scenario = tendopt.Scenario(markets={"file": path}, network={"builtin": "north_america"})
    result = scenario.run().table("markets")
    assert result["locomotives"].tolist() == [3] * 12
    assert result["diesel_trains_per_year"].tolist() == pytest.approx([365] * 12)
    commodities = tendopt.parameters(tables=True)["value"]
    tares = [commodities[f"commodities.{group}.tare_tons"] for group in TYPES.values()]
    expected = [365 * (8_000 - 80 * tare) for tare in tares]
    assert result["net_tons_per_year"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    "header", ["Trains per Week", "Frequency (trains/wk)", "Weekly Trains", "Avg. trains a week"]
)
def test_cars_and_net_tons_are_a_trains_beside_a_frequency(header):
    table = pd.DataFrame([{"Commodity": "Coal", "Miles": 600, "Cars": 100, "Net Tons": 11_000}])
    result = tendopt.size(table.assign(**{header: 7}))
    assert result["net_tons_per_year"].item() == pytest.approx(365 * 11_000)
    yearly = table.assign(**{header: 7, "Cars": 4_000, "Net Tons": 440_000})
    assert tendopt.size(yearly)["tons"].item() == 440_000


@pytest.mark.parametrize("header", ["Tons", "Tonnage"])
def test_bare_tons_are_ambiguous(header):
    table = plan(trains_per_day=1, **{header: 14_000})
    cause = "could be the net tons of one train, its trailing tons, or the tons of a year"
    with pytest.warns(TendoptWarning, match=f"{cause}.*these are flows"):
        assert tendopt.size(table)["tons"].item() == 14_000
    with pytest.raises(InputError, match=f"{cause}; name it net_tons_per_train"):
        tendopt.size(table.rename(columns={"commodity": "Train Type"}))


@pytest.mark.parametrize(
    "columns", [{"trailing_tons": 2_300}, {"commodity": "Coal empties"}, {"net_tons_per_train": 0}]
)
def test_empties_are_not_counted_twice(columns):
    result, messages = said(plan(trains_per_day=1, **columns))
    assert "row 0: a train of empties counts as no traffic" in messages
    assert result["diesel_gallons"].item() == 0


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"trailing_tons": 14}, '"trailing_tons": 14 is less than 100 empty cars weigh, at 22'),
        ({"trailing_tons": 9_000, "net_tons_per_train": 9_500}, "less than the train's load"),
        ({"trains_per_week": 3}, '"trains_per_week": is not the frequency that another'),
        ({"trains_per_day": None}, '"trains_per_day": is empty'),
        ({"trains_per_day": -1}, "is negative"),
        ({"train_cars": 0}, "is 0; give the cars of one train"),
        ({"train_cars": 36_500}, "give the number in one train"),
        ({"locomotives": 13_200}, "give the number in one train"),
        ({"commodity": "Grain / Coal"}, "unknown commodity"),
    ],
)
def test_faults_name_their_cell(columns, message):
    with pytest.raises(InputError, match=f"row 0, column .*{message}|row 0, column {message}"):
        tendopt.size(plan(**{"trains_per_day": 1} | columns))


def test_a_train_plan_needs_a_frequency():
    with pytest.raises(InputError, match="no column says how often the trains run"):
        tendopt.size(plan(trailing_tons=14_000))


def test_net_and_trailing_tons_give_the_tare():
    from tendopt.files.read import read
    from tendopt.inputs.columns import MARKETS
    from tendopt.inputs.market_table import as_market_table
    from tendopt.inputs.parameters import defaults

    table = plan(trains_per_day=1, trailing_tons=14_000, net_tons_per_train=11_000)
    flows = as_market_table(read(table, MARKETS), defaults(), False).flows
    assert (flows.tons_per_car.item(), flows.tare_tons.item()) == (110, 30)


@pytest.mark.parametrize(
    ("words", "weekly"),
    {"Daily": 7, "6x/week": 6, "5/wk": 5, "2 per week": 2, "M-F": 5, "Tri-weekly": 3}.items(),
)
@pytest.mark.parametrize("header", ["Frequency", "trains_per_day"])
def test_a_frequency_in_words(header, words, weekly):
    result = tendopt.size(plan(**{header: words}))
    assert result["net_tons_per_year"].item() == pytest.approx(weekly * 365 / 7 * 100 * 117)


@pytest.mark.parametrize("cell", [5, "Bi-weekly"])
def test_a_frequency_that_could_be_several(cell):
    with pytest.raises(InputError, match=f'"{cell}", which does not say how many trains run'):
        tendopt.size(plan(Frequency=cell))


def test_cars_far_heavier_than_usual_are_named():
    table = plan(commodity="Intermodal", trains_per_day=1, trailing_tons=5_900)
    assert "a car carries 45 tons, where 14.4 is usual" in said(table)[1]


def test_empties_do_not_count_in_the_typical_number_of_tenders():
    table = pd.concat([plan(trains_per_day=1, commodity=name) for name in ("Coal", "Coal empties")])
    statistics = tendopt.Scenario(table).run().table("statistics")
    assert set(statistics["market_count"]) == {1}
