"""HiGHS on a Pyomo model, with no gap, a stop that works, and a bound read with care."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from instances import VerificationError
from milp.kernels.schedule import Array
from milp.watch import Watch

Status = highspy.HighsModelStatus

PYOMO = threading.Lock()
"""Held while a model is built or compiled: Pyomo keeps state in its modules."""

_STOPPED_EARLY = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class Outcome(NamedTuple):
    chosen: list[Any] | None  # the variables above 0 in the best solution
    bound: float  # on every solution of the model


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver on the calling thread alone."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise VerificationError(f"HiGHS refused the option {name} = {value}")
    return highs


def unit_for(size: float) -> float:
    """A power of two that brings costs of this size to where HiGHS's tolerances are negligible."""
    return 2.0 ** round(math.log2(size / 1e5)) if 0 < size < math.inf else 1.0


def solve_integer(
    model: Any,
    watch: Watch,
    size: float,
    *,
    cutoff: float = math.inf,
    nodes: int | None = None,
    report: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Minimise a model of bounded integers, whose objective `cost` is of about the given size.

    It stops once the bound reaches `cutoff`. HiGHS's own option for that, `objective_bound`, is
    meant for LPs; HiGHS warns that its MIP solver misreads it.
    """
    unit = unit_for(size)
    with PYOMO:
        lp, variables = _matrix_form(model, unit)
    if watch.stopped:
        return Outcome(None, -math.inf)
    highs = new_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        presolve="off",  # slow on many columns, deaf to limits, and has given wrong optima
        mip_heuristic_run_feasibility_jump=False,  # it takes longer than most of these models
        time_limit=watch.seconds_left,
        mip_max_nodes=min(nodes or highspy.kHighsIInf, highspy.kHighsIInf),
    )
    highs.passModel(lp)

    def chosen(values: Array) -> list[Any]:
        return [variables[k] for k in np.flatnonzero(np.asarray(values) > 0.5)]

    def poll(event: Any) -> None:
        bound = event.data_out.mip_dual_bound * unit
        event.data_in.user_interrupt = watch.stopped or bound >= cutoff
        if report:
            report(Outcome(None, bound))

    highs.cbMipInterrupt.subscribe(poll)
    if report:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: report(Outcome(chosen(event.data_out.mip_solution), -math.inf))
        )
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == Status.kInfeasible:
        return Outcome(None, math.inf)
    if status != Status.kOptimal and status not in _STOPPED_EARLY:
        return Outcome(None, -math.inf)  # numerical trouble proves nothing
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound * unit if info.valid else -math.inf
    return Outcome(chosen(np.array(highs.getSolution().col_value)) if feasible else None, bound)


def _matrix_form(model: Any, unit: float) -> tuple[highspy.HighsLp, list[Any]]:
    """The model with its costs in the given unit, and its variables in the order of the columns."""
    variables = list(model.component_data_objects(pyo.Var))
    place = {id(variable): k for k, variable in enumerate(variables)}
    starts, lower, upper = [0], [], []
    columns: list[int] = []
    values: list[float] = []
    for row in model.component_data_objects(pyo.Constraint):
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        terms = generate_standard_repn(body, quadratic=False)
        columns += [place[id(variable)] for variable in terms.linear_vars]
        values += terms.linear_coefs
        starts.append(len(columns))
        lower.append(-math.inf if low is None else low - terms.constant)
        upper.append(math.inf if high is None else high - terms.constant)
    terms, costs = generate_standard_repn(model.cost.expr, quadratic=False), np.zeros(len(place))
    costs[[place[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(costs), len(lower)
    lp.col_cost_, lp.offset_ = costs / unit, terms.constant / unit
    lp.col_lower_, lp.col_upper_ = [x.lb for x in variables], [x.ub for x in variables]
    lp.row_lower_, lp.row_upper_ = lower, upper
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(costs)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, values
    return lp, variables
