"""What a benchmark is given, and what it gives back.

A benchmark is a function `(Bench) -> Section`, listed in `catalogue.BENCHMARKS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from instances import BUNDLED, InputError, Instance, load


@dataclass(frozen=True)
class Bench:
    """Where the reference files are, and a folder for scratch work."""

    cases: Path  # the checkout's tests/cases
    data: Path | None  # other people's files: the Maldives tables and cvrplib/
    scratch: Path

    def case(self, name: str) -> Instance:
        return load(name if name in BUNDLED else self.cases / f"{name}.json")

    def data_file(self, name: str) -> Path:
        if self.data is None:
            raise InputError(f"this benchmark reads {name}. Name its folder with --data.")
        return self.data / name


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """`method` says, in Markdown, what was run and how it was measured."""

    title: str
    method: str
    tables: Sequence[Table]
    figures: Sequence[Path] = ()  # PNG files in the scratch folder
