"""What a benchmark is, what it is given, and the tables in which it sums up its rows."""

import csv
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.report.tables.table import Column, Table, small
from experiments.solving import solve
from instances import BUNDLED, InputError, Instance, Result, load

MALDIVES_OPTIMA = {"maldives-20kg": 788_491_872.94, "maldives-5kg": 513_284_714.53}

Row = dict[str, Any]
"""A line of a CSV file: text and plain numbers, under names that say their unit."""

Rows = list[Row]
Summary = list[Table | str]  # a text is a paragraph in Markdown


@dataclass(frozen=True)
class Bench:
    """Where the reference files are, and a folder for scratch work."""

    cases: Path  # the checkout's tests/cases
    data: Path | None  # other people's files: the Maldives tables and cvrplib/
    scratch: Path

    @property
    def checkout(self) -> Path:
        """The root of the repository."""
        return self.cases.resolve().parents[1]

    def case(self, name: str) -> Instance:
        """A bundled instance, or one of the reference cases."""
        return load(name if name in BUNDLED else self.cases / f"{name}.json")

    def exact(self, name: str) -> Result:
        """The exact method's result on a case, given ample time."""
        return solve(self.case(name), time_limit=300)

    def optima(self, file: str = "optima.json") -> dict[str, float]:
        """The optima of the feasible cases, as found by an independent dynamic program."""
        optima = json.loads((self.cases / file).read_text(encoding="utf-8"))
        return {name: total for name, total in optima.items() if total is not None}

    def maldives(self) -> dict[Path, float]:
        """The two files of the whole country, and their optima by the same program."""
        return {self.data_file(f"{name}.json"): total for name, total in MALDIVES_OPTIMA.items()}

    def best_known(self, folder: str) -> dict[str, float]:
        """The published cost of each instance in a folder of the data."""
        with self.data_file(f"{folder}/best-known.csv").open(encoding="utf-8") as table:
            return {row["instance"]: float(row["cost"]) for row in csv.DictReader(table)}

    def data_file(self, name: str) -> Path:
        """One of other people's files. Raises InputError if their folder was not named."""
        if self.data is None:
            raise InputError(f"this benchmark reads {name}. Name its folder with --data.")
        return self.data / name


@dataclass(frozen=True)
class Section:
    """One benchmark, and its part of the page.

    Attributes:
        title: Its heading, which other pages link to.
        method: What is run and how it is measured, in Markdown.
        measure: Makes the raw rows. It may leave a picture in the scratch folder, as NAME.png.
        summarise: Sums up those rows, and reads nothing else.
        needs_data: Whether it reads other people's files.
        lacks: Says what must be installed first, and how, or gives None if nothing must.
    """

    title: str
    method: str
    measure: Callable[[Bench], Rows]
    summarise: Callable[[Rows], Summary]
    needs_data: bool = False
    lacks: Callable[[], str | None] = lambda: None


def grouped(rows: Rows, column: str) -> dict[Any, Rows]:
    """The rows by their value in one column, in the order of first appearance."""
    groups: dict[Any, Rows] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def table(headings: Sequence[str], lines: Iterable[Sequence[object]]) -> Table:
    """A table of finished texts: a column of names, and then figures."""
    first, *others = headings
    columns = [Column(first), *(Column(heading, str) for heading in others)]
    return Table("", "", "", columns, list(lines))


def pivot(rows: Rows, down: str, across: str, cell: Callable[[Row], str]) -> Table:
    """A table with a line for each value of `down`, and a column for each value of `across`."""
    cells = {(row[down], row[across]): cell(row) for row in rows}
    headings = list(grouped(rows, across))
    lines = (
        [name, *(cells.get((name, each)) for each in headings)] for name in grouped(rows, down)
    )
    return table([down.replace("_", " "), *headings], lines)


def span(rows: Rows, column: str, style: str) -> str:
    """The least and the greatest value of a column, such as "0.8 to 1.2"."""
    values = [row[column] for row in rows]
    ends = dict.fromkeys(format(end(values), style) for end in (min, max))
    return " to ".join(ends)


def mean_gap(row: Row) -> str:
    """A row's mean gap. A gap that was recorded only as "<0.01" stays so."""
    gap = row["mean_gap_percent"]
    if gap is None:
        return "no plan"
    return f"{gap}%" if isinstance(gap, str) else f"{small(gap)}%"


def proof(row: Row) -> str:
    """The time of a row's proof, or else the gap that it left open."""
    if row["status"] == "optimal":
        return f"{row['seconds']:.{2 if row['seconds'] < 1 else 1}f} s"
    return "no gap" if row["gap_percent"] is None else f"open, {row['gap_percent']:.3g}%"
