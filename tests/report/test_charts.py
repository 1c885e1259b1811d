"""The charts by themselves, and the report's text, with no browser."""

from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario, charts
from tendopt.report.sections.body import sections
from tendopt.report.sections.limits import limits_section
from tests.oracle import ROOT


def data_of(chart):
    (rows,) = chart.to_dict()["datasets"].values()
    return pd.DataFrame(rows)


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


@pytest.mark.parametrize(
    ("case", "corners", "named"),
    [
        # 300 miles of range, and sites at miles 150 and 450: the train has run 150 miles to West.
        (
            "sites at $1 million",
            [(0, 50), (150, 0), (150, 100), (450, 0), (450, 100), (600, 50)],
            ["West", "Mesa", "Ridge", "East"],
        ),
        (
            "three sites at most",
            [(0, 100), (300, 0), (300, 100), (600, 0), (600, 100)],
            ["West", "Junction", "East"],
        ),
    ],
)
def test_the_state_of_charge_by_hand(sites, case, corners, named):
    drawn = data_of(charts.state_of_charge(sites, "through", case))
    assert list(zip(drawn.milepost, drawn.charge, strict=True)) == corners
    assert drawn.station.dropna().tolist() == named


def test_the_state_of_charge_says_what_it_lacks(sites, corridor):
    with pytest.raises(tendopt.InputError, match='did you mean "through"'):
        charts.state_of_charge(sites, "thruogh")
    with pytest.raises(tendopt.InputError, match=r"needs a plan with \[siting\]"):
        charts.state_of_charge(corridor, "fast")


def test_an_audited_plan_with_an_existing_site(tmp_path):
    stations = pd.read_csv(ROOT / "scenarios/sites_stations.csv")
    fleet = tendopt.Fleet(
        ROOT / "scenarios/sites_markets.csv",
        {"refill_price": 2000, "stop_hours": 2, "capital_costs": False},
        stations=stations.assign(site_cost=[None, 0, None, None, None]),
        links=ROOT / "scenarios/sites_links.csv",
        siting={"site_cost": 1_000_000},
    )
    plan = fleet.audit(sites=pd.DataFrame({"station": ["Mesa", "Ridge"]}))
    spec = charts.station_map(plan).to_dict()
    drawn = next(rows for rows in spec["datasets"].values() if "kind" in rows[0])
    assert {row["station"]: row["kind"] for row in drawn} == {
        "Mesa": "Existing site",
        "Ridge": "New site",
    }
    tendopt.write_report(plan, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Build 1 charging site, at Ridge. Use 1 existing site as well." in page
    # The plan of $10,568,000, less one site, is $3,532,000 over sizing's $6,036,000.
    assert "$3.53 million more than sizing alone, which comes to $6.04 million" in page
    assert "siting.site_cost" in page
    assert "spread evenly" not in page


def test_a_sized_table_has_charts_and_a_report(tmp_path):
    sized = tendopt.size(tendopt.example())
    assert charts.cost_curve(sized, "coal").title.text == "Cost by number of tenders: coal"
    tendopt.write_report(sized, tmp_path / "r.html")
    assert "4, 3 and 1 tenders per train" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_diesel_price_matters_to_the_saving_alone():
    spread = {"distribution": "uniform", "low": 2, "high": 4}
    uncertain = {"samples": 64, "parameters": {"diesel_price": spread}}
    study = Scenario(tendopt.example(), uncertainty=uncertain).run()
    shares = data_of(charts.sensitivity(study)).set_index("output").total
    assert shares["Cost with tenders"] == 0
    assert shares["Saving against diesel"] == pytest.approx(1, abs=0.05)


def test_equal_bars_become_a_sentence():
    names = [f"S{number}" for number in range(12)]
    markets = pd.concat([tendopt.example().head(1)] * 12).assign(market=names, station=names)
    network = {"stations": pd.DataFrame({"station": names, "chargers": 0})}
    study = Scenario(markets, network=network, fleet={"penalties": {"chargers": 1e5}}).run()
    section = limits_section(study)
    assert not section.figures
    assert "and 9 more: $100,000 a year each" in " ".join(section.text)


def colour_scales(node):
    """Each name with its colour, from every scale in a chart that lists both."""
    if isinstance(node, dict):
        domain, colours = node.get("domain"), node.get("range")
        if isinstance(domain, list) and isinstance(domain[0], str) and colours:
            yield from zip(domain, colours, strict=False)
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from colour_scales(child)


def test_a_colour_has_one_meaning(corridor):
    names = {}
    for section in sections(corridor):
        for name, colour in colour_scales([figure.spec for figure in section.figures]):
            names.setdefault(colour, set()).add(name)
    shared = [meanings for meanings in names.values() if len(meanings) > 1]
    assert len(names) > 3
    assert len(shared) == 2  # the blue of tenders, and the grey of diesel
    assert {"Diesel total", "All diesel"} in shared
    assert not any({"Energy", "Delay", "Without tenders"} & meanings for meanings in shared)
