"""How the search's inner loops are compiled. numba keeps the machine code beside their files."""

import zlib
from pathlib import Path
from typing import Any

import numba
import numpy as np

index: Any = np.uint64  # an index with no sign is not checked for counting from the end
signed: Any = np.int64  # and back, since arithmetic on both kinds gives a float

# None of these functions allocates, so their arrays need no reference counts.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_FILES = ("compiling", "problem", "replies", "shortest_paths", "site_moves")
_VERSION = zlib.crc32(b"".join(Path(__file__).with_stem(name).read_bytes() for name in _FILES))


def compiled(function: Any) -> Any:
    """For a function that Python calls."""
    # numba notices a change only in a function's own file, and names its cache by the function.
    function.__qualname__ += f"_{_VERSION:08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to, so it is compiled at each run
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Any) -> Any:
    """For one that only compiled code calls: handing over its arrays would take longer than its work."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, **unwrapped, **_OPTIONS)(function)
