"""How the search's inner loops are compiled. numba keeps the machine code beside their files.

It notices a change only in a function's own file. After editing one that another file calls,
delete the `.nbi` and `.nbc` files in `__pycache__`.
"""

from typing import Any

import numba


def compiled(function: Any, **options: Any) -> Any:
    """For a function that allocates nothing, so that its arrays need no reference counts."""
    options |= {"nogil": True, "_nrt": False, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to, so it is compiled at each run
        return numba.njit(**options)(function)


def inlined(function: Any) -> Any:
    """For one that only compiled code calls: handing over its arrays would take longer than its work."""
    return compiled(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
