"""One run of one method: what `islandnet solve` does, for Python."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from experiments.methods import EXACT, METHODS, Method, MethodSource, find_method
from experiments.second_core import compiling_meanwhile
from instances import Budget, InputError, Instance, Plan, Progress, Result
from instances.compiled.clock import Clock
from instances.errors import located, shown
from instances.files import StrPath
from instances.files.disk import file_name
from instances.files.loading import PlanSource, as_instance, as_plan
from instances.plans.checker import start_total
from instances.problem.generator import require_seed
from instances.results.budget import Observer
from instances.results.result import verified

LNS = "lns"

_FIRST_BOUND_SECONDS = 0.3  # after Ctrl-C in the LNS start
_START_SHARE = 0.07  # of a time limit, at most, for the LNS start
_FINISH_SHARE = 0.04  # of a time limit, for the LNS if there is no proof by then
_SHORTEST_FINISHED = 0.5  # seconds; loading the LNS takes longer than a shorter limit
_FEW_STOPS = 25  # the exact method soon finds the routes of such a network itself


def solve(
    instance: Instance | StrPath,
    method: MethodSource = EXACT,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: PlanSource | None = None,
    observer: Observer | None = None,
    lns_start: bool = True,
) -> Result:
    """Find a plan with one method. The exact method also proves a lower bound.

    Args:
        instance: An `Instance`, a file or a bundled name.
        method: "exact", a heuristic's name, or your own: a function, a module or a path.
        seed: Fixes a heuristic's random choices.
        time_limit: Seconds for the whole call, one-off compilation aside.
        max_evaluations: The most plans that a heuristic may evaluate.
        parameters: The method's own, such as `{"strategy": "single"}`.
        start: A feasible plan to improve on: a `Plan`, a `Result` or a file of either.
        observer: Called a few times a second with a `Progress` and the share of the budget used.
        lns_start: Whether the LNS helps the exact method to good plans.

    Returns:
        The status, and any plan and bound. Ctrl-C gives the best so far, with `interrupted` set.

    Raises:
        InputError: An argument or a file is at fault.
        VerificationError: The method returned a broken plan, or one below its own bound.
    """
    clock = Clock()
    budget = Budget(time_limit=time_limit, max_evaluations=max_evaluations)
    require_seed(seed)
    instance, method = as_instance(instance), find_method(method)
    plan = None if start is None else feasible_start(instance, start)
    try:
        method.parameters(parameters)
        warm_up(method, instance, lns_start=lns_start and plan is None)
        budget = budget.replace(time_limit=clock.left_of(time_limit))
        run = run_with_lns_start if lns_start else Method.run
        result = run(method, instance, budget, parameters, seed=seed, start=plan, observer=observer)
    except KeyboardInterrupt:  # a search catches it itself, so none was under way
        result = verified(instance, method.name, plan, interrupted=True, seconds=clock.seconds)
    if start is None:
        return result
    origin = "given plan" if isinstance(start, Plan | Result) else file_name(start)
    return replace(result, started_from=origin)


def feasible_start(instance: Instance, start: PlanSource) -> Plan:
    """The start plan, once it is known to break no rule."""
    if not isinstance(start, Plan | Result | str | os.PathLike):
        raise InputError(f"start: got {shown(start)}. Give a Plan, a Result or a file of either.")
    plan = as_plan(start, instance)
    with located("start" if isinstance(start, Plan | Result) else start):
        start_total(instance, plan)
    return plan


def needs_lns_start(method: Method, instance: Instance) -> bool:
    """Whether this is the exact method, on an instance whose routes are too many to list."""
    return method.name == EXACT and method.load().needs_pricing(instance)


def warm_up(method: Method, instance: Instance, *, lns_start: bool = True) -> None:
    """Import and compile all that a run needs, so that neither is measured as solving."""
    if lns_start and needs_lns_start(method, instance):
        with compiling_meanwhile(METHODS[LNS]):
            method.warm_up(instance)
            METHODS[LNS].warm_up(instance)
    else:
        method.warm_up(instance)


def run_with_lns_start(
    method: Method,
    instance: Instance,
    budget: Budget,
    parameters: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    start: Plan | None = None,
    observer: Observer | None = None,
) -> Result:
    """`method.run`, in which the LNS helps the exact method within the same budget.

    On a large instance a brief run gives a start, and later runs give routes for hard networks.
    On any instance, a run that is about to reach its time limit ends with the LNS.
    """
    run = partial(method.run, instance, parameters=parameters, seed=seed)
    if method.name != EXACT:
        return run(budget, start=start, observer=observer)
    clock = Clock()
    limit = budget.time_limit
    stages: list[tuple[float, Result]] = []  # each with the second at which it began

    def stage(solver: Callable[..., Result], allowed: Budget, plan: Plan | None) -> Result:
        began = clock.seconds if stages else 0.0
        result = solver(allowed, start=plan, observer=_relay(observer, began, limit))
        stages.append((began, result))
        return result

    lns = partial(METHODS[LNS].run, instance, seed=seed)
    plan = start
    reserve = _FINISH_SHARE * limit if limit and limit >= _SHORTEST_FINISHED else 0.0
    seconds = limit and limit - reserve
    if needs_lns_start(method, instance):
        run = partial(run, heuristic=METHODS[LNS].run)
        if start is None:
            brief = limit and max(_START_SHARE * limit, 1e-3)
            evaluations = _start_evaluations(instance)
            first = stage(lns, Budget(time_limit=brief, max_evaluations=evaluations), None)
            plan = first.plan
            seconds = _FIRST_BOUND_SECONDS if first.interrupted else clock.left_of(seconds)
    exact = stage(run, budget.replace(time_limit=seconds), plan)
    if plan is not start:
        exact = replace(exact, started_from=LNS)
    if reserve and not _is_final(exact, stages):
        stage(lns, Budget(time_limit=reserve), exact.plan)
    return _joined(instance, exact, stages)


def _is_final(exact: Result, stages: list[tuple[float, Result]]) -> bool:
    return exact.status in ("optimal", "infeasible") or any(r.interrupted for _, r in stages)


def _joined(instance: Instance, exact: Result, stages: list[tuple[float, Result]]) -> Result:
    """The exact method's result, with the best plan of all the stages and one trace."""
    began, last = stages[-1]
    if last.plan and last.total is not None and last.total < (exact.total or math.inf):
        facts = {key: getattr(exact, key) for key in ("parameters", "started_from", "search")}
        better = verified(instance, EXACT, last.plan, exact.bound, **facts)
        exact = better if better.status == "optimal" else replace(better, reason=exact.reason)
    trace: list[Progress] = []
    for offset, result in stages:
        for point in result.trace:
            bound = point.bound or (trace[-1].bound if trace else None)
            trace.append(Progress(offset + point.seconds, None, point.total, bound))
    interrupted = any(result.interrupted for _, result in stages)
    return replace(
        exact,
        interrupted=interrupted,
        reason="interrupted" if interrupted and exact.status == "feasible" else exact.reason,
        seconds=began + (last.seconds or 0),
        trace=tuple(trace),
    )


def _start_evaluations(instance: Instance) -> int:
    sizes = [len(instance.archipelagos), *map(len, instance.archipelagos.values())]
    if instance.has_fleet_rules:  # any island may be a stop of the main network
        return 2_000 * min(len(instance.islands), 100)
    stops = sum(size for size in sizes if size > _FEW_STOPS)
    return 1_000 * min(max(stops, 8), 200)


def _relay(observer: Observer | None, offset: float, limit: float | None) -> Observer | None:
    """An observer of one stage that reports on the clock of the whole run."""
    if observer is None:
        return None

    def relay(progress: Progress, _: float | None) -> None:
        seconds = offset + progress.seconds
        share = min(seconds / limit, 1.0) if limit else None
        observer(progress._replace(seconds=seconds, evaluations=None), share)

    return relay
