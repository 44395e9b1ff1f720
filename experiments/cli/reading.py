"""The options of every command that reads an instance, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from experiments.cli.assignments import parse_assignments
from instances import Instance, load
from instances.errors import located

Reader = Callable[[str], Instance]

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A .json, .csv, .tsv, .xlsx or .vrp file, or a bundled name."
    ),
]

_PANEL = "Reading the instance"


def _reader(
    set_: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Change a setting.", rich_help_panel=_PANEL
        ),
    ] = None,
) -> Reader:
    changes = parse_assignments("--set", set_)
    if isinstance(changes.get("modes"), str):
        changes["modes"] = [mode.strip() for mode in changes["modes"].split(",")]

    def read(source: str) -> Instance:
        instance = load(source)
        with located("--set"):
            return instance.with_settings(**changes) if changes else instance

    return read


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `_reader` in place of its first argument, a Reader."""
    shared = inspect.signature(_reader).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapped(**options: Any) -> None:
        read = _reader(**{name: options.pop(name) for name in shared})
        command(read, **options)

    parameters = [*own, *shared.values()]
    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped
