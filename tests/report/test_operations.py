"""What an operating officer reads in the report."""

import pandas as pd

import tendopt
from tendopt.report.sections.answer import opening
from tendopt.report.sections.decision import decision
from tendopt.report.sections.operating import LEFT_OUT, much_worse
from tendopt.studies.as_study import as_study
from tests.report.pages import opened, rows
from tests.siting.operations import line


def test_the_page_has_the_chargers_the_power_and_a_timetable(browser, tmp_path):
    study = as_study(line.fleet().solve())
    assert "Its sites have 5 chargers, which can draw 15 MW in all." in " ".join(decision(study))
    assert any("15 MW" in " ".join(tile) for tile in opening(study).tiles)
    tendopt.write_report(study, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        assert ["m", "outbound", "B", "150", "6.0", "17", "1.67", "2.17"] in rows(page, "timetable")
        assert LEFT_OUT not in page.inner_text("body")


def test_a_sited_plan_without_operations_says_what_it_leaves_out(sites):
    assert LEFT_OUT in " ".join(decision(sites))


def test_only_sites_that_are_much_worse_are_named():
    delays = {"delay_hours": [100, 100, 10, 0], "simulated_delay_hours": [140, 160, 30, 90]}
    assert much_worse(pd.DataFrame({"station": list("ABCD"), **delays}))["station"].tolist() == [
        "D",
        "B",
    ]
