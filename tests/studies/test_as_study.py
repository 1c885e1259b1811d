import copy
import pickle

import pandas as pd
import pytest

import tendopt
from tendopt.studies.as_study import as_study

FLOWS = tendopt.synthetic_markets(8)
CHANGES = {
    "charger_mw": 1,
    "locomotive_price": 1e6,
    f"commodities.{FLOWS.commodity[0]}.tons_per_car": 100,
}
FIGURES = ["status", "total_cost", "capital", "chargers_needed", "cost_per_tonne_avoided"]
MARKUP = "<img src=x>"


def sized():
    with pytest.warns(tendopt.TendoptWarning, match="locomotive_price"):
        return tendopt.size(FLOWS, CHANGES, whole_stops=True)


def test_a_sorted_and_filtered_table_gives_the_scenarios_study():
    ours = as_study(sized().iloc[[5, 2, 3]])
    theirs = tendopt.Scenario({"file": FLOWS.iloc[[5, 2, 3]], "whole_stops": True}, CHANGES).run()
    pd.testing.assert_frame_equal(ours.cases[FIGURES], theirs.cases[FIGURES])
    pd.testing.assert_frame_equal(ours.table("payoff"), theirs.table("payoff"))
    assert ours.summary()["settings"]["parameters"]["charger_mw"] == 1
    assert as_study(theirs) is theirs


def test_tenders_of_ones_own_are_not_called_optimal():
    study = as_study(tendopt.evaluate(tendopt.example(), [2, 0, 1]))
    assert study.summary()["status"] == "feasible"
    assert set(study.table("payoff")["basis"]) == {"plan held"}


@pytest.mark.parametrize(
    ("changed", "cure"),
    [
        (lambda t: pd.DataFrame(t.to_dict("list")), "which parameters.*tendopt.size"),
        (lambda t: pd.concat([t[:4], tendopt.size(FLOWS)[4:]]), "which parameters"),
        (lambda t: t.assign(tons=t["tons"] * 2), "does not follow.*tendopt.size"),
        (lambda t: t.assign(tenders=t["tenders"] + 1), "tendopt.evaluate"),
        (lambda t: t.assign(total_cost="much"), "total_cost of market"),
        (lambda t: t[["market", "tenders", "total_cost"]], "with all its columns"),
        (lambda t: t[:0], "no rows"),
        (lambda _: FLOWS, "no result of size"),
        (lambda _: tendopt.Fleet(FLOWS).solve().markets, "give the Plan"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(changed, cure):
    with pytest.raises(tendopt.InputError, match=cure):
        as_study(changed(sized()))


def test_a_plan_is_reported_as_it_was_made_even_after_pickling():
    limit = tendopt.Limit("mine", lambda options: options["tenders"], 100)
    plan = tendopt.Fleet(tendopt.example(), max_tenders=99, limits=[limit]).audit([4, 3, 1])
    plan.markets["tenders"] = 9
    study = as_study(pickle.loads(pickle.dumps(plan)))
    assert study.table("markets")["tenders"].tolist() == [4, 3, 1]
    assert study.summary()["settings"]["fleet"]["max_tenders"] == 99
    assert "plan" in study.summary()["inputs"]
    assert len(study.table("limits")) == 2


def test_a_notebook_shows_the_answer_with_names_as_text():
    flows = tendopt.synthetic_markets(25)
    flows.loc[0, "market"] = MARKUP
    study = tendopt.Scenario(flows, title=MARKUP, base_name=MARKUP).run(tables=False)
    for thing in (study, tendopt.size(flows), tendopt.Fleet(flows).solve()):
        html = thing._repr_html_()
        assert "<img" not in html
        assert "&lt;img src=x&gt;" in html
    assert "Tenders per locomotive" in html
    assert "first 20 of 25 markets" in html


def test_a_sized_table_is_still_a_plain_dataframe():
    table = tendopt.size(tendopt.example())
    assert type(table) is pd.DataFrame
    assert "Tenders per train" in table._repr_html_()
    assert "Tenders per train" in tendopt.size(tendopt.example())._repr_html_()
    for other in (pickle.loads(pickle.dumps(table)), copy.deepcopy(table), table.head()):
        assert "Tenders per train" not in other._repr_html_()
    table["mine"] = 1
    assert "mine" in table._repr_html_()
