"""Where jobs go, and the loop that keeps a pool busy."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, TypeVar

from experiments.studies.jobs import Job, Outcome, failure
from experiments.studies.workers import Crew
from instances import InputError

_Tag = TypeVar("_Tag")


class Pool(NamedTuple):
    submit: Callable[[Job], Future[Outcome]]
    size: Callable[[], int]  # how many jobs it runs at once, which may change


@contextmanager
def local_pool(processes: int) -> Iterator[Pool]:
    """Worker processes on this machine. None outlives the block."""
    crew, closing = Crew(), threading.Event()
    threads = ThreadPoolExecutor(processes)
    try:
        yield Pool(lambda job: threads.submit(crew.perform, job, closing.is_set), lambda: processes)
    finally:
        closing.set()
        threads.shutdown(cancel_futures=True)
        crew.dismiss()


def outcomes(pool: Pool, jobs: Iterator[tuple[_Tag, Job]]) -> Iterator[tuple[_Tag, Outcome]]:
    """Each job's outcome as it ends. Few jobs are out at a time, so memory stays flat."""
    out: dict[Future[Outcome], _Tag] = {}
    while True:
        for tag, job in islice(jobs, max(0, 2 * pool.size() - len(out))):
            out[pool.submit(job)] = tag
        if not out:
            return
        for future in wait(out, timeout=1, return_when=FIRST_COMPLETED).done:
            if future.cancelled():
                raise InputError("the scheduler dropped the study. Run it again to resume.")
            error = future.exception()
            yield out.pop(future), failure(error) if error else future.result()
