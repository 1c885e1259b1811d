"""Rows of units and of totals, and names in an index or stored as numbers."""

import io
import math
from decimal import Decimal

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning
from tendopt.files.read import read
from tendopt.inputs.columns import KINDS

FLOWS = pd.DataFrame(
    {"commodity": "Coal", "railroad": "UP", "tons": [100, 100, 200], "miles": [50, 50, 100]}
)
MARKETS = tendopt.example().select_dtypes("number")
STATIONS = pd.DataFrame({"station": [1, 2, 3], "berths": [1, 1, 2], "chargers": [2, 2, 4]})
LINKS = pd.DataFrame({"from": [1, 2, 3], "to": [2, 3, 4], "miles": [100, 200, 300]})
PLAN = pd.DataFrame({"market": [1, 2, 3], "tenders": [1, 1, 2]})
DOUBLED = MARKETS.iloc[[0, 0, 0]].mul([1, 1, 2], axis=0)


def table(source, kind="markets"):
    return read(source, KINDS[kind]).frame


def in_every_form(frame, folder):
    frame.to_csv(folder / "t.csv", index=False)
    frame.to_excel(folder / "t.xlsx", index=False)
    return [frame, folder / "t.csv", folder / "t.xlsx"]


def with_row(frame, row):
    return pd.concat([frame, pd.DataFrame([row])], ignore_index=True)


@pytest.mark.parametrize(
    ("frame", "kind"),
    [
        (LINKS, "links"),
        (STATIONS, "stations"),
        (PLAN, "plan"),
        (FLOWS, "markets"),
        (FLOWS.assign(cars=[1, 1, 2], note=["x", "y", None]), "markets"),
        (FLOWS.assign(season=["May", "June", "All"]), "markets"),
        (DOUBLED.assign(market=["a", "b", "c"]), "markets"),
        *(
            (STATIONS.assign(station=["a", "b", name]), "stations")
            for name in ("Summit", "All Others", "Total Petroleum", "ab")
        ),
    ],
)
def test_a_real_last_row_is_kept(tmp_path, frame, kind):
    for source in in_every_form(frame, tmp_path):
        assert len(table(source, kind)) == 3


@pytest.mark.parametrize(
    "frame",
    [
        DOUBLED,
        FLOWS.assign(market=["a", "b", "Total Petroleum"]),
        FLOWS.assign(market=["a", "b", "Network"], cars=[1, 2, 3]),
    ],
)
def test_a_market_that_might_be_a_total_is_kept_with_a_note(frame):
    with pytest.warns(TendoptWarning, match="kept as a market"):
        assert len(table(frame)) == 3


@pytest.mark.parametrize(
    ("frame", "kind"),
    [
        (with_row(LINKS, {"miles": 600}), "links"),
        (with_row(STATIONS, {"berths": 4}), "stations"),
        (with_row(STATIONS, {"station": "All stations", "berths": 4, "chargers": 8}), "stations"),
        (with_row(PLAN, {"market": "Grand Total:", "tenders": 4}), "plan"),
        (with_row(FLOWS, {"commodity": "Total rail business", "tons": 400}), "markets"),
        (with_row(FLOWS, {"commodity": "Coal", "origin": "Total", "tons": 400}), "markets"),
        (with_row(FLOWS.assign(market=list("abc")), {"market": "合計", "tons": 400}), "markets"),
        (with_row(FLOWS, FLOWS.sum()), "markets"),
        (with_row(MARKETS, MARKETS.sum()), "markets"),
        (with_row(MARKETS, MARKETS[["annual_cars"]].sum()), "markets"),
    ],
)
def test_true_totals_are_left_out(tmp_path, frame, kind):
    for source in in_every_form(frame, tmp_path):
        with pytest.warns(TendoptWarning, match="holds the totals"):
            assert len(table(source, kind)) == 3


def test_a_real_last_row_with_a_gap_is_refused_not_dropped():
    with pytest.raises(InputError, match='row 2, column "miles": is empty'):
        tendopt.size(FLOWS.assign(miles=[50, 60, None]))


def test_infinity_is_no_limit_in_every_form(tmp_path):
    stations = pd.DataFrame({"station": ["a", "b"], "chargers": [math.inf, 2.5]})
    for source in in_every_form(stations, tmp_path):
        assert table(source, "stations").chargers.tolist() == [math.inf, 2.5]
    with pytest.raises(InputError, match=r"for no limit.*leave the cell empty"):
        tendopt.size(FLOWS.assign(max_trip_hours=[50, "unlimited", 60]))


