import shutil

import pytest

from tendopt import Scenario
from tests.oracle import ROOT


# Playwright holds an event loop, which must be gone before other tests start their own.
@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not path:
        pytest.skip("no Chromium is installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture(scope="session")
def corridor():
    return Scenario.load(ROOT / "scenarios/corridor.toml").run()


@pytest.fixture(scope="session")
def sites():
    return Scenario.load(ROOT / "scenarios/sites.toml").run()
