"""Infinity in a setting is refused, with the way to say "no limit" where there is one."""

import math

import pytest

import tendopt
from tendopt import InputError

NO_LIMIT = "leave it out for no limit"


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("fleet.chargers = inf", NO_LIMIT),
        ('fleet.berths = "unlimited"', NO_LIMIT),
        ("fleet.max_capital = inf", NO_LIMIT),
        ("parameters.max_trip_hours = inf", NO_LIMIT),
        ("parameters.max_tenders_per_train = 1e30", NO_LIMIT),
        ("parameters.min_range_miles = -inf", NO_LIMIT),
        ("fleet.penalties.chargers = inf", "a limit that cannot be passed"),
        ("fleet.time_limit_seconds = inf", "give a large one"),
        ("reading.max_rows = inf", "give a large one"),
        # Leaving these out would not give what was meant.
        ("parameters.min_range_miles = inf", "finite number"),
        ("parameters.max_utilization = inf", "finite number"),
        ("parameters.stop_hours = inf", "finite number"),
        ("fleet.chargers = -inf", "finite number"),
    ],
)
def test_in_a_scenario(tmp_path, line, ending):
    (tmp_path / "s.toml").write_text(f'format = 1\nmarkets.example = "recovered"\n{line}')
    with pytest.raises(InputError, match=f"{line.split()[0]}.*{ending}$"):
        tendopt.Scenario.load(tmp_path / "s.toml")


def test_in_python():
    with pytest.raises(InputError, match=NO_LIMIT):
        tendopt.size(tendopt.example(), {"max_trip_hours": math.inf})
    with pytest.raises(InputError, match=NO_LIMIT):
        tendopt.Fleet(tendopt.example(), max_tenders=math.inf)
