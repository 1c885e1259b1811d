"""Runs each page's examples in order, in an empty folder.

A block with title="NAME" is saved as that file. A `python` block is run, and a `pycon` block is a
doctest. In a `console` block, each line shown must be in the command's output, so a long line may
be wrapped, and "..." stands for lines that are left out. End a command that should fail with a comment
such as "# exit status 2".
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest
import typer

import tendopt
from tendopt.cli.app import app
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.columns import FURTHER_RESULTS, INPUTS, OPERATING_COLUMNS, RESULTS, SITE_COLUMNS
from tendopt.rollout.settings import PeriodChanges, RolloutSettings
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings
from tendopt.studies.settings import MarketsSettings, NetworkSettings, ScenarioSettings
from tests.oracle import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    names = {"__name__": "docs"}
    for language, title, body in BLOCK.findall(text):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for step in re.split(r"^\$ tendopt ", body, flags=re.M)[1:]:
                command, *shown = step.splitlines()
                ran = cli(*shlex.split(command, comments=True))
                status = re.search(r"# exit status (\d)", command)
                assert ran.status == (int(status[1]) if status else 0), ran.err
                for line in shown:
                    assert line == "..." or squeezed(line) in squeezed(ran.out + ran.err)


def missing(names, pages=PAGES):
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    return [name for name in names if not re.search(rf"(?<!\w){re.escape(name)}\b", text)]


def test_every_name_parameter_and_column_is_documented():
    columns = (*INPUTS, *RESULTS, *FURTHER_RESULTS, *SITE_COLUMNS, *OPERATING_COLUMNS)
    assert not missing([*tendopt.parameters().index, *(column.name for column in columns)])
    assert not missing([*tendopt.__all__, *tendopt.charts.__all__])


def test_every_key_and_flag_is_documented():
    tables = (ScenarioSettings, MarketsSettings, NetworkSettings, FleetSettings, SitingSettings)
    tables += (OperationsSettings,)
    keys = [key for table in tables for key in table.model_fields]
    assert not missing(
        [*RolloutSettings.model_fields, *PeriodChanges.model_fields], [DOCS / "rollout.md"]
    )
    assert not missing(keys, [DOCS / "scenarios.md", DOCS / "files.md"])
    commands = typer.main.get_command(app).commands.values()
    words = [word for command in commands for option in command.params for word in option.opts]
    assert not missing(word for word in words if word.startswith("--"))


def test_every_page_picture_and_shipped_file_is_listed():
    pages = [page.name for page in DOCS.glob("*.md") if page.name != "index.md"]
    assert not missing(pages, [DOCS / "index.md"])
    assert not missing(pages, [ROOT / "README.md"])
    patterns = ("docs/*.png", "docs/*.svg", "scenarios/*.toml", "models/*.py")
    assert not missing(file.name for pattern in patterns for file in ROOT.glob(pattern))
