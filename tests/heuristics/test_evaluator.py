import math
import random
from contextlib import suppress
from types import SimpleNamespace

import pytest

from experiments import solve
from heuristics import run
from heuristics.evaluator import Evaluator
from instances import InputError, check
from tests.support import case


def random_candidate(instance, rng):
    """Often feasible, and otherwise broken in any way that a search might break one."""
    routes = []
    for islands in instance.archipelagos.values():
        hub, *satellites = rng.sample([island.name for island in islands], len(islands))
        routes += [[rng.choice(instance.mainlands).name, hub], [hub]]
        for satellite in satellites:
            routes += [[hub]] * (rng.random() < 0.8)
            routes[-1].append(satellite)
    route, other = rng.choice(routes), rng.choice(routes)
    match rng.randrange(10):
        case 0:
            routes.remove(route)
        case 1:
            route.append(rng.choice(instance.islands).name)
        case 2:
            route[0] = rng.choice(instance.ports).name
        case 3 | 4 if route[1:]:
            other.append(route.pop())
    return routes


@pytest.mark.parametrize(
    "name", ["paper-22", "harbour-limits", "three-products", "three-ports", "any-period"]
)
def test_it_agrees_with_the_checker(name):
    instance, rng, feasible = case(name), random.Random(1), []
    evaluator = Evaluator(instance)
    for _ in range(100):
        candidate = random_candidate(instance, rng)
        verdict = check(instance, plan := evaluator.plan(candidate))
        expected = verdict.cost.total if verdict.feasible else math.inf
        assert evaluator.cost(candidate) == pytest.approx(expected, rel=1e-12), verdict.violations
        assert evaluator.cost(plan) == expected
        if verdict.feasible:
            costs = [evaluator.route_cost(route) for route in candidate if route[1:]]
            assert costs == pytest.approx([route.cost.total for route in verdict.routes])
        feasible.append(verdict.feasible)
    assert any(feasible) and not all(feasible)


def test_an_unknown_port_is_named():
    with pytest.raises(InputError, match=r"'Mainlnd' is not the name of a port.* Did you mean"):
        Evaluator(case("paper-22")).route_cost(["Mainlnd", "1"])


def test_it_counts_keeps_the_best_and_stops_a_search_that_catches_exceptions():
    costs = []

    def search(instance, budget, seed, evaluator):
        rng = random.Random(seed)
        while True:
            try:
                costs.append(evaluator.cost(candidate := random_candidate(instance, rng)))
                candidate[0].clear()  # the evaluator has its own copy
            except Exception:
                raise AssertionError("the end of the budget was caught") from None

    result = solve("paper-22", search, max_evaluations=40)
    assert (result.method, result.evaluations, len(costs)) == ("search", 40, 39)
    assert result.total == pytest.approx(min(costs)) == result.trace[-1].total


def test_without_a_feasible_plan_the_reason_says_what_the_best_one_breaks():
    def forgetful(instance, budget, seed, evaluator):
        main = [("Mainland", islands[0].name) for islands in instance.archipelagos.values()]
        branches = [(g[0].name, i.name) for g in instance.archipelagos.values() for i in g[1:]]
        for routes in (main, main + branches[:-1], []):
            evaluator.cost(routes)

    assert solve("paper-22", forgetful).reason.endswith("one rule: island '22' is not served")
    assert (
        "more than the ship's capacity"
        in solve(case("out-of-reach"), "sa", max_evaluations=50).reason
    )


@pytest.fixture
def wait(monkeypatch):
    """Moves a run's clock, which otherwise stands still."""
    now = [0.0]
    monkeypatch.setattr(run, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    return lambda seconds: now.append(now.pop() + seconds)


@pytest.mark.parametrize("way", ["costs", "yields", "returns", "ignores its end"])
def test_a_plan_first_seen_after_the_time_limit_does_not_count(way, wait):
    instance = case("paper-22")
    early, late = (solve(instance, "sa", max_evaluations=count) for count in (1, 300))
    assert late.total < early.total

    def search(instance, budget, seed, evaluator):
        evaluator.cost(early.plan)
        wait(11)
        if way == "returns":
            return late.plan
        if way == "yields":
            return iter([late.plan])
        if way == "ignores its end":
            with suppress(BaseException):
                evaluator.cost(late.plan)
        evaluator.cost(late.plan)

    result = solve(instance, search, time_limit=10)
    assert (result.total, result.evaluations) == (early.total, 1)
    assert [point.seconds for point in result.trace] == [0]


@pytest.mark.parametrize("call", ["cost", "route_cost"])
def test_a_run_that_times_out_before_its_first_evaluation_says_so(call, wait):
    plan = solve("paper-22", "sa", max_evaluations=1).plan

    def slow(instance, budget, seed, evaluator):
        wait(11)
        getattr(evaluator, call)(plan if call == "cost" else ["Mainland", "1"])

    result = solve("paper-22", slow, time_limit=10)
    assert (result.status, result.evaluations) == ("unknown", 0)
    assert result.reason == "the time limit ran out before the first evaluation"


def test_a_method_that_keeps_its_own_time_may_return_a_moment_late(wait):
    plan = solve("paper-22", "sa", max_evaluations=1).plan

    def punctual(instance, budget, seed):
        wait(10.01)
        return plan

    assert solve("paper-22", punctual, time_limit=10).plan == plan


@pytest.mark.parametrize(
    ("limits", "shares"),
    [
        ({"max_evaluations": 4}, [0, 0.25, 0.5, 0.75]),
        ({"time_limit": 400}, [0, 0.25, 0.5, 0.75]),
        ({"max_evaluations": 4, "time_limit": 1000}, [0, 0.25, 0.5, 0.75]),
        ({"max_evaluations": 1000, "time_limit": 400}, [0, 0.001, 0.002, 0.5]),
    ],
)
def test_it_tells_how_much_of_the_budget_is_spent(monkeypatch, limits, shares):
    seen = []  # each evaluation takes 100 s
    clock = SimpleNamespace(now=0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(run, "time", clock)

    def search(instance, budget, seed, evaluator):
        while True:
            seen.append(evaluator.spent)
            clock.now += 100
            evaluator.cost([])

    solve(case("one-island"), search, **limits)
    assert seen == pytest.approx(shares, abs=0.002)
    assert Evaluator(case("one-island")).spent == 0
