"""`islandnet stress`"""

from typing import Annotated

import typer

from experiments.cli.options import Texts, argument, option
from experiments.cli.reading import InstanceArgument, Reader, reads_instances
from experiments.cli.terminal import NO_PLAN, print_json, say, show, width
from experiments.cli.writing import JsonOption, refuse_overwriting
from experiments.outputs.formats import PLOT_EXTENSIONS, require_extension
from instances import write_instance
from instances.files import require_writable
from instances.files.loading import checked_plan

_STORMS = "When a storm closes a port (assumptions)"
_DEMAND = "Demand"
_OUTPUT = "Output"


@reads_instances
def command(
    read: Reader,
    source: InstanceArgument,
    plan: Annotated[str, argument("PLAN", "A feasible plan or result.")],
    storms: Annotated[str | None, option("FILE", "Storm tracks: IBTrACS or a table.")] = None,
    closures: Annotated[
        str | None, option("FILE", "A table of port, from and to; or invented-closures.")
    ] = None,
    start: Annotated[str | None, option("DATE", "The first date to replay.", "--from")] = None,
    end: Annotated[str | None, option("DATE", "The last date to replay.", "--to")] = None,
    target: Annotated[
        float | None,
        option("SHARE", "Size the stock for no dry day in this share of the years, as in 0.95."),
    ] = None,
    wind: Annotated[float, option("N", "The least wind, in knots.", panel=_STORMS)] = 34,
    radius: Annotated[float, option("N", "The most miles to the eye.", panel=_STORMS)] = 120,
    before: Annotated[int, option("N", "Dates closed before that.", panel=_STORMS)] = 1,
    after: Annotated[int, option("N", "Dates closed after it.", panel=_STORMS)] = 1,
    actual_demand: Annotated[
        float, option("FACTOR", "What islands use, over the forecast, as in 1.1.", panel=_DEMAND)
    ] = 1,
    demand_cv: Annotated[
        float, option("X", "The coefficient of variation of a day's demand.", panel=_DEMAND)
    ] = 0,
    runs: Annotated[int, option("N", "Replays with random demand.", panel=_DEMAND)] = 100,
    seed: Annotated[int, option("N", "The seed of their draws.", panel=_DEMAND)] = 0,
    output: Annotated[
        Texts,
        option(
            "FILE",
            "Write the tables as .xlsx or .json. With --target, .json is the new instance.",
            "--output",
            "-o",
            panel=_OUTPUT,
        ),
    ] = None,
    plot: Annotated[
        Texts, option("FILE", "Draw the pictures as .png, .svg or .pdf.", panel=_OUTPUT)
    ] = None,
    json: JsonOption = False,
) -> None:
    """Replay a plan through storms, closed ports and unforeseen demand, and size its stock."""
    from experiments.replay.assessment import stress
    from experiments.replay.files import TABLE_EXTENSIONS, document, write_stress
    from experiments.replay.text import stress_text

    files: dict[str, tuple[str, ...]] = dict.fromkeys(output or [], TABLE_EXTENSIONS)
    files |= dict.fromkeys(plot or [], PLOT_EXTENSIONS)
    for path, extensions in files.items():
        require_extension(path, extensions)
        require_writable(path)
    refuse_overwriting(files, filter(None, [*read.side_files, source, plan, storms, closures]))
    instance = read(source)
    test = stress(
        instance,
        checked_plan(plan, instance, read.options),
        storms=storms,
        closures=closures,
        start=start,
        end=end,
        wind=wind,
        radius=radius,
        before=before,
        after=after,
        actual_demand=actual_demand,
        demand_cv=demand_cv,
        runs=runs,
        seed=seed,
        target=target,
        encoding=read.options.encoding,
    )
    if json:
        print_json(document(test))
    else:
        show(stress_text(test, width()))
    for path in files:
        if target is None or not path.lower().endswith(".json"):
            write_stress(test, path)
        elif test.sizing:
            write_instance(test.sizing.instance, path)
        else:
            say(f"No stock meets the target, so {path} was not written.")
            continue
        say(f"Wrote {path}")
    if test.reason:
        raise typer.Exit(NO_PLAN)
