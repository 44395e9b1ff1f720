"""`islandnet diff`"""

from typing import Annotated

import typer

from experiments.cli.options import argument, option
from experiments.cli.reading import PLAN_KINDS, InstanceArgument, Reader, reads_instances
from experiments.cli.terminal import NO_PLAN, print_json, say, show, width
from experiments.cli.writing import JsonOption, refuse_overwriting
from experiments.difference import diff
from experiments.outputs.formats import require_extension
from instances.errors import note
from instances.files import require_writable
from instances.files.disk import file_name
from instances.files.loading import checked_plan, read_given


@reads_instances
def command(
    read: Reader,
    source: InstanceArgument,
    first: Annotated[str, argument("PLAN", f"{PLAN_KINDS} Today's network, say.")],
    second: Annotated[str, argument("PLAN", "The plan to compare it with.")],
    output: Annotated[
        str | None,
        option("FILE", "Write both as an .html page.", "--output", "-o", panel="Output"),
    ] = None,
    json: JsonOption = False,
) -> None:
    """Show the saving from one plan to another, and the hubs, routes and ships that change."""
    instance = read(source)
    if output is not None:
        require_extension(output, [".html"])
        require_writable(output)
        refuse_overwriting([output], [*read.side_files, source, first, second])
    old = checked_plan(first, instance, read.options)
    new, claim = read_given(second, instance, read.options)
    difference = diff(instance, old, new)
    for doubt in claim.doubts(instance, difference.second):
        note(second, doubt)
    if json:
        print_json(difference.to_dict())
    else:
        show(difference.text(width()))
    if output and not difference.second.feasible:
        say(f"The second plan is not feasible, so {output} was not written.")
    elif output and difference.first.cost is None:
        say(f"The first plan cannot be priced, so {output} was not written.")
    elif output:
        from experiments.outputs import page

        page.write(instance, claim.result(instance, new, file_name(second)), output, today=old)
        say(f"Wrote {output}")
    if not difference.feasible:
        raise typer.Exit(NO_PLAN)
