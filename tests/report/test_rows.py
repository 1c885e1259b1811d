import altair as alt
import numpy as np
import pandas as pd
import pytest

from tendopt.report.rows import as_values

PLAIN = pd.DataFrame(
    {
        "cost": [1.5, np.nan, -np.inf],
        "tenders": [1, 2, 3],
        "best": [True, False, False],
        "market": ["a", None, "é"],
    }
)


@pytest.mark.parametrize(
    "frame", [PLAIN, PLAIN[:0], PLAIN.assign(stops=pd.array([1, None, 2], dtype="Int64"))]
)
def test_the_rows_are_altairs_own(frame):
    theirs = repr(alt.to_values(frame))  # `==` would take 1 for 1.0
    # Altair 6.0 leaves NaN in a text column, where later versions and our own rows have None.
    assert repr(as_values(frame)) in (theirs, theirs.replace(": nan", ": None"))
