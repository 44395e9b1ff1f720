"""`islandnet report`"""

from typing import Annotated

import typer

from experiments.cli.terminal import console, show
from experiments.report.writer import DRAWN, write_report


def command(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="The --out folder of a study.")],
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="Write here, not in the study's folder.")
    ] = None,
    drawn: Annotated[
        int, typer.Option(metavar="N", help="Instances that get their own panels and maps.")
    ] = DRAWN,
) -> None:
    """Write a study's report.html, and its tables and figures as files."""
    with console(stderr=True).status("reading the runs") as status:
        page = write_report(
            folder, out, drawn=drawn, on_progress=lambda name: status.update(f"drew {name}")
        )
    show(f"Wrote {page}, {page.parent / 'tables'} and {page.parent / 'figures'}")
