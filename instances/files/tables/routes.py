"""A plan as a table with a row for each route, as in the workbook of a result."""

import csv
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from instances.errors import InputError, located, shown, suggestion
from instances.files.documents import INSTANCE_AS_PLAN
from instances.files.options import ReadOptions
from instances.files.pipeline.decoding import decode
from instances.files.pipeline.finding import has_header
from instances.files.pipeline.sheet import Cell, Row, Sheet, folded, label, text_of, tidied
from instances.files.pipeline.table import Table, sheet_of
from instances.files.tables.columns import DISTANCES, ISLANDS, ROUTES
from instances.files.tables.port_names import PortNames
from instances.limits import MAX_NAME_LENGTH, MAX_NUMBER, MIN_POSITIVE
from instances.plans.partial_routes import Sketch, completed_plan
from instances.plans.plan import Plan
from instances.problem.instance import Instance
from instances.problem.settings import Mode, Ship
from instances.results.provenance import Claim
from instances.schema import without_format

_WORKBOOK_FORMAT = 3
_LONG_SHEETS = ("stock", "timetable")  # of a result; they can pass the limits on a workbook
_SUMMARY = {
    "Workbook format": "format",
    "Instance": "instance",
    "Fingerprint": "fingerprint",
    "Scenario": "scenario",
    "Method": "method",
    "Status": "status",
    "Total cost ($)": "total",
    "Lower bound ($)": "bound",
}
_MODES: dict[str, Mode] = {
    **dict.fromkeys(["cycle", "loop", "circuit", "cr"], "cycle"),
    **dict.fromkeys(["shuttle", "out and back", "back and forth", "bfrg"], "shuttle"),
}
_MARK = r"\s*(?:-+>|=>|[,;>|/→–—、，；]|\s-\s)\s*"
# The first that yields only names of ports counts, as a name may hold the later ones.
_SEPARATORS = [re.compile(each) for each in (r"\s*,\s*", _MARK, rf"{_MARK}|[\s-]+")]


def read_routes(path: Path, instance: Instance, options: ReadOptions) -> tuple[Plan, Claim]:
    """The plan in a table of routes.

    Args:
        path: A CSV file or a workbook.
        instance: The network that the routes serve.
        options: What the user said about the table.

    Returns:
        The plan, with the best choice for each value that is left empty, and what the summary of
        a result's workbook says of it.

    Raises:
        InputError: The file holds no table of routes, or a cell of it cannot be read.
    """
    fits = partial(_lists_routes, options=options)
    sheets = decode(path, ROUTES, options.encoding, skip=_LONG_SHEETS)
    with located(path):
        titled = any(not s.delimiter and ROUTES.announced_by(s.title) for s in sheets)
        if not titled and not any(map(fits, sheets)) and _has_islands(sheets, options):
            raise InputError(INSTANCE_AS_PLAN)
        summary = _summary(sheets)
        claim = _claim(summary) if summary else Claim()

    with sheet_of(path, sheets, ROUTES, options, fits) as sheet:
        table = Table(sheet, ROUTES, options)
        if not summary:  # a result's other columns follow from those that are read
            table.note_unread_columns()
        _refuse_a_row_for_each_stop(table)
        sketches = list(map(_Reader(table, instance).sketch, table.rows))
        unset = {
            "mode": any(each.mode is None and len(each.stops) > 1 for each in sketches),
            "ship": any(each.ship is None for each in sketches),
            "period": any(each.period is None for each in sketches),
        }
        if names := ", ".join(filter(unset.get, unset)):
            sheet.note(f"empty values take the best choice for: {names}.")
        hubs = _hubs_named(sheets, instance) if summary else []
        return completed_plan(instance, sketches, hubs), claim


def holds_only_a_plan(sheets: list[Sheet], options: ReadOptions) -> bool:
    """Whether a file that failed as an instance is a plan instead."""
    routes = any(_lists_routes(sheet, options) for sheet in sheets)
    return bool(_summary(sheets)) or (routes and not _has_islands(sheets, options))


