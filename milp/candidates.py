"""Every route that an optimal plan may need, each in its best order, mode and period."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from instances import InputError, Route
from instances.stages import stage
from milp.levels import all_are_small, branch_network, main_network
from milp.monitor import Deadline
from milp.network import Column, Network
from milp.problem import Problem
from milp.route_table import RouteTable, routes_by_rotation


@dataclass(frozen=True)
class SingleModelLimits:
    """How large the single model may be. Tables are measured by `Network.table_size`.

    Attributes:
        table: The largest table of one origin, which must fit in memory.
        all_tables: The sum over all origins, which takes some minutes.
        routes: The most candidates.
        quick_sets: `auto` tries the model only if its networks have so few sets of stops in all,
        quick_routes: and if it then has so few candidates.
    """

    table: int = 2**24
    all_tables: int = 2**30
    routes: int = 300_000
    quick_sets: int = 2**13
    quick_routes: int = 600


LIMITS = SingleModelLimits()


class Candidate(NamedTuple):
    """A route and its cost, hub wharves aside."""

    route: Route
    cost: float


class FleetCandidate(Candidate):
    """One of an instance with fleet rules. It still unpacks as a route and a cost.

    With shared ships, its cost also leaves out the ship.
    """

    days: float  # at sea and in port
    direct: frozenset[str]  # the stops of a main route that it does not call at as hubs


def candidates(
    problem: Problem, dominance: bool, deadline: Deadline | None = None
) -> list[Candidate]:
    """The routes of the single model, main routes first.

    Args:
        problem: The instance.
        dominance: Whether to leave out the routes that no optimal plan uses.
        deadline: The list is cut short only if this is stopped.

    Raises:
        InputError: They are too many to list.
    """
    networks = _networks(problem)
    names = [problem.instance.ports[network.ports[0]].name for network in networks]
    sizes = [network.table_size for network in networks]
    if max(sizes) > LIMITS.table or sum(sizes) > LIMITS.all_tables:
        largest = sizes.index(max(sizes))
        digits = networks[largest].sets.bit_length() * 0.30103
        why = f"{names[largest]!r} alone has about 10^{digits:.0f} sets of stops"
        raise _too_large(problem, why)

    found: list[tuple[Network, list[Column]]] = []
    total = 0
    with stage("listing routes", long=True) as report:
        for network, name, done in zip(networks, names, accumulate([0, *sizes]), strict=False):
            if deadline and deadline.stopped:
                break
            report(f"listing the routes from {name}", done / sum(sizes))
            for columns in _listed(network, dominance, LIMITS.routes - total):
                found.append((network, columns))
                total += len(columns)
                if total > LIMITS.routes:
                    raise _too_many(problem)
        return [each for network, columns in found for each in _candidates(network, columns)]


def _listed(network: Network, dominance: bool, room: int) -> Iterator[list[Column]]:
    problem = network.problem
    if problem.rules.shared:
        yield from routes_by_rotation(network)
        return
    table = RouteTable(network)
    # A dominated route may be the only way to keep a limit on ships, or to use an owned one.
    kept = table.undominated() if dominance and not len(problem.tied) else table.costs < np.inf
    if kept.sum() > room:
        raise _too_many(problem)
    yield table.columns(*np.nonzero(kept))


def _candidates(network: Network, columns: list[Column]) -> Iterator[Candidate]:
    if not network.problem.instance.has_fleet_rules:
        yield from (Candidate(network.route(column), column.cost) for column in columns)
        return
    for column, days in zip(columns, network.days_of(columns).tolist(), strict=True):
        candidate = FleetCandidate(network.route(column), column.cost)
        stops = zip(candidate.route.stops, column.stops, strict=True)
        candidate.days = days
        candidate.direct = frozenset(
            name for name, node in stops if network.is_main and node not in network.calls
        )
        yield candidate


def few_candidates(problem: Problem) -> list[Candidate] | None:
    """The undominated routes, if they are so few that one model of them all is the quick way."""
    if not all_are_small(problem):
        return None
    if sum(network.sets for network in _networks(problem)) > LIMITS.quick_sets:
        return None
    routes = candidates(problem, dominance=True)
    return routes if len(routes) <= LIMITS.quick_routes else None


def _networks(problem: Problem) -> list[Network]:
    main = main_network(problem)
    return [main, *(branch_network(problem, hub) for hub in main.ports[main.is_hub])]


def _too_many(problem: Problem) -> InputError:
    return _too_large(problem, f"it has over {LIMITS.routes:,} candidate routes")


def _too_large(problem: Problem, why: str) -> InputError:
    return InputError(
        f"{problem.instance.name}: too large for the single model: {why}. "
        "Solve it with the default strategy, which does not list every route."
    )
