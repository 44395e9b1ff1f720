"""A study spelt out: its cases and its variants, each known by a digest of its content.

A run is a case, a variant and a seed. Names are only labels, so renaming a variant keeps its
results, and editing an instance, a parameter, a budget or a method's file does not.
"""

import hashlib
import json
from typing import Any

from pydantic import ValidationInfo, field_validator

from experiments.methods import EXACT, Method
from instances import Budget
from instances.schema import Checked


def digest(text: str) -> str:
    """A short hash of a text, by which the store knows it."""
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:32]


class Known(Checked):
    """The benchmark set's record of an instance."""

    family: str
    total: float
    bound: float


class Case(Checked):
    """One instance at one point of the sweep."""

    name: str
    base: str  # its name without the sweep
    levels: dict[str, Any]
    islands: int
    credit: str | None = None  # where a bundled instance's data comes from
    key: str
    known: Known | None = None

    @property
    def point(self) -> str:
        """Its levels of the sweep, as text."""
        return ", ".join(f"{name}={level_text(level)}" for name, level in self.levels.items())

    def level(self, name: str) -> str | None:
        """Its level of a swept setting, as text."""
        return level_text(self.levels[name]) if name in self.levels else None


class Variant(Checked):
    """A method with its parameters and budget."""

    name: str
    label: str
    method: Method
    parameters: dict[str, Any]  # those that the study sets
    all_parameters: dict[str, Any]
    budget: Budget
    same_time_as: tuple[str, ...]  # its time limit is the least mean time of these variants
    from_heuristics: bool  # it starts from the best heuristic plan
    key: str
    grid: str | None = None  # the name of the grid that it is a combination of
    varied: tuple[str, ...] = ()  # the parameters that have several values in that grid

    @field_validator("label")
    @classmethod
    def _without_claim(cls, label: str, fields: ValidationInfo) -> str:
        """Older folders call the LNS "ours", which reads as the reader's own."""
        return label if label == fields.data.get("name") else label.removesuffix(" (ours)")

    @property
    def exact(self) -> bool:
        """Whether it is the exact method, which runs once and gives the gaps their reference."""
        return self.method.name == EXACT

    @property
    def combination(self) -> str:
        """Its values of the parameters that its grid varies, as text."""
        return ", ".join(f"{name}={value_text(self.all_parameters[name])}" for name in self.varied)


class Design(Checked):
    """Everything that a study runs, with no reference to a file outside its folder."""

    name: str
    description: str | None
    cases: tuple[Case, ...]
    variants: tuple[Variant, ...]
    runs: int
    target_gap: float
    pairs: tuple[tuple[str, str], ...]
    actual_demand: tuple[float, ...] = ()  # the factors under which the report replays the plans

    @property
    def heuristics(self) -> list[Variant]:
        """The variants other than the exact method, in the order of the study file."""
        return [variant for variant in self.variants if not variant.exact]

    @property
    def swept(self) -> list[str]:
        """The names of all that any case sweeps."""
        return list(dict.fromkeys(name for case in self.cases for name in case.levels))

    @property
    def grids(self) -> dict[str, list[Variant]]:
        """The combinations of each grid, by its name."""
        grids: dict[str, list[Variant]] = {}
        for variant in self.variants:
            if variant.grid:
                grids.setdefault(variant.grid, []).append(variant)
        return grids

    def seeds(self, variant: Variant) -> range:
        """The seeds of a variant's runs on each case."""
        return range(1 if variant.exact else self.runs)


def level_text(level: Any) -> str:
    """A level of a sweep, as it reads in a name or a table."""
    if isinstance(level, list | tuple):
        return "+".join(level)
    if level is None or isinstance(level, bool | str):
        return str(level).lower()
    return f"{level:.12g}"


def value_text(value: Any) -> str:
    """A parameter's value, as it reads in a name or a table."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
