"""`islandnet export`: the MILP as a file for another solver."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.reading import InstanceArgument, Reader, reads_instances
from experiments.cli.terminal import say


@reads_instances
def command(
    read: Reader,
    source: InstanceArgument,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .lp or .mps file; by default INSTANCE.lp here.",
        ),
    ] = None,
    no_dominance: Annotated[
        bool, typer.Option("--no-dominance", help="Keep dominated routes.")
    ] = False,
) -> None:
    """Write the MILP as LP or MPS, with readable names."""
    instance = read(source)
    from milp import write_model

    output = f"{Path(source).stem}.lp" if output is None else output
    write_model(instance, output, dominance=not no_dominance)
    say(f"Wrote {output}")
