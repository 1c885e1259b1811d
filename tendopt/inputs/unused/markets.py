"""The verdicts on all that describes the markets: their columns, parameters and technologies."""

from collections.abc import Mapping

from tendopt.checking.table import Table
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.parameters import Parameters
from tendopt.inputs.physics import warn_of_contradictions
from tendopt.inputs.technologies import Technology
from tendopt.inputs.unused import columns
from tendopt.inputs.unused.parameters import (
    Sources,
    of_overridden_columns,
    of_parameters,
    of_technologies,
)
from tendopt.inputs.unused.reference_tables import of_reference_tables
from tendopt.inputs.unused.verdicts import Reads, Verdicts, warn_of


def of_settings(
    table: Table, parameters: Parameters, technologies: Mapping[str, Technology], reads: Reads
) -> Verdicts:
    """The verdicts on the parameters and the technologies, and on the columns that they override."""
    sources = Sources(table, parameters)
    return (
        of_parameters(sources, reads, technologies)
        | of_reference_tables(sources)
        | of_technologies(sources, reads, technologies)
        | of_overridden_columns(sources, reads, technologies)
    )


def warn_of_inputs(
    market_table: MarketTable,
    technologies: Mapping[str, Technology] | None = None,
    reads: Reads | None = None,
) -> None:
    """For a call that takes each market alone: warn of what is contradicted, and what is unused."""
    table, technologies, reads = market_table.table, technologies or {}, reads or Reads()
    warn_of_contradictions(market_table, technologies)
    found = of_settings(table, market_table.parameters, technologies, reads)
    warn_of(columns.of_markets(table, reads) | found)
