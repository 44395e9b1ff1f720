"""Every output of one small plan under fleet rules, against figures worked out from the model."""

import json
from xml.etree import ElementTree

import networkx as nx
import openpyxl
import pytest

from experiments import diff, result_text, write_output, write_plot
from experiments.outputs.fleet import idle_hint
from experiments.outputs.tables import call_rows, ship_rows
from instances import Instance, Plan, check
from instances.files import as_plan
from instances.results.result import verified
from tests.browsers import words_of
from tests.support import CASES, case

OLD = "=Old <b>"
FLEET = f"keep 1 x {OLD}; buy 2 x New; lay up 2 x Big"


def plan_of(hubs, *routes):
    keys = ("origin", "stops", "ship", "period")
    return Plan(hubs=hubs, routes=[dict(zip(keys, r, strict=True), mode="cycle") for r in routes])


@pytest.fixture(scope="module")
def mixed():
    """Every leg is a day's sail, but those of `far`, which take five."""
    prices = {"purchase": 1000, "maintenance_per_month": 10, "cost_per_mile": 1, "wharf": 50_000}
    places = [
        ("a", "A", {"existing_wharf": 300}),
        ("b", "A", {"lighter_cost": 1}),
        ("c", "C", {"port_days": 2}),
        ("far", None, {"lighter_cost": 1}),
        ("lone", "L", {"hub_cost": 7}),
    ]
    names = ["M", *(name for name, *_ in places)]
    miles = [[0 if p == q else 1200 if "far" in (p, q) else 240 for q in names] for p in names]
    instance = Instance(
        name="mixed",
        mainland={"name": "M", "lat": 0, "lon": 0},
        islands=[
            {"name": name, "archipelago": group, "demand": 1, "lat": k % 3, "lon": k + 1} | rules
            for k, (name, group, rules) in enumerate(places)
        ],
        distances={"ports": names, "miles": miles},
        ships=[
            {"name": OLD, "capacity": 100, "owned": 1} | prices,
            {"name": "New", "capacity": 100} | prices,
            {"name": "Big", "capacity": 300, "owned": 2} | prices,
        ],
        settings={"hubs": "optional", "share_ships": True, "speed_knots": 10},
    )
    plan = plan_of(
        {"A": "a", "L": "lone"},
        ("M", ["a"], "New", 12),
        ("a", ["b"], OLD, 4),
        ("M", ["far"], "New", 12),
        ("M", ["c", "lone"], "New", 12),
    )
    return instance, verified(instance, "given", plan)


def lines_of(text):
    return {" ".join(line.split()) for line in text.splitlines()}


def test_the_text(mixed):
    assert lines_of(result_text(*mixed)) >= {
        f"{OLD} 100 1 0 0",
        "New 100 0 2 0",
        "Big 300 0 0 2",
        "New #1 24 15 5 4 1 (day 1), 3 (day 4), 4 (day 15)",
        "New #2 24 15 5 4 1 (day 13), 3 (day 16), 4 (day 27)",
        f"{OLD} #1 4 2 1 1 2 (day 1)",
        "A a (hub) 24 10 34 100, 100 - existing wharf",
        "C c 12 5 17 100 100 new wharf",
        "- far 12 5 17 - - lighters",
        "In all: 3 ships, 4 wharves (2 new), lighters at 2 islands, 94 t of storage.",
        f"Fleet {FLEET}",
    }


def test_a_round_runs_on_from_route_to_route_with_each_ports_own_days(mixed):
    calls = [(row["port"], row["arrives"], row["leaves"]) for row in call_rows(*mixed)]
    assert calls[3:10] == [
        *[("M", 3, 3.5), ("far", 8.5, 9), ("M", 14, None)],
        *[("M", 14, 14.5), ("c", 15.5, 17.5), ("lone", 18.5, 19), ("M", 20, None)],
    ]


def test_the_classes_bear_all_the_cost_of_ships(mixed):
    rows = ship_rows(*mixed)
    assert [row["busy"] for row in rows] == [0.75, pytest.approx(20 / 24), None]
    for part in ("purchase", "maintenance", "sailing"):
        assert sum(row[part] for row in rows) == pytest.approx(mixed[1].cost.parts[part])


def test_the_workbook(mixed, tmp_path):
    write_output(*mixed, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snb")
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in book}
    facts = {"Ships": 3, "Fleet": FLEET, "Islands with lighters": 2, "Workbook format": 3}
    assert dict(sheets["summary"]).items() >= facts.items()
    assert sheets["duties"][1] == ("New #2", "buy", "M", "1, 3, 4", 12, 24, 15, 5, 4)
    assert all(sum(row[3:]) == pytest.approx(row[1]) for row in sheets["costs"])


