import json
import re
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.studies import SHIPPED
from experiments.studies.planning import plan_study
from experiments.studies.study_file import study_path
from instances import InputError, generate, write_instance
from tests.experiments.studies.study_support import write_study
from tests.support import ROOT, islandnet

GOOD = {"instances": '["paper-22"]', "methods": '["sa"]'}


def planned(folder, **keys):
    text = "\n".join(f"{key} = {value}" for key, value in (GOOD | keys).items() if value)
    return plan_study(write_study(folder, text))[0]


def test_files_globs_names_families_and_sweeps_are_crossed(tmp_path):
    (tmp_path / "data").mkdir()
    for name in "ab":
        write_instance(generate().replace(name=name), tmp_path / f"data/{name}.json")
    design = planned(
        tmp_path,
        instances="""["data/*.json", { source = "paper-22", sweep = { modes = [["cycle"]] } },
            { generate = { archipelagos = 1, islands = 2 }, count = 2, first_seed = 5 }]""",
        sweep="{ demand_scale = [1, 1.5] }",
    )
    bases = ["a", "b", "paper-22", "random-1x2-5", "random-1x2-6"]
    assert [case.base for case in design.cases[::2]] == bases
    assert design.cases[5].name == "paper-22 (demand_scale=1.5, modes=cycle)"
    assert len({case.key for case in design.cases}) == 10


def test_files_beside_the_study_are_found_from_any_folder(tmp_path):
    (tmp_path / "ports.csv").write_text("name,archipelago,demand,x,y\nM,mainland,0,0,0\nA,G,5,9,9")
    (tmp_path / "ships.csv").write_text(
        "capacity,purchase,maintenance_per_month,cost_per_mile,wharf\n77,1,1,1,1"
    )
    instances = '[{ source = "ports.csv", read = { ships = "ships.csv" } }]'
    _, documents = plan_study(write_study(tmp_path, f'instances = {instances}\nmethods = ["sa"]'))
    assert [ship["capacity"] for ship in unpacked(documents)["ships"]] == [77]


def unpacked(documents):
    return json.loads(zlib.decompress(*documents.values()))


def test_the_callers_settings_go_over_the_studys(tmp_path):
    text = 'instances = ["paper-22"]\nmethods = ["sa"]\n[settings]\nport_days = 1\nspeed_knots = 9'
    _, documents = plan_study(write_study(tmp_path, text), {"port_days": 2})
    assert {"port_days": 2, "speed_knots": 9}.items() <= unpacked(documents)["settings"].items()


