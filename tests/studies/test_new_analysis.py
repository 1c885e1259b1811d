"""One entry in the list of analyses, and a report section, are all that a new analysis needs."""

import json
import subprocess
import sys

import pandas as pd

# The list is read when the studies are first imported, so the toy is added in a new process.
TOY = """
from dataclasses import dataclass
import pandas as pd
from tendopt.analysis.registry import ANALYSES, Analysis, found_by
from tendopt.checking.settings import Settings

class TollSettings(Settings):
    per_mile: float
    colour: str = ""

@dataclass(frozen=True)
class TollFigures:
    total_toll: float

def run(market_table, settings):
    toll = settings.per_mile * market_table.markets.miles
    return TollFigures(toll.sum()), {"tolls": pd.DataFrame({"market": market_table.names, "toll": toll})}

def unused_keys(settings, keeps_tables):
    return {"colour": "tolls have none"} if settings.colour else {}

ANALYSES.append(Analysis("toll", TollSettings, ("tolls",), run, TollFigures, unused_keys))

import tendopt
from tendopt.report.sections.analyses import SECTIONS
from tendopt.studies.study import result_of

def fill(section, study, case):
    section.text.append(f"Tolls come to {found_by('toll', result_of(study, case)).total_toll}.")

SECTIONS["toll"] = ("Tolls", fill)

flows = pd.DataFrame({"commodity": "coal", "miles": [100, 300], "tons": 1e6, "region": "Western"})
tendopt.Scenario(flows, toll={"per_mile": 2, "colour": "red"}).run("with")
tendopt.write_report(tendopt.Study.load("with"), "report.html")
tendopt.Scenario(flows, toll={"per_mile": 2}).run("replaced")
tendopt.Scenario(flows).run("replaced")
"""


def test_a_toy_analysis(tmp_path):
    done = subprocess.run([sys.executable, "-c", TOY], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "with" / "summary.json").read_text())
    assert summary["settings"]["toll"] == {"per_mile": 2, "colour": "red"}
    assert summary["total_toll"] == 800
    assert summary["warnings"] == ['key "toll.colour" has no effect: tolls have none']
    tolls = pd.read_csv(tmp_path / "with" / "tolls.csv")
    assert list(tolls) == ["market", "commodity", "toll"]
    assert tolls["toll"].tolist() == [200, 600]
    assert "Tolls come to 800.0." in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not (tmp_path / "replaced" / "tolls.csv").exists()
