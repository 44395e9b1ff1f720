"""Runs' traces as arrays."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.report.findings import Sample
from experiments.studies.store import Store
from instances.result import proof_tolerance

Floats = NDArray[np.float64]

_EARLIEST = 1e-5  # seconds, since a log axis has no zero


class Trace(NamedTuple):
    """The best plan's gap at each improvement and at the end. Evaluations may be NaN."""

    seconds: Floats
    evaluations: Floats
    gaps: Floats


def traces(store: Store, sample: Sample) -> Iterator[Trace]:
    """One for each run that ended. That of a run with no plan is empty."""
    reference = sample.reference
    for record in sample.ended:
        points = []
        if record.total is not None and reference:
            stored = (store.outcome(record.run) or {})["result"]["trace"]
            points = [point[:3] for point in stored if point[2] is not None]
            points.append((record.seconds, record.evaluations, record.total))
        seconds, evaluations, totals = np.array(points, dtype=float).reshape(-1, 3).T
        excess = totals - (reference or 0)
        excess[excess <= proof_tolerance(reference or 0)] = 0
        yield Trace(
            np.maximum(seconds, _EARLIEST), np.maximum(evaluations, 1), excess / (reference or 1)
        )


def gaps_at(moments: Floats, clock: Floats, gaps: Floats) -> Floats:
    """The gap at each moment: infinite before the first plan, and the last one after the end."""
    return np.append(np.inf, gaps)[np.searchsorted(clock, moments, side="right")]
