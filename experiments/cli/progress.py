"""A progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Display
from rich.table import Column

from experiments.cli.terminal import private_copy
from experiments.methods import Method
from experiments.outputs.wording import percent
from instances import Progress
from instances.budget import Observer
from instances.result import gap


class Bar:
    """One line that follows a run or a series of runs."""

    def __init__(self) -> None:
        # Pyomo captures standard error while HiGHS runs.
        self._terminal = private_copy(sys.stderr) if sys.stderr.isatty() else None
        console = Console(file=self._terminal, highlight=False)
        console.width -= 3  # an echoed ^C must not wrap the line, or it is never erased
        self._display = Display(
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=None, table_column=Column(ratio=1, max_width=30)),
            TimeElapsedColumn(),
            TextColumn("{task.fields[state]}", markup=False),
            console=console,
            transient=True,
            refresh_per_second=5,
        )
        self._task = self._display.add_task("", total=None, state="")

    def follow(self, method: Method, done: int = 0, runs: int = 1) -> Observer | None:
        """The observer of a run that comes after `done` of `runs`."""
        if self._terminal is None:
            return None
        title = method.name if runs == 1 else f"{done + 1}/{runs} {method.name}"

        def observe(progress: Progress, share: float | None) -> None:
            self._display.update(
                self._task,
                description=title,
                total=None if runs == 1 and share is None else runs,
                completed=done + min(share or 0, 0.999),  # a full bar would stop its clock
                state=_state(progress),
            )
            self._display.start()  # not sooner, so that any word of compiling comes first

        return observe

    def close(self) -> None:
        if self._display.live.is_started:
            self._display.stop()
        if self._terminal is not None:
            self._terminal.close()


@contextmanager
def progress_bar() -> Iterator[Bar]:
    """Meanwhile, whatever a user's own method prints is kept off standard output."""
    bar = Bar()
    with redirect_stdout(sys.stderr):
        try:
            yield bar
        finally:
            bar.close()


def _state(progress: Progress) -> str:
    facts = ["no plan yet" if progress.total is None else f"plan {progress.total:,.0f}"]
    if progress.bound:
        facts.append(f"bound {progress.bound:,.0f}")
        if progress.total is not None:
            facts.append(f"gap {percent(gap(progress.total, progress.bound))}")
    elif progress.evaluations:
        facts.append(f"{progress.evaluations:,} evaluations")
    return "  ".join(facts)
