"""The `[pilots]` table."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from tendopt.checking.settings import Settings

NEEDS_ROUTES = (
    'key "pilots" ranks the markets\' routes, and there are none; give network.links or '
    "network.builtin, and each market an origin and a destination"
)


class PilotSettings(Settings):
    """The most corridors to solve, and the time for all of them, beside the fleet's own."""

    count: Annotated[int, Field(ge=1, le=200)] = 12
    time_limit_seconds: PositiveFloat = 120.0
