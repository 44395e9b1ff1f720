"""A user's Python file as a method.

The file defines `solve(instance, budget, seed)`, which returns a Plan (or None), or yields
plans as it tries them. Any further keyword arguments with defaults are its parameters.
"""

import hashlib
import inspect
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import create_model

from instances import Budget, InputError, Instance, Plan, Progress, Result, check
from instances.budget import Observer
from instances.errors import located, shown
from instances.files import read_text
from instances.result import verified
from instances.schema import Checked

_ARGUMENTS = ["instance", "budget", "seed"]
_DEFAULT_BUDGET = Budget(max_evaluations=60_000)  # the baselines', so that an endless search ends


def read(path: str) -> tuple[str, str]:
    """The method's name and source, once the file is known to load."""
    with located(path):
        name, source = Path(path).stem, read_text(path)
        as_method(name, source)
    return name, source


@cache
def as_method(name: str, source: str) -> ModuleType:
    """Run the source, and wrap its `solve` in the shape that registered methods have."""
    # A name of its own, so that a user's heuristics.py cannot shadow the package.
    module = ModuleType(f"islandnet_method_{hashlib.sha256(source.encode()).hexdigest()[:12]}")
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, f"{name}.py", "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"loading it raised {type(error).__name__}: {error}. Mend the file."
        ) from None

    search: Any = getattr(module, "solve", None)
    arguments = list(inspect.signature(search).parameters.values()) if callable(search) else []
    if [argument.name for argument in arguments[:3]] != _ARGUMENTS:
        raise InputError(f"no method found. Define solve({', '.join(_ARGUMENTS)}) in it.")
    fields: dict[str, Any] = {
        argument.name: _field(argument)
        for argument in arguments[3:]
        if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
    }
    method = ModuleType(name)
    vars(method).update(
        Parameters=create_model("Parameters", __base__=Checked, **fields),
        solve=partial(_run, name, search),
    )
    return method


def _field(argument: inspect.Parameter) -> tuple[Any, object]:
    name, default = argument.name, argument.default
    if default is argument.empty:
        raise InputError(f"solve's argument {shown(name)} has no default. Give it one.")
    if name.startswith(("_", "model_")) or hasattr(Checked, name):
        raise InputError(f"solve's argument {shown(name)} has a reserved name. Rename it.")
    return (type(default) if isinstance(default, bool | int | float | str) else Any), default


def _run(
    name: str,
    search: Callable[..., Any],
    instance: Instance,
    budget: Budget,
    parameters: Checked,
    *,
    seed: int,
    start: Plan | None,
    observer: Observer | None,
) -> Result:
    if start is not None:
        raise InputError(f"{name} takes no start plan. Leave it out.")
    budget = _DEFAULT_BUDGET if budget == Budget() else budget
    limit = budget.time_limit or math.inf
    began = time.perf_counter()
    best: Plan | None = None
    trace: list[Progress] = []
    evaluations, interrupted = None, False
    try:
        answer = search(instance, budget, seed, **dict(parameters))
        if not isinstance(answer, Iterator):
            best = None if answer is None else _as_plan(name, answer)
        else:
            least, evaluations = math.inf, 0
            for evaluations, plan in enumerate(answer, start=1):
                verdict = check(instance, _as_plan(name, plan))
                seconds = time.perf_counter() - began
                if verdict.feasible and verdict.cost and verdict.cost.total < least:
                    best, least = plan, verdict.cost.total
                    trace.append(Progress(seconds, evaluations, least))
                    if observer:
                        observer(trace[-1], None)
                if evaluations == budget.max_evaluations or seconds >= limit:
                    break
    except KeyboardInterrupt:
        interrupted = True
    return verified(
        instance,
        name,
        best,
        seed=seed,
        seconds=time.perf_counter() - began,
        evaluations=evaluations,
        parameters=parameters.model_dump(mode="json"),
        interrupted=interrupted,
        trace=tuple(trace),
        reason=None if best else "the search found no feasible plan",
    )


def _as_plan(name: str, answer: object) -> Plan:
    if not isinstance(answer, Plan):
        raise InputError(
            f"{name}.py: solve gave {shown(answer)}. Return or yield an instances.Plan."
        )
    return answer