def test_a_table_that_was_copied_from_markdown(tmp_path):
    (tmp_path / "t.csv").write_text(f"```csv\n{LINKS.to_csv(index=False)}```\n")
    with pytest.warns(TendoptWarning, match="the header is in row 2"):
        assert table(tmp_path / "t.csv", "links").miles.tolist() == [100, 200, 300]


def under_header(*cells):
    return pd.concat([pd.DataFrame([cells], columns=FLOWS.columns), FLOWS], ignore_index=True)


@pytest.mark.parametrize(
    ("cells", "tons", "miles"),
    [
        ((None, None, "tons/yr", "mi"), 100, 50),
        (("Units", "-", "(tonnes a year)", "[km]"), 110.231131, 31.068560),
        ((None, None, None, "km"), 100, 31.068560),
        ((None, "-", "-", "---"), 100, 50),
    ],
)
def test_a_row_of_units(tmp_path, cells, tons, miles):
    for source in in_every_form(under_header(*cells), tmp_path):
        with pytest.warns(TendoptWarning, match="row of units"):
            found = table(source)
        assert found.tons.tolist() == pytest.approx([tons, tons, 2 * tons])
        assert found.miles.tolist() == pytest.approx([miles, miles, 2 * miles])


def test_our_own_units_make_a_row_of_units():
    for kind in KINDS.values():
        units = {column.name: column.unit for column in kind.columns if column.unit}
        with pytest.warns(TendoptWarning, match="row of units$"):
            found = table(pd.DataFrame([units, dict.fromkeys(units, 3)]), kind.name)
        assert found.to_numpy().tolist() == [[3] * len(units)]


@pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
def test_units_stated_twice_are_converted_once_and_must_agree():
    frame = under_header(None, None, None, "km")
    assert table(frame.rename(columns={"miles": "km"})).miles[1] == pytest.approx(31.068560)
    with pytest.raises(InputError, match="unlike the header"):
        table(frame.rename(columns={"miles": "distance (mi)"}))
    two_levels = pd.read_csv(io.StringIO(frame.to_csv(index=False)), header=[0, 1])
    assert table(two_levels).miles[0] == pytest.approx(31.068560)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ((None, None, "tons", "furlongs"), '"furlongs" is not a number, nor a unit'),
        ((None, None, "1000 tons", "mi"), '"1000 tons" is not a number, nor a unit'),
        ((None, None, "tons/day", "%"), '"tons/day".*\n.*"%"'),
        (("Coal", "UP", "tons", "km"), "looks like a row of units"),
        (("Coal", "UP", "500 tons", "90 km"), '"500 tons" is not a number; correct'),
        (("Coal", "UP", "500", "km"), '"km" is not a number; correct'),
    ],
)
def test_other_first_rows_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        tendopt.size(under_header(*cells))


def test_a_yearly_figure_is_no_hourly_rate():
    with pytest.raises(InputError, match="a unit that we cannot convert"):
        table(FLOWS.assign(**{"tender_rate ($/year)": 1}))


@pytest.mark.parametrize(
    ("frame", "kind", "index"),
    [
        (LINKS, "links", ["from", "to"]),
        (STATIONS, "stations", ["station"]),
        (PLAN, "plan", ["market"]),
        (FLOWS.assign(market=list("abc")), "markets", ["market", "commodity"]),
    ],
)
def test_columns_in_the_index(tmp_path, frame, kind, index):
    indexed = frame.set_index(index)
    found = table(indexed, kind)
    assert found.index.equals(indexed.index)
    assert found[index].to_numpy().tolist() == frame[index].to_numpy().tolist()
    indexed.to_parquet(tmp_path / "t.parquet")
    stored = table(tmp_path / "t.parquet", kind)[index]
    assert stored.to_numpy().tolist() == frame[index].astype(str).to_numpy().tolist()


@pytest.mark.parametrize("name", [None, "corridor"])
def test_a_text_index_names_the_rows(tmp_path, name):
    flows = FLOWS.set_axis(pd.Index(list("xyz"), name=name))
    flows.to_parquet(tmp_path / "t.parquet")
    result = tendopt.size(flows)
    assert result.market.tolist() == result.index.tolist() == list("xyz")
    assert table(tmp_path / "t.parquet").market.tolist() == list("xyz")
    assert "market" not in flows
    assert table(flows.assign(market=list("abc"))).market.tolist() == list("abc")


