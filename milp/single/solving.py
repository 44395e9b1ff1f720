"""Solves the single model with HiGHS."""

import math

from milp.highs import Outcome, solve_integer
from milp.network import Problem
from milp.single.candidates import candidates
from milp.single.model import model_over, plan_of
from milp.watch import Watch


def solve_single(problem: Problem, dominance: bool, watch: Watch) -> None:
    if watch.bound == math.inf:
        return
    pool = candidates(problem, dominance, watch)
    if watch.stopped:
        return
    model = model_over(problem.instance, pool)

    def take(outcome: Outcome) -> None:
        if outcome.chosen:
            watch.offer(plan_of(model, outcome.chosen))
        watch.raise_bound(outcome.bound)

    size = (watch.bound or watch.total) / len(problem.instance.islands)
    take(solve_integer(model, watch, size, cutoff=watch.total, report=take))
