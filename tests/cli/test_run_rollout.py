"""What `tendopt run` prints for a roll-out. `tests/report/test_rollout.py` works out the figures."""

from pathlib import Path

from tests.oracle import ROOT

CORRIDOR = ROOT / "scenarios/rollout.toml"
AUDITED = {"plan": "markets", "stops": "stops", "purchases": "purchases"}


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_decision_the_periods_and_the_limits(cli):
    ran = cli("run", CORRIDOR, "-o", "out", "--no-report")
    lines = lines_of(ran.out)
    assert lines[0] == "Invest $35.12 million in 10.12 tenders and 5 charging sites over 2030–2044."
    assert "Planning ahead saves $15.41 million over planning one period at a time." in lines
    assert "2030–2034 1 5.12 1.40 10,118,721 25,000,000 5,423,776 1,270,736 -1.3%" in lines
    assert "2035–2044 4 5.00 10.12 25,000,000 25,000,000 10,136,000 5,982,960 14.6%" in lines
    assert any(line.startswith("Budget in 2035 dollars 25,000,000 0 25,000,000") for line in lines)
    assert any(line.startswith("Target share on tenders in 2030") for line in lines)

    given = [f"--{flag}=out/{name}.csv" for flag, name in AUDITED.items()]
    audit = cli("run", CORRIDOR, "-o", "audit", "--no-report", *given)
    assert audit.out.startswith(
        "The plan that was given can be run. It says: Invest $35.12 million"
    )
    assert "Planning ahead" not in audit.out


def test_with_no_tables_and_a_budget_that_needs_foresight(cli):
    # Alone, 2030 would build one site, and $18 million cannot buy the other four in 2035.
    budget = "rollout.periods.2030.budget=18e6"
    ran = cli("run", CORRIDOR, "-o", "out", "--summaries-only", "--set", budget)
    for text in (ran.out, Path("out/report.html").read_text(encoding="utf-8")):
        assert "In 2035, build 2 sites and buy 8 tenders, for $18 million." in text
        assert "Planning one period at a time would fail in 2035" in text


def test_with_no_plan(cli):
    ran = cli(
        "run",
        CORRIDOR,
        "-o",
        "out",
        "--set",
        "rollout.periods.2035.budget=0",
        "--set",
        "rollout.periods.2030.budget=7e6",
    )
    assert ran.status == 3
    page = Path("out/report.html").read_text(encoding="utf-8")
    for text in (ran.out, page):
        assert "To get a plan, ease the budget in" in text
        assert "or else the target share on tenders in 2035." in text
    assert "What each period changes" in page
