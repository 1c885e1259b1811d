"""Runs each page's examples in order, in an empty folder.

A block with title="NAME" is saved as that file. A `python` block is run, and a `pycon` block is a
doctest. In a `console` block, each line shown must be in the command's output.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from tests.oracle import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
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


def test_every_parameter_and_column_is_documented():
    import tendopt
    from tendopt.assumptions.columns import INPUTS, RESULTS

    docs = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [*tendopt.parameters().index, *(column.name for column in (*INPUTS, *RESULTS))]
    assert [
        name for name in (*names, *tendopt.__all__) if not re.search(rf"\b{name}\b", docs)
    ] == []
