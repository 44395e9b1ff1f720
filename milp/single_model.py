"""Solving the Pyomo model with HiGHS, through a matrix that `highs` can scale and bound."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from milp.candidates import Candidate
from milp.highs import Effort, Matrix, Row, matrix_of, minimise
from milp.model import PYOMO, model_over, plan_of
from milp.monitor import Deadline, Incumbent
from milp.problem import Problem
from milp.schedule import Array


def solve_single_model(
    problem: Problem,
    routes: Sequence[Candidate],
    incumbent: Incumbent,
    deadline: Deadline,
    effort: Effort,
) -> None:
    """Give the incumbent the plans and bounds that HiGHS finds with that effort."""
    if deadline.stopped:  # the list of routes may have been cut short
        return
    model = model_over(problem, routes)
    with PYOMO:
        matrix, variables = _matrix_form(model)

    def take(values: Array | None, bound: float) -> None:
        if values is not None:
            incumbent.offer_plan(plan_of(model, [variables[k] for k in np.flatnonzero(values)]))
        incumbent.raise_bound(bound)

    take(*minimise(matrix, deadline, take, incumbent.total, effort))


def decisions(model: Any) -> list[Any]:
    """The variables of `build_model`: hubs, routes and wharves, and then those of a fleet."""
    names = ["hub", "route", "wharf"]
    names += ["ships", "bought", "never"] if model.instance.has_fleet_rules else []
    return [variable for name in names for variable in getattr(model, name).values()]


def decisions_reach(model: Any) -> int:
    """A solution has at most two hubs, routes and wharves at 1 for each port, and its ships."""
    reach = 2 * len(model.instance.ports)
    if model.instance.has_fleet_rules:
        # No solution needs more rotations than islands, nor buys more ships than it uses.
        reach *= 1 + max((ships.ub for ships in model.ships.values()), default=1)
    return reach


def row_of(low: float | None, terms: Any, high: float | None, columns: Sequence[int]) -> Row:
    """`terms` is Pyomo's standard representation, and `columns` are those of its variables."""
    return Row(
        -math.inf if low is None else low - terms.constant,
        math.inf if high is None else high - terms.constant,
        tuple(columns),
        tuple(terms.linear_coefs),
    )


def _matrix_form(model: Any) -> tuple[Matrix, list[Any]]:
    """The model, and the variable of each column."""
    variables = list(model.component_data_objects(pyo.Var))
    place = {id(variable): k for k, variable in enumerate(variables)}

    def row(low: float | None, body: Any, high: float | None) -> Row:
        terms = generate_standard_repn(body, quadratic=False)
        return row_of(low, terms, high, [place[id(variable)] for variable in terms.linear_vars])

    objective = row(None, model.cost.expr, None)
    constraints = model.component_data_objects(pyo.Constraint)
    rows = [row(*each.to_bounded_expression(evaluate_bounds=True)) for each in constraints]
    bounds = [variable.bounds for variable in variables]
    integer = [True] * len(variables)
    return matrix_of(objective, rows, bounds, integer, decisions_reach(model)), variables
