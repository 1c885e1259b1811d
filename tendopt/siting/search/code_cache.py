"""numba's cache of machine code, made so that it heals itself and is never needed.

numba trusts whatever it reads back, and lets a failure to read or save end the program.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _WithChecksum(CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code may still load, and then crash or give wrong sums."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        code = dumps(super().reduce(compiled))
        return zlib.crc32(code), code

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, code = stored
        if zlib.crc32(code) != checksum:
            raise ValueError("the stored code is damaged")
        return super().rebuild(context, pickle.loads(code))


class HealingCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _WithChecksum

    def load_overload(self, types: Any, context: Any) -> Any:
        """None has the function compiled, and saved afresh."""
        with suppress(Exception):  # unpickling a damaged file can raise anything
            found = super().load_overload(types, context)
            # After a save that failed half-way, the index may point to code for other types.
            if found is None or found.signature.args == tuple(types):
                return found
        with suppress(Exception):
            self.flush()
        return None

    def save_overload(self, types: Any, compiled: Any) -> None:
        with suppress(Exception):  # such as a full disk
            super().save_overload(types, compiled)
