"""What a caller can say about a file that the file does not say itself."""

from pathlib import Path
from typing import Literal

from pydantic import field_validator

from instances.errors import shown
from instances.schema import Checked, Flag, Name, NonNegative

Role = Literal["islands", "ships", "settings", "distances"]


class ReadOptions(Checked):
    """How to read an instance. Each field is an option of the command line too."""

    demand_scale: NonNegative = 1.0  # applied after any unit is converted
    ships: Path | None = None  # a table that replaces that part of the instance
    settings: Path | None = None
    distances: Path | None = None
    legs: Literal["both-ways", "one-way"] | None = None  # a distance given in one direction only

    mainland: Name | None = None
    exclude: tuple[Name, ...] = ()  # islands or archipelagos
    fill_down: Flag = False  # an empty archipelago cell repeats the one above
    columns: dict[str, str] = {}  # noqa: RUF012 (field to header; pydantic copies it)
    units: dict[str, str] = {}  # noqa: RUF012 (field to unit, whatever the header says)
    sheets: dict[Role, str] = {}  # noqa: RUF012 (an empty title: read no such sheet)
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "text".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"got {shown(name)}. Give a name such as utf-8 or cp1252.") from None
        return name
