"""The keys of a scenario file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tendopt.analysis.breakeven import require_numeric
from tendopt.analysis.queues.api import QueueSettings
from tendopt.analysis.uncertainty.distributions import UncertaintySettings
from tendopt.assumptions.parameters import Parameters, defaults
from tendopt.assumptions.settings import Settings, parse
from tendopt.assumptions.technologies import Technologies
from tendopt.files.options import Reading
from tendopt.fleet.settings import FleetSettings

SOURCES = ("file", "example", "synthetic")


class MarketsSettings(Settings):
    file: str | None = None
    sheet: str | None = None
    example: Literal["recovered", "printed"] | None = None
    synthetic: Annotated[int, Field(ge=1, le=10_000_000)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    note: str = ""
    whole_stops: bool = False
    cross_check: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(getattr(self, source) is not None for source in SOURCES) != 1:
            raise ValueError("give just one of file, example and synthetic")
        return self


class NetworkSettings(Settings):
    stations: str | None = None
    links: str | None = None
    stations_sheet: str | None = None
    links_sheet: str | None = None
    synthetic: bool = False


class BreakevenSettings(Settings):
    parameter: str
    against: str | None = None
    values: list[float] = Field(default_factory=list)

    @model_validator(mode="after")
    def _can_break_even(self) -> Self:
        for name in filter(None, (self.parameter, self.against)):
            require_numeric(name)
        if bool(self.against) != bool(self.values):
            raise ValueError("a frontier needs both against and values; give both, or neither")
        for value in self.values:
            parse(Parameters, {str(self.against): value})
        return self


class CaseSettings(Settings):
    """Everything that a variant or a sweep can change."""

    markets: MarketsSettings
    parameters: Parameters = Field(default_factory=defaults)
    network: NetworkSettings = NetworkSettings()
    reading: Reading = Reading()
    fleet: FleetSettings | None = None
    technologies: Technologies = Field(default_factory=dict)
    breakeven: BreakevenSettings | None = None
    uncertainty: UncertaintySettings | None = None
    queues: QueueSettings | None = None

    @model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.queues and self.technologies:
            raise ValueError('keys "queues" and "technologies" cannot be combined; remove one')
        return self

    @property
    def files(self) -> dict[str, str]:
        """The file of each role, as it was typed."""
        named = {
            "markets": self.markets.file,
            "stations": self.network.stations,
            "links": self.network.links,
        }
        return {role: file for role, file in named.items() if file is not None}

    @property
    def sheets(self) -> dict[str, str | None]:
        """The sheet of each role's workbook."""
        return {
            "markets": self.markets.sheet,
            "stations": self.network.stations_sheet,
            "links": self.network.links_sheet,
        }


class ScenarioSettings(CaseSettings):
    format: int = 1
    title: str = ""
    notes: str = ""
    base_name: Annotated[str, Field(min_length=1)] = "base"
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    sweep: dict[str, Any] | None = None
