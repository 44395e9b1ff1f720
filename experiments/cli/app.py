"""The list of subcommands, and the mapping from errors to exit codes."""

import atexit
import gc
import logging
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from experiments.cli import (
    benchmark,
    check,
    compare,
    convert,
    export,
    generate,
    listing,
    report,
    run,
    solve,
)
from experiments.cli.terminal import BAD_INPUT, BUG, reserve_stdout, say, show
from instances import InputError, VerificationError

app = typer.Typer(
    help="Design supply networks for remote islands, with proof.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command("solve")(solve.command)
app.command("check")(check.command)
app.command("compare")(compare.command)
app.command("run")(run.command)
app.command("report")(report.command)
app.command("list")(listing.command)
app.command("generate")(generate.command)
app.command("convert")(convert.command)
app.command("export")(export.command)
app.command("benchmark")(benchmark.command)


def _print_version(asked: bool) -> None:
    if asked:
        show(f"islandnet {version('islandnet')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def dispatch() -> None:
    reserve_stdout()
    atexit.register(gc.freeze)  # a last collection among the solvers' modules would delay the exit
    log = logging.getLogger("islandnet")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        app(prog_name="islandnet")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(BAD_INPUT)
    except VerificationError as error:
        say(f"VERIFICATION FAILED: {error}. This is a bug in a method; trust neither result.")
        sys.exit(BUG)
