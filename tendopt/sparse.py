"""`scipy.sparse`, imported on first use, since a study with no network or fleet has no need of it."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # tools that inspect a module ask for these
        raise AttributeError(name)
    from scipy import sparse

    return getattr(sparse, name)
