"""A table that keeps its numbers as numbers until it is written, and the styles of numbers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from experiments.report.findings import Findings, Mark, Marks, in_order

NOTHING = "–"


class Column(NamedTuple):
    """A column of numbers has a `style`. Neighbours of one `group` share a heading.

    The page shows an `answer` right after the row's names, where a phone needs no scrolling.
    """

    title: str
    style: Callable[[float], str] | None = None
    group: str = ""
    answer: bool = False

    @property
    def full_title(self) -> str:
        """Its title with its group's, for a format that has one row of headings."""
        return f"{self.group}: {self.title}" if self.group else self.title


class Cell(NamedTuple):
    """A value with its caveats, and whether it is bold."""

    value: Any
    marks: Marks = frozenset()
    strong: bool = False


class Shown(NamedTuple):
    """A cell as it is printed."""

    text: str
    symbols: str
    strong: bool


@dataclass(frozen=True)
class Table:
    """A row holds a Cell or a plain value for each column. If `grouped`, rows that start with
    the same text form a block. The first `names` columns say what a row is about."""

    slug: str
    title: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    grouped: bool = False
    names: int = 1

    @property
    def footnotes(self) -> list[Mark]:
        """The marks that any cell has."""
        return in_order(mark for row in self.rows for mark in marks_of(row))

    @property
    def headings(self) -> list[tuple[str, int]]:
        """Each group's title, and the number of columns under it."""
        groups = [column.group for column in self.columns]
        return [(group, len(list(run))) for group, run in groupby(groups)] if any(groups) else []

    def without_empty(self, title: str) -> "Table":
        """The table without the column of that title, if all its cells are blank or zero."""
        place = next((n for n, column in enumerate(self.columns) if column.title == title), None)
        if place is None or any(cells(row)[place].value for row in self.rows):
            return self
        columns, *rows = ([*row[:place], *row[place + 1 :]] for row in [self.columns, *self.rows])
        return replace(self, columns=columns, rows=rows)

    def with_marks(self, style: Callable[[float], str], marks: Marks) -> "Table":
        """The table with further marks on each number of one style."""

        def marked(column: Column, cell: Cell) -> Cell:
            chosen = column.style is style and cell.value is not None
            return cell._replace(marks=cell.marks | marks) if chosen else cell

        rows = [list(map(marked, self.columns, cells(row))) for row in self.rows]
        return replace(self, rows=rows)

    def for_page(self, most_rows: int) -> "Table":
        """Its first rows, with any answer moved up to the names, and every row named in full."""
        rest = range(self.names, len(self.columns))
        order = [*range(self.names), *sorted(rest, key=lambda n: not self.columns[n].answer)]
        columns, *rows = ([row[n] for n in order] for row in [self.columns, *self.rows[:most_rows]])
        return replace(self, columns=columns, rows=rows, grouped=False)

    def shown(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[bool, list[Shown]]]:
        """Some rows as text, each with whether it opens a block."""
        leader = None
        for row in self.rows[start:stop]:
            texts = list(map(_shown, self.columns, cells(row)))
            opens = self.grouped and texts[0] != leader
            leader = texts[0]
            if self.grouped and not opens:
                texts[0] = Shown("", "", False)
            yield opens, texts


def under(group: str, style: Callable[[float], str], *titles: str) -> list[Column]:
    """Columns of numbers that share a heading."""
    return [Column(title, style, group) for title in titles]


def cells(row: Iterable[Any]) -> list[Cell]:
    """A row with each plain value made a Cell."""
    return [each if isinstance(each, Cell) else Cell(each) for each in row]


def marks_of(row: Iterable[Any]) -> list[Mark]:
    """The marks that a row has."""
    return in_order(mark for cell in cells(row) for mark in cell.marks)


def _shown(column: Column, cell: Cell) -> Shown:
    symbols = "".join(mark.symbol for mark in in_order(cell.marks))
    if cell.value is None:
        return Shown(NOTHING, symbols, False)
    return Shown((column.style or str)(cell.value), symbols, cell.strong)


class CostUnit(NamedTuple):
    """A unit of cost. Calling it converts dollars."""

    dollars: float
    name: str

    def __call__(self, dollars: float | None) -> float | None:
        return None if dollars is None else dollars / self.dollars

    def column(self, title: str) -> Column:
        """A column of costs in this unit."""
        return Column(title, fixed, f"Cost ({self.name})")


def cost_unit(findings: Findings) -> CostUnit:
    """The paper's unit, unless the totals are too small for it."""
    least = min((each.total for each in findings.cases if each.total is not None), default=0)
    return CostUnit(1e3, "thousand dollars") if least >= 1e6 else CostUnit(1, "dollars")


def ends(interval: tuple[float, float] | None) -> list[Cell]:
    """A confidence interval of a gap, as two cells."""
    if interval is None:
        return [Cell(None, frozenset([Mark.FEW]))] * 2
    return [Cell(percent(end)) for end in interval]


def percent(fraction: float | None) -> float | None:
    """A fraction in per cent, if there is one."""
    return None if fraction is None else 100 * fraction


def change(before: float | None, after: float | None) -> float | None:
    """The change from one value to another in per cent, if it has a value."""
    return percent(after / before - 1) if before and after is not None else None


def whole(value: float) -> str:
    """A count, with its thousands set apart."""
    return f"{value:,.0f}"


def fixed(value: float) -> str:
    """Two decimals, with a true minus sign and no negative zero."""
    return f"{value:,.2f}".replace("-0.00", "0.00").replace("-", "−")


def small(value: float) -> str:
    """Like `fixed`, but only zero reads as zero."""
    return "<0.01" if 0 < value < 0.005 else fixed(value)


def signed(value: float) -> str:
    """Like `fixed`, with a plus sign on a rise."""
    return f"+{fixed(value)}" if value >= 0.005 else fixed(value)


def seconds(value: float) -> str:
    """A time to the millisecond, which never reads as zero."""
    return "<0.001" if value < 0.0005 else f"{value:,.3f}"


def p_value(value: float) -> str:
    """A p-value to three decimals, which never reads as zero."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def p_text(value: float) -> str:
    """A p-value in a sentence."""
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def points(fraction: float | None) -> str:
    """A gap in a sentence, in per cent. A small one keeps two digits."""
    value = 100 * (fraction or 0)
    decimals = 1 - math.floor(math.log10(value)) if 0 < value < 0.1 else 2
    return f"{value:,.{decimals}f}"
