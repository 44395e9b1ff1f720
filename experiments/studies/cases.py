"""The instances of a study file: found, read, swept and given their keys."""

import glob
import json
import math
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from experiments.studies.design import Case, Known, digest
from experiments.studies.study_file import COST_SCALES, DEMAND_SCALE, InstanceEntry, Study
from instances import BUNDLED, InputError, Instance, ReadOptions, generate, load
from instances.errors import located, shown
from instances.files.benchmark_set import benchmark_set, in_set
from instances.files.documents import instance_to_dict
from instances.files.loading import as_instance
from instances.problem.instance import fingerprint
from instances.schema import Checked, NonNegative


class _Scale(Checked):
    demand_scale: NonNegative


@dataclass
class Cases:
    """Counts a study's cases without reading one, and then reads them."""

    study: Study
    folder: Path
    settings: Mapping[str, Any]  # the caller's, which go over the study's
    documents: dict[str, bytes] = field(default_factory=dict)  # compressed JSON, by key

    def counts(self) -> Iterator[int]:
        """The number of cases of each entry."""
        for number, entry in enumerate(self.study.instances):
            with located(f"instances[{number}]"):
                is_text = isinstance(entry.source, str)
                bases = len(self._sources(entry)) if is_text else entry.count
            yield bases * math.prod(map(len, self._sweep(entry).values()))

    def read(self) -> tuple[Case, ...]:
        """Every case, with its instance added to `documents`.

        Raises:
            InputError: An instance is at fault, or two cases have one name.
        """
        found = []
        for number, entry in enumerate(self.study.instances):
            with located(f"instances[{number}]"):
                for origin, instance in self._instances(number, entry):
                    swept = self._swept(entry, instance, origin)
                    found.append((entry.name or instance.name, origin, swept))

        # Files from different folders may well hold instances of one name.
        origins = Counter(name for name, _ in {(name, origin) for name, origin, _ in found})
        cases = [
            _named(case, name if origins[name] == 1 else f"{name} [{origin}]", origin)
            for name, origin, swept in found
            for case in swept
        ]
        for name, count in Counter(case.name for case in cases).items():
            if count > 1:
                raise InputError(
                    f"instances: {shown(name)} is listed {count} times. Remove the repeat from "
                    "instances or from the sweep, or give each entry its own name."
                )
        return tuple(cases)

    def _sweep(self, entry: InstanceEntry) -> dict[str, tuple[Any, ...]]:
        return self.study.sweep | entry.sweep

    def _sources(self, entry: InstanceEntry) -> list[str]:
        source = os.path.expanduser(entry.source or "")  # noqa: PTH111 (it does not raise)
        if in_set(source):
            return [each.name for each in benchmark_set(source)]
        if not set(source) & set("*?[") or os.path.lexists(self.folder / source):
            return [source]
        matches = sorted(glob.glob(source, root_dir=self.folder, recursive=True))  # noqa: PTH207
        # A spreadsheet program keeps a ~$ file beside each open workbook.
        files = [
            Path(match).as_posix()
            for match in matches
            if (self.folder / match).is_file() and not Path(match).name.startswith("~$")
        ]
        if not files:
            raise InputError(f"{shown(source)} matches no file. Write it relative to this file.")
        return files

    def _instances(self, number: int, entry: InstanceEntry) -> Iterator[tuple[str, Instance]]:
        if entry.generate:
            for seed in range(entry.first_seed, entry.first_seed + entry.count):
                yield f"seed {seed}", generate(entry.generate, seed)
            return
        if entry.source is not None and not isinstance(entry.source, str):
            yield f"instances[{number}]", as_instance(entry.source)
            return
        with located("read"):
            options = self._options(entry)
        for source in self._sources(entry):
            is_name = source in BUNDLED or (not Path(source).suffix and "/" not in source)
            yield source, load(source if is_name else self.folder / source, options)

    def _options(self, entry: InstanceEntry) -> ReadOptions:
        options = ReadOptions.from_dict(entry.read)
        files = {key: self.folder / file for key, file in options if isinstance(file, Path)}
        return options.replace(**files)

    def _swept(self, entry: InstanceEntry, base: Instance, origin: str) -> list[Case]:
        sweep = self._sweep(entry)
        cases = []
        for name in sorted(sweep.keys() & {*self.study.settings, *self.settings}):
            raise InputError(f"{name} is both set and swept. Remove one of the two.")
        for point in product(*sweep.values()):
            levels = dict(zip(sweep, point, strict=True))
            changes = self.study.settings | dict(self.settings) | levels
            scale = _Scale(demand_scale=changes.pop(DEMAND_SCALE, 1)).demand_scale
            factors = {
                part: changes.pop(key) for key, part in COST_SCALES.items() if key in changes
            }
            instance = base.with_settings(**changes) if changes else base
            instance = instance.with_costs_scaled(**factors) if factors else instance
            instance = instance if scale == 1 else instance.with_demand_scaled(scale)
            document = json.dumps(instance_to_dict(instance), separators=(",", ":"))
            key = digest(document)
            self.documents[key] = zlib.compress(document.encode(), 1)
            case = Case(name="", base="", levels=levels, islands=len(base.islands), key=key)
            cases.append(case.replace(known=_known(origin, instance)))
        return cases


def _known(origin: str, instance: Instance) -> Known | None:
    """A record holds only for the very instance, which a setting or a sweep may have changed."""
    if not in_set(origin):
        return None
    (entry,) = benchmark_set(origin)
    same = fingerprint(instance) == entry.fingerprint
    return Known(family=entry.family, total=entry.total, bound=entry.bound) if same else None


def _named(case: Case, base: str, origin: str) -> Case:
    name = f"{base} ({case.point})" if case.levels else base
    return case.replace(base=base, name=name, credit=BUNDLED.get(origin))
