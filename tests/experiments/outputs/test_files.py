import json
from itertools import pairwise

import networkx as nx
import openpyxl
import pytest

from experiments import write_output, write_plot
from experiments.outputs.geojson import cut_at_antimeridian
from instances import InputError, check, read_result
from instances.results.result import verified


def test_json_reads_back_as_the_same_result(date_line, tmp_path):
    write_output(*date_line, tmp_path / "plan.JSON")
    assert read_result(tmp_path / "plan.JSON") == date_line[1]


def test_the_workbook_holds_the_published_plan_and_its_sums_agree(published, tmp_path):
    write_output("paper-22", published[1], tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", "routes", "islands", "costs", "timetable", "ships"]
    summary, routes, islands, costs, *_ = (list(sheet.values)[1:] for sheet in book)
    total = pytest.approx(269_387_668.07, abs=0.01)
    assert dict(summary)["Total cost ($)"] == total
    assert (len(routes), len(islands), sum(row[8] for row in islands)) == (12, 22, 28_510)
    assert sum(row[9] for row in islands) == total
    assert [row[9] / 20 for row in islands] == pytest.approx([row[10] for row in islands])
    assert [row[10] / 365 / row[3] for row in islands] == pytest.approx([r[11] for r in islands])
    assert sum(row[1] for row in costs[:-1]) == total
    assert all(sum(row[3:]) == pytest.approx(row[1]) for row in costs)
    assert sum(row[-1] for row in routes) + costs[-1][-1] == total


def test_names_are_text_in_the_workbook(odd_names, tmp_path):
    write_output(*odd_names, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", "#N/A", "=A1"} <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_geojson_is_longitude_first_and_cut_at_the_date_line(date_line, tmp_path):
    write_output(*date_line, tmp_path / "plan.geojson")
    document = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))
    assert document["type"] == "FeatureCollection" and "crs" not in document
    shapes = [feature["geometry"] for feature in document["features"]]
    assert shapes[0] == {"type": "Point", "coordinates": [178.4, -18.1]}
    assert [shape["type"] for shape in shapes] == ["Point"] * 5 + ["MultiLineString"] * len(
        date_line[1].plan.routes
    )
    lines = [line for shape in shapes[5:] for line in shape["coordinates"]]
    assert {-180, 180} <= {lon for line in lines for lon, _ in line}
    assert all(abs(a[0] - b[0]) < 3 for line in lines for a, b in pairwise(line))


@pytest.mark.parametrize(
    ("path", "parts"),
    [
        ([(170, 40), (-170, 50)], [[(170, 40), (180, 45)], [(-180, 45), (-170, 50)]]),
        ([(-175, 0), (165, 4)], [[(-175, 0), (-180, 1)], [(180, 1), (165, 4)]]),
        ([(179, 0), (-180, 1)], [[(179, 0), (180, 1)]]),
        ([(180, 0), (-179, 1)], [[(-180, 0), (-179, 1)]]),
        ([(-10, 0), (10, 0)], [[(-10, 0), (10, 0)]]),
    ],
)
def test_cutting_at_the_antimeridian(path, parts):
    assert cut_at_antimeridian(path) == parts


def test_graphml_has_an_edge_for_every_leg_sailed(published, tmp_path):
    instance, result = published
    write_output(instance, result, tmp_path / "plan.graphml")
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    assert len(graph) == 23 and nx.is_strongly_connected(graph)
    hubs = {name for name, role in graph.nodes(data="role") if role == "hub"}
    assert hubs == set(result.plan.hubs.values())
    sailed = sum(route.miles for route in check(instance, result.plan).routes)
    assert graph.size(weight="miles") == pytest.approx(sailed)


def test_names_survive_graphml(odd_names, tmp_path):
    write_output(*odd_names, tmp_path / "plan.graphml")
    assert set(nx.read_graphml(tmp_path / "plan.graphml")) == set(odd_names[0].port_numbers)


@pytest.mark.parametrize(("write", "name"), [(write_output, "a.xlsx"), (write_plot, "a.png")])
def test_a_result_without_a_plan_or_of_another_instance_is_refused(
    published, date_line, tmp_path, write, name
):
    instance, result = published
    with pytest.raises(InputError, match="has no plan"):
        write(instance, verified(instance, "m", None), tmp_path / name)
    for other in (date_line[0], instance.with_settings(emergency_days=1)):
        with pytest.raises(InputError, match="the instance that was solved"):
            write(other, result, tmp_path / name)
    assert not list(tmp_path.iterdir())
