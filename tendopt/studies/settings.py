"""The keys of a scenario file."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from tendopt.analysis.finance.settings import FinanceSettings
from tendopt.analysis.pilots.settings import PilotSettings
from tendopt.analysis.registry import ANALYSES, Analysis
from tendopt.checking.settings import Settings
from tendopt.files.options import Reading
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.columns import Kind, stations_for
from tendopt.inputs.parameters import Parameters, defaults
from tendopt.inputs.technologies import Technologies
from tendopt.queueing.settings import QueueSettings
from tendopt.rollout.settings import Changeable, PeriodSettings, RolloutSettings, periods_of
from tendopt.siting.operations.settings import NEEDS_SITING, OperationsSettings
from tendopt.siting.settings import SitingSettings, default_gap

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
    builtin: Literal["north_america"] | None = None

    @model_validator(mode="after")
    def _one_network(self) -> Self:
        if self.synthetic and self.builtin:
            raise ValueError("synthetic and builtin are two networks; remove one")
        return self


class _CoreSettings(Settings):
    markets: MarketsSettings
    parameters: Parameters = Field(default_factory=defaults)
    network: NetworkSettings = NetworkSettings()
    reading: Reading = Reading()
    fleet: FleetSettings | None = None
    siting: SitingSettings | None = None
    operations: OperationsSettings | None = None
    rollout: RolloutSettings | None = None
    technologies: Technologies = Field(default_factory=dict)


if TYPE_CHECKING:
    _WithAnalyses = _CoreSettings
else:
    _WithAnalyses = create_model(
        "_WithAnalyses",
        __base__=_CoreSettings,
        **{
            analysis.key: (analysis.settings | None, None)
            for analysis in ANALYSES
            if analysis.key not in _CoreSettings.model_fields
        },
    )


class CaseSettings(_WithAnalyses):
    """Everything that a variant or a sweep can change: the core, and a table for each analysis."""

    queues: QueueSettings | None = None
    finance: FinanceSettings | None = None
    pilots: PilotSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _imply_a_fleet(cls, data: Any) -> Any:
        if not isinstance(data, dict) or all(
            data.get(key) is None for key in ("siting", "rollout", "pilots")
        ):
            return data
        fleet = {} if data.get("fleet") is None else data["fleet"]
        usual = (
            {}
            if data.get("siting") is None
            else {"gap": default_gap(data.get("operations") is not None)}
        )
        return data | {"fleet": usual | fleet} if isinstance(fleet, dict) else data

    @model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.operations and not self.siting:
            raise ValueError(NEEDS_SITING)
        if self.queues and self.siting:
            raise ValueError('keys "queues" and "siting" cannot be combined; remove one')
        if self.queues and self.pilots:
            raise ValueError('keys "queues" and "pilots" cannot be combined; remove one')
        if self.queues and self.technologies:
            raise ValueError('keys "queues" and "technologies" cannot be combined; remove one')
        for key in ("queues", "breakeven", "uncertainty"):
            if self.rollout and getattr(self, key):
                raise ValueError(f'keys "{key}" and "rollout" cannot be combined; remove one')
        self.periods  # noqa: B018 - each period's changes are checked before any work
        return self

    @property
    def changeable(self) -> Changeable:
        """The tables that a roll-out's first period starts from."""
        return Changeable(**{name: getattr(self, name) for name in Changeable.model_fields})

    @property
    def periods(self) -> list[PeriodSettings]:
        return periods_of(self.rollout, self.changeable) if self.rollout else []

    @property
    def buys_chargers(self) -> bool:
        fleets = [self.fleet, *(period.tables.fleet for period in self.periods)]
        return any(fleet and fleet.charger_cost is not None for fleet in fleets)

    @property
    def analyses(self) -> list[tuple[Analysis, Any]]:
        """Each analysis that is asked for, with its settings."""
        return [(a, getattr(self, a.key)) for a in ANALYSES if getattr(self, a.key)]

    @property
    def station_kind(self) -> Kind:
        names = self.periods[-1].tables.technologies if self.rollout else self.technologies
        return stations_for(*names, sited=bool(self.siting), operated=bool(self.operations))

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
