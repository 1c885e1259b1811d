"""The `[operations]` table."""

from typing import Annotated

from pydantic import Field

from tendopt.checking.settings import Settings

NEEDS_SITING = (
    'key "operations" needs [siting], which chooses where the chargers stand; add that table with '
    "its site_cost (siting= in Python)"
)


class OperationsSettings(Settings):
    reserve: Annotated[float, Field(ge=0, lt=1)] = 0.1  # a share of the tenders' usable capacity
    connect_hours: Annotated[float, Field(ge=0, le=1e4)] = 0.5  # to pull in, plug in and leave
