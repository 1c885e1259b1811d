"""The JavaScript that draws the charts, for putting inside the page."""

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
    """Bundling takes seconds, so the result is kept in the user's cache folder where possible."""
    major, minor, _ = alt.SCHEMA_VERSION.split(".")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    kept = Path(home, "tendopt", f"vega-{major}.{minor}-{version('vl-convert-python')}.js")
    with suppress(OSError, UnicodeError):
        return kept.read_text(encoding="utf-8")

    import vl_convert

    known = f"{major[1:]}.{minor}" in vl_convert.get_vegalite_versions()
    bundle = vl_convert.javascript_bundle(vl_version=f"{major}_{minor}" if known else None)
    bundle = bundle.replace("</script", "<\\/script")
    with suppress(InputError), atomic(kept) as scratch:
        scratch.write_text(bundle, encoding="utf-8")
    return bundle
