"""Builds the docs site from the Markdown pages, which hold no markup that only Sphinx can read.

From the repository's root: sphinx-build -W -c docs . build/site

The source folder is that root, so a link to a scenario or to CONTRIBUTING.md works in both places.
"""

import inspect
import re
from pathlib import Path

import tendopt

project = "tendopt"
release = tendopt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

root_doc = "docs/index"
NOTICE = "tendopt/datasets/data/rail/NOTICE"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", f"{NOTICE}.md"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3

default_role = "literal"  # docstrings put code between single backticks
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"tendopt {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True

RESULTS = (
    "Check",
    "Equilibrium",
    "Plan",
    "Study",
    "Uncertainty",
    "Waybills",
)  # no user calls these
FILE_BLOCK = re.compile(r'^```(\w+) title="(.+?)"$', re.M)


def directive(name: str, *lines: str) -> str:
    return "\n".join(["", f"```{{{name}}}", *lines, "```", ""])


def navigation(home: str) -> str:
    """A menu for each heading of the home page, with the links that begin its table's rows."""
    menus = []
    for section in home.split("\n## ")[1:]:
        heading = section.partition("\n")[0]
        links = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", section, re.M)
        entries = [f"{title} <{page}>" for title, page in links]
        menus.append(directive("toctree", ":hidden:", f":caption: {heading}", "", *entries))
    return "".join(menus)


def reference(module: object, names: list[str]) -> list[str]:
    """The autodoc entries of these names. They are listed one by one, since they load lazily."""
    lines = [f".. currentmodule:: {module.__name__}", ""]
    for name in names:
        thing = getattr(module, name)
        if not inspect.isclass(thing):
            lines += [f".. autofunction:: {name}", ""]
        elif issubclass(thing, Exception):
            lines += [f".. autoexception:: {name}", ""]
        else:
            signature = "()" if name in RESULTS else ""
            lines += [f".. autoclass:: {name}{signature}", "   :members:", ""]
    return lines


def api() -> str:
    names = sorted(set(tendopt.__all__) - {"__version__", "charts"})
    classes = [name for name in names if inspect.isclass(getattr(tendopt, name))]
    errors = [name for name in classes if issubclass(getattr(tendopt, name), Exception)]
    sections = {
        "Functions": reference(tendopt, [name for name in names if name not in classes]),
        "Classes": reference(tendopt, [name for name in classes if name not in errors]),
        "A fleet's relaxation": [
            "``Fleet.relaxation()`` returns a ``Relaxation`` that also has these members.",
            "Do not import its class, which may move.",
            "",
            ".. currentmodule:: tendopt.fleet.relaxation",
            "",
            ".. autoclass:: FleetRelaxation()",
            "   :members:",
        ],
        "Charts": reference(tendopt.charts, tendopt.charts.__all__),
        "Errors and warnings": reference(tendopt, errors),
    }
    return "".join(
        f"\n## {heading}\n{directive('eval-rst', *lines)}" for heading, lines in sections.items()
    )


def with_api_links(text: str) -> str:
    names = "|".join(set(tendopt.__all__) - {"__version__", "charts"})
    return re.sub(rf"`({names})`", r"{py:obj}`~tendopt.\1`", text)


def captioned(block: re.Match[str]) -> str:
    """Show the name of a file above it."""
    language, name = block.groups()
    lexer = "text" if language == "csv" else language
    return f"```{{code-block}} {lexer}\n:caption: {name}"


def prepare(app: object, page: str, source: list[str]) -> None:
    text = FILE_BLOCK.sub(captioned, source[0])
    if page == root_doc:
        text += navigation(text)
    elif page == "docs/api":
        text += api()
    elif page == "docs/python":
        text = with_api_links(text)
    elif page == NOTICE:
        text = f"---\norphan: true\n---\n{text}"
    source[0] = text


def forward_to_home(app: object, error: Exception | None) -> None:
    page = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
    Path(app.outdir, "index.html").write_text(page, encoding="utf-8")


def setup(app: object) -> None:
    app.connect("source-read", prepare)
    app.connect("build-finished", forward_to_home)
