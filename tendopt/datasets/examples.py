"""The paper's three line-hauls, shipped with the package."""

from pathlib import Path

import pandas as pd

from tendopt.errors import InputError, suggest
from tendopt.files.read import read
from tendopt.inputs.arguments import checked
from tendopt.inputs.columns import MARKETS

DATA = Path(__file__).parent / "data"
NOTES = {
    "recovered": "These inputs were fitted to the paper's Table C.1; they are not the paper's own. "
    "Its Table 2, as printed, gives other costs and another optimum for coal.",
    "printed": "These inputs are the paper's Table 2, as printed. They do not give its Table C.1, "
    "whose optima are 4, 3 and 1; the recovered inputs, fitted to that table, do.",
}


@checked
def example(inputs: str = "recovered") -> pd.DataFrame:
    """Load the intermodal, automotive and coal line-hauls of the paper's Section 3.

    Parameters
    ----------
    inputs : {"recovered", "printed"}, default "recovered"
        The recovered inputs were fitted to Table C.1, which they reproduce; they are not the paper's
        own. The printed inputs are its Table 2, and give other costs.

    Returns
    -------
    DataFrame
        Three markets, as model inputs for `size`.

    Raises
    ------
    InputError
        If `inputs` is neither of these.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.example()["market"].tolist()
    ['intermodal', 'automotive', 'coal']
    """
    if inputs not in NOTES:
        raise InputError(f'unknown example "{inputs}"; {suggest(inputs, NOTES)}')
    return read(DATA / f"linehaul_{inputs}.csv", MARKETS).frame
