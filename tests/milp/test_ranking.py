import math
import time

import pytest

import milp
from experiments import rank_hubs
from instances import Family, check, generate
from milp import network
from milp.decomposition.search import Search
from milp.ranking import Ranking
from tests.brute_force import local_instance, optimum, tiny_instance
from tests.support import assert_hub_bounds_hold, data_file, sample


def assert_ranked(instance, least):
    ranking = rank_hubs(instance)
    assert_hub_bounds_hold(ranking)
    assert {hub.name for hub in ranking.hubs} == {
        i.name for i in instance.islands if i.hub_candidate
    }
    for hub in ranking.hubs:
        forced = instance.with_hubs([hub.name])
        if (total := least(forced)) == math.inf:
            assert (hub.status, hub.total, bool(hub.reason)) == ("infeasible", None, True)
        else:
            assert (hub.status, hub.total) == ("optimal", pytest.approx(total, rel=2e-9))
            assert check(forced, hub.plan).feasible
            assert hub.extra.total == pytest.approx(total - ranking.best.total, abs=2e-9 * total)


@pytest.mark.parametrize("make", [tiny_instance, local_instance])
@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(s, marks=pytest.mark.slow) for s in range(10, 50))]
)
def test_each_candidate_against_plain_enumeration(make, seed):
    assert_ranked(make(seed), optimum)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 5))]
)
def test_main_routes_of_several_stops_against_forced_solves(seed):
    family = Family(
        archipelagos=6,
        islands=2,
        min_demand=1,
        max_demand=15,
        rule_share=0.3 * (seed % 2),
        mainlands=1 + seed % 2,
    )
    assert_ranked(generate(family, seed), lambda forced: milp.solve(forced).total or math.inf)


@pytest.mark.parametrize("seed", sample(range(40), 10))
def test_networks_too_large_to_list(monkeypatch, seed):
    monkeypatch.setattr(network, "SIZES", network.Sizes(small_groups=0))
    assert_ranked(local_instance(seed), optimum)


def test_unfinished_searches_give_true_bounds_and_no_proof(monkeypatch):
    true = {hub.name: hub.total for hub in rank_hubs("paper-22").hubs}
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    ranking = rank_hubs("paper-22")
    for hub in (hub for hub in ranking.hubs if hub.extra.total):
        assert hub.status == "feasible"
        assert hub.bound <= true[hub.name] <= hub.total + 0.01
    assert "19 not proven" in str(ranking)


def test_a_candidate_that_time_ran_out_for_gets_a_plan_by_a_swap(monkeypatch):
    true = {hub.name: hub.total for hub in rank_hubs("paper-22").hubs}
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    hubs = [hub for hub in rank_hubs("paper-22").hubs if hub.plan]
    assert len(hubs) > 15
    for hub in hubs:
        assert hub.plan.hubs[hub.archipelago] == hub.name
        assert hub.bound - 0.01 <= true[hub.name] <= hub.total + 0.01


def test_ctrl_c_keeps_what_is_known(monkeypatch):
    def wait_for_the_stop(ranking):
        while not ranking._deadline.stopped:
            time.sleep(0.01)

    def observer(progress, _):
        if waiting:
            raise KeyboardInterrupt

    waiting = []
    monkeypatch.setattr(Ranking, "_work", lambda r: (waiting.append(1), wait_for_the_stop(r)))
    ranking = rank_hubs("paper-22", observer=observer)
    assert ranking.interrupted
    assert [hub.status for hub in ranking.hubs].count("optimal") == 3
    assert all(hub.bound == pytest.approx(ranking.best.total) for hub in ranking.hubs)


@pytest.mark.slow
def test_all_of_the_maldives():
    ranking = rank_hubs(data_file("maldives-20kg.json"))
    assert [hub.status for hub in ranking.hubs] == ["optimal"] * 179
    dearest = max(ranking.hubs, key=lambda hub: hub.total)
    alone = milp.solve(ranking.instance.with_hubs([dearest.name]))
    assert dearest.total == pytest.approx(alone.total, rel=1e-9)
