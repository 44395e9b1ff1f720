import math
from itertools import combinations

import numpy as np
import pytest

from experiments.report.inference import friedman, holm, interval, rank_sum, signed_rank


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


def test_rank_sum_of_samples_that_do_not_overlap():
    assert rank_sum([1, 2, 3], [4, 5, math.inf])[:3] == pytest.approx((0.1, 0.1, 1))
    assert rank_sum([9], [1, 1]).effect == 0


def test_rank_sum_with_ties_equals_a_count_of_all_splits():
    values = [1, 1, 1, 2, 1, 2, 3, 3]

    def wins(first):
        rest = [values[n] for n in range(8) if n not in first]
        return sum((values[n] < other) + (values[n] == other) / 2 for n in first for other in rest)

    extreme = sum(wins(split) >= wins(range(4)) for split in combinations(range(8), 4))
    test = rank_sum(values[:4], values[4:])
    assert (test.p, test.effect) == pytest.approx((2 * extreme / 70, wins(range(4)) / 16))


def test_methods_that_always_tie_do_not_differ():
    assert rank_sum([5] * 10, [5] * 10)[:3:2] == (1, 0.5)
    assert signed_rank([0, 1e-17, 0])[:3:2] == (1, 0)
    assert friedman([[1, 2, 3]] * 3) == 1


def test_tests_across_instances_by_hand():
    assert signed_rank([-1, -2, -3, -4, -5, -6])[:3] == pytest.approx((2 / 64, 2 / 64, 1))
    assert signed_rank([-1, 2, 3]).effect == pytest.approx((1 - 5) / 6)
    assert friedman([[1] * 5, [2] * 5, [3] * 5]) == pytest.approx(math.exp(-5))


def test_an_interval_is_near_the_normal_one_and_repeats():
    first, second = np.random.default_rng(1).normal(size=(2, 400))
    half = 1.96 * math.sqrt((first.var() + second.var()) / 400)
    centre = first.mean() - second.mean()
    found = interval([first, second], [1, -1])
    assert found == pytest.approx((centre - half, centre + half), abs=half / 10)
    assert found == interval([first, second], [1, -1])


def test_an_interval_needs_five_observations():
    assert interval([[1, 2, 3, 4]], [1]) is None
    assert interval([[2] * 5], [1]) == (2, 2)
