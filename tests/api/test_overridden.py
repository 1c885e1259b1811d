"""A value that a period replaces is named, with its key and the period."""

import warnings
from pathlib import Path

import pytest

from tendopt import Scenario, TendoptWarning
from tests.rollout.lane import MARKET, lane

pytestmark = pytest.mark.filterwarnings(
    "ignore:setting discount_rate", 'ignore:.*"stop_hours" is not used'
)

PRICE = "parameters.diesel_price"
IN_THE_FIRST = f'"{PRICE}" has no effect.*"rollout.periods.2030.{PRICE}"'


def rollout(year):
    return {"end_year": 2040, "periods": {2030: {}, 2035: {}} | {year: {PRICE: 3}}}


@pytest.mark.parametrize(
    ("key", "given"),
    [
        (PRICE, {"parameters": {"diesel_price": 6}}),
        ("fleet.max_tenders", {"max_tenders": 6}),
        ("technologies.quick.stop_hours", {"technologies": {"quick": {"stop_hours": 6}}}),
    ],
)
def test_a_fleets_value_in_the_first_period(key, given):
    with pytest.warns(TendoptWarning, match=f'"rollout.periods.2030.{key}" instead'):
        lane({2030: {key: 3}}, **given)
    lane({2030: {key: 6}, 2035: {key: 7}}, **given)  # the same value, and then a change


def test_what_was_not_given_or_is_still_used_is_not_named():
    first = {"fleet.allow_diesel": True, "parameters.discount_rate": 0, PRICE: 3}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lane({2030: first}, parameters={"discount_rate": 0.1})
    assert [one for one in caught if "first period" in str(one.message)] == []


def test_a_rate_in_the_first_period_overrides_what_it_is_derived_from():
    with pytest.warns(
        TendoptWarning, match="locomotive_annual_cost changes nothing.*locomotive_rate"
    ):
        Scenario(
            MARKET.drop(columns="locomotive_rate"),
            parameters={"locomotive_annual_cost": 1},
            rollout={"end_year": 2040, "periods": {2030: {"parameters.locomotive_rate": 9}}},
        ).run()


@pytest.mark.parametrize("cases", [{"sweep": {PRICE: [2, 6]}}, {"variants": {"dear": {PRICE: 6}}}])
def test_a_swept_or_variant_value(cases):
    with pytest.warns(TendoptWarning, match=IN_THE_FIRST):
        Scenario(MARKET, rollout=rollout(2030), **cases).run()
    with pytest.warns(TendoptWarning, match=f"{PRICE} from .* does not reach the period from 2035"):
        Scenario(MARKET, rollout=rollout(2035), **cases)


@pytest.mark.parametrize("year", [2030, 2035])
def test_a_value_from_the_command_line(cli, year):
    Path("s.toml").write_text(
        'format = 1\nmarkets.example = "printed"\nrollout.end_year = 2040\n'
        f"rollout.periods.2030.budget = 1e9\nrollout.periods.{year}.{PRICE} = 3\n"
    )
    ran = cli("run", "s.toml", "--set", "diesel_price=6", "--no-report", "-o", "out")
    assert (ran.status, f"rollout.periods.{year}.{PRICE}" in ran.err) == (0, True)
