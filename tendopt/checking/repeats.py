"""A quick proof that a million names are all different.

pandas' `is_unique` alone takes longer than all the rest of `size`. Distinct 64-bit fingerprints
prove it in a fraction of that time; any collision goes to pandas.
"""

import numpy as np
import pandas as pd
import pyarrow as pa

from tendopt.model.markets import blocks

_FEW = 2_000
_MOST_BYTES = 96  # names that differ only after this many are left to pandas
_MIX = np.uint64(0x9E3779B97F4A7C15)
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], dtype=np.uint64)


def all_different(names: pd.Series) -> bool:
    if len(names) > _FEW and isinstance(names.dtype, pd.StringDtype):
        prints = _fingerprints(pa.chunked_array(names).cast(pa.large_string()).combine_chunks())
        if not len(_repeated(_suspects(prints))):
            return True
    return names.is_unique


def _repeated(numbers: np.ndarray) -> np.ndarray:
    """The numbers that occur again. The array is sorted in place."""
    numbers.sort()
    return numbers[1:][numbers[1:] == numbers[:-1]]


def _suspects(prints: np.ndarray) -> np.ndarray:
    """A few fingerprints, among which are all the repeats. Their halves sort much faster than they do."""
    is_suspect = np.zeros(2**16, dtype=bool)
    is_suspect[_repeated(prints.astype(np.uint32)).astype(np.uint16)] = True
    return np.concatenate(
        [
            prints[rows][is_suspect.take(prints[rows].astype(np.uint16))]
            for rows in blocks(len(prints))
        ]
    )


def _fingerprints(names: pa.Array) -> np.ndarray:
    """A number for each name; equal names get equal numbers."""
    _, offsets, data = names.buffers()
    edges = np.frombuffer(offsets, np.int64)[names.offset : names.offset + len(names) + 1]
    text = np.concatenate([np.frombuffer(data, np.uint8), np.zeros(_MOST_BYTES + 8, np.uint8)])
    words = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))  # eight bytes from each position
    prints = np.zeros(len(names), np.uint64)
    for rows in blocks(len(names)):
        starts, mixed = edges[rows], prints[rows]
        lengths = edges[1:][rows] - starts
        for skip in range(0, min(lengths.max(), _MOST_BYTES), 8):
            word = words[starts + skip] & _MASKS.take(lengths - skip, mode="clip")
            word *= _MIX
            mixed += (word ^ (word >> np.uint64(29))) * np.uint64(2 * skip + 1)
    return prints
