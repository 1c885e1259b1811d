import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from tendopt.checking.repeats import all_different

MANY = [f"market {i}" for i in range(20_000)]


@given(
    st.lists(
        st.text("aé\0", max_size=3) | st.text("ab", max_size=2).map(("x" * 99).__add__), max_size=6
    )
)
def test_against_a_set(few):
    names = few[:3] + MANY + few[3:]
    assert all_different(pd.Series(["skipped", *names], dtype="str")[1:]) == (
        len(set(names)) == len(names)
    )
