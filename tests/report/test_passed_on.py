"""A report on another's desk: it carries its credits, and survives a damaged part or cache."""

import re

import pandas as pd
import pytest

import tendopt
from tendopt.report import vega
from tendopt.report.credits import credits_of


@pytest.fixture(scope="module")
def page(corridor, tmp_path_factory):
    tendopt.write_report(corridor, file := tmp_path_factory.mktemp("report") / "r.html")
    return file.read_text(encoding="utf-8")


def test_a_report_holds_the_notices_of_its_chart_library(page):
    footer = page[page.index("<footer>") : page.index("</footer>")]
    for words in ("Interactive Data Lab", "Redistributions in binary form", "Bostock", "Wester"):
        assert words in footer
    assert "GeoNames" not in footer  # its stations are its own


def test_a_report_on_the_shipped_network_credits_its_sources(tmp_path):
    flow = {"origin": "Omaha, NE", "destination": "Lincoln, NE", "commodity": "Coal", "tons": 1e6}
    flows = pd.DataFrame([flow]).assign(region="Western")
    study = tendopt.Scenario(flows, network={"builtin": "north_america"}).run()
    tendopt.write_report(study, tmp_path / "r.html")
    footer = (tmp_path / "r.html").read_text(encoding="utf-8").split("<footer>")[1]
    for words in ("GeoNames", "CC BY 4.0", "(FRA)", "(BTS)", "Natural Earth", "Connor Makowski"):
        assert words in footer.split("</footer>")[0]
    assert "GeoNames" in credits_of(study, has_charts=False, has_outlines=False)[0][0]


def test_a_part_that_fails_says_so_and_the_others_are_drawn(browser, page, tmp_path):
    for part in ('<div class="listing"', "<figure"):
        page = re.sub(
            rf'({part}.*?<script type="application/json">)', r"\1?", page, count=1, flags=re.S
        )
    (file := tmp_path / "r.html").write_text(page, encoding="utf-8")
    tab = browser.new_page()
    tab.goto(file.as_uri())
    tab.wait_for_selector("body[data-drawn]")
    assert tab.locator(".listing .failure").inner_text().startswith("This table could not be shown")
    assert tab.locator("figure .failure").inner_text().startswith("This chart could not be shown")
    assert tab.locator("figure svg").count() == tab.locator("figure").count() - 1 > 0
    tab.close()


@pytest.fixture
def bundlings(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(vega, "_bundle", lambda *_: made.append(1) or "draw('é');\r\n")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return made


def script():
    """As a new process would get it."""
    return vega.script.__wrapped__()


@pytest.mark.parametrize("kept", [slice(0), slice(-4), slice(None, None, -1)])
def test_a_damaged_cache_of_the_library_heals(bundlings, tmp_path, kept):
    script()
    (file,) = tmp_path.glob("tendopt/*")
    file.write_bytes(file.read_bytes()[kept])
    assert [script(), script(), len(bundlings)] == ["draw('é');\r\n", "draw('é');\r\n", 2]


def test_the_cache_is_never_needed(bundlings, tmp_path, monkeypatch):
    (tmp_path / "tendopt").touch()  # a file where the folder should be
    assert script() == "draw('é');\r\n"
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setattr("os.path.expanduser", lambda path: path)  # as for a user with no home
    monkeypatch.chdir(tmp_path)
    assert script() == "draw('é');\r\n"
    assert [file.name for file in tmp_path.iterdir()] == ["tendopt"]
