"""What a search shares with the thread that waits for it: a deadline, and the best so far."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from instances import Instance, Plan, Progress, VerificationError, check
from instances.compiled.clock import Clock
from instances.results.result import proof_tolerance

_TICK = 0.1  # seconds between reports
_GRACE = 1.0  # seconds to wait for a search that was told to stop

NUMERICAL = "HiGHS could not close the gap to the precision of a proof"


@dataclass
class Tally:
    """The counts of a `SearchLog`, and the work of pricing. Each job keeps its own."""

    nodes: int = 0
    cuts: int = 0
    columns: int = 0
    work: int = 0

    def add(self, other: "Tally") -> None:
        self.nodes += other.nodes
        self.cuts += other.cuts
        self.columns += other.columns
        self.work += other.work


class Deadline:
    """A search stops soon after `stopped` turns true: at the time limit, or upon Ctrl-C."""

    def __init__(self, time_limit: float | None) -> None:
        self._limit = time_limit or math.inf
        self._clock = Clock()  # kernels compile on first need, outside the limit
        self.flag = np.zeros(1, np.int32)  # the kernels read it
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return self._clock.seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._limit - self.seconds)

    @property
    def share(self) -> float | None:
        """How much of the limit is spent, if there is one."""
        return self.seconds / self._limit if self._limit < math.inf else None

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    @property
    def reason(self) -> str | None:
        """Why the search was cut short, if it was."""
        if self.interrupted:
            return "interrupted"
        return "the time limit was reached" if self.seconds_left <= _TICK else None

    def supervise(self, search: Callable[[], None], tick: Callable[[], None] | None = None) -> None:
        """Run the search in a thread, so that this one can keep time, report and take Ctrl-C."""
        failures: list[BaseException] = []
        ended = threading.Event()

        def run() -> None:
            try:
                search()
            except BaseException as failure:
                failures.append(failure)
            finally:
                ended.set()

        try:
            threading.Thread(target=run, name="islandnet-exact", daemon=True).start()
            while not ended.wait(min(_TICK, self.seconds_left)) and self.seconds_left:
                if tick:
                    tick()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.flag[0] = 1
            ended.wait(_GRACE)  # HiGHS has stretches in which it heeds no signal
        if failures:
            raise failures[0]


class Incumbent:
    """The best plan and the best proven bound of a run.

    Attributes:
        total: The cost of that plan; infinite while there is none.
        bound: Infinite once it is proven that there is none.
        reason: Why the search could go no further, or why there is no plan.
    """

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self._instance = instance
        self._deadline = deadline
        self._lock = threading.Lock()
        self._plan: Callable[[], Plan | None] = lambda: None
        self._trace: list[Progress] = []
        self.total = math.inf
        self.bound = 0.0  # no cost is negative
        self.reason: str | None = None

    @property
    def proven(self) -> bool:
        if self.total == math.inf:
            return self.bound == math.inf
        return self.total - self.bound <= min(proof_tolerance(self.total), 1e-9 * self.total)

    def offer(self, total: float, plan: Callable[[], Plan]) -> None:
        """Keep a cheaper plan. It is only written out if it is asked for, which most never are."""
        with self._lock:
            if total < self.total * (1 - 1e-13):
                self.total = total
                self._plan = cache(plan)
                self._trace.append(self.progress())

    def offer_plan(self, plan: Plan) -> None:
        """Keep a plan if the checker finds it cheaper."""
        verdict = check(self._instance, plan)
        if verdict.violations or verdict.cost is None:
            raise VerificationError(f"exact made a broken plan: {'; '.join(verdict.violations)}")
        self.offer(verdict.cost.total, lambda: plan)

    def raise_bound(self, bound: float) -> None:
        """Take a bound that is proven for the whole problem."""
        with self._lock:
            if bound > self.bound:
                self.bound = float(bound)
                self._trace.append(self.progress())

    def progress(self) -> Progress:
        total = self.total if self.total < math.inf else None
        bound = min(self.bound, self.total) if 0 < self.bound < math.inf else None
        return Progress(self._deadline.seconds, None, total, bound)

    def outcome(self) -> tuple[Plan | None, float, tuple[Progress, ...], str | None]:
        """The plan, the bound, the trace, and the reason if there is no plan or no proof."""
        with self._lock:
            reason = self.reason or self._deadline.reason or NUMERICAL
            is_optimal = self.proven and self.total < math.inf
            return self._plan(), self.bound, tuple(self._trace), None if is_optimal else reason
