"""Exit codes and the two output streams. Users' text is never read as markup."""

import json
import sys
from typing import Any

from rich.console import Console

NO_PLAN = 1
BAD_INPUT = 2
BUG = 3
INTERRUPTED = 130

_PIPE_WIDTH = 200  # so that a table in a file or a pipe is not folded


def console(*, stderr: bool = False) -> Console:
    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr,
        markup=False,
        emoji=False,
        highlight=False,
        width=None if terminal else _PIPE_WIDTH,
    )


def say(message: str) -> None:
    """A line for the person, on standard error."""
    print(message, file=sys.stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))
