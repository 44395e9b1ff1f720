"""Finds each label a place that covers no port, no other label and as little line as can be."""

import numpy as np

from experiments.outputs.maps.canvas import Box
from instances.problem.distances import Floats

_ANGLES = np.radians([0, 180, -90, 90, -40, -140, 40, 140, -20, -160, 20, 160, -65, -115, 65, 115])
# The places to try around a marker: each of those ways, at each of these distances.
_REACH = np.repeat([0.0, 8, 15, 24, 36, 50], len(_ANGLES))
_WAY = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (6, 1))
_COST = 0.7 * _REACH + 0.05 * np.tile(np.arange(len(_ANGLES)), 6)
_MISLEADING = 100  # more than any other cost
_LINE_STEP = 3.0
_MOST_INK = 16  # where lines are everywhere, a name stays near its port


class Placer:
    """The free room in one panel. Labels are placed greedily, so ask for the main ones first."""

    def __init__(self, frame: Box) -> None:
        self._frame = frame
        self._taken = np.empty((0, 4))
        self._ink = np.empty((0, 2))
        self._markers = np.empty((0, 2))

    def take(self, centre: Floats, half: Floats | float) -> None:
        """Keep labels off the box that reaches `half` each way from a centre."""
        self._taken = np.vstack([self._taken, np.hstack([centre - half, centre + half])])

    def mark(self, spot: Floats, radius: float) -> None:
        """Keep labels off a port's marker, and other ports' names away from it."""
        self.take(spot, radius)
        self._markers = np.vstack([self._markers, spot])

    def shun(self, line: Floats) -> None:
        """Prefer places off this line."""
        count = int(np.hypot(*np.diff(line, axis=0).T).sum() / _LINE_STEP) + 2
        known = np.linspace(0, 1, len(line))
        wanted = np.linspace(0, 1, count)
        samples = np.column_stack([np.interp(wanted, known, axis) for axis in line.T])
        self._ink = np.vstack([self._ink, samples])

    def beside(self, spot: Floats, radius: float, half: Floats) -> tuple[Floats, bool] | None:
        """The centre of a label near a marker, and whether it needs a pointer.

        A place that is nearer to another marker is the last resort, and always has a pointer.
        """
        square = _WAY / np.abs(_WAY).max(axis=1, keepdims=True)
        centres = spot + square * (half + radius + 0.1) + _WAY * _REACH[:, None]
        rivals = self._markers[(self._markers != spot).any(axis=1)]
        nearest = _distances(centres, half, rivals).min(axis=1, initial=np.inf)
        misleads = nearest <= _distances(centres, half, spot[None])[:, 0]
        costs = _COST + _MISLEADING * misleads * (1 + (_REACH == 0))
        best = self.among(centres, half, costs, clear_of=spot)
        return None if best is None else (centres[best], bool(_REACH[best] or misleads[best]))

    def among(
        self, centres: Floats, half: Floats, costs: Floats, clear_of: Floats | None = None
    ) -> int | None:
        """Take the best free place of some, and give its index.

        A name belongs to the marker at `clear_of`, and should not seem to belong to another.
        """
        low = centres - half
        high = centres + half
        inside = (low >= self._frame[:2]).all(axis=1) & (high <= self._frame[2:]).all(axis=1)
        free = inside & (_overlaps(low, high, self._taken[:, :2], self._taken[:, 2:]) == 0)
        if not free.any():
            return None
        low = low[free]
        high = high[free]
        costs = costs[free]
        costs = costs + np.minimum(_overlaps(low, high, self._ink, self._ink), _MOST_INK)
        if clear_of is not None:
            apart = np.abs(self._taken[:, :2] + self._taken[:, 2:] - 2 * clear_of).max(axis=1)
            others = self._taken[apart > 1]
            costs = costs + 2 * _overlaps(low - 3, high + 3, others[:, :2], others[:, 2:])
        best = int(np.flatnonzero(free)[costs.argmin()])
        self.take(centres[best], half)
        return best


def _distances(centres: Floats, half: Floats, spots: Floats) -> Floats:
    """From each box, by rows, to each spot."""
    return np.linalg.norm(np.maximum(np.abs(centres[:, None] - spots) - half, 0), axis=-1)


def _overlaps(low: Floats, high: Floats, other_low: Floats, other_high: Floats) -> Floats:
    """For each box, how many of the other boxes it overlaps."""
    west, north = low.min(axis=0)
    east, south = high.max(axis=0)
    near = np.flatnonzero((other_low[:, 0] < east) & (other_high[:, 0] > west))
    near = near[(other_low[near, 1] < south) & (other_high[near, 1] > north)]
    left, top = other_low[near].T
    right, bottom = other_high[near].T
    across = (low[:, :1] < right) & (high[:, :1] > left)
    return (across & (low[:, 1:] < bottom) & (high[:, 1:] > top)).sum(axis=1)
