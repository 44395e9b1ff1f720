"""One entry for every way to name an instance or a plan."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from instances.errors import InputError, located, note, shown, suggestion
from instances.files.benchmark_set import SETS, benchmark_set
from instances.files.disk import StrPath, read_bytes
from instances.files.documents import (
    INSTANCE_AS_PLAN,
    PLAN_AS_INSTANCE,
    read_claimed_plan,
    read_instance_json,
)
from instances.files.options import ReadOptions
from instances.files.pipeline import TEXT_EXTENSIONS, WORKBOOK_EXTENSIONS
from instances.files.tables.columns import ISLANDS, SETTINGS
from instances.plans.checker import Verdict
from instances.plans.checker import check as check_plan
from instances.plans.plan import Plan
from instances.problem.instance import Instance
from instances.results.provenance import Claim
from instances.results.result import Result
from instances.sea import SeaTable, by_sea

InstanceSource = Instance | StrPath
"""An instance, a bundled name or the path of an instance file."""

PlanSource = Plan | Result | StrPath
"""A plan, a result, or the path of either, of a table of routes or of a .sol file."""

_PAPER = "Demands and costs of Wu et al. (2022, CC BY 4.0) on stand-in coordinates"
_ASSUMED = (
    "Positions and populations are approximate, and not checked against a source; demand, "
    "wharves, service levels, ships and prices are assumptions."
)

BUNDLED = {
    "paper-22": f"{_PAPER}.",
    **{f"paper-{size}": f"{_PAPER}; islands 23 and up are generated." for size in (28, 34, 40)},
    **{
        f"paper-22-demand-{level}": f"{_PAPER}, with demand at {level}%."
        for level in (120, 140, 160)
    },
    "maldives-towns": (
        "29 towns supplied from Male. Positions and populations from GeoNames (CC BY 4.0); "
        "20 kg a person a day and the four groups are assumptions."
    ),
    "bahamas": (
        "35 towns of the Bahamas and the Turks and Caicos, supplied from Miami, with local rules. "
        "Positions and populations from GeoNames (CC BY 4.0); 5 kg a person a day, the groups and "
        "every rule are assumptions, not a survey of the harbours."
    ),
    "tuvalu": f"8 islands supplied from Funafuti, with optional hubs and shared ships. {_ASSUMED}",
    "fiji": f"27 outer ports supplied from Suva, with optional hubs and shared ships. {_ASSUMED}",
}
"""The name of each bundled instance, and where its data comes from."""

_KINDS = "a .json, .csv, .tsv, .xlsx, .geojson or .vrp file"
_NO_PLANS = (".xls", ".xlsb", ".ods", ".numbers", ".html", ".geojson", ".graphml", ".png", ".pdf")


@runtime_checkable
class DataFrame(Protocol):
    """That of pandas, known by its methods so that pandas need not be installed."""

    def itertuples(self) -> Any: ...


def load(source: StrPath | DataFrame, options: ReadOptions | None = None) -> Instance:
    """Read an instance from a file, or by its bundled name.

    Args:
        source: A name in `BUNDLED` or the benchmark set, or the path of
            a .json, .csv, .tsv, .xlsx or .vrp file.
            A pandas DataFrame is read as a table of islands.
        options: What the file does not say itself, and tables that replace parts of it.

    Returns:
        The instance. Whatever was converted or left out is logged to the `islandnet` logger.

    Raises:
        InputError: The file cannot be read, or does not hold a valid instance.
    """
    options = options or ReadOptions()
    if isinstance(source, DataFrame):
        instance = _from_frame(source, options)
        source = instance.name
    else:
        instance = _from_file(source, options)
    with located(source):
        if options.sea and not isinstance(instance.distances, SeaTable):
            instance = instance.replace(
                distances=by_sea(instance.ports, instance.distances, source)
            )
        scale = options.demand_scale
        return instance if scale == 1 else instance.with_demand_scaled(scale)


def as_instance(source: InstanceSource) -> Instance:
    """The instance itself, or the one that `load` reads.

    Raises:
        InputError: As for `load`.
    """
    return source if isinstance(source, Instance) else load(source)


def as_plan(source: PlanSource, instance: Instance | None = None) -> Plan:
    """The plan itself, or that of a result or a file.

    Args:
        source: A plan, a result, or the path of either, of a table of routes or of a .sol file.
        instance: The network that it serves. Of the files, only JSON needs none.

    Raises:
        InputError: The file cannot be read, or the result holds no plan.
    """
    if isinstance(source, Plan):
        return source
    if isinstance(source, Result):
        if source.plan is None:
            raise InputError(
                f"plan: the result of {source.method} on {source.instance} is {source.status} "
                "and holds no plan. Give a result with one."
            )
        return source.plan
    return read_given(source, instance)[0]


def checked_plan(
    source: PlanSource, instance: Instance, options: ReadOptions | None = None
) -> Plan:
    """`as_plan`, with a note if a file was made for another instance or holds another total.

    Raises:
        InputError: As for `as_plan`.
    """
    if isinstance(source, Plan | Result):
        return as_plan(source)
    plan, claim = read_given(source, instance, options)
    for doubt in claim.doubts(instance, check_plan(instance, plan)):
        note(source, doubt)
    return plan


def read_given(
    source: StrPath, instance: Instance | None, options: ReadOptions | None = None
) -> tuple[Plan, Claim]:
    """The plan in a file of any kind, and what the file says of it.

    Args:
        source: The path of a plan, a result, a table of routes or a .sol file.
        instance: The network that it serves. Only JSON needs none.
        options: What the user said about the file.

    Raises:
        InputError: The file cannot be read, or holds no plan.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"plan: got {shown(source)}. Give a plan, a result or the path of one.")
    path = Path(source)
    options = options or ReadOptions()
    extension = path.suffix.lower()
    if (os.fspath(source) in BUNDLED and not os.path.lexists(path)) or _routing_reader(path):
        raise InputError(f"{source}: {INSTANCE_AS_PLAN}")
    if extension in _NO_PLANS:
        raise InputError(
            f"{source}: cannot read a plan from {extension} files. Give .json, .xlsx or .csv."
        )
    is_table = extension in WORKBOOK_EXTENSIONS or (
        extension in TEXT_EXTENSIONS and not _is_json(path)
    )
    if not is_table and extension != ".sol":
        return read_claimed_plan(source, options.encoding)
    if instance is None:
        raise InputError(
            f"{source}: a {extension} file is a plan only with its instance. Give .json."
        )
    if is_table:
        from instances.files.tables.routes import read_routes

        return read_routes(path, instance, options)
    from instances.files.cvrplib import published_cost, read_solution

    plan = read_solution(source, instance)
    with suppress(InputError):  # it need not state a cost
        return plan, Claim(total=published_cost(source))
    return plan, Claim()


