"""Writing that either completes or leaves what was there."""

import errno
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tendopt.errors import InputError


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input, and is never replaced; choose another output")


@contextmanager
def clear_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cause = "the disk is full; free some space, or write elsewhere"
        elif isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.EROFS):
            cause = (
                "it is locked or read-only; close any program that has it open, or write elsewhere"
            )
        else:
            cause = f"{error.strerror or error}; choose another path"
        raise InputError(f"{path} was not written: {cause}") from None


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".tendopt-{uuid.uuid4().hex[:12]}.tmp")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yields a scratch path, which takes the place of `path` once the block has ended well."""
    with clear_write_errors(path):
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = scratch_beside(target)
        try:
            yield scratch
            os.replace(scratch, target)
        finally:
            with suppress(OSError):
                scratch.unlink()
