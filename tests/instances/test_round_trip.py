"""Whatever we write reads back the same."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from experiments import write_output
from instances import (
    InputError,
    Instance,
    Island,
    Plan,
    Port,
    Route,
    check,
    load,
    read_result,
    write_instance,
    write_plan,
)
from instances.files.loading import read_given
from instances.files.pipeline.sheet import folded
from instances.files.tables.template import write_workbook
from instances.problem.instance import fingerprint
from instances.results.result import verified
from milp import solve
from tests.instances.samples import read

INPUTS = Path(__file__).parent / "inputs"
# Names that a reader of tables could take for something else.
AWKWARD = [
    *(
        "A",
        "a",
        "A ",
        " A",
        "A  B",
        "A, B",
        "B",
        '"A"',
        'A "B", C',
        "A -> B",
        "A (B)",
        "é",
        "e\u0301",
    ),
    *(
        "\u200b",
        "A\xa0",
        "_x0041_",
        "=1+1",
        "-",
        "#N/A",
        "500",
        "1e3",
        "nan",
        "any",
        "yes",
        "1-Mar",
    ),
    *("Total", "Source: A", "Island", "From", "kg", "t/day", "Demand", "Mainland", '"', "'-1", "*"),
]
letters = st.characters(exclude_categories=["Cc", "Cs"], exclude_characters="\ufffe\uffff")
names = st.sampled_from(AWKWARD) | st.text(letters, min_size=1, max_size=8).filter(str.strip)


def distinct(least, most):
    return st.lists(names, min_size=least, max_size=most, unique=True)


def optional(**fields):
    return st.fixed_dictionaries({}, optional=fields)


@st.composite
def instances(draw):
    """Any names and digits, with such roomy ships that any routes are feasible."""
    amount = st.floats(0, 100)
    days = st.floats(100, 365)
    peak = st.floats(1, 30)
    stay = st.floats(0, 2)
    ports = draw(distinct(3, 7))
    groups = draw(distinct(1, 2))
    products = draw(distinct(0, 2))
    position = draw(
        st.sampled_from(
            [
                st.fixed_dictionaries({"x": st.floats(-99, 99), "y": st.floats(-99, 99)}),
                st.fixed_dictionaries({"lat": st.floats(-9, 9), "lon": st.floats(170, 190)}),
            ]
        )
    )
    demand = optional(**dict.fromkeys(products, amount)) if products else amount
    rules = optional(existing_wharf=amount, hub_cost=amount, max_period=days, peak_factor=peak)
    fleets = draw(st.booleans())  # whether it may have the keys of format 3

    def of_fleets(**fields):
        return draw(optional(**fields)) if fleets else {}

    mainlands = draw(st.integers(1, 2))
    records = [{"name": name, **draw(position), **of_fleets(port_days=stay)} for name in ports]
    for island in records[mainlands:]:
        island |= {"archipelago": draw(st.sampled_from(groups)), "demand": draw(demand)}
        island |= draw(rules) | of_fleets(lighter_cost=amount, archipelago=st.none())
    prices = dict.fromkeys(["purchase", "maintenance_per_month", "cost_per_mile", "wharf"], amount)
    ships = [
        draw(st.fixed_dictionaries(prices | {"name": st.sampled_from([name, None])}))
        | {"capacity": 1e7 * (number + 1) / 3}
        | of_fleets(owned=st.integers(0, 9), max_count=st.integers(9, 99))
        for number, name in enumerate(draw(distinct(1, 3)))
    ]
    if fleets and all(ship["name"] for ship in ships):
        ships[-1]["capacity"] = ships[0]["capacity"]
    of_settings = of_fleets(
        hubs=st.sampled_from(["optional", "none"]), share_ships=st.just(True), lighter_cost=amount
    )
    miles = [[draw(amount) for _ in ports] for _ in ports] if draw(st.booleans()) else None
    if miles:
        for number, row in enumerate(miles):
            row[number] = 0
        miles[0][1] = draw(st.none() | amount)
    return Instance(
        name=draw(names),
        mainland=records[:mainlands],
        islands=records[mainlands:],
        distances=miles and {"ports": ports, "miles": miles},
        ships=ships,
        products=[{"name": name} | draw(optional(max_period=days)) for name in products],
        settings=draw(optional(port_days=st.floats(0, 1), discount_rate=st.floats(0, 1)))
        | {"period_step": 1 / 3 if "share_ships" in of_settings else 0, "port_days": 1 / 3}
        | of_settings,
    )


def some_plan(instance):
    """Where hubs are optional, every second archipelago has none."""
    mainland = instance.mainlands[-1].name
    voyages = [(mainland, [island]) for island in instance.direct_islands]
    hubs = {}
    for number, (name, (first, *others)) in enumerate(instance.archipelagos.items()):
        if {"required": True, "optional": number % 2 == 0, "none": False}[instance.settings.hubs]:
            hubs[name] = first.name
            voyages += [(mainland, [first]), (first.name, others)]
        else:
            voyages.append((mainland, [first, *others]))
    routes = [
        Route(
            origin=origin,
            stops=[each.name for each in stops],
            mode=["cycle", "shuttle"][number % 2],
            ship=instance.ship_key(number % len(instance.ships)),
            period=200 / 3,
        )
        for number, (origin, stops) in enumerate(voyages)
        if stops
    ]
    return Plan(hubs=hubs, routes=routes)


def has_names_with_a_meaning(instance):
    """Whether docs/spreadsheets.md gives one of its names another meaning in a table."""
    groups = ["mainland", '"', "〃", *map(folded, instance.archipelagos)]
    products = [folded(product.name) for product in instance.products]
    direct = [folded(island.name) for island in instance.direct_islands]
    return "mainland" in direct or any(len(set(each)) < len(each) for each in (groups, products))


def assert_reads_back(instance, result, folder):
    write_instance(instance, folder / "a.json")
    assert load(folder / "a.json") == instance
    try:
        write_workbook(instance, folder / "a.xlsx")
    except InputError as error:
        assert has_names_with_a_meaning(instance) and "Rename" in str(error), error
    else:
        back = load(folder / "a.xlsx")
        assert back == instance
        assert fingerprint(back) == result.fingerprint

    write_plan(result, folder / "plan.json")
    write_output(instance, result, folder / "result.json")
    write_output(instance, result, folder / "result.xlsx")
    assert read_result(folder / "result.json") == result
    for name in ("plan.json", "result.json", "result.xlsx"):
        plan, claim = read_given(folder / name, instance)
        assert plan == result.plan
        assert claim.doubts(instance, check(instance, plan)) == []
    assert (claim.instance, claim.total) == (instance.name, result.total)


@pytest.mark.parametrize("examples", [20, pytest.param(200, marks=pytest.mark.slow)])
def test_any_instance_and_any_plan(tmp_path, examples):
    quiet = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}

    # Shrinking a failure would take many minutes.
    @settings(max_examples=examples, derandomize=True, phases=[Phase.generate], **quiet)
    @given(instances())
    def reads_back(instance):
        assert_reads_back(instance, verified(instance, "any", some_plan(instance)), tmp_path)

    reads_back()


@pytest.mark.parametrize("name", ["long-digits", "odd-names", "trailing-space"])
def test_files_that_once_came_back_changed(tmp_path, name):
    instance = load(INPUTS / f"{name}.json")
    assert not has_names_with_a_meaning(instance)
    assert_reads_back(instance, solve(instance), tmp_path)


@pytest.mark.parametrize("name", ["Total", "# 2", "Source: the Cays"])
@pytest.mark.parametrize("first_leg", [None, 7], ids=["legs", "matrix"])
def test_the_distances_of_a_port_named_like_a_total_or_a_remark(tmp_path, name, first_leg):
    instance = Instance(
        name="names",
        mainland=Port(name="Mainland"),
        islands=[Island(name=each, archipelago="Cays", demand=1) for each in ("Far", name)],
        distances={
            "ports": ["Mainland", "Far", name],
            "miles": [[0, first_leg, 5], [8, 0, 4], [6, 3, 0]],
        },
    )
    assert_reads_back(instance, solve(instance), tmp_path)


def test_distances_that_are_all_0_in_one_direction(tmp_path):
    instance = Instance(
        name="downhill",
        mainland=Port(name="Mainland"),
        islands=[Island(name=each, archipelago="Cays", demand=1) for each in "AB"],
        distances={"ports": ["Mainland", "A", "B"], "miles": [[0, 0, 0], [8, 0, 0], [6, 3, 0]]},
    )
    assert_reads_back(instance, solve(instance), tmp_path)


def test_a_class_named_like_an_open_choice(tmp_path):
    small = load(INPUTS / "ports.csv")
    ship = small.ships[-1]
    dearer = ship.replace(name="Other", purchase=2 * ship.purchase)
    instance = small.replace(ships=[ship.replace(name="Best"), dearer])
    result = solve(instance)
    assert "Best" in {route.ship for route in result.plan.routes}
    assert_reads_back(instance, result, tmp_path)


@pytest.mark.slow
def test_a_forgotten_or_an_added_sea_option_is_named(tmp_path, caplog):
    pytest.importorskip("shapely")
    straight = load(INPUTS / "ports.csv")
    by_sea = read(INPUTS / "ports.csv", sea=True)
    for made_for, given_with, words in (
        (by_sea, straight, "If it was made with --sea"),
        (straight, by_sea, "made without --sea"),
    ):
        write_output(made_for, solve(made_for), tmp_path / "a.xlsx")
        check(given_with, tmp_path / "a.xlsx")
        assert words in caplog.text
