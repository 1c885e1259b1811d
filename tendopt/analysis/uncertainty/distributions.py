"""Uncertain parameters: their distributions, cut to each one's valid range."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from tendopt.arrays import Floats
from tendopt.checking.settings import Settings, parse
from tendopt.errors import require_known
from tendopt.inputs.parameters import ABOUT, Parameters, valid_range

REPLICATES = 8  # independent scramblings, whose spread gives the sampling error

_ARGUMENTS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
    "cases": ("values", "weights"),
}


class Distribution(Settings):
    distribution: Literal["uniform", "triangular", "normal", "lognormal", "cases"]
    low: float | None = None
    mode: float | None = None
    high: float | None = None
    mean: float | None = None
    sd: NonNegativeFloat | None = None
    median: PositiveFloat | None = None
    sigma: NonNegativeFloat | None = None
    values: list[Any] | None = None
    weights: list[NonNegativeFloat] | None = None

    @property
    def arguments(self) -> list[Any]:
        return [getattr(self, key) for key in _ARGUMENTS[self.distribution]]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        keys = _ARGUMENTS[self.distribution]
        given = {key for key, value in vars(self).items() if value is not None} - {"distribution"}
        if given | ({"weights"} if self.values else set()) != set(keys):
            raise ValueError(
                f"a {self.distribution} distribution takes {' and '.join(keys)}; give just those"
            )
        if "low" in keys and self.arguments != sorted(self.arguments):
            raise ValueError(f"it needs {' ≤ '.join(keys)}; put them in that order")
        if (
            self.values is not None
            and self.weights is not None
            and (len(self.weights) != len(self.values) or not sum(self.weights))
        ):
            raise ValueError("give one weight for each value, and not all zero")
        if self.values == []:
            raise ValueError("values is empty; list the cases")
        return self

    def quantiles(self, name: str, shares: Floats) -> Floats:
        """The parameter's value at each share of its distribution."""
        if self.values is not None:
            weights = np.array(self.weights or [1.0] * len(self.values))
            at = np.searchsorted(np.cumsum(weights) / weights.sum(), shares, side="right")
            return np.take(self.values, at, mode="clip")
        law, bounds = self._law(), valid_range(name)
        if law is None:
            return np.full(len(shares), self.arguments[0])
        low, high = law.cdf(bounds)
        return np.clip(law.ppf(low + shares * (high - low)), *bounds)

    def _law(self) -> Any:
        """SciPy's distribution; None if there is no variance."""
        from scipy import stats

        first, *_, last = self.arguments
        spread = last if self.low is None else last - first
        if spread == 0:
            return None
        if self.distribution == "triangular":
            return stats.triang((self.mode - first) / (last - first), first, last - first)
        if self.distribution == "uniform":
            return stats.uniform(first, last - first)
        if self.distribution == "normal":
            return stats.norm(first, last)
        return stats.lognorm(last, scale=first)

    def check_range(self, name: str) -> None:
        if self.values is None and not ABOUT[name].unit:
            raise ValueError(f'{name} is true or false; give it distribution = "cases"')
        law = None if self.values else self._law()
        if law is None:
            for value in self.values or self.arguments[:1]:
                parse(Parameters, {name: value})
        elif np.ptp(law.cdf(valid_range(name))) < 1e-9:
            low, high = valid_range(name)
            raise ValueError(
                f"{name} lies outside its valid range, {low:g} to {high:g}; move it inside"
            )


class UncertaintySettings(Settings):
    parameters: dict[str, Distribution]
    samples: Annotated[int, Field(ge=2 * REPLICATES, le=2**20)] = 1024
    seed: Annotated[int, Field(ge=0)] = 0
    cvar_level: Annotated[float, Field(ge=0, lt=1)] = 0.95

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.samples & (self.samples - 1):
            raise ValueError("samples must be a power of two, such as 256 or 1024")
        if not self.parameters:
            raise ValueError("parameters is empty; give one a distribution")
        for name, distribution in self.parameters.items():
            require_known("parameter", name, ABOUT)
            distribution.check_range(name)
        return self

    def points(self, count: int, dimensions: int) -> Floats:
        """Scrambled Sobol' points in the unit cube, one replicate after another."""
        from scipy.stats import qmc

        seeds = np.random.default_rng(self.seed).spawn(REPLICATES)
        return np.vstack([qmc.Sobol(dimensions, rng=s).random(count // REPLICATES) for s in seeds])

    def draws(self, points: Floats) -> dict[str, Floats]:
        return {
            name: d.quantiles(name, points[:, i])
            for i, (name, d) in enumerate(self.parameters.items())
        }


def sampling_error(by_replicate: Floats) -> Floats:
    """The standard error of a mean over the last axis, which holds the replicates."""
    return (by_replicate - by_replicate[..., :1]).std(axis=-1, ddof=1) / np.sqrt(REPLICATES)