def check(instance: InstanceSource, plan: PlanSource) -> Verdict:
    """Price a plan from anywhere and list every rule it breaks.

    Args:
        instance: An instance, a bundled name or the path of an instance file.
        plan: A plan, a result, or the path of either, of a table of routes or of a .sol file.

    Returns:
        The violations, the cost and each priced route. A broken rule raises no error.

    Raises:
        InputError: A file cannot be read, or the result holds no plan.
    """
    instance = as_instance(instance)
    return check_plan(instance, checked_plan(plan, instance))


def _from_frame(frame: DataFrame, options: ReadOptions) -> Instance:
    from instances.files.pipeline.decoding import frame_sheet
    from instances.files.tables.assembly import table_instance

    sheet = frame_sheet(frame)
    _refuse_rounding(sheet.place, options)
    return table_instance(Path(sheet.place), [sheet], options)


def _from_file(source: StrPath, options: ReadOptions) -> Instance:
    """The readers of tables load only when they are needed, which keeps a small solve quick."""
    of_set = _of_set(source)
    path = Path(source) if of_set else _path(source)
    routing = _routing_reader(path)
    if not routing:
        _refuse_rounding(source, options)
        if path.suffix.lower() in TEXT_EXTENSIONS + WORKBOOK_EXTENSIONS or _is_geojson(path):
            from instances.files.pipeline.decoding import decode
            from instances.files.tables.assembly import table_instance

            return table_instance(path, decode(path, ISLANDS, options.encoding), options)

    with located(source):
        _refuse_options_for_islands(options)
    instance = of_set or (routing or _read_whole)(path, options)
    if not options.side_tables:
        return instance
    from instances.files.tables.assembly import with_side_tables

    return with_side_tables(instance, options)


def _of_set(source: StrPath) -> Instance | None:
    """A benchmark set's instance of this name, unless it is a file's."""
    if not (isinstance(source, str) and source.startswith(SETS)) or set(source) & set("./\\"):
        return None
    first, *others = benchmark_set(source)
    if others:
        raise InputError(f"{source}: this names several instances. Give one, as {first.name}.")
    return first.instance


def _path(source: StrPath) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"instance: got {shown(source)}. Give {_KINDS}, or a bundled name.")
    name = os.fspath(source)
    if name in BUNDLED:
        return next((Path(__file__).parents[1] / "bundled").glob(f"{name}.*"))
    if not Path(name).suffix and not os.path.lexists(name):
        raise InputError(f"{name}: no such file or bundled instance. {suggestion(name, BUNDLED)}")
    return Path(name)


def _routing_reader(path: Path) -> Callable[[Path, ReadOptions], Instance] | None:
    if path.suffix.lower() == ".vrp":
        from instances.files.cvrplib import read_vrp

        return read_vrp
    if path.suffix.lower() == ".txt":
        from instances.files.golden import is_golden, read_golden

        return read_golden if is_golden(path) else None
    return None


def _is_geojson(path: Path) -> bool:
    if path.suffix.lower() != ".json" or not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return path.suffix.lower() == ".geojson"
    with located(path):
        content = read_bytes(path).replace(b"\0", b"")  # UTF-16 too
    return bool(re.search(rb'"type"\s*:\s*"Feature(Collection)?"', content))


def _is_json(path: Path) -> bool:
    with located(path):
        return read_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _read_whole(path: Path, options: ReadOptions) -> Instance:
    extension = path.suffix.lower()
    if extension == ".json":
        return read_instance_json(path, options.encoding, options.sea and not options.distances)
    if extension == ".sol":
        raise InputError(f"{path}: {PLAN_AS_INSTANCE}")
    if extension in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: cannot read {extension} files. Save it as .xlsx or .csv.")
    raise InputError(f"{path}: cannot tell what it holds from its name. Give {_KINDS}.")


def _refuse_rounding(source: StrPath, options: ReadOptions) -> None:
    if options.rounding:
        raise InputError(f"{source}: --rounding is for vehicle routing files, as .vrp. Drop it.")


def _refuse_options_for_islands(options: ReadOptions) -> None:
    """They would have no effect, and the user would not know."""
    fields = {field.name for field in ISLANDS.fields}
    given = {
        "--mainland": options.mainland,
        "--exclude": options.exclude,
        "--column": fields & set(options.columns),
        "--unit": fields & set(options.units) - {field.name for field in SETTINGS.fields},
    }
    for flag in filter(given.get, given):
        raise InputError(
            f"{flag} is for a table of islands. Drop it, or make one with "
            "`islandnet convert INSTANCE --output FILE.xlsx`."
        )
