"""HiGHS on a Pyomo model, with no gap, a stop that works, and a bound read with care."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from instances import VerificationError
from milp.kernels.schedule import Array
from milp.watch import Watch

Status = highspy.HighsModelStatus

PYOMO = threading.Lock()
"""Held while a model is built or compiled: Pyomo keeps state in its modules."""

_STOPPED_EARLY = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)


class Outcome(NamedTuple):
    chosen: list[Any] | None  # the variables at 1 in the best solution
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


def solve_binary(
    model: Any,
    watch: Watch,
    size: float,
    *,
    cutoff: float = math.inf,
    nodes: int | None = None,
    report: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Minimise a model of binary variables, whose objective is of about the given size.

    The variables' values, if any is set, are a start. Solutions above `cutoff` may be missed,
    so the bound never passes it.
    """
    with PYOMO:
        form = LinearStandardFormCompiler().write(model, mixed_form=True)
    if watch.stopped:
        return Outcome(None, -math.inf)
    unit = unit_for(size)
    highs = new_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        presolve="off",  # slow on many columns, deaf to limits, and has given wrong optima
        time_limit=watch.seconds_left,
        objective_bound=cutoff / unit,
        mip_max_nodes=min(nodes or highspy.kHighsIInf, highspy.kHighsIInf),
    )
    _load(highs, form, unit)

    def chosen(values: Array) -> list[Any]:
        return [form.columns[k] for k in np.flatnonzero(np.asarray(values) > 0.5)]

    def poll(event: Any) -> None:
        event.data_in.user_interrupt = watch.stopped
        if report:
            report(Outcome(None, min(event.data_out.mip_dual_bound * unit, cutoff)))

    highs.cbMipInterrupt.subscribe(poll)
    if report:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: report(Outcome(chosen(event.data_out.mip_solution), -math.inf))
        )
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kObjectiveBound):
        return Outcome(None, cutoff)
    if status != Status.kOptimal and status not in _STOPPED_EARLY:
        return Outcome(None, -math.inf)  # numerical trouble proves nothing
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = min(info.mip_dual_bound * unit, cutoff) if info.valid else -math.inf
    return Outcome(chosen(np.array(highs.getSolution().col_value)) if feasible else None, bound)


def _load(highs: highspy.Highs, form: Any, unit: float) -> None:
    matrix, count = form.A.tocsc(), len(form.columns)
    senses = np.array([row.bound_type for row in form.rows])  # -1, 0, 1 for >=, ==, <=
    sides = np.asarray(form.rhs, dtype=float)
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = count, len(sides)
    lp.col_cost_, lp.offset_ = form.c.toarray()[0] / unit, form.c_offset[0] / unit
    lp.col_lower_, lp.col_upper_ = np.zeros(count), np.ones(count)
    lp.row_lower_ = np.where(senses <= 0, sides, -np.inf)
    lp.row_upper_ = np.where(senses >= 0, sides, np.inf)
    lp.integrality_ = [highspy.HighsVarType.kInteger] * count
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs.passModel(lp)
    if any(variable.value for variable in form.columns):
        start = highspy.HighsSolution()
        start.col_value = [variable.value or 0.0 for variable in form.columns]
        highs.setSolution(start)
