"""Runs' traces as arrays, and when they reach their targets.

Convergence, time-to-target, the ECDF, the expected running time and the profiles rest on these.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experiments.report.findings import Finding, Findings
from experiments.scores import Score
from experiments.solving import LNS
from experiments.studies.design import Variant
from experiments.studies.records import Record
from experiments.studies.store import Store

Floats = NDArray[np.float64]
Clock = Literal["evaluations", "seconds"]

CLOCKS: dict[Clock, str] = {"evaluations": "evaluations", "seconds": "time"}
TARGETS = (0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.0)
INCOMPARABLE = "for lack of comparable evaluations"

_EARLIEST = 1e-5  # seconds, since a log axis has no zero


class Trace(NamedTuple):
    """The best plan's gap at each improvement and at the end. Evaluations may be NaN."""

    seconds: Floats
    evaluations: Floats
    gaps: Floats


def traces(store: Store, score: Score[Record]) -> Iterator[Trace]:
    """One trace for each run of a score. That of a run with no plan is empty."""
    for record in score.results:
        points = []
        if record.total is not None:
            stored = (store.outcome(record.run) or {})["result"]["trace"]
            end = record.seconds, record.evaluations, record.total
            for seconds, count, total, *_ in [*stored, end]:
                if (gap := score.gap_of(total)) is not None:
                    points.append((seconds, count, gap))
        times, evaluations, gaps = np.array(points, dtype=float).reshape(-1, 3).T
        yield Trace(np.maximum(times, _EARLIEST), np.maximum(evaluations, 1), gaps)


def gaps_at(moments: Floats, clock: Floats, gaps: Floats) -> Floats:
    """The gap at each moment: infinite before the first plan, and the last one after the end."""
    return np.append(np.inf, gaps)[np.searchsorted(clock, moments, side="right")]


class Hits:
    """When the runs of a score reached the targets, on one clock. Uncounted evaluations are NaN.

    `first[run, target]` is when the run first had a gap that small, or infinite if it never did.
    The targets are `TARGETS` and last the study's own. `ends[run]` is all that the run spent.
    """

    def __init__(self, first: Floats, ends: Floats) -> None:
        self.first = first
        self.ends = ends

    @cached_property
    def successes(self) -> Floats:
        """The number of runs that reached each target."""
        return (self.first != np.inf).sum(axis=0)

    @cached_property
    def expected(self) -> Floats:
        """The expected running time (ERT): all that was spent on a target, for each success."""
        spent = np.where(self.first == np.inf, self.ends[:, None], self.first).sum(axis=0)
        return np.where(self.successes, spent / np.maximum(self.successes, 1), np.inf)


class HittingTimes:
    """The hits of a whole study, each read from the store when it is first needed."""

    def __init__(self, findings: Findings, store: Store) -> None:
        self._store = store
        self._targets = np.array([*TARGETS, findings.design.target_gap])
        self._known: dict[tuple[Finding, str], dict[Clock, Hits]] = {}

    def of(self, finding: Finding, variant: Variant, clock: Clock) -> Hits:
        """The hits of one variant on one case."""
        key = finding, variant.name
        if key not in self._known:
            self._known[key] = self._read(finding.of(variant))
        return self._known[key][clock]

    def _read(self, score: Score[Record]) -> dict[Clock, Hits]:
        runs = list(traces(self._store, score))
        # Gaps only fall, so the count of those above a target is the place of the first hit.
        steps = [(run.gaps[:, None] > self._targets).sum(axis=0) for run in runs]
        hits = {}
        for clock in CLOCKS:
            first = [
                np.append(getattr(run, clock), np.inf)[step]
                for run, step in zip(runs, steps, strict=True)
            ]
            ends = np.array([getattr(record, clock) for record in score.results], dtype=float)
            hits[clock] = Hits(np.reshape(first, (-1, len(self._targets))), ends)
        return hits


def comparable(findings: Findings, clock: Clock) -> tuple[list[Variant], str]:
    """The heuristics that can share an axis, and the names of any that cannot."""
    variants = heuristics = findings.charted
    if clock == "evaluations":
        variants = [
            variant
            for variant in variants
            if any(run.evaluations for score in findings.scores(variant) for run in score.results)
        ]
        variants = [variant for variant in variants if variant.method.name != LNS] or variants
    return variants, ", ".join(each.label for each in heuristics if each not in variants)
