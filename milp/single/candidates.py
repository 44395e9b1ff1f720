"""Every route that an optimal plan may need, each in its best order, mode and period."""

from typing import NamedTuple

import numpy as np

from instances import InputError, Route
from milp.kernels.subsets import undominated
from milp.network import Problem
from milp.subsets import RouteTable, count_sets
from milp.watch import Watch

MAX_TABLE = 2**24  # sets of stops x (groups + classes) from one origin
MAX_WORK = 2**30  # the same, over all origins
MAX_ROUTES = 300_000


class Candidate(NamedTuple):
    """A route and its cost, hub wharves aside."""

    route: Route
    cost: float


class TooLarge(InputError):
    """The single model would not fit in memory."""


def candidates(problem: Problem, dominance: bool, watch: Watch | None = None) -> list[Candidate]:
    """Main routes first. The list is cut short only if the watch is stopped."""
    main, classes = problem.main_network(), np.arange(len(problem.ships))
    networks = [main, *map(problem.branch_network, main.ports[1:])]
    names = [problem.instance.ports[network.ports[0]].name for network in networks]
    sizes = [count_sets(network) * (network.groups + len(classes)) for network in networks]
    if max(sizes) > MAX_TABLE or sum(sizes) > MAX_WORK:
        largest = sizes.index(max(sizes))
        digits = len(f"{count_sets(networks[largest]):b}") * 0.30103
        raise _too_large(
            problem, f"{names[largest]!r} alone has about 10^{digits:.0f} sets of stops"
        )

    found: list[Candidate] = []
    for network in networks:
        if watch and watch.stopped:
            break
        table = RouteTable(network, classes)
        wharves = problem.ships["hub_wharf"] * (network is not main)
        keep = (
            undominated(table.costs, network.first, wharves) if dominance else table.costs < np.inf
        )
        if len(found) + keep.sum() > MAX_ROUTES:
            raise _too_large(problem, f"it has over {MAX_ROUTES:,} candidate routes")
        for s, c in np.argwhere(keep).tolist():
            column = table.column(s, c)
            found.append(Candidate(network.route(column), column.cost))
    return found


def _too_large(problem: Problem, why: str) -> TooLarge:
    return TooLarge(
        f"{problem.instance.name}: too large for the single model: {why}. "
        "Solve it with the default strategy, which does not list every route."
    )
