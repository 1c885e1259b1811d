"""The `[siting]` table."""

from typing import Annotated

from pydantic import Field

from tendopt.checking.settings import Settings
from tendopt.fleet.settings import Amount

DEFAULT_GAP = 0.0075  # a national problem reaches it within a minute


class SitingSettings(Settings):
    site_cost: Amount | None = None
    max_sites: Annotated[int, Field(ge=0, le=10**9)] | None = None
    candidate: bool | None = None  # for a station with no value in the column; unset means true
