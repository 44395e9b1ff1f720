"""The exact method: a proven optimum or, when time runs out, a plan and a proven bound."""

import math
from importlib import import_module
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from instances import Budget, Instance, Plan, Result, check
from instances.files import InstanceSource, PlanSource, as_instance, as_plan
from instances.plans.checker import start_total
from instances.plans.plan import without_lone_hubs
from instances.results.budget import Observer
from instances.results.result import seconds_to_verify, verified
from instances.schema import Checked, Flag
from milp.candidates import candidates, few_candidates
from milp.decomposition.pieces import Pieces
from milp.decomposition.primal import Heuristic
from milp.decomposition.search import Search
from milp.decomposition.ship_prices import bound_by_prices
from milp.decomposition.tree import Options
from milp.decomposition.warm_up import compile_kernels
from milp.highs import FULL_EFFORT, Effort
from milp.infeasibility import explain, explain_limits
from milp.levels import all_are_small
from milp.monitor import Deadline, Incumbent
from milp.problem import Problem
from milp.schedule import Array

_QUICK_EFFORT = Effort(nodes=10)  # on a harder single model the decomposition is faster


class Parameters(Checked):
    strategy: Literal["auto", "single", "decomposition"] = Field(
        default="auto",
        description="single: one model of all routes; decomposition: hub by hub, with column "
        "generation; auto: the single model if it is small, and else the decomposition",
    )
    dominance: Flag = Field(default=True, description="drop dominated routes from the single model")
    workers: Annotated[int, Field(strict=True, ge=1, le=256)] = Field(
        default=2, description="threads; they change the time, never a finished result"
    )


def needs_pricing(instance: Instance) -> bool:
    """Whether some network of the instance has too many routes to list."""
    return not all_are_small(Problem(instance))


def warm_up(instance: Instance | None = None) -> None:
    """Load what the instance needs, or what any could: Pyomo, or the compiled kernels."""
    is_large = instance is not None and needs_pricing(instance)
    if is_large or instance is None:
        compile_kernels(everything=instance is None)
    if not is_large:
        import_module("milp.single_model")


def solve(
    instance: InstanceSource,
    budget: Budget | None = None,
    parameters: Parameters | None = None,
    *,
    seed: int = 0,
    start: PlanSource | None = None,
    observer: Observer | None = None,
    heuristic: Heuristic | None = None,
    pieces: Pieces | None = None,
) -> Result:
    """Find the optimum and prove it, or else give the best plan and a proven bound.

    Args:
        instance: An instance, a file or a bundled name.
        budget: Only its time limit counts.
        parameters: The strategy and the number of threads.
        seed: Unused, since the method draws no random numbers.
        start: A feasible plan to start from, or a result or file that holds one.
        observer: Called a few times a second with the progress.
        heuristic: Such as `heuristics.lns.solve`; it is asked for the routes of hard networks.
        pieces: Which parts of branch, cut and price to use; by default all.

    Returns:
        A checked result. After Ctrl-C it holds the best so far, with `interrupted` set.

    Raises:
        InputError: The instance or the start plan is bad, or too large for the single model.
    """
    instance = as_instance(instance)
    parameters = parameters or Parameters()
    first = None if start is None else as_plan(start, instance)
    problem = Problem(instance)
    # Only the single model has dominance to switch off.
    strategy = parameters.strategy if parameters.dominance else "single"
    if strategy == "single" or (strategy == "auto" and all_are_small(problem)):
        import_module("milp.single_model")  # before the clock starts, as other imports are

    limit = budget.time_limit if budget else None
    deadline = Deadline(limit and limit - min(seconds_to_verify(instance), limit / 4))
    incumbent = Incumbent(instance, deadline)
    if first:
        incumbent.offer(start_total(instance, first), lambda: first)
    options = Options(
        deadline,
        parameters.workers,
        pieces or Pieces(),
        heuristic,
        tables=strategy != "decomposition",
    )

    searches: list[Search] = []  # none if time runs out before one is laid out

    def work() -> None:
        searches.append(Search(problem, incumbent, options))
        _prove(searches[0], strategy, parameters.dominance, first, incumbent, options)

    def report() -> None:
        if observer:
            observer(incumbent.progress(), deadline.share)

    deadline.supervise(work, report)
    plan, bound, trace, reason = incumbent.outcome()
    return verified(
        instance,
        "exact",
        plan and without_lone_hubs(instance, plan),
        bound,
        reason=reason,
        seconds=deadline.seconds,
        parameters=parameters.model_dump(mode="json"),
        started_from="given plan" if first else None,
        interrupted=deadline.interrupted,
        trace=trace,
        search=searches[0].log(bound) if searches else None,
    )


def _prove(
    search: Search,
    strategy: str,
    dominance: bool,
    start: Plan | None,
    incumbent: Incumbent,
    options: Options,
) -> None:
    """Shares give a first bound, the single model may close the gap, and the search goes on."""
    problem = search.network.problem
    search.begin(start)
    if incumbent.bound < math.inf and strategy != "decomposition":
        is_forced = strategy == "single"
        deadline = options.deadline
        routes = candidates(problem, dominance, deadline) if is_forced else few_candidates(problem)
        if is_forced or routes:
            from milp.single_model import solve_single_model

            effort = (FULL_EFFORT if is_forced else _QUICK_EFFORT)._replace(tally=search.tally)
            search.tally.columns += len(routes or [])
            solve_single_model(problem, routes or [], incumbent, deadline, effort)
    if strategy != "single":
        search.tally.add(bound_by_prices(problem, incumbent, options))
        search.run()
    if incumbent.bound == math.inf:
        incumbent.reason = "no plan keeps every rule"  # in case time runs out in finding why
        incumbent.reason = _why_infeasible(problem, search, options) or incumbent.reason


def _why_infeasible(problem: Problem, search: Search, options: Options) -> str | None:
    """None if the deadline comes first."""
    searches = []  # the first is of the instance without any limit on ships

    def ships_of_a_plan(instance: Instance) -> Array | None:
        incumbent = _AnyPlan(instance, options.deadline)
        other = Search(Problem(instance), incumbent, options)
        searches.append(other)
        other.begin(None)
        other.run()
        if not incumbent.proven:
            raise TimeoutError
        plan = incumbent.outcome()[0]
        if plan is None:
            return None
        return np.array([count.in_use for count in check(instance, plan).fleet])

    try:
        reason = explain_limits(problem.instance, ships_of_a_plan)
    except TimeoutError:
        return None
    search = searches[0] if searches else search
    return reason or explain(search.network.problem, search.failed_hubs())


class _AnyPlan(Incumbent):
    """Ends a search at its first plan."""

    @property
    def proven(self) -> bool:
        return self.total < math.inf or self.bound == math.inf
