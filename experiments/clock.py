"""The share of a time limit that is left for the solver."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Seconds since it was made, plus `spent`, less those of compilation."""

    def __init__(self, spent: float = 0.0) -> None:
        self._began = time.perf_counter() - spent

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def left_of(self, limit: float | None) -> float | None:
        """What remains of a limit. Even a slow start leaves a moment to find a plan."""
        if limit is None:
            return None
        return max(limit - self.seconds, min(limit, 0.3))

    @contextmanager
    def excusing_compilation(self) -> Iterator[None]:
        """Stop the clock while Numba compiles, which it does once after an install."""
        from numba.core import event

        with event.install_timer("numba:compile", self._excuse):
            yield

    def _excuse(self, seconds: float) -> None:
        self._began += seconds
