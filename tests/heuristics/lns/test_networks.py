"""The arrays that the kernels are given."""

import numpy as np

from heuristics.lns.networks import miles_among, neighbours_by
from instances import Family, generate


def test_distances_in_blocks_equal_the_whole_matrix():
    instance, ports = generate(Family(archipelagos=1, islands=300)), np.arange(301)
    assert np.array_equal(miles_among(instance, ports), instance.miles_among(ports))


def test_neighbours_are_the_stop_itself_and_then_the_nearest_with_ties_by_number():
    miles = np.random.default_rng(0).integers(0, 20, (300, 300)).astype(float)
    neighbours = neighbours_by(miles)
    np.fill_diagonal(miles, -1)
    assert np.array_equal(neighbours, miles.argsort(kind="stable")[:, :64])
