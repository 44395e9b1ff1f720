"""An instance as a workbook that a planner can edit and `load` reads back."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError, held_notes, shown
from instances.files.disk import StrPath, replacing
from instances.files.documents import instance_format
from instances.files.loading import InstanceSource, as_instance
from instances.files.options import ReadOptions
from instances.files.pipeline.finding import is_no_data
from instances.files.pipeline.matching import Field
from instances.files.pipeline.sheet import VERBATIM, folded
from instances.files.pipeline.xlsx import workbook_sheets
from instances.files.tables.assembly import table_instance
from instances.files.tables.columns import DEMAND, DISTANCES, ISLANDS, PRODUCTS, SETTINGS, SHIPS
from instances.files.tables.demand import demand_field
from instances.files.tables.port_names import MAINLAND
from instances.files.tables.settings import NEWEST_FORMAT
from instances.files.xlsx_writer import Column, Fact, workbook_bytes
from instances.limits import MAX_WORKBOOK_TAGS
from instances.problem.distances import DistanceTable
from instances.problem.instance import Instance, fingerprint

_Record = dict[str, Any]

_MOST_DISTANCES = MAX_WORKBOOK_TAGS // 30  # a leg takes up to 24 tags
_READ_ME = (
    "Replace the rows with your own, save, and run: islandnet solve THIS-FILE.xlsx",
    "islands: one row a port. Supplies come from each row whose archipelago is 'mainland'.",
    "ships: one row a class. Delete the sheet to use the classes of Wu et al. (2022).",
    "products (optional): one row a product, if fuel, food and the like are stored differently.",
    "settings: delete a row to use its default.",
    "distances (optional): the columns From, To and Miles, or a matrix with origins down the side.",
    "Without distances, ships sail straight between the positions, over land if it is in the way.",
    "Columns with a green header are local rules. In them, an empty cell means no rule.",
)


def write_workbook(
    instance: InstanceSource, path: StrPath, credit: str | None = None, *, template: bool = False
) -> None:
    """Write an instance as a workbook.

    Args:
        instance: An instance, a bundled name or the path of an instance file.
        path: The file to write or replace.
        credit: Where the data comes from.
        template: Whether to leave room for every local rule, and for those of fleets.

    Raises:
        InputError: The file cannot be written, or would not read back as this instance.
    """
    instance = as_instance(instance)
    version = NEWEST_FORMAT if template else instance_format(instance)
    tables = {
        ISLANDS: (_island_fields(instance), _ports(instance)),
        SHIPS: (SHIPS.fields, list(map(dict, instance.ships))),
    }
    if version > 1:
        tables[PRODUCTS] = (PRODUCTS.fields, list(map(dict, instance.products)))
    sheets = {
        layout.name: [_column(field, records) for field in _held(fields, version)]
        for layout, (fields, records) in tables.items()
    }
    explained = [(title, c.heading, c.help) for title, columns in sheets.items() for c in columns]
    sheets[SETTINGS.name] = _settings(instance, version)
    if instance.distances:
        sheets[DISTANCES.name] = _distances(instance.distances, path)
    sheets["help"] = _columns(["Sheet", "Column", "What to give"], explained)
    credits = [f"Data: {credit}"] if credit else []
    sheets["read me"] = [Column("How to use this workbook", [*_READ_ME, *credits])]

    content = workbook_bytes(sheets)
    _require_same(instance, content, Path(path))
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _held(fields: Iterable[Field], version: int) -> list[Field]:
    """The fields that a format has."""
    return [field for field in fields if version >= (3 if field.fleet else 2 if field.rule else 1)]


def _require_same(instance: Instance, content: bytes, path: Path) -> None:
    """A table gives some names a meaning, such as "Subtotal", so reading it back is the test."""
    remedy = "Rename what is at fault, or write .json."
    for name in instance.archipelagos:
        if folded(name) == MAINLAND:
            raise InputError(f"{path}: in a table, {shown(name)} marks the mainland. {remedy}")
    with held_notes() as notes:
        try:
            back = table_instance(path, workbook_sheets(content, path), ReadOptions())
        except InputError as error:
            fault = str(error).removeprefix(f"{path}: ")
            raise InputError(f"{path}: it would not read back ({fault}) {remedy}") from None
        finally:
            notes.clear()
    for port in instance.ports:
        number = back.port_numbers.get(port.name)
        if number is None or back.ports[number] != port:
            group = getattr(port, "archipelago", MAINLAND) or "no archipelago"
            fault = f"{shown(port.name)} of {shown(group)} would not read back as it is."
            raise InputError(f"{path}: {fault} {remedy}")
    if fingerprint(back) != fingerprint(instance):
        raise InputError(f"{path}: it would read back as another instance. {remedy}")


def _column(field: Field, records: list[_Record]) -> Column:
    values = [_value(field, record.get(field.attribute)) for record in records]
    return Column(field.label, values, help=field.help, marked=field.rule)


def _value(field: Field, value: Any) -> Any:
    """With a format that settles what the reader would otherwise ask about or leave out."""
    if isinstance(value, float) and value >= field.percent_from:
        return Fact(value, "0%")
    return _text(value) if isinstance(value, str) else value


def _text(text: str) -> str | Fact:
    """Marked where it could begin a remark or a total, whose row the reader would leave out."""
    return Fact(text, VERBATIM) if is_no_data(text) else text


def _columns(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[Column]:
    table = list(rows)
    return [Column(text, [row[at] for row in table]) for at, text in enumerate(headings)]


def _island_fields(instance: Instance) -> tuple[Field, ...]:
    kind = next(filter(None, (port.position_kind for port in instance.ports)), "lat, lon")
    fields: list[Field] = []
    for field in ISLANDS.fields:
        if field is DEMAND and instance.products:
            fields += [demand_field(product.name) for product in instance.products]
        elif not field.locates or field.name in kind.split(", "):
            fields.append(field)
    return tuple(fields)


def _ports(instance: Instance) -> list[_Record]:
    attributes = {each.name: demand_field(each.name).attribute for each in instance.products}
    records = []
    for port in instance.ports:
        record = {"archipelago": MAINLAND} | dict(port)
        record["direct_call"] = record["archipelago"] is None or None
        if isinstance(demand := record.get("demand"), Mapping):
            record |= {attributes[name]: tons for name, tons in demand.items()}
        records.append(record)
    return records


def _settings(instance: Instance, version: int) -> list[Column]:
    values = dict(instance.settings) | {"name": instance.name, "format": version}
    values["modes"] = ", ".join(instance.settings.modes)
    rows = (
        (field.name, _value(field, values[field.name]), field.unit, field.label)
        for field in _held(SETTINGS.fields, version)
    )
    return _columns(["Setting", "Value", "Unit", "Meaning"], rows)


def _distances(table: DistanceTable, path: StrPath) -> list[Column]:
    """A matrix; or with gaps a list, which can say of each leg that it is one-way."""
    if sum(len(row) - row.count(None) for row in table.miles) > _MOST_DISTANCES:
        raise InputError(f"{path}: over {_MOST_DISTANCES:,} distances are too many. Write .json.")
    rows = list(enumerate(zip(map(_text, table.ports), table.miles, strict=True)))
    has_gaps = any(None in row for row in table.miles)
    # In a matrix, a half that is all 0 is taken for a slip.
    has_halves = any(any(row[:at]) for at, (_, row) in rows)
    has_halves &= any(any(row[at + 1 :]) for at, (_, row) in rows)
    if has_halves and not has_gaps:
        matrix = ([origin, *row[:at], 0, *row[at + 1 :]] for at, (origin, row) in rows)
        return _columns(["Miles from \\ to", *table.ports], matrix)
    legs = (
        (origin, destination, miles, True)
        for at, (origin, row) in rows
        for to, (destination, miles) in enumerate(zip(table.ports, row, strict=True))
        if miles is not None and to != at
    )
    return _columns([field.label for field in DISTANCES.fields], legs)
