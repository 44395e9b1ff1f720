"""A study's traces in the format of IOHprofiler, which IOHanalyzer and IOHinspector read."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from experiments.studies.design import Case, Variant
from experiments.studies.store import Run, Store, reading
from instances import InputError
from instances.errors import note
from instances.files import StrPath, replacing, require_writable

_VERSION = "0.3.18"  # of IOHexperimenter, whose files these follow
_ATTRIBUTES = ["evaluations", "raw_y", "seconds"]
_NO_PLAN = 1e308  # JSON has no infinity


class _Row(NamedTuple):
    evaluations: int
    total: float
    seconds: float


def write_iohanalyzer(folder: StrPath, path: StrPath) -> None:
    """Write the heuristics' runs as a zip file that IOHanalyzer loads.

    Each instance is a function whose dimension is its number of islands, and `raw_y` is the total.

    Args:
        folder: The study's folder.
        path: A .zip file.

    Raises:
        InputError: The folder holds no run that counts evaluations, or the file cannot be written.
    """
    if not str(path).lower().endswith(".zip"):
        raise InputError(f"{path}: IOHanalyzer loads a zip file. End the name in .zip.")
    require_writable(path)
    with (
        reading(folder) as store,
        replacing(path) as scratch,
        ZipFile(scratch, "w", ZIP_DEFLATED) as archive,
    ):
        design = store.design()
        for number, variant in enumerate(design.heuristics, start=1):
            before = len(archive.filelist)
            for function, case in enumerate(design.cases, start=1):
                runs = (Run(case, variant, seed) for seed in design.seeds(variant))
                if traces := [trace for run in runs if (trace := _trace(store, run))]:
                    for name, text in _files(function, case, variant, traces).items():
                        archive.writestr(f"method-{number}/{name}", text)
            if len(archive.filelist) == before:
                note(path, f"{variant.label} has no run that counts evaluations, and is left out.")
        if not archive.filelist:
            raise InputError(f"{folder}: no run counts evaluations. Run a heuristic that does.")


def _trace(store: Store, run: Run) -> list[_Row]:
    """The first evaluation, by which readers know a run's start, each improvement, and the end."""
    result = (store.outcome(run) or {}).get("result")
    if not result or not result["evaluations"]:
        return []
    points = {1: _Row(1, math.inf, 0.0)}
    end = result["seconds"], result["evaluations"], result["cost"] and result["cost"]["total"]
    for seconds, count, total, *_ in [*result["trace"], end]:
        count = max(count or 1, 1)
        points[count] = _Row(count, math.inf if total is None else round(total, 2), seconds)
    first, *later = points.values()
    rows = [first]
    for row in later:
        if row.total < rows[-1].total or row is later[-1]:
            rows.append(row)
    return rows


def _lines(trace: list[_Row]) -> Iterator[str]:
    """IOHanalyzer takes a run's budget from its last row, which may be no improvement.

    It also tabulates the seconds by `raw_y`, and a repeated value turns that table into counts.
    A row may be worse than the best so far, so this one is, by far less than a cent.
    """
    yield " ".join(_ATTRIBUTES)
    best = None
    for count, total, seconds in trace:
        raw_y = repr(total + max(1e-6, 1e-13 * total)) if total == best else f"{total:.2f}"
        yield f"{count} {raw_y} {seconds:.6f}"
        best = total


def _files(function: int, case: Case, variant: Variant, traces: list[list[_Row]]) -> dict[str, str]:
    data = f"data_f{function}/IOHprofiler_f{function}_DIM{case.islands}.dat"
    lines: list[str] = []
    runs: list[dict[str, Any]] = []
    for trace in traces:
        lines += _lines(trace)
        least = min(trace, key=lambda row: row.total)
        best = {"evals": least.evaluations, "y": min(least.total, _NO_PLAN), "x": []}
        runs.append({"instance": 1, "evals": trace[-1].evaluations, "best": best})
    index = {
        "version": _VERSION,
        "suite": "islandnet",
        "function_id": function,
        "function_name": case.name,
        "maximization": False,
        "algorithm": {"name": variant.label, "info": variant.method.name},
        "attributes": _ATTRIBUTES,
        "scenarios": [{"dimension": case.islands, "path": data, "runs": runs}],
    }
    return {f"IOHprofiler_f{function}.json": json.dumps(index), data: "\n".join(lines) + "\n"}
