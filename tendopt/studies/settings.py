"""The keys of a scenario file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tendopt.assumptions.parameters import Parameters, defaults
from tendopt.assumptions.settings import Settings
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


class CaseSettings(Settings):
    """Everything that a variant or a sweep can change."""

    markets: MarketsSettings
    parameters: Parameters = Field(default_factory=defaults)
    network: NetworkSettings = NetworkSettings()
    reading: Reading = Reading()
    fleet: FleetSettings | None = None

    @property
    def files(self) -> dict[str, str]:
        """The file of each role, as it was typed."""
        named = {
            "markets": self.markets.file,
            "stations": self.network.stations,
            "links": self.network.links,
        }
        return {role: file for role, file in named.items() if file is not None}


class ScenarioSettings(CaseSettings):
    format: int = 1
    title: str = ""
    notes: str = ""
    base_name: Annotated[str, Field(min_length=1)] = "base"
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    sweep: dict[str, Any] | None = None
