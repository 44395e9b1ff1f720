"""Whole commands, timed against the import of the libraries that every proof needs."""

import os
import subprocess
import sys
import sysconfig
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import mkdtemp
from typing import NamedTuple

from experiments.benchmarks.section import (
    Bench,
    Rows,
    Section,
    Summary,
    grouped,
    span,
    table,
)
from instances import BUNDLED, InputError

_REPEATS = 5
_IMPORTS = "import pyomo.environ, highspy, numpy, typer; from pydantic import BaseModel"
_SCRIPTS = Path(sysconfig.get_path("scripts"))


class _Timing(NamedTuple):
    seconds: float
    compiled: bool


def _measure(bench: Bench) -> Rows:
    def empty_cache() -> str:
        return mkdtemp(dir=bench.scratch)

    def solve(instance: str | Path, cache: str) -> _Timing:
        return _timed([_SCRIPTS / "islandnet", "solve", instance], cache)[-1]

    without_fleets = [name for name in BUNDLED if not bench.case(name).has_fleet_rules]
    warm = empty_cache()
    solve("paper-22", warm)
    runs: dict[tuple[str, str], list[_Timing]] = defaultdict(list)
    # Each round measures the imports too, so that a drift in the machine's speed cancels.
    for _ in range(_REPEATS):
        runs["the imports alone", ""].append(_timed([sys.executable, "-c", _IMPORTS], warm)[-1])
        runs["solve, warm", "paper-22"].append(solve("paper-22", warm))
        for name in without_fleets:
            job = "first solve of a bundled instance without fleet rules"
            runs[job, name].append(solve(name, empty_cache()))
    runs["first solve of tuvalu", "tuvalu"].append(solve("tuvalu", empty_cache()))
    if bench.data:
        large = bench.data_file("cvrplib/A-n32-k5.vrp")
        runs[f"first solve of {large.stem}", large.stem].append(solve(large, empty_cache()))
    make = ["make", f"-C{bench.checkout}", "--old-file=.venv/installed", f"BIN={_SCRIPTS}", "demo"]
    first_plan, end = _timed(make, empty_cache())
    runs["make demo, until a plan is printed", "paper-22"].append(first_plan)
    runs["make demo, all", "paper-22"].append(end)
    return [
        {
            "job": job,
            "instance": instance,
            "seconds": median(timing.seconds for timing in timings),
            "compiles": "yes" if any(timing.compiled for timing in timings) else "no",
        }
        for (job, instance), timings in runs.items()
    ]


def _summary(rows: Rows) -> Summary:
    lines = (
        [job, span(group, "seconds", ".2f"), max(row["compiles"] for row in group)]
        for job, group in grouped(rows, "job").items()
    )
    return [table(["job", "seconds", "compiles"], lines)]


STARTUP = Section(
    "Start-up",
    f"Whole commands, beside `{_IMPORTS}`, which every proof needs. A first solve has no compiled "
    f"kernels, as after `pip install`. Those that compile nothing are medians of {_REPEATS} runs, "
    "except for the demo, which is timed from the end of pip's work.",
    _measure,
    _summary,
)


def _timed(command: Sequence[str | Path], cache: str) -> list[_Timing]:
    """The moment of each plan that the command prints, and last that of its end."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # pip leaves bytecode
    began = time.perf_counter()
    timings = []
    compiled = False
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment
    ) as process:
        for line in process.stdout or ():
            compiled |= line.startswith(b"Compiling")
            if line.startswith(b"Status"):
                timings.append(_Timing(time.perf_counter() - began, compiled))
    if process.returncode:
        raise InputError(f"{' '.join(map(str, command))} failed. Run it alone to see why.")
    return [*timings, _Timing(time.perf_counter() - began, compiled)]