def test_the_workbook_reads_back_with_its_twins_and_its_hubs(mixed, tmp_path, caplog):
    write_output(*mixed, tmp_path / "plan.xlsx")
    assert as_plan(tmp_path / "plan.xlsx", mixed[0]) == mixed[1].plan
    assert not caplog.text


def test_geojson_and_graphml(mixed, tmp_path):
    for name in ("plan.geojson", "plan.graphml"):
        write_output(*mixed, tmp_path / name)
    document = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))
    rows = [feature["properties"] for feature in document["features"]]
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    for head in (document, graph.graph):
        assert (head["format"], head["fleet"]) == (3, FLEET)
    for ports in (rows[1:6], list(graph.nodes.values())[1:]):
        assert [port["role"] for port in ports] == ["hub", "satellite", "direct", "hub", "direct"]
        assert ports[-1]["landing"] == "lighters"
    for route in (rows[6], graph.edges["M", "a"]):
        assert (route["ship"], route["sailed_by"]) == (100, "New #1 to #2")


def test_the_page(mixed, tmp_path):
    write_output(*mixed, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    words = words_of(page)
    assert f"It takes 3 ships. Keep 1 × {OLD} (100 t). Buy 2 × New (100 t). Lay up 2 × Big" in words
    assert "Build 2 wharves at c and lone, for ships of 100 t. At 2 islands, lighters" in words
    assert page.count('<g class="port ') == 6 and OLD not in page
    assert "None" not in page.replace("None. The ship comes straight", "")
    assert "Route 4: New #1 to #2 (100 t), every 12 days" in words
    assert (
        "starting 12 days after the first ship. Every 24 days: 15 at sea, 5 in port, 4 at" in words
    )


def test_the_map(mixed, tmp_path):
    write_plot(*mixed, tmp_path / "map.svg")
    drawn = [node.text for node in ElementTree.parse(tmp_path / "map.svg").findall(".//{*}text")]
    assert {*mixed[0].port_numbers, "A", "lighters", f"cycle, {OLD} 100 t, 4 d"} <= set(drawn)
    assert "C" not in drawn  # it has no hub, and so no panel
    assert any(text.startswith("5 islands, 3 ships") for text in drawn)


def test_a_diff_counts_ships_and_tells_of_hubs(mixed):
    instance, result = mixed
    loops = [("M", [name], 300, 28) for name in ("a", "b", "c", "far", "lone")]
    found = diff(instance, plan_of({"C": "c"}, *loops), result)
    assert found.ships == {OLD: (0, 1), "New": (0, 2), 300: (1, 0)}
    assert {"capacity": 100, "name": "New", "first": 0, "second": 2} in found.to_dict()["ships"]
    assert lines_of(found.text()) >= {
        "C c - closed",
        "A - a opened",
        "First 1 ship: keep 1 x Big; lay up 1 x =Old <b>, 1 x Big",
        f"Second 3 ships: {FLEET}",
    }


def test_a_class_is_the_same_by_name_and_by_capacity():
    instance = case("fleets/tuvalu")
    plan = as_plan(CASES / "fleets" / "tuvalu.plan.json", instance)
    names = {ship.capacity: ship.name for ship in instance.ships}
    named = plan.replace(routes=[route.replace(ship=names[route.ship]) for route in plan.routes])
    found = diff(instance, plan, named)
    assert (found.routes, found.ships, found.saving) == ((), {}, 0)


@pytest.mark.parametrize(
    ("settings", "period", "advice"),
    [
        ({}, 20, "--set hubs=optional --set share_ships=true,"),
        ({"hubs": "optional"}, 20, "--set share_ships=true,"),
        ({"share_ships": True}, 20, "--set hubs=optional,"),
        ({"period_step": 0}, 20, "--set hubs=optional --set share_ships=true --set period_step=1,"),
        ({"hubs": "optional", "share_ships": True}, 20, None),
        ({}, 3, None),
    ],
)
def test_idle_ships_get_the_settings_that_are_not_yet_set(mixed, settings, period, advice):
    instance = mixed[0].replace(
        islands=mixed[0].islands[:2], distances=None, settings={"speed_knots": 5} | settings
    )
    plan = plan_of({"A": "a"}, ("M", ["a"], "New", period), ("a", ["b"], "New", period))
    verdict = check(instance, plan)
    hint = idle_hint(instance, verdict)
    assert verdict.feasible and (f"Try {advice}" in hint if advice else hint is None)
