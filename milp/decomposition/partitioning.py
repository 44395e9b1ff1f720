"""The master as a MILP over some known routes, which HiGHS solves with its own cuts and branches.

Over the routes that the search has met, that gives a good solution. Over a pool, which holds every
route that matters, it also gives a bound.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from milp.decomposition.pieces import Context
from milp.decomposition.rows import Rows
from milp.decomposition.variables import CountRow
from milp.highs import Effort, Row, matrix_of, minimise
from milp.pricing.routes import Routes
from milp.schedule import Array


def set_partitioning(
    routes: Routes,
    counts: Sequence[CountRow],
    context: Context,
    effort: Effort,
    cutoff: float = math.inf,
    start: Array | None = None,
) -> tuple[Routes | None, float]:
    """The cheapest solution that HiGHS finds among some elementary routes, and a bound on them all.

    Args:
        routes: Their stops must all be possible.
        counts: The branches and cuts to obey.
        context: Of the network.
        effort: Of HiGHS.
        cutoff: The bound need go no higher. Amounts leave out the wharves at the origin.
        start: Flags for the routes of a solution, in a plain network.
    """
    variables = context.variables
    rows = Rows(context.subproblems, variables, counts, ())
    costs = np.append(routes.totals(context.branch_costs), variables.cost)
    objective = Row(-math.inf, math.inf, tuple(range(len(costs))), tuple(costs))
    limits = [(0, 1)] * routes.size + [(0, most) for most in np.ceil(variables.upper)]
    reach = rows.groups + variables.most_in_all
    matrix = matrix_of(objective, list(_rows(routes, rows)), limits, [True] * len(costs), reach)
    matrix = matrix._replace(start=start)
    values, bound = minimise(matrix, context.deadline, lambda *_: None, cutoff, effort)
    return None if values is None else routes.where(np.flatnonzero(values[: routes.size])), bound


def _rows(routes: Routes, rows: Rows) -> Iterator[Row]:
    """Those of the master, on the routes and then the variables."""
    of_routes = rows.coefficients(routes).T
    for place, of_variables in enumerate(rows.of_variables):
        entries = np.append(of_routes[place], of_variables)
        (columns,) = np.nonzero(entries)
        most = rows.least[place] if place < rows.groups else math.inf
        yield Row(rows.least[place], most, tuple(columns), tuple(entries[columns]))
    for k in np.unique(routes.subproblem) if rows.variables.rotations else ():
        (own,) = np.nonzero(routes.subproblem == k)
        ships = -of_routes[rows.first_rotation + k, own]
        for needs in _ships_needed(ships, of_routes[: rows.groups, own]):
            (some,) = np.nonzero(needs)
            yield Row(-math.inf, 0, (*own[some], routes.size + k), (*needs[some], -1))


def _ships_needed(ships: Array, calls: Array) -> Iterator[Array]:
    """Weights on a rotation's routes whose sum, in any solution, its number of ships must reach.

    The first are the fractions of ships that the routes take. The others are cuts, one for each
    group. At most one route calls there, and it counts its fraction rounded up. Each other route
    counts the whole number just below its own, so that the routes take more than those sum to.
    """
    yield ships
    below = np.maximum(np.ceil(ships * (1 - 1e-12)) - 1, 0)
    for at_group in np.unique(calls[calls.any(axis=1)], axis=0):
        yield below + at_group
