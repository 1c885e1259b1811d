"""The table of every market, as a reader sorts, filters, downloads and prints it."""

import base64

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Scenario
from tendopt.report.listings import Column, listing_of
from tests.report.pages import opened, rows

NAMES = [
    "<script>window.hacked = 1</script>",
    "</script>",
    "{{ 7*7 }}",
    "<img src=x onerror='window.hacked=1'>",
    "007",
    "=1+1",
    "'@A1",
    'Say "Zürich", twice',
]


def downloaded(page, path):
    with page.expect_download() as download:
        page.click("#markets .download")
    download.value.save_as(path)
    return path


@pytest.mark.slow
def test_names_stay_text(browser, tmp_path):
    markets = pd.concat([tendopt.example()] * 3)[:8].assign(market=NAMES, station=NAMES)
    study = Scenario(
        markets, title=NAMES[0], fleet={"charger_cost": 1e7}, variants={NAMES[3]: {}}
    ).run()
    tendopt.write_report(study, tmp_path / "r.html")
    with opened(browser, tmp_path / "r.html") as page:
        page.locator("figure .role-mark > path").nth(1).hover()
        assert NAMES[3] in page.locator("#vg-tooltip-element").inner_text()
        assert {"</script>", "{{ 7*7 }}"} <= set(page.locator("svg text").all_text_contents())
        assert {row[0] for row in rows(page, "markets")} == set(NAMES)
        assert page.evaluate("window.hacked") is None
        lines = downloaded(page, tmp_path / "page.csv").read_text(encoding="utf-8").splitlines()

    tendopt.write_table(markets[["market"]], tmp_path / "ours.csv")
    ours = (tmp_path / "ours.csv").read_text(encoding="utf-8").splitlines()
    assert {'"007"', '"\'=1+1"'} < set(ours)
    assert all(any(line.startswith(f"{name},") for line in lines) for name in ours)
    assert set(tendopt.read_table(tmp_path / "page.csv")["market"]) == set(NAMES)


@pytest.mark.slow
def test_a_national_table_sorts_filters_downloads_and_prints(browser, tmp_path):
    study = Scenario({"synthetic": 25_000}).run()
    stored = study.table("markets").set_index("market")
    tendopt.write_report(study, tmp_path / "r.html")
    assert (tmp_path / "r.html").stat().st_size < 2e6
    with opened(browser, tmp_path / "r.html") as page:
        assert page.inner_text("#markets .count") == "Rows 1 to 15 of 25,000"
        assert rows(page, "markets")[0][0] == stored.total_cost.idxmax()

        miles = page.locator("#markets").get_by_role("button", name="Miles", exact=False).first
        for extreme in (stored.miles.min(), stored.miles.max()):
            miles.click()
            assert rows(page, "markets")[0][7] == f"{extreme:,.0f}"
        page.click("#markets .next")
        assert rows(page, "markets")[0][7] == f"{stored.miles.nlargest(16).iloc[-1]:,.0f}"

        page.fill("#markets input", "no such place")
        assert page.inner_text("#markets .count") == "No row matches"
        page.fill("#markets input", "COAL denver")
        has_end = (stored.origin == "Denver") | (stored.destination == "Denver")
        wanted = stored[has_end & (stored.commodity == "Coal")]
        got = pd.read_csv(downloaded(page, tmp_path / "some.csv")).set_index("market")
        assert len(wanted) > 15
        assert sorted(got.index) == sorted(wanted.index)
        assert got.miles.is_monotonic_decreasing
        assert got.total_cost.tolist() == pytest.approx(wanted.total_cost[got.index], abs=0.5)

        page.set_viewport_size({"width": 710, "height": 1000})  # A4, less its margins
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert len(rows(page, "markets")) == len(wanted)
        assert page.locator("details:not([open])").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 710


def test_a_table_that_does_not_fit_is_cut_and_says_so():
    random = np.random.default_rng(0)
    names = [base64.b64encode(random.bytes(75)).decode() for _ in range(400)]  # 100 letters each
    frame = pd.DataFrame({"market": names, "cost": range(400)})
    columns = [Column("market", "Market"), Column("cost", "Cost", 0)]
    frames = {"first": frame, "second": frame.assign(market=frame.market.str.swapcase())}
    listing = listing_of("markets", frames, columns, "cost", 15_000, "")
    assert listing.caption == "The 100 largest of 400 markets"
    assert listing.labels == ["first"]
    assert "1 of 2 cases" in listing.note
