"""How reading, checking and the heuristics grow from 400 islands to 4000."""

import csv
import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

from experiments.benchmarks.section import (
    Bench,
    Rows,
    Section,
    Summary,
    grouped,
    table,
)
from experiments.methods import EXACT, METHODS
from instances import (
    Budget,
    Family,
    Instance,
    Plan,
    ReadOptions,
    Route,
    check,
    generate,
    load,
    write_instance,
)
from instances.files.tables.template import write_workbook

_ISLANDS_AN_ARCHIPELAGO = 20
_EVALUATIONS = 1000
_LNS_EVALUATIONS_AN_ISLAND = 100
_REPEATS = 3
_WORTH_REPEATING = 2.0  # seconds
_SIZES = (400, 4000)


def measure(bench: Bench, sizes: tuple[int, int] = _SIZES) -> Rows:
    """A row for each job at each of two numbers of islands."""
    logging.disable(logging.WARNING)  # the readers' notes
    try:
        times = {size: _times(size, bench.scratch) for size in sizes}
    finally:
        logging.disable(logging.NOTSET)
    return [
        {"job": job, "islands": size, "seconds": times[size][job]}
        for job in times[sizes[0]]
        for size in sizes
    ]


def _summary(rows: Rows) -> Summary:
    lines = []
    for job, (small, large) in grouped(rows, "job").items():
        exponent = math.log(
            large["seconds"] / small["seconds"], large["islands"] / small["islands"]
        )
        lines.append([job, f"{large['seconds']:.2f} s", f"{exponent:.2f}"])
    return [table(["job", f"{rows[-1]['islands']:,} islands", "exponent"], lines)]


GROWTH = Section(
    "Growth with the number of islands",
    f"The least processor time of up to {_REPEATS} runs, on generated archipelagos of "
    f"{_ISLANDS_AN_ARCHIPELAGO} islands. From {_SIZES[0]} islands, time grows as their number to "
    "the exponent shown. A table of distances calls for an exponent of 2, and the other jobs for "
    f"1. A baseline gets {_EVALUATIONS:,} evaluations, and the LNS {_LNS_EVALUATIONS_AN_ISLAND} an "
    "island.",
    measure,
    _summary,
)


def _times(size: int, scratch: Path) -> dict[str, float]:
    groups = size // _ISLANDS_AN_ARCHIPELAGO
    instance = generate(Family(archipelagos=groups, islands=_ISLANDS_AN_ARCHIPELAGO))
    json, table, book, matrix, legs = (
        scratch / f"growth-{size}{ending}"
        for ending in (".json", ".csv", ".xlsx", "-matrix.csv", "-legs.csv")
    )
    plan = _direct_plan(instance)
    plans = cycle([plan, plan.replace(routes=plan.routes[::-1])])  # the checker remembers its last
    write_instance(instance, json)
    write_workbook(instance, book)
    for path, rows in ((table, _ports), (matrix, _matrix), (legs, _legs)):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows(instance))

    times = {
        "read JSON": _seconds(load, json),
        "read CSV": _seconds(load, table),
        "read xlsx": _seconds(load, book),
        "read a full matrix": _seconds(load, table, ReadOptions(distances=matrix)),
        "read legs, fill all gaps": _seconds(load, table, ReadOptions(distances=legs)),
        "check a plan": _seconds(lambda: check(instance, next(plans))),
    }
    for method in METHODS.values():
        if method.name != EXACT:
            method.warm_up()
            count = _LNS_EVALUATIONS_AN_ISLAND * size if method.name == "lns" else _EVALUATIONS
            budget = Budget(max_evaluations=count)
            times[method.label] = _seconds(method.run, instance, budget)
    return times


def _seconds(run: Callable[..., object], *arguments: object) -> float:
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _WORTH_REPEATING:
        began = time.process_time()
        run(*arguments)
        times.append(time.process_time() - began)
    return max(min(times), 1e-6)


def _ports(instance: Instance) -> Iterator[Iterable[Any]]:
    yield "name", "archipelago", "demand", "x", "y"
    yield (
        instance.mainlands[0].name,
        "mainland",
        "",
        instance.mainlands[0].x,
        instance.mainlands[0].y,
    )
    yield from ((i.name, i.archipelago, i.demand, i.x, i.y) for i in instance.islands)


def _matrix(instance: Instance) -> Iterator[Iterable[Any]]:
    yield "", *instance.port_numbers
    for name, number in instance.port_numbers.items():
        yield name, *instance.miles(number, range(len(instance.ports))).round(1).tolist()


def _legs(instance: Instance) -> Iterator[Iterable[Any]]:
    """A tree: the mainland to each archipelago's first island, and that to the others."""
    yield "from", "to", "miles"
    for route in _direct_plan(instance).routes:
        yield route.origin, route.stops[0], instance.distance(route.origin, route.stops[0])


def _direct_plan(instance: Instance) -> Plan:
    """A route for each island, which is the most that the checker can be given to cost."""
    hubs = {name: islands[0].name for name, islands in instance.archipelagos.items()}
    routes = []
    for island in instance.islands:
        hub = hubs[island.archipelago or ""]
        origin = instance.mainlands[0].name if island.name == hub else hub
        routes.append(
            Route(origin=origin, stops=(island.name,), mode="cycle", ship=20000, period=6)
        )
    return Plan(hubs=hubs, routes=tuple(routes))
