"""The `tendopt` command: its subcommands, and the exit status of each kind of error."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from tendopt._version import __version__
from tendopt.cli import breakeven, export, sizing, studies, traffic
from tendopt.errors import InfeasibleError, InputError, TendoptError, TendoptWarning
from tendopt.solvers import worker

app = typer.Typer(
    help="How many energy tender cars to put on each freight train.",
    epilog="Exit status: 0 done, 1 the methods disagree, 2 bad input, 3 no feasible plan exists, "
    "4 no plan found in time.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    sizing.size,
    sizing.check,
    sizing.parameters,
    studies.run,
    export.export,
    studies.init,
    traffic.waybill,
    traffic.faf,
    breakeven.breakeven,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tendopt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours
        worker.tune_process()
        # Idle OpenBLAS threads would spin on the core that the solver or the writer needs.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    atexit.register(gc.freeze)  # collecting a large Pyomo model at exit takes seconds
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a name that the console's code page lacks
    with warnings.catch_warnings():
        warnings.simplefilter("default", TendoptWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="tendopt")
        except TendoptError as error:
            print(error, file=sys.stderr)
            status = {InputError: 2, InfeasibleError: 3}.get(type(error), 4)
            raise SystemExit(status) from None
