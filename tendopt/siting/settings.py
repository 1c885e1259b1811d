"""The `[siting]` table."""

from typing import Annotated

from pydantic import Field

from tendopt.checking.settings import Settings
from tendopt.fleet.settings import Amount


def default_gap(has_operations: bool) -> float:
    """One that a national problem reaches within a minute, or with operations two."""
    return 0.0125 if has_operations else 0.0075


class SitingSettings(Settings):
    site_cost: Amount | None = None
    max_sites: Annotated[int, Field(ge=0, le=10**9)] | None = None
    candidate: bool | None = None  # for a station with no value in the column; unset means true
    electricity_by_state: bool = False
