from pathlib import Path

import pytest

import instances
from instances import InputError, VerificationError, benchmark_set, check, load
from instances.files.benchmark_set import SETS, in_short, whole_set, write_set

TESTING, TUNING = benchmark_set(), benchmark_set("isles1-tuning")
FLEETS = whole_set("fleets1")


@pytest.mark.parametrize("entry", TESTING + TUNING + FLEETS, ids=lambda entry: entry.name)
def test_every_plan_costs_what_its_record_says(entry):
    instance = load(entry.name)
    verdict = check(instance, plan := entry.plan)
    assert verdict.feasible and verdict.cost.total == pytest.approx(entry.total, rel=1e-12)
    assert 0 < entry.bound <= entry.total
    assert entry.name.endswith(f"{entry.family}-{len(instance.islands)}")
    assert in_short(plan) == entry.routes


def test_the_parts_share_no_seed_and_some_instances_are_open():
    assert len({entry.seed for entry in TESTING + TUNING}) == len(TESTING) + len(TUNING) == 72
    assert {entry.optimal for entry in TESTING} == {True, False}
    assert [entry.family for entry in benchmark_set("isles1-thin")] == ["thin"] * 7


def test_the_rules_of_the_set_with_fleets_matter_in_every_best_plan():
    assert len({entry.seed for entry in FLEETS}) == len(FLEETS) == 18
    for entry in FLEETS:
        verdict = check(entry.instance, entry.plan)
        in_use = [count.in_use for count in verdict.fleet]
        if entry.family == "country":
            assert entry.instance.direct_islands and sum(in_use) < len(entry.plan.routes)
        else:
            assert in_use[0] == entry.instance.ships[0].max_count


@pytest.mark.parametrize("name", SETS)
def test_a_set_is_written_as_it_is_stored_in_the_oldest_format_that_holds_it(tmp_path, name):
    write_set(whole_set(name), tmp_path / "set.json")
    stored = Path(instances.__file__).parent / "sets" / f"{name}.json"
    assert (tmp_path / "set.json").read_text() == stored.read_text()


def test_a_record_holds_an_optional_hub_and_a_class_by_name():
    entry = benchmark_set("fleets1-country-10")[0]
    archipelago, (hub, satellite, *_) = next(iter(entry.instance.archipelagos.items()))
    routes = f"cycle,Coaster,7,Mainland,{hub.name},10;cycle,100,14,{hub.name},{satellite.name}"
    plan = entry.replace(routes=routes).plan
    assert plan.hubs == {archipelago: hub.name}
    assert [route.ship for route in plan.routes] == ["Coaster", 100]
    assert in_short(plan) == routes


def test_an_instance_that_comes_out_differently_is_refused():
    with pytest.raises(VerificationError, match="differently"):
        _ = TESTING[0].replace(seed=1).instance


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("fleets1", "several instances"),
        ("isles1-thin", "several instances"),
        ("isles1-thin-81", "Did you mean 'isles1-thin-80'"),
    ],
)
def test_a_name_that_is_not_one_instance(name, words):
    with pytest.raises(InputError, match=words):
        load(name)
