"""The --output, --plot and --json options, and the files that they ask for."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated

from experiments.cli.options import Texts, option
from experiments.cli.terminal import say
from experiments.outputs import formats
from instances import InputError, Instance, Result

_PANEL = "Output"

OutputOption = Annotated[
    Texts,
    option(
        "FILE",
        "Write the result as .json, .xlsx, .html, .geojson or .graphml. May be repeated.",
        "--output",
        "-o",
        panel=_PANEL,
    ),
]
PlotOption = Annotated[
    Texts,
    option("FILE", "Draw the map as .png, .svg or .pdf. May be repeated.", "--plot", panel=_PANEL),
]
JsonOption = Annotated[
    bool, option(None, "Print one JSON document, not tables.", "--json", panel=_PANEL)
]


@dataclass(frozen=True)
class Files:
    """The outputs and the maps to write."""

    outputs: list[str]
    plots: list[str]

    def require_possible(self, instance: Instance, inputs: Iterable[str]) -> None:
        """Raise an InputError now for any file that would fail later, or replace an input."""
        for path in self.outputs:
            formats.require_output(instance, path)
        for path in self.plots:
            formats.require_plot(instance, path)
        refuse_overwriting([*self.outputs, *self.plots], inputs)

    def seconds_to_write(self, instance: Instance) -> float:
        """A rough allowance, to keep back from a time limit."""
        islands = len(instance.islands)
        slow_outputs = sum(map(formats.needs_plan, self.outputs))
        maps = len(self.plots) + sum(path.lower().endswith(".html") for path in self.outputs)
        return (
            maps * (1 + islands / 100)
            + slow_outputs * (0.2 + islands / 2000)
            + len(self.outputs) * seconds_to_print(instance)
        )

    def write(self, instance: Instance, result: Result) -> None:
        """Write every file that can be written, and only then raise for those that cannot."""
        jobs: list[tuple[str, Callable[..., object]]] = [
            *((path, formats.write_output) for path in self.outputs),
            *((path, formats.write_plot) for path in self.plots),
        ]
        faults = []
        for path, write in jobs:
            if result.plan is None and (formats.needs_plan(path) or result.interrupted):
                say(f"There is no plan, so {path} was not written.")
                continue
            try:
                write(instance, result, path)
                say(f"Wrote {path}")
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))


def seconds_to_print(instance: Instance) -> float:
    """A rough allowance for a result's tables, which have a row for each island and product."""
    return len(instance.islands) * (5e-5 + 1.5e-5 * len(instance.products))


def refuse_overwriting(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    """Raise an InputError if an output is one of the inputs, under whatever name."""
    for path, source in product(outputs, inputs):
        with suppress(OSError):  # one of the two does not exist
            if Path(path).samefile(source):
                raise InputError(f"{path}: this would overwrite an input. Name another file.")
