"""Options that several commands share."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tendopt.errors import InputError, listing, warn

if TYPE_CHECKING:
    from tendopt.inputs.parameters import Parameters

File = Annotated[
    Path | None, typer.Argument(metavar="FILE", help="A table of flows or of markets.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "-o", "--output", metavar="OUT", help="Write the table; the extension picks the format."
    ),
]
WholeStops = Annotated[bool, typer.Option("--whole-stops", help="Count stops as whole numbers.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter; may be repeated."),
]
ParametersFile = Annotated[
    Path | None,
    typer.Option(
        "--parameters", metavar="FILE.toml", help="Take the [parameters] table of this file."
    ),
]
Example = Annotated[
    bool,
    typer.Option(
        "--example", help="Use the paper's line-hauls, with inputs fitted to its Table C.1."
    ),
]


Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet to read.")]
Decimal = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark, where 1,500 could be either.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="A text file's encoding, such as cp1250.")
]
Limits = Annotated[
    list[str] | None,
    typer.Option(
        "--limit", metavar="NAME=N", help="Change a limit on a file's size, such as max_rows."
    ),
]


def reading(
    decimal: str | None = None, encoding: str | None = None, limits: list[str] | None = None
) -> dict[str, Any]:
    """The options for reading files that were given, checked."""
    from tendopt.checking.settings import parse
    from tendopt.files.options import Reading

    given = {
        "decimal": {"point": ".", "comma": ","}.get(decimal or "", decimal),
        "encoding": encoding,
    }
    given = {name: value for name, value in given.items() if value is not None}
    options = given | assigned("--limit", limits)
    parse(Reading, options, "the command line")
    return options


def warn_of_flag(option: str, why: str) -> None:
    """Warn of an option for reading, under the name of its flag."""
    flag = f"--{option}" if option in ("sheet", "decimal", "encoding") else f"--limit {option}"
    warn(f"{flag} has no effect: {why}")


def chosen_parameters(assignments: list[str] | None, file: Path | None) -> "Parameters":
    from tendopt.checking.settings import merged, nested, parse
    from tendopt.files.toml import read_toml
    from tendopt.inputs.parameters import Parameters, as_parameters

    stored: dict[str, Any] = {}
    if file:
        content = read_toml(file)
        stored = content.get("parameters", {})
        if not stored:
            raise InputError(f"{file}: there is no [parameters] table; put the values under one")
        parse(Parameters, stored, str(file), under="parameters")
        if others := [
            key for key in content if key not in ("format", "title", "notes", "parameters")
        ]:
            warn(
                f"{file}: --parameters takes the [parameters] table alone, and not {listing(others)}; "
                "to use the whole of a scenario, give it to tendopt run"
            )
    return as_parameters(merged(stored, nested(assigned("--set", assignments))), "--set")


def assigned(flag: str, assignments: list[str] | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for assignment in assignments or []:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f'{flag} "{assignment}": write NAME=VALUE')
        name, value = name.strip(), _value(text.strip())
        if values.get(name, value) != value:
            warn(f"{flag} gives {name} more than once, and the last value counts; give it once")
        values[name] = value
    return values


def _value(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    from tendopt.files.toml import parse_toml

    try:
        return parse_toml(f"value = {text}", "--set")["value"]
    except InputError:  # such as a value nested too deep; it is a ValueError too
        raise
    except ValueError:
        return text


def check_output(output: Path | None, *inputs: Path | None) -> None:
    """Refuse a bad output path before any work is done."""
    from tendopt.files.atomic import refuse_to_replace
    from tendopt.files.write import check_extension

    if output:
        check_extension(output)
        refuse_to_replace(output, filter(None, inputs))
