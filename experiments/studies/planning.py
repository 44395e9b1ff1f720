"""From a study file to its design. Every fault in the file is found here, before any run."""

import json
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from itertools import product
from pathlib import Path
from typing import Any

from experiments.methods import EXACT, Method, find_method, is_own
from experiments.studies.cases import Cases
from experiments.studies.design import Design, Variant, digest
from experiments.studies.study_file import (
    MAX_CASES,
    MAX_GENERATED_ISLANDS,
    MAX_METHODS,
    MAX_RUNS,
    MethodEntry,
    Study,
    as_study,
    read_study,
    study_path,
)
from instances import Budget, InputError
from instances.errors import located, shown, suggestion
from instances.files import StrPath


def plan_study(
    source: StrPath | Mapping[str, Any], settings: Mapping[str, Any] | None = None
) -> tuple[Design, dict[str, bytes]]:
    """Read a study, its instances and its methods.

    Args:
        source: A TOML file, the name of a shipped study, or a dict with the file's keys.
        settings: Settings of the instances, which go over the study's own.

    Returns:
        The design, and each case's instance as compressed JSON, by key.

    Raises:
        InputError: The study or a file that it names is at fault, or it is over a limit.
    """
    if isinstance(source, Mapping):
        with located("study"):
            study = as_study(source)
            path = Path("study")
            source = "study"
    else:
        study = read_study(path := study_path(source))
    with located(source):
        cases = Cases(study, path.parent, settings or {})
        _require_within_limits(study, list(cases.counts()))
        design = Design(
            name=study.name or path.stem,
            description=study.description,
            variants=_variants(study, path.parent),
            cases=cases.read(),
            runs=study.runs,
            target_gap=study.target_gap,
            pairs=study.pairs,
            actual_demand=tuple(sorted(set(study.actual_demand))),
        )
    return design, cases.documents


def _require_within_limits(study: Study, counts: list[int]) -> None:
    _require_small_grids(study)
    cases = sum(counts)
    runs = cases * sum(
        each.combinations * (1 if str(each.method).lower() == EXACT else study.runs)
        for each in study.methods
    )
    gridded = any(each.grid for each in study.methods)
    islands = sum(
        count * entry.generate.archipelagos * entry.generate.islands
        for entry, count in zip(study.instances, counts, strict=True)
        if entry.generate
    )
    for what, count, limit, remedy in (
        ("instances, sweeps included", cases, MAX_CASES, "List fewer instances or levels"),
        ("runs", runs, MAX_RUNS, "Lower runs, shrink a grid" if gridded else "Lower runs"),
        ("generated islands", islands, MAX_GENERATED_ISLANDS, "Lower count"),
    ):
        if count > limit:
            raise InputError(
                f"it makes {count:,} {what}, over the limit of {limit:,}. "
                f"{remedy}, or split the study."
            )


def _require_small_grids(study: Study) -> None:
    sizes = [entry.combinations for entry in study.methods]
    if sum(sizes) > MAX_METHODS:
        raise InputError(
            f"methods[{sizes.index(max(sizes))}].grid: it has {shown(max(sizes))} combinations, "
            f"and each is a method. That takes the study over the limit of {MAX_METHODS} methods. "
            "List fewer values, or vary some parameters in a second study."
        )


def _variants(study: Study, folder: Path) -> tuple[Variant, ...]:
    variants: dict[str, Variant] = {}
    entry_of: dict[str, int] = {}
    grids: dict[str, int] = {}
    for number, entry in enumerate(study.methods):
        with located(f"methods[{number}]"):
            for variant in _combinations(study, entry, folder):
                if variant.name in variants:
                    remedy = "Remove the repeated value from the grid."
                    if entry_of[variant.name] != number:
                        remedy = "Remove one, or give it a name."
                    raise InputError(f"{shown(variant.name)} is listed twice. {remedy}")
                if variant.grid and grids.setdefault(variant.grid, number) != number:
                    raise InputError(f"{shown(variant.grid)} has two grids. Give this one a name.")
                variants[variant.name] = variant
                entry_of[variant.name] = number

    for variant in list(variants.values()):
        if variant.same_time_as:
            with located(f"methods[{entry_of[variant.name]}].same_time_as"):
                variants[variant.name] = _tied_in_time(variant, variants)

    heuristics = {name: variant.key for name, variant in variants.items() if not variant.exact}
    _check_pairs(study, list(heuristics))
    if study.start_exact_from_heuristics and heuristics:
        # The start plan follows from the heuristic runs, so they are part of the identity.
        start = json.dumps([sorted(heuristics.values()), study.runs])
        for name in variants.keys() - heuristics.keys():
            key = digest(variants[name].key + start)
            variants[name] = variants[name].replace(from_heuristics=True, key=key)
    return tuple(variants.values())


