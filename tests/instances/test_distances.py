import math
import random

import numpy as np
import pytest

from instances import Instance, distances
from tests.instances.samples import assert_says


def instance_at(*positions, table=None):
    ports = [{"name": f"p{number}", **position} for number, position in enumerate(positions)]
    return Instance(
        name="test",
        mainland=ports[0],
        islands=[port | {"archipelago": "A", "demand": 1} for port in ports[1:]],
        distances=table and {"ports": [port["name"] for port in ports], "miles": table},
    )


def tabled(table):
    return instance_at(*[{}] * len(table), table=table)


def test_straight_lines():
    assert instance_at({"x": 1, "y": 1}, {"x": 4, "y": -3}).distance("p0", "p1") == 5


@pytest.mark.parametrize(
    ("start", "end", "degrees"),
    [((0, 0), (90, 0), 90), ((0, 179.5), (0, -179.5), 1), ((60, 0), (60, 180), 60)],
)
def test_great_circles(start, end, degrees):
    instance = instance_at(*({"lat": lat, "lon": lon} for lat, lon in (start, end)))
    assert instance.distance("p0", "p1") == pytest.approx(math.radians(degrees) * 6371.0088 / 1.852)


def test_only_gaps_are_filled_and_zero_is_a_distance():
    miles = tabled([[0, 0, 99], [None, 0, 2], [5, None, 0]]).miles_among([0, 1, 2])
    assert miles.tolist() == [[0, 0, 99], [7, 0, 2], [5, 5, 0]]


@pytest.mark.parametrize("seed", range(5))
def test_large_tables_are_filled_as_networkx_fills_them(seed, monkeypatch):
    rng = random.Random(seed)
    choices = [0, 3, 10, 50, None, None, None]
    table = [[7 if j == (i + 1) % 9 else rng.choice(choices) for j in range(9)] for i in range(9)]
    expected = tabled(table).miles_among(range(9))
    monkeypatch.setattr(distances, "_NETWORKX_PORTS", 0)
    assert np.array_equal(tabled(table).miles_among(range(9)), expected)


def test_a_port_that_cannot_be_reached_or_left_is_named():
    assert_says(lambda: tabled([[0, None], [1, 0]]), "from the mainland to 'p1'")
    assert_says(lambda: tabled([[0, 1], [None, 0]]), "to the mainland from 'p1'")
