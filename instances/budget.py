"""What every solver is given beside the instance: its limits, and someone to report to."""

from collections.abc import Callable
from typing import NamedTuple

from instances.schema import Checked, Count, Positive


class Budget(Checked):
    """Limits on one run; the first one reached ends it. It holds no clock, so it can be reused."""

    time_limit: Positive | None = None  # seconds
    max_evaluations: Count | None = None


class Progress(NamedTuple):
    """The state of a run at one moment. A result's trace is a sequence of these."""

    seconds: float
    evaluations: int | None
    total: float | None  # of the best feasible plan so far
    bound: float | None = None


Observer = Callable[[Progress, float | None], None]
"""Called a few times a second with the progress and the share of the budget used, if known."""