def _tied_in_time(variant: Variant, variants: dict[str, Variant]) -> Variant:
    leaders = [name for name, each in variants.items() if not (each.exact or each.same_time_as)]
    for name in variant.same_time_as:
        if name not in leaders:
            raise InputError(
                f"{shown(name)} is not a heuristic of this study with a budget of its own. "
                + suggestion(name, leaders)
            )
    keys = sorted(variants[name].key for name in variant.same_time_as)
    return variant.replace(key=digest(json.dumps([variant.key, keys])))


def _combinations(study: Study, entry: MethodEntry, folder: Path) -> Iterator[Variant]:
    """The variants of one entry: just one, unless its grid varies a parameter."""
    given = entry.method
    own = isinstance(given, str) and is_own(given, folder)
    method = find_method(folder / given if own else given).portable()
    varied = tuple(name for name, values in entry.grid.items() if len(values) > 1)
    for values in product(*entry.grid.values()):
        point = dict(zip(entry.grid, values, strict=True))
        with located(f"grid at {shown(point, 120)}") if point else nullcontext():
            variant = _variant(study, entry, method, entry.parameters | point)
        if varied:
            variant = variant.replace(grid=variant.label, varied=varied)
            variant = variant.replace(
                name=f"{variant.name} ({variant.combination})",
                label=f"{variant.label} ({variant.combination})",
            )
        yield variant


def _variant(
    study: Study, entry: MethodEntry, method: Method, parameters: dict[str, Any]
) -> Variant:
    budget = _budget(study, entry, exact=method.name == EXACT)
    try:
        # Defaults are spelt out, so that a release that changes one changes the key.
        all_parameters = method.parameters(parameters).model_dump(mode="json")
        identity = [method.name, method.source, all_parameters, budget.model_dump()]
        key = digest(json.dumps(identity, sort_keys=True))
        json.dumps(parameters, allow_nan=False)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"a parameter cannot be stored ({error}). Use finite numbers, text, lists or tables."
        ) from None
    return Variant(
        name=entry.name or method.name,
        label=entry.name or method.label,
        method=method,
        parameters=parameters,
        all_parameters=all_parameters,
        budget=budget,
        same_time_as=entry.same_time_as,
        from_heuristics=False,
        key=key,
    )


def _budget(study: Study, entry: MethodEntry, *, exact: bool) -> Budget:
    for key in ("max_evaluations", "same_time_as"):
        if exact and getattr(entry, key):
            raise InputError(f"{key} is for heuristics. Give the exact method a time_limit.")
    if exact:
        return Budget(time_limit=entry.time_limit or study.exact_time_limit)
    limits = entry if entry.time_limit or entry.max_evaluations or entry.same_time_as else study
    return Budget(time_limit=limits.time_limit, max_evaluations=limits.max_evaluations)


def _check_pairs(study: Study, heuristics: list[str]) -> None:
    for number, pair in enumerate(study.pairs):
        with located(f"pairs[{number}]"):
            for name in pair:
                if name not in heuristics:
                    raise InputError(
                        f"{shown(name)} is not a heuristic of this study. "
                        + suggestion(name, heuristics)
                    )
            if pair[0] == pair[1]:
                raise InputError(f"{shown(pair[0])} is paired with itself. Name two methods.")
