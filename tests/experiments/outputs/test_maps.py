from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from experiments import solve, write_plot
from experiments.outputs.chart import Chart, loop_bend
from experiments.outputs.maps import plan_figure
from experiments.outputs.maps.canvas import Box, View
from experiments.outputs.maps.placement import Placer
from instances import Family, generate, load
from tests.support import case, data_file


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def planned(instance):
    return instance, solve(instance, "lns", max_evaluations=100 * len(instance.islands)).plan


@pytest.mark.parametrize(("name", "head"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_the_extension_chooses_the_format(date_line, tmp_path, name, head):
    write_plot(*date_line, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(head)


def test_names_stay_literal_text(odd_names, tmp_path):
    write_plot(*odd_names, tmp_path / "map.svg")
    drawn = {node.text for node in ElementTree.parse(tmp_path / "map.svg").findall(".//{*}text")}
    assert drawn >= {"=1+1", "<script>", "50%_$x$", "$a$ & b"}


@pytest.mark.parametrize(
    "name",
    [
        "paper-22",
        "bahamas",
        "maldives-towns",
        pytest.param("maldives-20kg.json", marks=pytest.mark.slow),
    ],
)
def test_every_island_and_route_is_labelled_and_no_two_labels_overlap(name):
    instance, plan = planned(load(data_file(name) if name.endswith(".json") else name))
    figure = plan_figure(instance, plan)
    drawn = texts(figure)
    for island in instance.islands:
        assert island.name.removesuffix(f" ({island.archipelago})") in drawn
    for number, route in enumerate(plan.routes, start=1):
        assert drawn.count(str(number)) >= 2  # on the map and in the key
        assert f"{route.mode}, {route.ship:,g} t, {route.period:g} d" in drawn

    figure.set_dpi(144)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer).padded(-1.5) for text in figure.axes[0].texts]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_the_date_line_is_crossed_the_short_way(date_line):
    instance, result = date_line
    assert Chart(instance.ports).extent[0] == pytest.approx(2.7 * 60 * 0.955, rel=0.01)
    assert {"179°E", "180°", "179°W"} <= set(texts(plan_figure(instance, result.plan)))


@pytest.mark.parametrize("name", ["one-island", "same-spot"])
def test_ports_with_no_room_between_them_are_all_named(name):
    instance, plan = planned(case(name))
    assert set(texts(plan_figure(instance, plan))) >= set(instance.port_numbers)


def test_a_long_leg_along_the_edge_stays_in_its_panel():
    view = View(Chart(case("one-island").ports), Box(0, 0, 1000, 100))
    for bend in (0.16, -0.16):
        heights = view.arc(*view.spots.values(), bend)[:, 1]
        assert 0 < heights.min() < heights.max() < 100


def test_a_map_says_what_it_leaves_out():
    figure = plan_figure(*planned(generate(Family(archipelagos=81, islands=1))))
    assert any("too many archipelagos" in text for text in texts(figure))


def test_a_name_that_no_font_has_gives_way_to_a_number(caplog):
    instance = case("one-island")
    instance = instance.replace(islands=[instance.islands[0].replace(name="\U00030edd")])
    assert "#1" in texts(plan_figure(*planned(instance)))
    assert "No installed font" in caplog.text


@pytest.mark.parametrize("way", [1, -1])
def test_a_loop_bows_outward_whichever_way_it_is_sailed(way):
    corners = np.array([[20.0, 20], [80, 20], [50, 80]])[::way]
    view = View(Chart(case("one-island").ports), Box(0, 0, 100, 100))
    middle = view.arc(corners[0], corners[1], loop_bend(corners))[20]
    straight = corners[:2].mean(axis=0)
    assert np.linalg.norm(middle - corners[2]) > np.linalg.norm(straight - corners[2])


def test_a_name_keeps_to_the_side_where_no_other_marker_is_nearer():
    placer = Placer(Box(0, 0, 200, 200))
    spot = np.array([100.0, 100])
    placer.mark(spot, 6)
    placer.mark(np.array([130.0, 107]), 1)  # under the first place to try, but not in it
    centre, pointer = placer.beside(spot, 6, np.array([20, 4]))
    assert centre[0] < 100 and not pointer
