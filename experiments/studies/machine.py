"""The kind of machine that a run is timed on."""

import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Machine(NamedTuple):
    """Times can be compared only between runs that agree in both fields.

    Attributes:
        processor: Its model's name.
        cores: The logical cores that the process may use.
    """

    processor: str
    cores: int

    def __str__(self) -> str:
        return f"{self.processor} with {self.cores} core{'s' * (self.cores != 1)}"


@cache
def this_machine() -> Machine:
    """The machine of this process."""
    if hasattr(os, "sched_getaffinity"):
        return Machine(_processor(), len(os.sched_getaffinity(0)))
    return Machine(_processor(), os.cpu_count() or 1)


def _processor() -> str:
    with suppress(OSError):
        details = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
        if model := re.search(r"^model name\s*:(.*\S)", details, re.MULTILINE):
            return " ".join(model[1].split())
    # Elsewhere, `platform.processor()` may say only "arm". Numba's LLVM knows the family.
    from llvmlite.binding import get_host_cpu_name

    return get_host_cpu_name()
