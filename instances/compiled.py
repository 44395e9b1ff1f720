"""How the solvers compile their hot loops. It holds no kernel: they share none."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])

log = logging.getLogger("islandnet")


def kernel(function: _Function) -> _Function:
    """Compile with Numba on first use, free of the GIL and cached on disk where possible."""
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(_Function, numba.njit(nogil=True, error_model="numpy")(function))


class _Announcer(event.Listener):
    def __init__(self, what: str) -> None:
        self.pending = [what]

    def on_start(self, _: event.Event) -> None:
        if self.pending:
            log.info("Compiling %s. This happens once after an install.", self.pending.pop())

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation(what: str) -> Iterator[None]:
    """Log one line if the code inside has to compile, so that the wait is explained."""
    with event.install_listener("numba:compile", _Announcer(what)):
        yield
