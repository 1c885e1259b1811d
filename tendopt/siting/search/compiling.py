"""How the search's inner loops are compiled. numba keeps the machine code beside their files."""

import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

index: Any = np.uint64  # an index with no sign is not checked for counting from the end
signed: Any = np.int64  # and back, since arithmetic on both kinds gives a float

# None of these functions allocates, so their arrays need no reference counts.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INLINED = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_PUBLIC = ("nogil", "error_model")
_FILES: tuple[str, ...] = (
    "compiling",
    "problem",
    "reduced_costs",
    "subproblem",
    "shortest_paths",
    "site_moves",
)
_FILES += ("timed_subproblem", "timed_paths")
_VERSION = zlib.crc32(b"".join(Path(__file__).with_stem(name).read_bytes() for name in _FILES))


def compiled(function: Any) -> Any:
    """For a function that Python calls."""
    # numba notices a change only in a function's own file, and names its cache by the function.
    function.__qualname__ += f"_{_VERSION:08x}"
    dispatcher = numba.njit(**_supported(_OPTIONS))(function)
    # If no folder can be written to, or numba's caching has changed, it is compiled at each run.
    with suppress(Exception):
        from tendopt.siting.search.code_cache import HealingCache

        dispatcher._cache = HealingCache(function)  # noqa: SLF001 (as `cache=True` would)
    return dispatcher


def inlined(function: Any) -> Any:
    """For one that only compiled code calls: handing over its arrays would take longer than its work."""
    return numba.njit(**_supported(_OPTIONS | _INLINED))(function)


def pasted(function: Any) -> Any:
    """As `inlined`, for one that hands on most of the arrays. Compiling it apart would take a second."""
    return numba.njit(inline="always", **_supported(_OPTIONS))(function)


def _supported(options: dict[str, Any]) -> dict[str, Any]:
    """The options that are not public only add speed, so any that numba has dropped is left out."""
    known = set(_PUBLIC)
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        known.update(dir(CPUTargetOptions))
    return {name: value for name, value in options.items() if name in known}
