"""How kernels that span several files are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner(function: _Function) -> _Function:
    """A function that kernels call. It allocates nothing, so it need not count references."""
    return register_jitable(_nrt=False, error_model="numpy")(function)


def inlined(function: _Function) -> _Function:
    """An inner function that is too short, or called too often, to be worth a call."""
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def source_digest() -> str:
    """Changes whenever a file of this package does."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
