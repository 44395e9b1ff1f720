"""What each piece of branch, cut and price buys, by leaving it out."""

from functools import partial
from pathlib import Path

from experiments.benchmarks.section import Bench, Section, Table
from experiments.benchmarks.trials import side_by_side
from experiments.methods import METHODS
from instances import Budget, load


def pieces(bench: Bench, seconds: int = 20) -> Section:
    from milp.decomposition.pieces import Pieces

    files = [bench.data_file(f"cvrplib/{name}.vrp") for name in ("A-n80-k10", "X-n148-k46")]
    files.append(bench.cases / "one-by-100.json")
    left_out = ["nothing", *Pieces._fields, "heuristic"]
    runs = {(out, file): partial(_run, file, out, seconds) for out in left_out for file in files}
    large = bench.cases / "thin-one-by-400.json"
    first_lp = ["nothing", "stabilisation", "forecasts", "guesses"]
    runs |= {(out, large): partial(_run, large, out, 3 * seconds) for out in first_lp}
    cells = side_by_side(runs)
    rows = [[out.replace("_", " "), *(cells[out, file] for file in files)] for out in left_out]
    return Section(
        "Exact: what each piece buys",
        f"The time of a proof without one [piece](branch-cut-and-price.md), or the gap after "
        f"{seconds} s; one thread a run, two runs at a time, and the same LNS start for all. "
        "The second table has the pieces that speed up a hub's first LP, on 400 hubs and with "
        f"{3 * seconds} s.",
        [
            Table(["left out", *(file.stem for file in files)], rows),
            Table(["left out", large.stem], [[out, cells[out, large]] for out in first_lp]),
        ],
    )


def _run(file: Path, left_out: str, seconds: float) -> str:
    from milp.decomposition.pieces import Pieces

    instance, exact, lns = load(file), METHODS["exact"], METHODS["lns"]
    exact.warm_up()
    result = exact.run(
        instance,
        Budget(time_limit=seconds),
        {"workers": 1},
        start=lns.run(instance, Budget(max_evaluations=50_000)).plan,
        heuristic=None if left_out == "heuristic" else lns.run,
        pieces=Pieces(**{piece: piece != left_out for piece in Pieces._fields}),
    )
    return f"{result.seconds:.1f} s" if result.status == "optimal" else f"open, {result.gap:.2%}"
