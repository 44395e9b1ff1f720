"""The keys of a study file, how its TOML is read, and the studies that ship with islandnet."""

import math
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from itertools import accumulate
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, WrapValidator, field_validator, model_validator

from experiments.replay.conditions import DemandFactor
from instances import Family, InputError, Instance, Settings
from instances.errors import located, shown, suggestion
from instances.files import StrPath, read_text
from instances.limits import MAX_NESTING
from instances.problem.scenario import PRICES
from instances.schema import Checked, Count, Flag, Name, NonNegative, Positive, without_format

STUDY_FORMAT = 1

MAX_STUDY_BYTES = 2**20
MAX_METHODS = 200
MAX_CASES = 10_000
MAX_RUNS = 1_000_000
MAX_GENERATED_ISLANDS = 10_000_000
MAX_REPLAYS = 12

DEMAND_SCALE = "demand_scale"
COST_SCALES = {f"cost_scale.{part}": part for part in PRICES}

SHIPPED = {
    "paper": "The paper's experiments: four sizes, four demand levels, its four methods and LNS.",
    "ablation": "Each of the paper's four searches with and without the SC module.",
    "schedule-and-stock": "The cost of the schedule grid and of emergency stock, solved exactly.",
    "cost-of-safety": "What it costs to be safe if demand is above the forecast, solved exactly.",
}

_TEXT_OR_COMMENT = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|\'[^\'\n]*+\'?|#.*+')
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MAX_NESTING}}}")


Text = Annotated[str, Field(strict=True, min_length=1, max_length=4096, pattern=r"^[^\x00]*$")]


def _or_object(value: Any, as_text: Callable[[Any], str]) -> Any:
    """A study that is given in Python may hold the thing itself in place of its name."""
    if isinstance(value, Instance | ModuleType) or callable(value):
        return value
    return as_text(os.fspath(value) if isinstance(value, os.PathLike) else value)


Named = Annotated[Text, WrapValidator(_or_object)]


class _Swept(Checked):
    """A record with a `sweep`: for a scale or any setting, the levels to try."""

    sweep: dict[str, tuple[Any, ...]] = {}  # noqa: RUF012 (pydantic copies it)

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted_keys(cls, sweep: Any) -> Any:
        """TOML reads `cost_scale.sailing = [1, 2]` as a table in a table."""
        if not isinstance(sweep, dict) or not isinstance(sweep.get("cost_scale"), dict):
            return sweep
        scales = {f"cost_scale.{part}": levels for part, levels in sweep["cost_scale"].items()}
        return {name: levels for name, levels in sweep.items() if name != "cost_scale"} | scales

    @field_validator("sweep")
    @classmethod
    def _known_and_distinct(cls, sweep: dict[str, tuple[Any, ...]]) -> dict[str, tuple[Any, ...]]:
        known = [DEMAND_SCALE, *COST_SCALES, *Settings.model_fields]
        for name, levels in sweep.items():
            if name == "actual_demand":
                raise ValueError("actual_demand changes no instance. Move it above the sweep.")
            if name not in known:
                raise ValueError(f"{shown(name)} cannot be swept. {suggestion(name, known)}")
            if not 0 < len(levels) <= MAX_CASES:
                raise ValueError(f"{name} has {len(levels):,} levels. Give 1 to {MAX_CASES:,}.")
        return sweep


class InstanceEntry(_Swept):
    """A file, a glob or a bundled name (`source`), or `count` instances of a generated family."""

    source: Named | None = None
    read: dict[str, Any] = {}  # noqa: RUF012
    generate: Family | None = None
    count: Count = 1
    first_seed: Annotated[int, Field(strict=True, ge=0, le=10**15)] = 0
    name: Name | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.source is None) == (self.generate is None):
            raise ValueError("an instance has either source or generate. Give one of the two.")
        kind, foreign = (
            ("source", {"count", "first_seed"}) if self.source else ("generate", {"read"})
        )
        for key in sorted(foreign & self.model_fields_set):
            raise ValueError(f"{key} has no meaning beside {kind}. Remove it.")
        return self


