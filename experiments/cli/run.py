"""`islandnet run`"""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from functools import partial
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli.options import Texts, argument, option, parse_settings
from experiments.cli.terminal import INTERRUPTED, NO_PLAN, print_json, say, show
from experiments.cli.writing import JsonOption
from experiments.outputs.wording import counted
from instances.stages import Report, stage

if TYPE_CHECKING:
    from experiments.studies import Tally

TALLY_FORMAT = 1


def command(
    study: Annotated[
        str, argument("STUDY", "A .toml file, or a bundled study such as paper or ablation.")
    ],
    out: Annotated[str, option("DIR", "The study's folder, made if need be.")],
    jobs: Annotated[int, option("N", "Local processes to run in.")] = 1,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster.")] = None,
    set_: Annotated[
        Texts, option("NAME=VALUE", "Change a setting of every instance.", "--set")
    ] = None,
    json: JsonOption = False,
) -> None:
    """Run a study, or the part of it that its folder lacks."""
    from experiments.studies import run_study

    settings = parse_settings(set_)
    try:
        # Loading a user's own method may print.
        with stage("reading the study", long=True) as report, redirect_stdout(sys.stderr):
            follow = partial(_show_tally, report)
            tally = run_study(
                study, out, jobs=jobs, scheduler=scheduler, settings=settings, on_progress=follow
            )
    except KeyboardInterrupt:
        say("Interrupted. The runs that ended are stored; the same command resumes the study.")
        raise typer.Exit(INTERRUPTED) from None
    if json:
        print_json({"format": TALLY_FORMAT} | asdict(tally))
    else:
        show(
            f"{counted(tally.runs, 'run')}: {tally.made:,} made, {tally.reused:,} already stored, "
            f"{tally.failed:,} failed.\nWrote {Path(out) / 'runs.csv'}\n"
            f"For tables and figures: islandnet report {quote(out)}"
        )
    if tally.failed:
        say("The note column of runs.csv says why runs failed. The same command tries them again.")
        raise typer.Exit(NO_PLAN)


def _show_tally(report: Report, tally: "Tally") -> None:
    ended = tally.reused + tally.made + tally.failed
    text = f"{ended:,} of {counted(tally.runs, 'run')}, {tally.failed:,} failed"
    report(text, ended / max(tally.runs, 1))
