"""Whole reports in a browser."""

import re
from pathlib import Path

import numpy as np
import pytest

import tendopt
from tendopt import Scenario
from tests.oracle import ROOT
from tests.report.pages import opened, rows

# What the first screen of each shipped scenario must say, to answer its title.
ANSWERS = {
    "breakeven": r"^Tenders match diesel.* when the carbon price is \$",
    "capital_costs": r"^“Capital excluded” costs .* than diesel",
    "charging_speed": r"^“Swapping” costs .* than diesel, “3 MW” .* “400 kW”",
    "corridor": r"^Run 2, 1 and 1 tenders per train.* the chargers at Junction",
    "delay_costs": r"^As the delay cost factor goes from 0.5 to 2, the cost goes",
    "fuels": r"^Run \d+ markets on \w+",
    "hybrids": r"^Run hybrids in \d+ of 15 markets for “diesel at \$6”; none for “diesel at \$2.47”",
    "linehauls": r"^Run 4, 3 and 1 tenders per train",
    "national": r"^As the CO2 target goes from 10% to 30%, the cost goes",
    "national_rollout": r"^Invest .* In 2030, build .* In 2045, .* present cost .* from 2045.* at a time",
    "national_sites": r"^Build \d+ charging sites?",
    "network": r"^Run \d tenders per locomotive for Intermodal.* By region",
    "queues": r"Waiting for berths costs .* longest at Junction",
    "rollout": r"^Invest \$35.12 million.* In 2030, build 1 site \(Ridge\).* ahead saves \$15.41 million",
    "sites": r"^Build 5 charging sites .* 2 \(Mesa and Ridge\)",
    "uncertainty": r"^Commit to \d tenders per locomotive",
    "waybills": r"^Put \d+ of the \d+ markets on tenders",
}
ON_FIRST_SCREEN = """selector => [...document.querySelectorAll(selector)]
  .filter((part) => part.getBoundingClientRect().bottom <= innerHeight)
  .map((part) => part.textContent).join(" ")"""


def smaller(scenario):
    """The same page from fewer markets, and for the slowest scenarios from fewer cases."""
    text = scenario.read_text().replace("0.5, 0.75, 1, 1.5, 2", "0.5, 1, 2")
    if scenario.stem.endswith("sites"):
        text = "[variants".join(text.split("[variants")[:2])
        text = text.replace("gap = 0.025", "gap = 0.5")
    if scenario.stem == "national_rollout":  # keeps the first period and the last
        head, first, *_, last = text.replace("gap = 0.04", "gap = 0.5").split("[rollout.periods")
        text = "[rollout.periods".join([head, first, last])
    if scenario.stem == "hybrids":  # keeps the first variant and the last
        head, first, *_, last = text.split("[variants")
        text = "[variants".join([head, first, last])
    count = 15 if "builtin" in text else 100
    return re.sub(r"synthetic = \d+_\d+", f"synthetic = {count}", text)


@pytest.mark.parametrize("scenario", sorted(ROOT.glob("scenarios/*.toml")), ids=lambda s: s.stem)
@pytest.mark.slow
def test_each_shipped_report_answers_its_title_on_a_phone(browser, cli, scenario):
    tendopt.init(".")
    copy = Path("scenarios", scenario.name)
    copy.write_text(smaller(scenario))
    assert cli("run", copy, "-o", "out").status == 0
    with opened(browser, Path("out/report.html").resolve(), 360, 844) as page:
        assert page.locator("figure").count() > 1
        assert re.search(ANSWERS[scenario.stem], page.evaluate(ON_FIRST_SCREEN, ".answer"))
        assert not re.search(r"\w[_=]\w", page.inner_text("header")), "a key's name"
        if scenario.stem != "linehauls":
            assert "synthetic" in page.evaluate(ON_FIRST_SCREEN, ".note")
        is_flows = "synthetic = " in copy.read_text()
        wrong_unit = "tenders? per train" if is_flows else "tenders? per locomotive"
        assert not re.search(wrong_unit, page.inner_text("body"), re.IGNORECASE)
        if scenario.stem == "rollout":  # here, since opening the page again would take seconds
            assert_the_map_steps_through_the_years(page)


def assert_the_map_steps_through_the_years(page):
    """By keyboard and by pointer, on the corridor that `test_rollout.py` works out."""
    figure = page.locator("figure", has=page.get_by_role("group", name="Year"))
    new_sites = figure.locator('.role-mark path[fill="#E69F00"]')
    assert new_sites.count() == 4
    figure.get_by_label("2035").press("ArrowLeft")
    figure.get_by_text("in 2030–2034: 1 site, 1 new").wait_for()
    assert new_sites.count() == 1
    figure.locator("label", has_text="2035").click()
    figure.get_by_text("in 2035–2044: 5 sites, 4 new").wait_for()
    assert (new_sites.count(), figure.locator("svg").count()) == (4, 1)

    assert rows(page, "purchases")[0][:4] == ["Tenders (battery)", "2030", "5.12", "5,118,721"]
    assert rows(page, "sites")[0][:3] == ["Ridge", "Built earlier", "2030"]
    page.select_option("#sites select", "2030–2034")
    page.locator("#sites .count", has_text="of 1").wait_for()
    assert rows(page, "sites")[0][:3] == ["Ridge", "New site", "2030"]


def test_a_sited_report_on_a_desktop(browser, sites, tmp_path):
    tendopt.write_report(sites, tmp_path / "r.html")
    with opened(browser, tmp_path / "r.html") as page:
        assert page.locator("nav a").all_inner_texts() == page.locator("h2").all_inner_texts()
        page.get_by_role("link", name="Along the route").click()
        assert page.evaluate(ON_FIRST_SCREEN, "section:target h2") == "Along the route"

        figure = page.locator("figure", has_text="State of charge")
        assert figure.locator("option").count() == 6  # two markets in three cases
        assert "Mesa" in figure.locator("svg text").all_text_contents()
        figure.locator("select").select_option(
            label="local: Junction to East (sites at $1 million)"
        )
        figure.locator("svg text", has_text="Mesa").wait_for(state="detached")
        figure.locator("svg text", has_text="Ridge").wait_for()
        assert figure.locator(".role-mark text").all_text_contents() == [
            "Junction",
            "Ridge",
            "East",
        ]
        assert "range of 300 miles; 1 stop" in figure.locator("figcaption").inner_text()

        assert len(rows(page, "sites")) == 5
        page.select_option("#sites select", "sites at $1 million")
        page.locator("#sites .count", has_text="of 2").wait_for()
        # "through" draws 40,320 MWh, half at each site, and "local" all of its 2,016 at Ridge.
        assert [(row[0], row[3]) for row in rows(page, "sites")] == [
            ("Ridge", "22,176"),
            ("Mesa", "20,160"),
        ]


@pytest.mark.parametrize("others", [2, 12])
def test_a_large_sweep(browser, tmp_path, others):
    sweep = {
        "parameters.charger_mw": np.linspace(0.4, 5, 20 if others == 2 else 3),
        "parameters.carbon_price": range(others),
    }
    study = Scenario(tendopt.synthetic_markets(30), sweep=sweep).run(tables=False)
    tendopt.write_report(study, tmp_path / "r.html")
    with opened(browser, tmp_path / "r.html", 360) as page:
        assert f"and {len(study.cases) - 7} cases that cost more" in page.inner_text("header")
