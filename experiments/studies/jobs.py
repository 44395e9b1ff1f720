"""One run as it travels to a worker, and the inside of the worker process that makes it."""

import ctypes
import gc
import json
import logging
import os
import pickle
import platform
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

from experiments.methods import Method
from experiments.methods.own_tracebacks import own_traceback
from experiments.solving import run_with_lns_start, warm_up
from experiments.studies.machine import this_machine
from instances import Budget, Instance, Plan
from instances.compiled.waiting import log as compiler_log
from instances.files.documents import instance_from_dict, result_to_dict

Outcome = dict[str, Any]
"""Plain data: a `result` document or an `error` text, the `budget`, and the worker's `versions` and
`machine`. The runs of earlier releases have no `machine`."""

_LIBRARIES = ("islandnet", "highspy", "pyomo", "numba", "numpy", "scipy", "networkx")
_MAX_ERROR_LENGTH = 500

STARTED = "started"
"""Sent when a run's clock starts. Any other text is a notice from the compiler."""

_PR_SET_PDEATHSIG = 1


class Job(NamedTuple):
    """All that a run needs, so that a worker shares no disk with the study."""

    instance: str  # its JSON document
    method: Method
    parameters: dict[str, Any]
    budget: Budget
    seed: int = 0
    start: Plan | None = None


def execute(job: Job, on_start: Callable[[], None]) -> Outcome:
    """Make the run in this process.

    Args:
        job: The run.
        on_start: Called once imports and compilation are out of the way.

    Returns:
        Its outcome. An error is an outcome too, and is not raised.
    """
    try:
        instance = _instance(job.instance)
        warm_up(job.method, instance, lns_start=job.start is None)
        on_start()
        result = run_with_lns_start(
            job.method, instance, job.budget, job.parameters, seed=job.seed, start=job.start
        )
        if result.interrupted:
            raise RuntimeError("the run was interrupted")
        outcome: Outcome = {"result": result_to_dict(result)}
    except (Exception, SystemExit) as error:
        outcome = failure(error) | {"traceback": own_traceback(error) or traceback.format_exc()}
    worker = {"versions": versions(), "machine": this_machine()._asdict()}
    return outcome | worker | {"budget": job.budget.model_dump()}


def failure(error: BaseException) -> Outcome:
    """The outcome of a run that raised an error."""
    return {"error": " ".join(f"{type(error).__name__}: {error}".split())[:_MAX_ERROR_LENGTH]}


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the libraries that a result depends on."""
    found = {
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    }
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


@lru_cache(maxsize=1)
def _instance(document: str) -> Instance:
    return instance_from_dict(json.loads(document))


def serve() -> None:
    """Be a worker: jobs come in on standard input, and outcomes leave on standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    if sys.platform == "linux":
        # The closed pipe also tells of the parent's death, but only a thread that gets the GIL.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))

    # Move the pipes aside, so that a method may print or read without garbling them.
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))  # in one piece, as any thread may send a notice
        replies.flush()

    class Notices(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            reply(record.getMessage())

    compiler_log.addHandler(Notices())
    compiler_log.setLevel(logging.INFO)

    modules = 0

    def start() -> None:
        nonlocal modules
        if len(sys.modules) > modules:
            # Sweeping the libraries' objects takes long, and would be charged to some run.
            modules = len(sys.modules)
            gc.collect()
            gc.freeze()
        reply(STARTED)

    jobs: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    while True:
        reply(execute(jobs.get(), start))


def _listen(requests: IO[bytes], jobs: SimpleQueue[Any]) -> None:
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(1)
