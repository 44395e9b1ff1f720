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
from experiments.cli.usage import Command
from instances import InputError, VerificationError

app = typer.Typer(
    help="Design supply networks for remote islands, with proof.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_COMMANDS = {
    "solve": solve,
    "check": check,
    "compare": compare,
    "run": run,
    "report": report,
    "list": listing,
    "generate": generate,
    "convert": convert,
    "export": export,
    "benchmark": benchmark,
}
for _name, _module in _COMMANDS.items():
    app.command(_name, cls=Command)(_module.command)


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