def stops_cell(stops: Iterable[str]) -> str:
    """Stops as the one text that reads back as exactly these names: a line of CSV."""
    return ", ".join(
        '"' + name.replace('"', '""') + '"' if re.search(r'[,"]|^\s|\s$', name) else name
        for name in stops
    )


def _lists_routes(sheet: Sheet, options: ReadOptions) -> bool:
    """A list of legs has origins and destinations too."""
    is_legs = not ROUTES.announced_by(sheet.title) and has_header(sheet, DISTANCES.fields, {})
    return not is_legs and has_header(sheet, ROUTES.fields, options.columns)


def _has_islands(sheets: list[Sheet], options: ReadOptions) -> bool:
    return any(has_header(sheet, ISLANDS.fields[:2], options.columns) for sheet in sheets)


def _summary(sheets: list[Sheet]) -> dict[str, Any]:
    """What the summary of a result's workbook says; nothing for any other file."""
    rows = (row for sheet in sheets if sheet.title == "summary" for row in sheet.rows)
    facts = {_SUMMARY[item]: row.at(1) for row in rows if (item := label(row.at(0))) in _SUMMARY}
    return facts if "format" in facts else {}


def _hubs_named(sheets: list[Sheet], instance: Instance) -> list[str]:
    """The ports in the summary's rows "Hub of ..."."""
    ports = PortNames(instance.mainlands, instance.islands)
    rows = (row for sheet in sheets if sheet.title == "summary" for row in sheet.rows)
    cells = (row.at(1) for row in rows if label(row.at(0)).startswith("Hub of"))
    return [ports.names[ports.number(cell)] for cell in cells if cell in ports]


def _claim(summary: dict[str, Any]) -> Claim:
    version = summary["format"]
    if isinstance(version, float) and version.is_integer():
        version = int(version)
    facts = without_format(summary | {"format": version}, _WORKBOOK_FORMAT)
    with suppress(InputError):  # the routes are the plan, whatever became of the summary
        return Claim.from_dict(facts)
    return Claim()


def _refuse_a_row_for_each_stop(table: Table) -> None:
    """Each would be taken for a route of its own."""
    rows: dict[tuple[Cell, Cell], Row] = {}
    for row in table.rows:
        route = table.cell(row, "route")
        first = rows.setdefault((route, table.cell(row, "origin")), row)
        if route != "" and first is not row:
            problem = f"route {shown(label(route))} is in row {first.number} too."
            remedy = "Give each route one row, with all its stops in one cell."
            raise table.fault(row, "route", f"{problem} {remedy}")


