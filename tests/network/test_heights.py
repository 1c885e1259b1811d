"""The shipped heights against known summits and grades."""

import pytest

import tendopt
from tests.benchmarks.heights import summits


@pytest.mark.filterwarnings("ignore:.*matched no station exactly")
def test_most_summits_are_within_500_feet():
    found = summits()
    errors = abs(found["shipped"] - found["feet"])
    assert (errors < 500).sum() >= 9
    assert errors.max() < 2_000


def test_no_link_is_steeper_than_a_main_line():
    stations, links = tendopt.rail_network()
    feet = stations.set_index("station")["elevation_ft"]
    rise = abs(feet[links["from"]].to_numpy() - feet[links["to"]].to_numpy())
    assert feet.notna().all()
    assert (rise <= 0.022 * 5280 * links["miles"] + 1).all()
