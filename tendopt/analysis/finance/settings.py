"""The `[finance]` table."""

from pydantic import field_validator

from tendopt.checking.settings import Settings
from tendopt.fleet.settings import Amount


class FinanceSettings(Settings):
    """`hurdle_rate` compounds once a year. By default it is the equal of `discount_rate`."""

    hurdle_rate: Amount | None = None

    @field_validator("hurdle_rate")
    @classmethod
    def _is_a_share(cls, rate: float | None) -> float | None:
        if rate is not None and rate > 1:
            raise ValueError(f"the rate is a share; for {rate:g}% a year, give {rate / 100:g}")
        return rate
