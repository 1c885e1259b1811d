"""The `[queues]` table."""

from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from tendopt.checking.settings import Settings


class QueueSettings(Settings):
    """The keys of `[queues]`, which `tendopt.queues` documents."""

    objective: Literal["equilibrium", "total_cost"] = "equilibrium"
    arrival_variability: NonNegativeFloat = 1.0
    service_variability: NonNegativeFloat = 0.0
    berth_cost: PositiveFloat | None = None
    max_rounds: PositiveInt = 200
