import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from tendopt.cli.app import main

# Many tests start a process, and each would spend a second compiling the same source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder with class1/ and waybill/, which is no part of the project."""
    folder = os.environ.get("TENDOPT_DATA")
    if not folder:
        pytest.skip("TENDOPT_DATA is not set")
    return Path(folder).resolve()


@dataclass
class Ran:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `tendopt` in an empty folder. Any other exception than an exit fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run