class _Reader:
    """Turns the rows of one table into sketches."""

    def __init__(self, table: Table, instance: Instance) -> None:
        self._table = table
        self._instance = instance
        self._ports = PortNames(instance.mainlands, instance.islands)
        self._classes = {ship.name: ship for ship in instance.ships if ship.name}
        self._parsers: dict[str, Callable[[Cell], Any]] = {
            "mode": _mode,
            "ship": self._ship,
            "ship_class": self._named_class,
            "period": partial(self._positive, "period"),
        }

    def sketch(self, row: Row) -> Sketch:
        table = self._table
        origin = table.read(row, "origin", self._port)
        stops = table.read(row, "stops", partial(self._stops, origin))
        given = {
            name: table.read(row, name, parse)
            for name, parse in self._parsers.items()
            if table.gives(row, name) or self._names_a_class(row, name)
        }
        ship = given.pop("ship", None)
        if named := given.pop("ship_class", None):
            if ship not in (None, named, named.capacity):
                other = ship.label if isinstance(ship, Ship) else f"{ship:g} t"
                problem = f"this class carries {named.capacity:g} t, not {other}."
                raise table.fault(row, "ship_class", f"{problem} Empty one of the two cells.")
            ship = named
        return Sketch(origin, stops, ship=self._key(row, ship), **given)

    def _key(self, row: Row, ship: Ship | float | None) -> float | str | None:
        """What a plan calls the class, or a capacity that none has, for the checker to fault."""
        instance = self._instance
        if isinstance(ship, Ship):
            return instance.ship_key(instance.ships.index(ship))
        if ship and (twins := instance.classes_called(ship))[1:]:
            names = " or ".join(shown(instance.ships[number].name) for number in twins)
            problem = f"{len(twins)} classes have capacity {ship:g}. Give the name: {names}."
            raise self._table.fault(row, "ship", problem)
        return ship

    def _port(self, cell: Cell) -> str:
        return self._ports.names[self._ports.number(self._unquoted(text_of(cell)))]

    def _unquoted(self, name: str) -> str:
        is_quoted = len(name) > 2 and name[0] == name[-1] == '"'
        return name[1:-1] if is_quoted and name not in self._ports else name

    def _stops(self, origin: str, cell: Cell) -> tuple[str, ...]:
        stops = list(map(self._port, self._names_in(text_of(cell))))
        # A voyage may be written from its origin and back to it.
        if stops[:1] == [origin]:
            del stops[0]
        if stops[-1:] == [origin]:
            del stops[-1]
        for stop in stops:
            if stop == origin or not self._instance.has_island(stop):
                raise InputError(
                    f"{shown(stop)} cannot be a stop of a route from {shown(origin)}. List each "
                    "island once, and give the mode shuttle if the ship returns after each."
                )
        if not stops:
            raise InputError(f"got {shown(cell)}. Give the islands that the route serves.")
        return tuple(stops)

    def _names_in(self, text: str) -> Iterable[str]:
        with suppress(csv.Error):  # as `stops_cell` writes them
            names = next(csv.reader([text], skipinitialspace=True, strict=True))
            if all(name in self._ports.exact for name in names):
                return names
        if self._unquoted(text) not in self._ports:
            text = text.rstrip(",; ")
        for separator in _SEPARATORS:
            if names := self._split(text, separator):
                return names
        return filter(None, re.split(_MARK, text))  # which shows the name that is at fault

    def _split(self, text: str, separator: re.Pattern[str]) -> list[str]:
        """The finest split into names of ports, which may hold separators themselves."""
        cuts = [*(match.span() for match in separator.finditer(text)), (len(text), len(text) + 1)]
        before: dict[int, list[str]] = {0: []}  # the names up to each place where one may start
        for end, after in cuts:
            before = {at: names for at, names in before.items() if end - at <= 2 * MAX_NAME_LENGTH}
            ways = [
                [*names, text[start:end]]
                for start, names in before.items()
                if self._unquoted(text[start:end]) in self._ports
            ]
            if ways:
                before[after] = max(ways, key=len)
        return before.get(len(text) + 1, [])

    def _names_a_class(self, row: Row, name: str) -> bool:
        """A word such as "best" leaves the ship open, unless a class has that very name."""
        return name in ("ship", "ship_class") and self._table.cell(row, name) in self._classes

    def _ship(self, cell: Cell) -> Ship | float:
        if self._classes and isinstance(cell, str) and not re.match(r"[\d.,]+ ?\w*$", cell):
            return self._named_class(cell)
        return self._positive("ship", cell)

    def _named_class(self, cell: Cell) -> Ship:
        name = text_of(cell)
        alike = [each for each in self._classes if folded(tidied(each)) == folded(name)]
        if name not in self._classes and len(alike) != 1:
            hint = suggestion(name, self._classes)
            raise InputError(f"no ship class is named {shown(name)}. {hint}")
        return self._classes[name if name in self._classes else alike[0]]

    def _positive(self, name: str, cell: Cell) -> float:
        value = self._table.measure(name)(cell)
        if not MIN_POSITIVE <= value <= MAX_NUMBER:
            raise InputError(f"got {value:g}. Give a positive number, or nothing for the best.")
        return value


def _mode(cell: Cell) -> Mode:
    if (word := folded(text_of(cell)).replace("-", " ")) not in _MODES:
        raise InputError(f"got {shown(cell)}. Give cycle or shuttle, or nothing for the best.")
    return _MODES[word]
