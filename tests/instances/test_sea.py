"""Distances by sea, on real coasts and on a mesh that can be checked by brute force."""

import json
import shutil
import time
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from instances import InputError, Port, ReadOptions, load, sea, write_instance
from instances.problem.distances import great_circles
from tests.support import data_file

shapely = pytest.importorskip("shapely", reason="install the extra `sea`")

SEA = ReadOptions(sea=True)
# The two ends of Kauai, a town between them on its south shore, and open water.
KAUAI = {"Lihue": (21.96, -159.35), "Mana": (22.04, -159.78), "Poipu": (21.87, -159.45)}
KAUAI |= {"Centre": (22.06, -159.52), "Buoy": (21.5, -159.4), "Raft": (21.4, -159.9)}


def ports(places):
    return [Port(name=name, lat=lat, lon=lon) for name, (lat, lon) in places.items()]


def miles(*places):
    return sea.by_sea(ports(dict(zip("ABC", places, strict=False))), None, "here").miles[0][1]


@pytest.fixture
def kauai(tmp_path):
    rows = [f"{name},A,1,{lat},{lon}" for name, (lat, lon) in KAUAI.items()]
    rows[0] = rows[0].replace("A,1", "mainland,0")
    path = tmp_path / "kauai.csv"
    path.write_text("\n".join(["name,archipelago,demand,lat,lon", *rows]))
    return path


def test_legs_go_round_land_and_are_as_long_as_they_are_drawn(kauai):
    from instances.sea import coast

    instance, straight = load(kauai, SEA), load(kauai)
    land = shapely.multipolygons(coast.land(coast.Window(-161, 21, -159, 23)))
    assert instance.distance("Lihue", "Mana") > 1.2 * straight.distance("Lihue", "Mana")
    for pair in combinations(KAUAI, 2):
        path = sea.leg_path(instance, *pair)
        assert not land.intersects(shapely.linestrings(path))
        drawn = max(great_circles(path[:-1], path[1:]).sum(), straight.distance(*pair))
        assert instance.distance(*pair) == pytest.approx(drawn, abs=0.002)
    assert sea.leg_path(straight, "Lihue", "Mana") is None


def test_the_table_is_a_metric_and_open_water_is_a_great_circle(kauai):
    table, straight = (load(kauai, options).miles_among(range(6)) for options in (SEA, None))
    assert (table == table.T).all() and (table >= straight).all()
    assert (table[:, None] <= table[:, :, None] + table[None] + 1e-9).all()
    assert table[4, 5] == pytest.approx(straight[4, 5], abs=0.001)


def test_only_a_far_move_is_noted_and_from_the_cache_too(kauai, caplog):
    for _ in range(2):
        caplog.clear()
        load(kauai, SEA)
        assert "'Centre' is moved" in caplog.text and "Poipu" not in caplog.text


@pytest.mark.parametrize(
    ("places", "low", "high"),
    [
        pytest.param([(-17, 179.6), (-17, -179.9)], 28.7, 40, id="Taveuni at 180"),
        pytest.param([(-30, 179.5), (-30, 180.5)], 51.99, 52.01, id="longitude past 180"),
        pytest.param([(89.5, 0), (89.5, 180)], 60, 60.1, id="over the pole"),
        pytest.param([(-50, -140), (-50, -140)], 0, 0, id="one spot with no land"),
        pytest.param([(38.19, 15.57), (38.35, 15.65)], 10, 20, id="the Strait of Messina"),
        pytest.param([(40.95, 28.98), (41.3, 29.2)], 23, 30, id="the Bosporus"),
        pytest.param([(9.36, -79.9), (9.56, -79.66)], 18, 30, id="two seas in sight"),
    ],
)
def test_places(places, low, high):
    assert low <= miles(*places) <= high


def test_a_port_on_a_lake_is_moved_to_the_sea(caplog):
    assert miles((14.0, 120.98), (13.6, 120.8)) < 30  # Taal Lake
    assert "'A' is moved" in caplog.text


@pytest.mark.parametrize(
    ("lat", "lon", "south", "north"),
    [
        pytest.param(26.5333, -78.7, 26.48, 26.52, id="Freeport, not the swamps behind it"),
        pytest.param(26.525, -78.715, 26.48, 26.52, id="nor the head of Hawksbill Creek"),
        pytest.param(26.555, -78.7, 26.555, 26.6, id="a place on the north shore stays there"),
        pytest.param(25.0582, -77.3431, 25.07, 25.09, id="Nassau keeps its sheltered harbour"),
        pytest.param(21.9134, -71.9926, 21.95, 21.97, id="Kew, not the creek to its west"),
    ],
)
def test_an_inland_town_is_landed_on_the_shore_that_ships_reach(lat, lon, south, north):
    from instances.sea.sphere import Gnomonic
    from instances.sea.waters import Waters

    plane = Gnomonic(np.array([[lon, lat]]))
    waters = Waters(plane, shapely.Point(0, 0).buffer(20))
    ((_, landed),) = plane.positions(waters.landings(np.zeros((1, 2))))
    assert south < landed < north


