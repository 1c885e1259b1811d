"""Redraws the pictures in docs/. It needs the extra `dev`, and Chromium on the path.

python -m scripts.docs_images [--national DIR]
"""

import argparse
import io
import re
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import ViewportSize, sync_playwright

import tendopt

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
FILE_BLOCK = re.compile(r'^```\w+ title="(.+?)"\n(.*?)^```', re.M | re.S)
REPORT_WINDOW = ViewportSize(width=1180, height=1640)
COLOURS = 256


def save_small(png: bytes, name: str) -> None:
    """A palette makes a flat picture about a fifth of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    small = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(DOCS / name, optimize=True)


def cost_curve() -> None:
    chart = tendopt.charts.cost_curve(tendopt.size(tendopt.example()), "intermodal")
    chart.save(DOCS / "cost_curve.svg")


def national_map(stored: Path | None) -> None:
    if stored:
        study = tendopt.Study.load(stored)
    else:
        study = tendopt.Scenario.load(ROOT / "scenarios" / "national_sites.toml").run()
    png = io.BytesIO()
    tendopt.charts.station_map(study).save(png, format="png", scale_factor=1.25)
    save_small(png.getvalue(), "national_sites.png")


def tutorial_report() -> None:
    """The top of the report that the tutorial's own files give."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch)
        for name, body in FILE_BLOCK.findall((DOCS / "tutorial.md").read_text(encoding="utf-8")):
            (folder / name).write_text(body, encoding="utf-8")
        report = folder / "report.html"
        tendopt.write_report(tendopt.Scenario.load(folder / "plan.toml").run(), report)

        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport=REPORT_WINDOW)
        page.goto(report.as_uri())
        page.wait_for_selector("figure svg, figure canvas")
        save_small(page.screenshot(), "tutorial_report.png")


def main() -> None:
    parser = argparse.ArgumentParser(description="Redraw the pictures in docs/.")
    parser.add_argument(
        "--national",
        type=Path,
        metavar="DIR",
        help="stored results of scenarios/national_sites.toml; without them it is run, for minutes",
    )
    national = parser.parse_args().national
    cost_curve()
    tutorial_report()
    national_map(national)


if __name__ == "__main__":
    main()
