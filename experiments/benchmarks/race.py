"""The exact method on vehicle routing, where another exact solver and published optima exist."""

import os
import tempfile
import time
from contextlib import chdir
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median

from experiments.benchmarks.section import (
    Bench,
    Row,
    Rows,
    Section,
    Summary,
    grouped,
    pivot,
    proof,
    table,
)
from experiments.benchmarks.trials import compile_solvers, side_by_side
from experiments.report.tables.table import percent
from experiments.solving import solve
from instances import VerificationError, load

_MOST_NODES = 121
_RACE_SECONDS = 40
_FLEET_SECONDS = 300
_TAILLARD = [f"taillard-{number}-hvrp" for number in range(13, 19)]
_MEAN = "geometric mean where both prove"  # in place of an instance, in a solver's last row


def _lacks_peer() -> str | None:
    if find_spec("VRPSolverEasy"):
        return None
    return "this benchmark needs VRPSolverEasy. Install the `benchmark` extra."


def _race(bench: Bench) -> Rows:
    runs = {
        (name, run): partial(run, bench.data_file(f"cvrplib/{name}.vrp"), cost, _RACE_SECONDS)
        for name, cost in bench.best_known("cvrplib").items()
        if name[0] in "ABEMP" and int(name.split("-")[1][1:]) <= _MOST_NODES
        for run in (_ours, _peer)
    }
    rows = list(side_by_side(runs).values())
    unproven = {row["instance"] for row in rows if row["status"] != "optimal"}
    both = [row for row in rows if row["instance"] not in unproven]
    means = [
        {"instance": _MEAN, "solver": solver, "seconds": geometric_mean(r["seconds"] for r in own)}
        for solver, own in grouped(both, "solver").items()
    ]
    return rows + means


def _race_summary(rows: Rows) -> Summary:
    means = {row["solver"]: f"{row['seconds']:.2f} s" for row in rows if row["instance"] == _MEAN}
    runs = [row for row in rows if row["instance"] != _MEAN]
    lines = []
    for solver, own in grouped(runs, "solver").items():
        gaps = [row["gap_percent"] for row in own if row["status"] != "optimal"]
        worst = f"{max(gaps):.2f}%" if gaps else None
        lines.append([solver, f"{len(own) - len(gaps)} of {len(own)}", means.get(solver), worst])
    return [table(["solver", "proven", _MEAN, "worst open gap"], lines)]


RACE = Section(
    "Exact: a race with VRPSolverEasy",
    f"CVRPLIB's sets A, B, E, M and P up to {_MOST_NODES} nodes, with an unlimited fleet, "
    f"{_RACE_SECONDS} s and one thread. VRPSolverEasy 0.1.2 uses CLP, and is given the best known "
    "cost plus 1.1 as an upper bound. islandnet gets no hint, and its time includes its LNS. An "
    "open gap is how far the bound is below the best known cost.",
    _race,
    _race_summary,
    needs_data=True,
    lacks=_lacks_peer,
)


def _mixed_fleets(bench: Bench) -> Rows:
    costs = bench.best_known("fsm")
    runs = {
        name: partial(_ours, bench.data_file(f"fsm/{name}.txt"), costs[name], _FLEET_SECONDS)
        for name in reversed(costs)  # the largest first
    }
    return list(reversed(side_by_side(runs).values()))


def _fleets_summary(rows: Rows) -> Summary:
    times = [row["seconds"] for row in rows if row["status"] == "optimal"]
    text = f"It proves {len(times)} of {len(rows)}"
    if times:
        text += f", in a median of {median(times):.1f} s and at most {max(times):.0f} s"
    return [f"{text}."]


MIXED_FLEETS = Section(
    "Exact: mixed fleets",
    f"The instances of Golden et al., with fixed and variable costs, {_FLEET_SECONDS} s and one "
    "thread. Each proof is checked against the published cost.",
    _mixed_fleets,
    _fleets_summary,
    needs_data=True,
)


def _limited_fleets(bench: Bench) -> Rows:
    costs = bench.best_known("hfvrp")
    files = {name: bench.data_file(f"hfvrp/{name}.json") for name in _TAILLARD}
    runs = {
        (name, run): partial(run, files[name], costs[name], _FLEET_SECONDS)
        for name in reversed(files)  # the largest first
        for run in (_ours, _peer)
    }
    return sorted(side_by_side(runs).values(), key=lambda row: row["instance"])


LIMITED_FLEETS = Section(
    "Exact: limited mixed fleets",
    "Taillard's six instances with a published optimum, which have 50 or 75 customers and a limit "
    f"on each class. Each solver has {_FLEET_SECONDS} s and one thread, and the two run side by "
    "side. As in the race, only VRPSolverEasy is given an upper bound, and an open gap is to the "
    "published cost.",
    _limited_fleets,
    lambda rows: [pivot(rows, "instance", "solver", proof)],
    needs_data=True,
    lacks=_lacks_peer,
)


def _row(file: Path, solver: str, proven: bool, seconds: float, share_of_best: float) -> Row:
    """`share_of_best` is the solver's bound over the best known cost."""
    return {
        "instance": file.stem,
        "solver": solver,
        "status": "optimal" if proven else "open",
        "seconds": seconds,
        "gap_percent": 0.0 if proven else percent(1 - share_of_best),
    }


def _ours(file: Path, best: float, seconds: float) -> Row:
    instance = load(file)
    compile_solvers()
    result = solve(instance, time_limit=seconds, parameters={"workers": 1})
    bound = result.bound or 0.0
    if bound > best + 0.01:
        raise VerificationError(f"exact bounds {file.name} by {bound}, and {best} is known")
    if result.status == "optimal" and bound < best - 0.01:
        raise VerificationError(f"exact solves {file.name} for {bound}, below the published {best}")
    return _row(file, "islandnet", result.status == "optimal", result.seconds or 0.0, bound / best)


def _peer(file: Path, best: float, seconds: float) -> Row:
    from VRPSolverEasy.src import constants, solver

    instance = load(file)
    model = solver.Model()
    if instance.has_fleet_rules:
        ports = range(len(instance.ports))
        ships = instance.ships
    else:  # the depot is the one hub, and a larger class only supplies that
        ports = range(1, len(instance.ports))
        ships = (min(instance.ships, key=lambda ship: ship.capacity),)
    for number, ship in enumerate(ships, start=1):
        model.add_vehicle_type(
            number,
            start_point_id=0,
            end_point_id=0,
            capacity=int(ship.capacity),
            fixed_cost=ship.purchase,
            var_cost_dist=ship.cost_per_mile,
            max_number=ship.max_count or len(ports),
        )
    model.add_depot(0)
    miles = instance.miles_among(ports)
    for j, customer in enumerate(instance.islands[1 - len(ports) :], start=1):
        model.add_customer(j, demand=int(customer.total_demand))
        for i in range(j):
            model.add_link(i, j, distance=float(miles[i, j]))
    model.set_parameters(time_limit=seconds, upper_bound=best + 1.1, print_level=-2)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # it prints from C, whatever it is told
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):  # it leaves a file behind
        model.solve()
    proven = model.status == constants.OPTIMAL_SOL_FOUND
    spent = time.perf_counter() - began
    return _row(file, "VRPSolverEasy", proven, spent, model.statistics.best_lb / best)
