"""The answers to a scenario's further questions, in a sentence or two each."""

from tendopt.assumptions.parameters import ABOUT
from tendopt.errors import counted
from tendopt.report.words import dollars
from tendopt.studies.study import Study


def findings(study: Study, case: str) -> list[str]:
    s, tables, said = study.summary(case), study._result(case).tables, []
    if "breakeven_count" in s:
        name = s["settings"]["breakeven"]["parameter"]
        text = (
            f"By {name} alone, {s['breakeven_count']:,} of "
            f"{counted(s['market_count'], 'market')} can break even with diesel"
        )
        said.append(
            text
            + (
                f", at a median of {s['median_breakeven']:,.4g} {ABOUT[name].unit}."
                if s["breakeven_count"]
                else "."
            )
        )
    if "mean_cost" in s:
        said.append(
            f"Over the sampled futures the cost averages {dollars(s['mean_cost'])} (sampling error "
            f"{dollars(s['mean_cost_error'])}), and nine in ten lie between {dollars(s['p05_cost'])} and "
            f"{dollars(s['p95_cost'])}. Knowing the future before choosing the counts would save "
            f"{dollars(s['value_of_information'])} a year."
        )
    if "technologies" in tables:
        shares = tables["markets"]["technology"].value_counts()
        said.append(
            f"Markets by technology: {', '.join(f'{name} {count:,}' for name, count in shares.items())}."
        )
    if "waiting_cost" in s:
        if s["status"] == "optimal":
            state = "No plan costs less, waits included"
        elif s.get("gap") is not None:
            state = f"This is a heuristic's best plan; another may cost up to {s['gap']:.2%} less"
        elif s["settled"]:
            state = "This is an equilibrium, not a proven optimum"
        else:
            state = "Counts and waits did not settle, and this is no proven optimum"
        said.append(
            f"Waiting for berths costs {dollars(s['waiting_cost'])} a year of the total. {state}."
        )
    return said