def test_freeport_is_a_few_miles_from_its_neighbour_and_not_the_way_round_the_island():
    assert miles((26.5333, -78.7), (26.5333, -78.6667)) < 5  # Lucaya


def test_a_closed_lagoon_is_land():
    from instances.sea.waters import _solid

    pier = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 8, 10))
    assert _solid([pier]).area == 25
    assert _solid([pier, shapely.box(0, 8, 9, 9), shapely.box(4, 4, 5, 5)]).area == 81


@pytest.mark.slow
def test_the_search_widens_to_go_round_a_peninsula():
    # From the Gulf of California to the Pacific: Cabo San Lucas is 300 miles away.
    assert 620 < miles((27.34, -112.26), (26.71, -113.58)) < 720


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ([(41.65, 41.6), (41, 50)], "no ship can reach 'B': it is more than 60 miles"),
        ([(0, 0), (0, 1), (0, 100)], "radius 2,000 miles.* is 'C'"),
        ([(0, 0), (0, 180)], "radius 2,000 miles"),
    ],
)
def test_refusals(places, words):
    with pytest.raises(InputError, match=words):
        miles(*places)


def test_a_port_beyond_an_isthmus_is_named(monkeypatch):
    monkeypatch.setattr("instances.sea.survey._MARGINS", (70, 90))
    with pytest.raises(InputError, match="no ship can reach 'A' from 'B'"):
        miles((8.9, -79.5), (9.36, -79.9), (9.56, -79.66))


def test_it_needs_degrees_and_the_extra(kauai, monkeypatch):
    with pytest.raises(InputError, match=r"paper-22: --sea needs the latitude .* has x and y"):
        load("paper-22", SEA)
    monkeypatch.setattr(sea, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"pip install '\.\[sea\]'"):
        load(kauai, SEA)
    assert sea.land_outlines(-161, 21, -159, 23, 0.01) == []


def test_a_converted_file_needs_no_extra(kauai, tmp_path, monkeypatch):
    instance = load(kauai, SEA)
    write_instance(instance, tmp_path / "a.json")
    stored = json.loads((tmp_path / "a.json").read_text())
    assert stored["format"] == 1 and set(stored["distances"]) == {"ports", "miles"}
    monkeypatch.setattr(sea, "find_spec", lambda _: None)
    assert load(tmp_path / "a.json") == instance


@pytest.mark.parametrize("form", ["legs", "matrix", "json", "json and legs"])
def test_given_distances_win_and_the_rest_are_by_sea(kauai, tmp_path, form):
    expected = load(kauai, SEA).miles_among(range(6))
    expected[0, 1] = expected[1, 0] = 7
    source, table = kauai, tmp_path / "miles.csv"
    matrix = ",Lihue,Mana\nLihue,0,7\nMana,7,0"
    table.write_text(matrix if form == "matrix" else "from,to,miles\nLihue,Mana,7")
    if "json" in form:
        write_instance(kauai, source := tmp_path / "a.json")
    if form == "json":
        given = {"distances": {"ports": ["Mana", "Lihue"], "miles": [[0, 7], [7, 0]]}}
        source.write_text(json.dumps(json.loads(source.read_text()) | given))
    instance = load(source, SEA.replace(distances=None if form == "json" else table))
    assert (instance.miles_among(range(6)) == expected).all()


def test_a_port_far_inland_does_if_all_its_distances_are_given(kauai, tmp_path):
    kauai.write_text(kauai.read_text() + "\nDenver,A,1,39.7,-105")
    legs = tmp_path / "legs.csv"
    legs.write_text("from,to,miles\n" + "\n".join(f"Denver,{name},3000" for name in KAUAI))
    instance = load(kauai, SEA.replace(distances=legs))
    assert instance.distance("Mana", "Denver") == 3000
    assert sea.leg_path(instance, "Mana", "Denver") is None
    assert sea.leg_path(instance, "Mana", "Lihue") is not None


