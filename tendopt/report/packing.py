"""Data for the page's scripts, compressed so that a national study stays a small file."""

import base64
import gzip
import json
from typing import Any


def packed(data: Any) -> str:
    """The data as JSON, in gzip, in Base64. `unpack` in page.js reverses this."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=3, mtime=0)).decode()