class MethodEntry(Checked):
    """A method, or a named variant of one. A limit here replaces both limits of the study.

    With a `grid`, it stands for a variant for each combination of the parameters' values.
    """

    method: Named
    name: Name | None = None
    parameters: dict[str, Any] = {}  # noqa: RUF012
    grid: dict[str, tuple[Any, ...]] = {}  # noqa: RUF012
    time_limit: Positive | None = None
    max_evaluations: Count | None = None
    same_time_as: tuple[Name, ...] = ()

    @field_validator("same_time_as", mode="before")
    @classmethod
    def _text_is_short_for_a_list(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names

    @model_validator(mode="after")
    def _one_time_limit(self) -> Self:
        if self.time_limit and self.same_time_as:
            raise ValueError("time_limit and same_time_as both limit its time. Remove one.")
        return self

    @model_validator(mode="after")
    def _values_to_try(self) -> Self:
        for name, values in self.grid.items():
            if not values:
                raise ValueError(f"grid: {shown(name)} has no values. Give at least one.")
            if name in self.parameters:
                raise ValueError(f"{shown(name)} is in both parameters and grid. Remove one.")
        return self

    @property
    def combinations(self) -> int:
        """The number of variants that it stands for."""
        return math.prod(map(len, self.grid.values()))


class Study(_Swept):
    """A study file's content."""

    name: Name | None = None
    description: Text | None = None
    instances: Annotated[tuple[InstanceEntry, ...], Field(max_length=MAX_CASES)]
    methods: Annotated[tuple[MethodEntry, ...], Field(max_length=MAX_METHODS)]
    runs: Count = 10
    time_limit: Positive | None = None
    max_evaluations: Count | None = None
    exact_time_limit: Positive = 300.0
    start_exact_from_heuristics: Flag = False
    settings: dict[str, Any] = {}  # noqa: RUF012
    target_gap: NonNegative = 0.01
    pairs: tuple[tuple[Name, Name], ...] = ()
    actual_demand: Annotated[tuple[DemandFactor, ...], Field(max_length=MAX_REPLAYS)] = ()

    @field_validator("instances", "methods", mode="before")
    @classmethod
    def _text_is_short_for_a_table(cls, entries: Any, field: ValidationInfo) -> Any:
        if not isinstance(entries, list | tuple):
            return entries
        if not entries:
            raise ValueError("the list is empty. Give at least one.")
        key = "source" if field.field_name == "instances" else "method"
        return [entry if isinstance(entry, Mapping) else {key: entry} for entry in entries]


def study_path(study: StrPath) -> Path:
    """A study's file, given its path or the name of a shipped one.

    Raises:
        InputError: It is a name, and no shipped study has it.
    """
    path = Path(study)
    if str(study) in SHIPPED:
        return Path(__file__).parent / "shipped" / f"{study}.toml"
    if not path.suffix and not path.is_file():
        raise InputError(f"{study}: no such study. {suggestion(str(study), SHIPPED)}")
    return path


def read_study(path: Path) -> Study:
    """The checked content of a study file.

    Raises:
        InputError: It cannot be read, or a key or a value is at fault.
    """
    with located(path):
        return as_study(_parse_toml(read_text(path, MAX_STUDY_BYTES)))


def as_study(document: Mapping[str, Any]) -> Study:
    """The checked content of a study that is given as a dict.

    Raises:
        InputError: A key or a value is at fault.
    """
    return Study.from_dict(without_format({"format": STUDY_FORMAT, **document}, STUDY_FORMAT))


def _parse_toml(text: str) -> dict[str, Any]:
    bare = _TEXT_OR_COMMENT.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", bare))
    too_deep = InputError(f"it nests over the limit of {MAX_NESTING} levels. Flatten it.")
    if max(depths, default=0) > MAX_NESTING or _DEEP_KEY.search(bare):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{str(error)[:200]}. {_remedy(text, str(error))}") from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits
        raise InputError("a number has thousands of digits. Shorten it.") from None


def _remedy(text: str, fault: str) -> str:
    place = re.search(r"at line (\d+), column \d+\)$", fault)
    if not place:
        return "Is the file cut off?"
    line = text.split("\n")[int(place[1]) - 1].strip()
    if "\\" in line:
        return f"Write paths with / or in single quotes, in {shown(line)}."
    if re.search("[“”‘’]", line):
        return f"Use straight quotes in {shown(line)}."
    return f"Mend the TOML in {shown(line)}."
