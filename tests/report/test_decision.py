"""The sentences and the comparison that open a report. The figures are worked out by hand."""

import subprocess
import sys

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario
from tendopt.report.keys import case_name, key_value
from tendopt.report.sections.decision import comparison, decision
from tendopt.report.sections.payoff import payoff_section


def test_the_corridor(corridor):
    # Train-hours are 400 × 26, 300 × 21 and 30 × 21, and equipment runs 2,190 hours a year. That
    # makes 7.9 locomotives at $2.56 million, and with 2, 1 and 1 a train 12.7 tenders at $1,271,816.
    run, buy, cost, limits, *_ = decision(corridor)
    assert run == "Run 2, 1 and 1 tenders per train on fast, slow and local."
    assert buy.startswith("The plan needs 13 tenders and 8 locomotives.")
    assert "tenders cost about $16.10 million to buy; the chargers have no price" in buy
    assert "All new, the locomotives would cost $20.26 million" in buy
    assert cost.startswith("The total cost is $11.83 million a year, which is $6.35 million more")
    # 33,900 MWh at 0.387 tonnes each, against diesel's 16,851 tonnes. At $125 a tonne, the carbon
    # price hides $466,452 of the extra cost.
    assert "saves 3,732 tonnes of CO2 a year (22.1%), at $1,828 a tonne" in cost
    parts = (
        "$1.77 million more in cash, $5.05 million of delay to freight and $466,452 less for carbon"
    )
    assert f"{parts} at $125 a tonne" in cost
    assert "shaped by the chargers at Junction" in limits


def test_the_gap_that_remains(corridor):
    (grid,) = payoff_section(corridor).grids
    stop_time = dict(zip(grid.headers, grid.rows[-1], strict=True))
    # Instant stops end the delay, of $5,047,200, and leave the rest of $6,353,380.
    assert stop_time["Break-even"] == "none"
    assert stop_time["Gap that remains"] == "$1.31 million a year, even at 0 hours"


def test_diesel_is_among_the_cases(sites):
    table = comparison(sites).set_index("case")
    diesel = sites.summary()["diesel_total_cost"]
    assert table.total_cost.tolist() == pytest.approx([9_028_000, 10_568_000, 9_540_000, diesel])
    assert table.index[-1] == "All diesel"
    assert table.extra_cost.iloc[0] == pytest.approx(9_028_000 - diesel)
    assert table.site_count.iloc[:3].tolist() == [5, 2, 3]


def test_cases_with_other_traffic_have_their_own_diesel():
    variants = {"printed": {"markets": {"example": "printed"}}}
    table = comparison(Scenario({"example": "recovered"}, variants=variants).run())
    assert table.case.tolist() == ["base", "printed", "All diesel, base", "All diesel, printed"]


def test_flows_are_counted_per_locomotive():
    flow = {"commodity": "coal", "miles": 900, "tons": 1e6, "region": "Western"}
    said = " ".join(decision(Scenario(pd.DataFrame([flow])).run()))
    assert "per locomotive" in said
    assert "per train" not in said


def test_a_plan_of_all_diesel():
    said = decision(Scenario(tendopt.example(), fleet={"allow_diesel": True}).run())
    assert said[0] == "Keep every market on diesel."
    assert "the same as diesel. The plan saves no CO2." in said[1]


def test_keys_in_words():
    assert case_name("fast, charger_mw=3, carbon_price=50") == (
        "fast, charger power 3 MW, carbon price $50 a tonne"
    )
    assert case_name("diesel_price=2.475") == "diesel price 2.475"
    assert key_value("fleet.min_co2_cut", 0.2) == "20%"
    assert key_value("diesel_price", 8.5937) == "$8.59 a gallon"


def test_the_terminal_can_have_the_sentences_without_altair():
    code = "import sys, tendopt.report.sections.decision; sys.exit('altair' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_case_that_the_time_limit_cut_short_is_named(monkeypatch):
    variants = {"tight": {"fleet.max_tenders": 12}}
    monkeypatch.setattr(
        "tendopt.solvers.clock.Clock.has_passed", lambda clock, _: setattr(clock, "ran_out", True)
    )
    study = tendopt.Scenario(tendopt.example(), fleet={}, variants=variants).run()
    assert study.cases.time_limit_reached.tolist() == [False, True]
    assert "The time limit ended the search for “tight”" in " ".join(decision(study))
