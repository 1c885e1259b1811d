"""Cells such as "n/a" are empty where a number is optional, and faults where one is needed."""

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning

WORDS = ["n/a", "N/A", "NA", "n.a.", "-", "—", "--", "none", "None", "null", "NULL", "NaN", "\\N"]
FLOWS = pd.DataFrame({"market": WORDS}).assign(
    commodity="Coal", tons=1e5, miles=800, region="Western"
)


@pytest.fixture(params=["frame", "csv", "xlsx"])
def saved(request, tmp_path):
    def save(frame):
        path = tmp_path / f"table.{request.param}"
        if request.param == "csv":
            frame.to_csv(path, index=False)
        elif request.param == "xlsx":
            frame.to_excel(path, index=False, engine="xlsxwriter")
        return frame if request.param == "frame" else path

    return save


def test_an_optional_cell_takes_its_default_and_a_name_stays(saved):
    sized = tendopt.size(saved(FLOWS.assign(tons_per_car=WORDS, max_trip_hours=WORDS[::-1])))
    assert sized.market.tolist() == WORDS
    assert sized.total_cost.tolist() == tendopt.size(FLOWS).total_cost.tolist()


def test_a_needed_cell_is_a_fault(saved):
    source = saved(FLOWS.assign(tons=[1e5, *WORDS[1:]]))
    for read in (tendopt.size, *([] if isinstance(source, pd.DataFrame) else [tendopt.read_table])):
        with pytest.raises(InputError, match='column "tons": "N/A" is not a number') as error:
            read(source)
        assert str(error.value).count("is not a number") == len(WORDS) - 1


def test_a_word_that_may_mean_zero_chargers_is_warned_of(tmp_path):
    (path := tmp_path / "stations.csv").write_text("station,chargers\nA,n/a\nB,none\nC,2\n")
    with pytest.warns(TendoptWarning, match='"none" .* no limit; if you mean zero, write 0'):
        assert tendopt.read_table(path, "stations").chargers.fillna(-1).tolist() == [-1, -1, 2]
