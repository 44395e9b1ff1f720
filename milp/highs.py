"""HiGHS on a MILP, with no gap, a stop that works, and a bound read with care."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import highspy
import numpy as np

from instances import VerificationError
from milp.monitor import Deadline, Tally
from milp.schedule import Array

Status = highspy.HighsModelStatus

_STOPPED_EARLY = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)

# HiGHS's tolerances are absolute. With a cost scale of about four million units they are a
# millionth of a millionth of it, and still far above the rounding error of a double.
_SCALE_BITS = 22
_DUAL_TOLERANCE = 1e-7
_PRUNING_TOLERANCE = 1e-5  # ten times the slack with which it discards a node

_LEAN = {
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Row(NamedTuple):
    lower: float
    upper: float
    columns: tuple[int, ...]
    values: tuple[float, ...]


class Matrix(NamedTuple):
    """A model as HiGHS takes it."""

    lp: highspy.HighsLp
    costs: Array
    integer: Array  # which columns are
    reach: float  # the most that the variables of a solution lie above their lower bounds, in all
    start: Array | None = None  # a solution to improve on


class Effort(NamedTuple):
    """How hard HiGHS tries. None of this bears on whether its bound is valid."""

    nodes: int = highspy.kHighsIInf  # of its tree, at most
    is_lean: bool = False  # few cuts, no trials of branches and no MILPs within the MILP
    tally: Tally | None = None  # it takes the number of nodes


FULL_EFFORT = Effort()

Report = Callable[[Array | None, float], None]
"""Takes a new solution or None, and a bound."""


def new_highs(**options: Any) -> highspy.Highs:
    """A silent solver on the calling thread alone."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise VerificationError(f"HiGHS refused the option {name} = {value}")
    return highs


def unit_for(scale: float) -> float:
    """The power of two in which HiGHS counts money, when no cost that matters exceeds the scale."""
    return 2.0 ** max(math.ceil(math.log2(scale)) - _SCALE_BITS, -900) if scale > 0 else 2.0**-900


def minimise(
    matrix: Matrix,
    deadline: Deadline,
    report: Report,
    cutoff: float = math.inf,
    effort: Effort = FULL_EFFORT,
) -> tuple[Array | None, float]:
    """The best solution and a bound, for costs that are on binaries. It changes `matrix.lp`.

    The bound is at most `cutoff`, and holds whatever the spread of the costs. A column dearer than
    the best solution is dropped, and the rest set the unit. While better solutions keep lowering
    that scale, the model is solved again.
    """
    lp = matrix.lp
    costs = matrix.costs
    upper = np.array(lp.col_upper_)
    rebates = math.fsum(costs[costs < 0])
    best = None
    proven = -math.inf

    def tell(values: Array | None, bound: float) -> None:
        report(values, max(proven, min(bound, cutoff)))

    scale = math.inf
    while not deadline.stopped:
        affordable = costs + rebates <= cutoff
        dearest = np.abs(costs[affordable]).max(initial=0)
        if dearest >= scale / 2:  # the last run had its scale right
            break
        scale = dearest
        unit = unit_for(scale)
        lp.col_cost_ = costs * affordable / unit
        lp.col_upper_ = np.where(affordable, upper, 0)
        values, bound = run_once(matrix, unit, deadline, tell, cutoff, effort)
        if values is not None and (found := math.fsum(costs * values)) < cutoff:
            best = values
            cutoff = found
        elif best is None:
            best = values
        proven = max(proven, min(bound, cutoff))
        if cutoff - proven <= 1e-10 * abs(cutoff):
            break
    return best, proven


def run_once(
    matrix: Matrix,
    unit: float,
    deadline: Deadline,
    report: Report,
    cutoff: float = math.inf,
    effort: Effort = FULL_EFFORT,
) -> tuple[Array | None, float]:
    """One run of HiGHS: its best solution, and its bound in dollars less all that it may be off."""
    highs = new_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        presolve="off",  # slow on many columns, deaf to limits, and has given wrong optima
        mip_heuristic_run_feasibility_jump=False,  # it takes longer than most of these models
        time_limit=deadline.seconds_left,
        mip_max_nodes=effort.nodes,
        **(_LEAN if effort.is_lean else {}),
    )
    highs.passModel(matrix.lp)
    if matrix.start is not None:
        highs.setSolution(len(matrix.start), np.arange(len(matrix.start)), matrix.start)
    # Each unit of each variable may have a reduced cost that is off by a tolerance.
    error = _PRUNING_TOLERANCE + _DUAL_TOLERANCE * matrix.reach

    def rounded(values: Any) -> Array:
        return np.where(matrix.integer, np.rint(values), values)

    def poll(event: Any) -> None:
        # HiGHS's own `objective_bound` is meant for LPs; it warns that its MIP solver misreads it.
        bound = (event.data_out.mip_dual_bound - error) * unit
        event.data_in.user_interrupt = deadline.stopped or bound >= cutoff
        report(None, bound)

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(rounded(event.data_out.mip_solution), -math.inf)
    )
    highs.run()

    status = highs.getModelStatus()
    info = highs.getInfo()
    if effort.tally:
        effort.tally.nodes += max(info.mip_node_count, 1)  # it may not count a root that ends it
    if status == Status.kInfeasible:
        return None, math.inf
    if status != Status.kOptimal and status not in _STOPPED_EARLY:
        return None, -math.inf  # numerical trouble proves nothing
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = (info.mip_dual_bound - error) * unit if info.valid else -math.inf
    return rounded(highs.getSolution().col_value) if feasible else None, bound


def matrix_of(
    objective: Row,
    rows: Sequence[Row],
    bounds: Sequence[tuple[float, float]],
    integer: Sequence[bool],
    reach: float,
) -> Matrix:
    kinds = highspy.HighsVarType
    costs = np.zeros(len(bounds))
    costs[list(objective.columns)] = objective.values
    lp = highspy.HighsLp()
    lp.num_col_ = len(costs)
    lp.num_row_ = len(rows)
    lp.col_lower_ = [low for low, _ in bounds]
    lp.col_upper_ = [high for _, high in bounds]
    lp.row_lower_ = [row.lower for row in rows]
    lp.row_upper_ = [row.upper for row in rows]
    lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in integer]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *accumulate(len(row.columns) for row in rows)]
    lp.a_matrix_.index_ = [column for row in rows for column in row.columns]
    lp.a_matrix_.value_ = [value for row in rows for value in row.values]
    return Matrix(lp, costs, np.array(integer, bool), reach)
