"""`islandnet benchmark`"""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from experiments.cli.options import Texts, argument, option
from experiments.cli.terminal import say, show
from instances import InputError
from instances.errors import shown, suggestion

_CASES = Path("tests/cases")
_NEEDS_CHECKOUT = (
    "The benchmarks need a checkout of islandnet's repository. Run the command at its root, or "
    "give its tests/cases with --cases."
)


def command(
    names: Annotated[Texts, argument("[NAME]...", "By default, all.")] = None,
    data: Annotated[str, option("DIR", "The folder of the Maldives and CVRPLIB files.")] = "",
    cases: Annotated[Path, option("DIR", "The reference cases of a checkout.")] = _CASES,
    page: Annotated[
        Path | None, option("FILE.md", "Replace these sections of a page, not print them.")
    ] = None,
) -> None:
    """Measure the figures of docs/benchmarks.md, from a checkout."""
    if not (cases / "optima.json").is_file():
        raise InputError(f"{cases}: no optima.json here. {_NEEDS_CHECKOUT}")
    if find_spec("experiments.benchmarks") is None:
        raise typer.Exit(_run_in_checkout(cases.resolve().parent.parent))

    from experiments.benchmarks.catalogue import BENCHMARKS
    from experiments.benchmarks.page import Page, printout
    from experiments.benchmarks.section import Bench

    for name in names or []:
        if name not in BENCHMARKS:
            raise InputError(f"unknown benchmark {shown(name)}. {suggestion(name, BENCHMARKS)}")
        if lack := BENCHMARKS[name].lacks():
            raise InputError(f"cannot measure {name}: {lack}")
    if data and not Path(data).is_dir():
        raise InputError(f"--data: {shown(data)} is not a folder. Check the path.")
    target = page and Page(page, BENCHMARKS)
    with TemporaryDirectory() as scratch:
        bench = Bench(cases, Path(data) if data else None, Path(scratch))
        for name in dict.fromkeys(names or BENCHMARKS):
            section = BENCHMARKS[name]
            if section.needs_data and not data and not names:
                say(f"Skipping {name}: it needs --data")
                continue
            if lack := section.lacks():
                say(f"Skipping {name}: {lack}")
                continue
            say(f"Measuring {name}")
            rows = section.measure(bench)
            picture = bench.scratch / f"{name}.png"
            if target:
                target.replace(name, rows, picture if picture.exists() else None)
            else:
                show(printout(name, section, rows) + "\n")


def _run_in_checkout(checkout: Path) -> int:
    """The wheel has no benchmarks, so the checkout's own code takes over. Returns its exit code."""
    if not (checkout / "experiments" / "benchmarks" / "__init__.py").is_file():
        raise InputError(f"{checkout}: no experiments/benchmarks here. {_NEEDS_CHECKOUT}")
    say(f"Measuring the code in {checkout}, not the installed islandnet")
    command = [sys.executable, "-P", "-m", "experiments", *sys.argv[1:]]
    return subprocess.call(command, env=os.environ | {"PYTHONPATH": str(checkout)})
