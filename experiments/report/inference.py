"""Rank tests, effect sizes and confidence intervals. The same runs give the same figures."""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from experiments.report.findings import TIE_DECIMALS

ALPHA = 0.05
POWER = 0.8
FEWEST_FOR_INTERVAL = 5
RESAMPLES = 2000

_MOST_PERMUTATIONS = 4096

Interval = tuple[float, float]


class Test(NamedTuple):
    """The outcome of a rank test.

    Attributes:
        p: The two-sided p-value.
        least_p: The smallest that so few observations could give.
        effect: As each test defines it.
        size: The number of observations: runs of the method with fewer, or instances.
        least_p_at: `least_p` for any number of them.
        signal: What one observation adds to the square of the test's expected z-score, if the
            effect is as seen (Noether 1987).
    """

    p: float
    least_p: float
    effect: float
    size: int
    least_p_at: Callable[[int], float]
    signal: float

    def fewest(self, alpha: float) -> int:
        """The fewest observations with which any outcome could be significant at `alpha`."""
        return next(size for size in count(1) if self.least_p_at(size) <= alpha)

    def needed(self, alpha: float) -> int | None:
        """About how many observations show this effect with the chance `POWER`, if it has any."""
        if not self.signal:
            return None
        z = stats.norm.isf(alpha / 2) + stats.norm.ppf(POWER)
        return max(math.ceil(z**2 / self.signal), self.fewest(alpha), self.size + 1)


def rank_sum(first: Sequence[float], second: Sequence[float]) -> Test:
    """The two-sided Mann-Whitney test. The effect is Vargha and Delaney's A: the chance that a
    draw from `first` is below one from `second`, a tie counting half. Infinities tie."""
    ranks = stats.rankdata([*first, *second])
    splits = math.comb(len(ranks), len(first))
    size = min(len(first), len(second))
    level = Test(1.0, min(1.0, 2 / splits), 0.5, size, _least_p_of_runs, signal=0.0)
    if ranks.min() == ranks.max():
        return level
    # SciPy's "exact" method ignores ties, and its normal approximation needs larger samples.
    method: Any = "asymptotic"
    if splits <= _MOST_PERMUTATIONS:
        tied = len(set(ranks)) < len(ranks) and size > 1
        method = stats.PermutationMethod(_MOST_PERMUTATIONS) if tied else "exact"
    result = stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :], method=method)
    effect = float(1 - result.statistic / (len(first) * len(second)))
    # Ties, as among runs that reach the optimum, lower the variance of the ranks by this factor.
    shares = np.unique(ranks, return_counts=True)[1] / len(ranks)
    untied = float(1 - (shares**3).sum())
    signal = 6 * (effect - 0.5) ** 2 / untied
    return level._replace(p=float(result.pvalue), effect=effect, signal=signal)


def signed_rank(differences: Sequence[float]) -> Test:
    """The two-sided Wilcoxon test. The effect is the matched-pairs rank-biserial correlation,
    which is 1 when every difference is negative."""
    size = len(differences)
    level = Test(1.0, _least_p_of_instances(size), 0.0, size, _least_p_of_instances, signal=0.0)
    unequal = np.round(differences, TIE_DECIMALS)
    unequal = unequal[unequal != 0]
    if not len(unequal):
        return level
    ranks = stats.rankdata(np.abs(unequal))
    effect = float(-(ranks @ np.sign(unequal)) / ranks.sum())
    signal = 3 * (effect / 2) ** 2 * len(unequal) / size  # the test drops tied instances
    return level._replace(p=float(stats.wilcoxon(unequal).pvalue), effect=effect, signal=signal)


def _least_p_of_runs(runs: int) -> float:
    return 2 / math.comb(2 * runs, runs)


def _least_p_of_instances(instances: int) -> float:
    return min(1.0, 2.0 ** (1 - instances))


def friedman(columns: Sequence[Sequence[float]]) -> float:
    """The p-value that three or more methods, measured on the same instances, rank alike."""
    table = np.round(columns, TIE_DECIMALS)
    return float(stats.friedmanchisquare(*table).pvalue) if np.ptp(table, axis=0).any() else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """P-values adjusted for their number, by Holm's step-down method."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    steps = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(steps), 1)
    return [float(p) for p in adjusted]


def interval(samples: Sequence[Sequence[float]], weights: Sequence[float]) -> Interval | None:
    """The percentile bootstrap interval of a weighted sum of the samples' means.

    None if a sample is too small for its resamples to stand for its population.
    """
    if min(map(len, samples), default=0) < FEWEST_FOR_INTERVAL:
        return None

    def statistic(*drawn: Any, axis: int) -> Any:
        return sum(w * sample.mean(axis) for w, sample in zip(weights, drawn, strict=True))

    low, high = stats.bootstrap(
        samples,
        statistic,
        n_resamples=RESAMPLES,
        batch=max(1, 10**6 // sum(map(len, samples))),
        confidence_level=1 - ALPHA,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return float(low), float(high)
