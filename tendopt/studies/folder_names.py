"""The name of a case's folder: safe on every system, and inside the output folder."""

import hashlib
import re
from collections.abc import Collection, Sequence

LONGEST = 80
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def plain_name(variant: str, swept: Sequence[str]) -> str:
    parts = [_safe(variant, r"[^A-Za-z0-9_-]+"), *(_safe(s, r"[^A-Za-z0-9_=.-]+") for s in swept)]
    name = ",".join([parts[0] or "case", *parts[1:]])[:LONGEST].rstrip(".")
    return f"{name}_" if _RESERVED.fullmatch(name) else name


def _safe(text: str, unsafe: str) -> str:
    return "_".join(filter(None, re.split(unsafe, text)))


def folder_name(variant: str, swept: Sequence[str], shared: Collection[str]) -> str:
    """The plain name, with a hash if it is among those `shared`, which are in lower case."""
    name = plain_name(variant, swept)
    return f"{name}~{_hash(variant, swept)}" if name.lower() in shared else name


def earlier_name(variant: str, swept: Sequence[str]) -> str:
    """The name that early releases gave, with a hash wherever a character had to change."""
    parts = [
        re.sub(r"[^A-Za-z0-9_-]+", "_", variant),
        *(re.sub(r"[^a-z0-9_=.-]+", "_", s) for s in swept),
    ]
    name = ",".join(parts)[:LONGEST].rstrip(".")
    if name and name == ",".join([variant, *swept]) and not _RESERVED.fullmatch(name):
        return name
    return f"{name}~{_hash(variant, swept)}"


def _hash(variant: str, swept: Sequence[str]) -> str:
    return hashlib.sha256(",".join([variant, *swept]).encode()).hexdigest()[:8]