def test_the_cache_spares_a_survey_and_survives_damage_but_no_change_of_method(
    kauai, tmp_path, monkeypatch, caplog
):
    from instances.sea import store, survey

    def surveys_in_a_new_process():
        store.stored_lanes.cache_clear()
        calls.clear()
        assert load(kauai, SEA) == first
        return len(calls)

    first, calls, real = load(kauai, SEA), [], survey.survey
    monkeypatch.setattr(survey, "survey", lambda *given: calls.append(1) or real(*given))
    monkeypatch.setenv("ISLANDNET_SEA_CACHE", str(tmp_path / "cache"))
    assert [surveys_in_a_new_process() for _ in range(2)] == [1, 0]
    (file,) = (tmp_path / "cache").iterdir()
    content = bytearray(file.read_bytes())
    content[300] ^= 1
    file.write_bytes(content)
    assert [surveys_in_a_new_process() for _ in range(2)] == [1, 0]
    changed = shutil.copytree(Path(store.__file__).parent, tmp_path / "sea")
    (changed / "waters.py").write_text("# another way to land a port")
    monkeypatch.setattr(store, "__file__", str(changed / "store.py"))
    assert [surveys_in_a_new_process() for _ in range(2)] == [1, 0]
    monkeypatch.setenv("ISLANDNET_SEA_CACHE", str(kauai / "not a folder"))
    assert surveys_in_a_new_process() == 1 and "cannot keep sea distances" in caplog.text


def test_a_search_that_cannot_keep_a_time_limit_is_refused_with_the_time_it_needs(monkeypatch):
    from instances.sea import survey

    places = (36.40, 25.48), (36.44, 25.33)
    with monkeypatch.context() as patch:
        patch.setattr(survey, "_expected_seconds", lambda *_: 9000)
        patch.setattr(survey, "_lines_in_use", pytest.fail)
        refusal = r"needs about 9,\d+ s .* 1000.0 s. .*convert"
        with pytest.raises(InputError, match=refusal), sea.time_limit(1000):
            miles(*places)
    expected = miles(*places)
    with sea.time_limit(0):
        assert miles(*places) == expected  # from the cache


def test_a_search_that_turns_out_slow_ends_within_the_limit(monkeypatch):
    from instances.sea import survey

    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    with pytest.raises(InputError, match="needs about 100 s"), sea.time_limit(60):
        for _ in survey._parts("slow work", 100, 1):
            now[0] += 1
    assert now[0] < 60


def test_sight_lines_and_their_weights_are_those_of_brute_force():
    from instances.sea.sight import sight_lines
    from instances.sea.sphere import Gnomonic
    from instances.sea.waters import INSHORE_WEIGHT, Waters

    waters = Waters(Gnomonic(np.array([[25.45, 36.45]])), shapely.Point(0, 0).buffer(9))
    mesh = waters.mesh(waters.landings(np.random.default_rng(0).uniform(-9, 9, (8, 2))))
    rows = sight_lines(mesh, 0, len(mesh.corners))
    found = {(min(a, b), max(a, b)): weight for a, b, weight in rows}

    pairs = np.array(list(combinations(np.flatnonzero(mesh.turning), 2)))
    for end in (0, 1):
        corner = mesh.points[pairs[:, end]]
        (x, y), sides = (mesh.points[pairs[:, 1 - end]] - corner).T, []
        for neighbour in (mesh.before, mesh.after):
            east, north = (mesh.points[neighbour[pairs[:, end]]] - corner).T
            sides.append(x * north - y * east)
        pairs = pairs[sides[0] * sides[1] >= 0]
    lines = shapely.linestrings(mesh.points[pairs])
    clear = ~shapely.relate_pattern(lines, waters._land, "T********")
    pairs, lines = pairs[clear], lines[clear]
    inshore = shapely.length(shapely.intersection(lines, waters._inshore.buffer(-1e-9)))
    weights = 1 + (INSHORE_WEIGHT - 1) * inshore / shapely.length(lines)
    assert len(rows) == len(found) > 200
    assert found == pytest.approx(dict(zip(map(tuple, pairs), weights, strict=True)), abs=1e-4)


@pytest.mark.slow
def test_published_distances_in_greece(tmp_path):
    from experiments.benchmarks.sea import errors

    head, *rows = data_file("sea-distances.csv").read_text().splitlines()
    (tmp_path / "a.csv").write_text("\n".join([head, *(row for row in rows if "Greece" in row)]))
    error = np.abs(errors(tmp_path / "a.csv")["by sea"])
    assert np.median(error) <= 0.038 and (error <= 0.1).mean() >= 0.81
