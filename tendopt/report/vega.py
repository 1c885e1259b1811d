"""The JavaScript that draws the charts, for putting inside the page."""

import hashlib
import os
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import altair as alt

from tendopt.errors import InputError
from tendopt.files.atomic import atomic


@cache
def script() -> str:
    """Bundling takes seconds, so the result is kept in the user's cache folder where possible.

    The copy there starts with its checksum, and is made again if that does not fit.
    """
    major, minor, _ = alt.SCHEMA_VERSION.split(".")
    homes = os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")
    if (home := next(filter(os.path.isabs, homes), None)) is None:  # the user has no home
        return _bundle(major, minor)
    kept = Path(home, "tendopt", f"vega-{major}.{minor}-{version('vl-convert-python')}.checked")
    with suppress(OSError):
        checksum, _, code = kept.read_bytes().partition(b"\n")
        if checksum == _checksum(code):
            return code.decode()

    code = _bundle(major, minor).encode()
    with suppress(InputError), atomic(kept) as scratch:
        scratch.write_bytes(_checksum(code) + b"\n" + code)
    return code.decode()


def _checksum(code: bytes) -> bytes:
    return hashlib.sha256(code).hexdigest().encode()


def _bundle(major: str, minor: str) -> str:
    import vl_convert

    known = f"{major[1:]}.{minor}" in vl_convert.get_vegalite_versions()
    bundle = vl_convert.javascript_bundle(vl_version=f"{major}_{minor}" if known else None)
    return bundle.replace("</script", "<\\/script")