def test_instances_of_one_name_are_told_apart(tmp_path):
    for seed in (1, 2):
        write_instance(generate(seed=seed).replace(name="same"), tmp_path / f"{seed}.json")
    names = [case.name for case in planned(tmp_path, instances='["*.json"]').cases]
    assert names == ["same [1.json]", "same [2.json]"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows(tmp_path, encoding):
    text = 'name = "Malé"\r\ninstances = ["paper-22"]\r\nmethods = ["SA"]\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    design, _ = plan_study(tmp_path / "s.toml")
    assert (design.name, design.variants[0].name) == ("Malé", "sa")


def test_the_shipped_studies():
    paper, ablation, grid, safety = (plan_study(name)[0] for name in SHIPPED)
    assert {case.islands for case in paper.cases} == {22, 28, 34, 40}
    assert [case.levels["demand_scale"] for case in paper.cases[:4]] == [1, 1.2, 1.4, 1.6]
    *baselines, lns = paper.heuristics
    assert lns.same_time_as == tuple(each.name for each in baselines)
    assert (len(baselines), paper.runs, lns.label) == (4, 10, "LNS")
    assert lns.budget.max_evaluations is None

    searches = {(each.method.name, each.parameters["decoder"]) for each in ablation.heuristics}
    assert searches == {(each.name, decoder) for each in baselines for decoder in ("sc", "genes")}
    assert len({each.budget for each in ablation.heuristics}) == 1

    assert {case.levels["period_step"] for case in grid.cases} == {0, 0.5, 1, 7}
    assert {0, 20} <= {case.levels["emergency_days"] for case in grid.cases}
    assert not grid.heuristics

    assert {case.base for case in safety.cases} == {"paper-22", "tuvalu"}
    assert (safety.swept, safety.actual_demand[0]) == (["peak_factor", "emergency_days"], 1)


def test_each_combination_of_a_grid_is_a_method(tmp_path):
    grid = "{ population = [30, 60], elite = [2], mutation_rate = [0.03, 0.1] }"
    by_hand = "{ population = 60, elite = 2, mutation_rate = 0.03 }"
    methods = (
        f'[{{ method = "sc-ga", grid = {grid} }}, {{ method = "sc-ga", parameters = {by_hand} }}]'
    )
    design = planned(tmp_path, methods=methods)
    *combinations, alone = design.variants
    assert design.grids == {"SC-GA": combinations} and len({each.key for each in combinations}) == 4
    assert combinations[2].name == "sc-ga (population=60, mutation_rate=0.03)"
    assert combinations[2].key == alone.key  # so the two share their runs


def grid_of(grid, more=""):
    return {"methods": f'["sa", {{ method = "sc-ga", grid = {grid} {more} }}]'}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"run": "3"}, "run: unknown key. Did you mean 'runs'?"),
        ({"runs": "0"}, "runs: got 0. Give a number of 1 or more"),
        ({"runs": "2.5"}, "runs: got 2.5. Give a whole number"),
        ({"time_limit": "nan"}, "time_limit: got nan. Give a finite number"),
        ({"format": "2"}, "Upgrade islandnet"),
        ({"methods": None}, "methods: this key is missing"),
        ({"methods": "[]"}, "methods: the list is empty"),
        ({"methods": '["scga"]'}, "methods[0]: unknown method 'scga'. Did you mean 'sc-ga'?"),
        ({"methods": '["sa", "sa"]'}, "methods[1]: 'sa' is listed twice"),
        ({"methods": '["absent.py"]'}, "absent.py: cannot read it"),
        ({"methods": '[{method="sa", parameters={decodr="sc"}}]'}, "Did you mean 'decoder'?"),
        ({"methods": '[{method="exact", max_evaluations=5}]'}, "is for heuristics"),
        ({"methods": '[{method="sa", same_time_as="sa"}]'}, "with a budget of its own"),
        ({"methods": '[{method="sa", same_time_as="iga", time_limit=1}]'}, "Remove one"),
        (
            grid_of("{populaton=[9, 10]}"),
            "[1]: grid at {'populaton': 9}: parameters of sc-ga: populaton: unknown key. Did you",
        ),
        (grid_of("{population=[9, -1]}"), "population: got -1. Give a number of"),
        (grid_of("{population=9}"), "methods[1].grid.population: got 9. Give a list"),
        (grid_of("{population=[]}"), "'population' has no values"),
        (grid_of("{mutation_rate=[1, 1.0]}"), "Remove the repeated value from the grid"),
        (grid_of("{elite=[1, 2]}", ", parameters={elite=1}"), "in both parameters and grid"),
        (grid_of("{elite=[1, 2]}", ', same_time_as="x"'), "methods[1].same_time_as: 'x'"),
        (grid_of("{elite=[1, 2]}}, {method='sc-ga', grid={elite=[3, 4]}"), "has two grids"),
        (grid_of("{elite=[1, 2]}") | {"runs": "400_000"}, "1,200,000 runs, over the limit"),
        (
            grid_of("{" + ",".join(f"p{n}={list(range(10))}" for n in range(12)) + "}"),
            "methods[1].grid: it has 1000000000000 combinations",
        ),
        ({"actual_demand": "[1, -0.1]"}, "actual_demand[1]: got -0.1. Give a number of 0 or more"),
        ({"sweep": "{actual_demand=[1]}"}, "Move it above the sweep"),
        ({"sweep": "{peak_factor=[1, -1]}"}, "peak_factor: got -1. Give a number of 1 or more"),
        ({"pairs": '[["sa", "iga"]]'}, "pairs[0]: 'iga' is not a heuristic of this study"),
        ({"instances": '["paper-23"]'}, "instances[0]: paper-23: no such file or bundled instance"),
        ({"instances": '["none/*.json"]'}, "'none/*.json' matches no file"),
        ({"instances": '["paper-22", "paper-22"]'}, "'paper-22' is listed 2 times"),
        ({"instances": '[{source="paper-22", count=2}]'}, "count has no meaning beside source"),
        ({"instances": '["data\\my.csv"]'}, "Write paths with /"),
        ({"instances": "[“paper-22”]"}, "Use straight quotes"),
        ({"sweep": "{demand=[1]}"}, "Did you mean 'demand_scale'?"),
        ({"sweep": "{demand_scale=[-1]}"}, "demand_scale: got -1"),
        ({"sweep": "{port_days=[]}"}, "port_days has 0 levels"),
        ({"sweep": '{port_days=["x"]}'}, "port_days: got 'x'"),
        ({"sweep": "{port_days=[1]}", "settings": "{port_days=2}"}, "both set and swept"),
        ({"runs": "1_000_001"}, "1,000,001 runs, over the limit of 1,000,000"),
        ({"instances": "[{generate={}, count=1000000000000}]"}, "over the limit of 10,000"),
        ({"instances": "[{generate={islands=3000}, count=9000}]"}, "over the limit of 10,000,000"),
        ({"name": "[" * 10_000}, "nests over the limit"),
        ({"description": '"' + "x" * 2**20 + '"'}, "over the limit of 1 MB"),
    ],
)
def test_a_bad_study_is_refused_with_place_value_and_remedy(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"(?s)study.toml: .*{re.escape(message)}"):
        planned(tmp_path, **keys)


def test_the_command_exits_2_and_makes_no_folder(tmp_path):
    done = islandnet("run", "papr", "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (
        2,
        "error: papr: no such study. Did you mean 'paper'?\n",
    )
    assert not (tmp_path / "out").exists()


SPLINTERS = ["", "[", "]", "{", "}", '"', "=", ",", "\n", "-", "nan", "1e400", "true", "\0", "[]"]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(list(SHIPPED)), st.floats(0, 1), st.integers(0, 9), st.sampled_from(SPLINTERS)
)
def test_a_damaged_study_gives_a_design_or_a_clear_error(tmp_path_factory, name, at, cut, splinter):
    text = study_path(name).read_text()
    start = text.index("instances")
    place = start + int(at * (len(text) - start))
    folder = tmp_path_factory.getbasetemp() / "damaged"
    study = write_study(folder, text[:place] + splinter + text[place + cut :])
    try:
        assert plan_study(study)[0].cases
    except InputError as error:
        assert str(error).startswith(f"{study}: ")


def test_the_fuller_example_in_the_docs(tmp_path):
    page = (ROOT / "docs/studies.md").read_text(encoding="utf-8")
    design, _ = plan_study(write_study(tmp_path, re.findall(r"```toml\n(.*?)```", page, re.S)[1]))
    assert (len(design.cases), len(design.variants)) == (14, 4)
