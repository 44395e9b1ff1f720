"""Which hubs the search works on, and how far, and what it says of that."""

import math
from dataclasses import replace

import pytest

import milp
from instances import VerificationError, read_plan, read_result, write_result
from instances.results.result import verified
from milp.decomposition.node import Stage
from milp.decomposition.search import Search
from milp.decomposition.tree import Options
from milp.monitor import Deadline, Incumbent
from milp.problem import Problem
from tests.support import case


def test_a_hub_has_no_goal_while_no_hub_of_its_archipelago_has_a_price():
    instance, deadline = case("paper-22"), Deadline(None)
    search = Search(Problem(instance), Incumbent(instance, deadline), Options(deadline))
    search.begin(None)
    nodes = search._archipelagos[0]
    search._access = search._access + math.inf
    assert search._queue(nodes, Stage.CUT_AND_BRANCH, {nodes[0]}, 0.0) == [(nodes[0], math.inf)]


def test_the_log_counts_the_single_model_and_is_stored(tmp_path):
    instance = case("paper-22")
    result = milp.solve(instance)
    assert result.search.columns == len(milp.build_model(instance).route)
    assert result.search.nodes > 1 + len(instance.islands)
    assert result.search.cuts == 0
    write_result(result, path := tmp_path / "result.json")
    assert read_result(path).search == result.search
    assert read_plan(path) == result.plan


def test_the_log_of_a_priced_search_has_cuts_and_bounds_beyond_the_optimum():
    result = milp.solve(case("three-by-40"))
    assert min(result.search.nodes, result.search.cuts, result.search.columns) > 0
    for hub in result.search.hubs:
        is_chosen = result.plan.hubs[hub.archipelago] == hub.island
        assert (hub.bound <= result.total) == is_chosen
        assert 0 < hub.branch_bound < hub.bound


def test_a_plan_below_the_bound_of_its_own_hub_is_caught():
    instance = case("paper-22")
    result = milp.solve(instance)
    hubs = tuple(replace(hub, bound=1.01 * result.total) for hub in result.search.hubs)
    with pytest.raises(VerificationError, match="with the hub '5'"):
        verified(instance, "exact", result.plan, search=replace(result.search, hubs=hubs))