def test_an_index_of_ids_names_stations_and_a_plan():
    stations = pd.DataFrame({"berths": [4, 5]}, index=[30, 10])
    assert table(stations, "stations").station.tolist() == [30, 10]
    assert "station" not in table(stations.set_axis([1, 0]), "stations")
    fleet = tendopt.Fleet(MARKETS.assign(market=[10, 20, 30]))
    audited = fleet.audit(pd.DataFrame({"tenders": [3, 1, 2]}, index=[30, 10, 20]))
    assert audited.markets.tenders.tolist() == [1, 2, 3]


def test_lists_and_records_in_parquet_are_left_out(tmp_path):
    FLOWS.assign(via=[["a"], ["b"], []], box=[{"x": 1}] * 3).to_parquet(tmp_path / "t.parquet")
    with pytest.warns(TendoptWarning, match="left out.*via.*box"):
        assert table(tmp_path / "t.parquet").to_dict("list") == FLOWS.to_dict("list")


@pytest.mark.parametrize("index", [pd.Index(list("xxy")), pd.Index([5, 5, 6], name="id")])
def test_an_index_that_repeats_names_nothing(index):
    assert tendopt.size(FLOWS.set_axis(index)).market.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        ([7.0, None, 8.0], ["7", "", "8"]),
        ([7.0, None, 7.5], ["7", "", "7.5"]),
        (pd.array([7, None, 2**53 + 1], "Int64"), ["7", "", "9007199254740993"]),
        ([Decimal("7.00"), None, Decimal("8.00")], ["7", "", "8"]),
        (["007", None, "7"], ["007", "", "7"]),
    ],
)
def test_ids_that_are_stored_as_numbers(tmp_path, cells, names):
    FLOWS.assign(origin=cells).to_parquet(tmp_path / "t.parquet")
    assert table(tmp_path / "t.parquet").origin.fillna("").tolist() == names


def as_form(frame, columns, form):
    """The IDs in these columns as integers, floats or texts."""
    return frame.assign(
        **{name: frame[name].astype("Int64").map(form, "ignore") for name in columns}
    )


def stored_as(frame, path):
    if not path.suffix:
        return frame
    writers = {".csv": frame.to_csv, ".xlsx": frame.to_excel, ".parquet": frame.to_parquet}
    writers[path.suffix](path, index=False)
    return path


@pytest.mark.parametrize("extension", ["", ".csv", ".xlsx", ".parquet"])
@pytest.mark.parametrize("turn", range(4))
def test_an_id_is_the_same_in_every_table(tmp_path, extension, turn):
    forms = ([int, float, str, lambda number: f"{number:.1f}"] * 2)[turn : turn + 4]

    def given(frame, name, columns):
        return stored_as(as_form(frame, columns, forms.pop()), tmp_path / f"{name}{extension}")

    markets = MARKETS.assign(market=[1, 2, 3], origin=[1, 1, 2], destination=[2, 4, 4], miles=None)
    fleet = tendopt.Fleet(
        given(markets, "markets", ["market", "origin", "destination"]),
        stations=given(
            pd.DataFrame({"station": [1, 2, 3, 4], "berths": 1e4}), "stations", ["station"]
        ),
        links=given(LINKS, "links", ["from", "to"]),
    )
    audited = fleet.audit(given(PLAN.iloc[::-1], "plan", ["market"]))
    assert audited.markets.route_miles.tolist() == [100, 600, 500]
    assert audited.markets.tenders.tolist() == [1, 1, 2]


UNEVEN = FLOWS.assign(market=list("abc"), tons=[100, 200, 50], miles=[10, 30, 5])


@pytest.mark.parametrize("name", ["TOTAL COAL", "Total UP", "Overall"])
def test_a_full_row_of_sums_with_a_telling_name_is_left_out(name):
    row = {"market": name, "commodity": "Coal", "railroad": "UP", "tons": 350, "miles": 45}
    with pytest.warns(TendoptWarning, match="holds the totals"):
        assert len(table(with_row(UNEVEN, row))) == 3


def test_a_total_that_is_kept_gets_a_note():
    with pytest.warns(TendoptWarning, match="row 1: .*counts twice"):
        assert len(table(UNEVEN.assign(market=["a", "Subtotal", "c"]))) == 3
    stations = pd.DataFrame({"station": ["A", "B", "Total West"], "chargers": [10, 20, 30]})
    with pytest.warns(TendoptWarning, match="remove it if it is a total"):
        assert len(table(stations, "stations")) == 3
