import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Scenario, charts
from tests.oracle import ROOT

SCENARIOS = sorted((ROOT / "scenarios").glob("*.toml"))
NAMES = [
    "<script>window.hacked = 1</script>",
    "</script>",
    "{{ 7*7 }}",
    "<img src=x onerror='window.hacked=1'>",
]

FAULTS = """() => {
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const figure of document.querySelectorAll("figure")) {
    const title = figure.querySelector("b").textContent;
    const box = figure.querySelector("svg").getBoundingClientRect();
    const marks = [...figure.querySelectorAll(".role-mark > *")].map((mark) => mark.getBoundingClientRect());
    if (!marks.some((mark) => mark.width > 2 && mark.height > 2)) faults.push(`${title}: empty`);
    if (box.right > figure.getBoundingClientRect().right + 1) faults.push(`${title}: too wide`);
    for (const text of figure.querySelectorAll("svg text")) {
      const at = text.getBoundingClientRect();
      const out = at.left < box.left - 1 || at.right > box.right + 1
        || at.top < box.top - 1 || at.bottom > box.bottom + 1;
      if (at.width && text.getAttribute("opacity") !== "0" && out)
        faults.push(`${title}: clips ${text.textContent}`);
    }
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not path:
        pytest.skip("no Chromium is installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


def opened(browser, file, width):
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-drawn]")
    assert faults + page.evaluate(FAULTS) == []
    assert page.locator("figure").count() > 1
    return page


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_each_shipped_report_in_a_browser(browser, cli, scenario):
    tendopt.init(".")
    copy = Path("scenarios", scenario.name)
    if scenario.stem != "national":  # the same page from fewer markets; its limits need them all
        copy.write_text(re.sub(r"synthetic = \d+_\d+", "synthetic = 600", copy.read_text()))
    assert cli("run", copy, "-o", "out").status == 0
    for width in (1280, 360):
        opened(browser, Path("out/report.html").resolve(), width).close()


def test_names_stay_text(browser, tmp_path):
    markets = pd.concat([tendopt.example(), tendopt.example()[:1]]).assign(
        market=NAMES, station=NAMES
    )
    study = Scenario(
        markets, title=NAMES[0], fleet={"charger_cost": 1e7}, variants={NAMES[3]: {}}
    ).run()
    tendopt.write_report(study, tmp_path / "r.html")
    page = opened(browser, tmp_path / "r.html", 1280)
    page.locator("figure .role-mark > path").nth(1).hover()
    assert NAMES[3] in page.locator("#vg-tooltip-element").inner_text()
    assert page.evaluate("window.hacked") is None
    assert all(name in page.inner_text("body") for name in NAMES)
    assert {"</script>", "{{ 7*7 }}"} <= set(page.locator("svg text").all_text_contents())


@pytest.mark.parametrize("others", [2, 12])
def test_a_large_sweep(browser, tmp_path, others):
    sweep = {
        "parameters.charger_mw": np.linspace(0.4, 5, 20),
        "parameters.carbon_price": range(others),
    }
    tendopt.write_report(
        Scenario(tendopt.synthetic_markets(30), sweep=sweep).run(tables=False), tmp_path / "r.html"
    )
    opened(browser, tmp_path / "r.html", 360)


@pytest.fixture(scope="module")
def corridor():
    return Scenario.load(ROOT / "scenarios/corridor.toml").run()


def test_the_figures_are_the_stored_tables(tmp_path):
    Scenario.load(ROOT / "scenarios/corridor.toml").run(tmp_path)
    limits = pd.read_csv(tmp_path / "limits.csv")
    limits.assign(price=123_456).to_csv(tmp_path / "limits.csv", index=False)
    with pytest.warns(tendopt.TendoptWarning, match=r"limits\.csv was edited"):
        tendopt.write_report(tendopt.Study.load(tmp_path), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "123,456" in page
    assert "630,720" not in page
    assert "$11.83 million" in page


def test_charts_are_valid_and_save(corridor, tmp_path):
    for draw in (
        charts.cost_curve,
        charts.by_commodity,
        charts.cost_shares,
        charts.against_diesel,
        charts.limit_prices,
        charts.station_map,
    ):
        assert "Synthetic data." in " ".join(draw(corridor).to_dict()["title"]["subtitle"])
    for extension, start in {"png": b"\x89PNG", "svg": b"<svg", "pdf": b"%PDF"}.items():
        charts.cost_curve(corridor, "slow").save(tmp_path / f"c.{extension}")
        assert (tmp_path / f"c.{extension}").read_bytes().startswith(start)
    with pytest.raises(tendopt.InputError, match="two cases"):
        charts.cases(corridor)


def test_a_report_of_no_plan_says_why(cli):
    Path("s.toml").write_text('format = 1\nmarkets.example = "recovered"\nfleet.chargers = 0\n')
    assert cli("run", "s.toml", "-o", "out").status == 3
    assert "chargers is 0" in Path("out/report.html").read_text(encoding="utf-8")
