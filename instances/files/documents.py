"""The stored JSON forms of instances, plans and results, each with its format version."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from instances.errors import InputError, located, note
from instances.files.disk import StrPath
from instances.files.json_text import parse_json
from instances.files.text import read_text
from instances.plans.checker import ClassCount, Rotation
from instances.plans.costs import COST_PARTS, OPTIONAL_PARTS, Cost
from instances.plans.plan import Plan
from instances.problem.distances import DistanceTable
from instances.problem.instance import Instance
from instances.problem.plausibility import doubts
from instances.problem.scenario import Scenario
from instances.results.budget import Progress
from instances.results.provenance import Claim
from instances.results.result import Result, Status
from instances.results.search import SearchLog
from instances.results.summary import Coverage, Facilities
from instances.schema import Checked, Many, Name, without_format
from instances.sea import by_sea

# The newest formats. A document is written in the oldest that can hold it.
INSTANCE_FORMAT = 3
RESULT_FORMAT = 3

PLAN_AS_INSTANCE = (
    "this is a plan, not an instance. Give the islands first, as in "
    "`islandnet check INSTANCE PLAN`."
)
INSTANCE_AS_PLAN = (
    "this is an instance, not a plan. Give a table of routes, or the plan that "
    "`islandnet solve INSTANCE --output plan.json` writes."
)

_FIRST_KEYS = ("name", "archipelago", "demand")
_SINCE_FORMAT_2 = ("coverage", "scenario", "fingerprint", "claimed_by")
# The keys of a result and of its islands that each format lacks.
_LACKS = {
    1: (*_SINCE_FORMAT_2, "new_wharves", "products", "rotations", "fleet", "lighters"),
    2: ("rotations", "fleet", "lighters"),
    3: (),
}


class _ResultFacts(Checked):
    """The keys that a result has beside those of its plan."""

    instance: str
    method: str
    status: Status
    seed: int | None = None
    seconds: float | None = None
    evaluations: int | None = None
    cost: dict[str, float] | None = None
    bound: float | None = None
    gap: float | None = None
    reason: str | None = None
    started_from: str | None = None
    interrupted: bool = False
    parameters: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)
    coverage: Coverage | None = None
    scenario: Scenario | None = None
    fingerprint: Name | None = None
    claimed_by: Name | None = None
    rotations: Many[Rotation] = ()
    fleet: Many[ClassCount] = ()
    islands: Many[Facilities] = ()
    search: SearchLog | None = None
    trace: Many[Progress] = ()


def instance_format(instance: Instance) -> int:
    """The oldest format that holds an instance."""
    return 3 if instance.has_fleet_rules else 2 if instance.has_local_rules else 1


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """An instance's document. Ships and settings are in full, so it leans on no default."""
    dumps = (port.model_dump(mode="json", exclude_defaults=True) for port in instance.ports)
    ports = [{key: dump[key] for key in _FIRST_KEYS if key in dump} | dump for dump in dumps]
    count = len(instance.mainlands)
    document = {
        "format": instance_format(instance),
        "name": instance.name,
        "mainland": ports[:count] if count > 1 else ports[0],
        "islands": ports[count:],
        "distances": instance.distances and instance.distances.model_dump(mode="json"),
        "ships": [ship.to_dict() for ship in instance.ships],
        "settings": instance.settings.to_dict(),
        "products": [each.model_dump(mode="json", exclude_none=True) for each in instance.products],
    }
    return {key: value for key, value in document.items() if value}


def instance_from_dict(data: Any) -> Instance:
    """The instance of a parsed document.

    Raises:
        InputError: It is no valid instance, or its format is too new or too old for its keys.
    """
    if isinstance(data, dict) and "routes" in data and "mainland" not in data:
        raise InputError(PLAN_AS_INSTANCE)
    instance = Instance.from_dict(without_format(data, INSTANCE_FORMAT))
    if data["format"] < (needed := instance_format(instance)):
        rule = (instance.fleet_rules or instance.local_rules)[0]
        other = ", or give the island its archipelago" if rule.endswith("an archipelago") else ""
        raise InputError(
            f"format: got {data['format']}, but {rule} needs format {needed}. "
            f'Write "format": {needed}{other}.'
        )
    return instance


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """A plan's document."""
    return {"format": 3 if plan.names_ships else 1} | plan.model_dump(mode="json")


def plan_from_dict(data: object) -> Plan:
    """The plan of a plan document or of a result document.

    Raises:
        InputError: It holds no valid plan.
    """
    if isinstance(data, dict) and "mainland" in data and "routes" not in data:
        raise InputError(INSTANCE_AS_PLAN)
    content = without_format(data, RESULT_FORMAT)
    if content.get("status") in ("infeasible", "unknown") and not content.get("routes"):
        raise InputError(f"status: {content['status']!r} holds no plan. Give a result with one.")
    return Plan.from_dict({k: v for k, v in content.items() if k not in _ResultFacts.model_fields})


def result_to_dict(result: Result) -> dict[str, Any]:
    """A result's document, which has the keys of its plan's too."""
    facts = {key: getattr(result, key) for key in _ResultFacts.model_fields}
    trace = facts.pop("trace")
    search = facts.pop("search")
    version = _result_format(result)
    omitted = _LACKS[version]
    tables = {
        key: [_plain(row, omitted) for row in facts.pop(key)]
        for key in ("rotations", "fleet", "islands")
    }
    facts["cost"] = result.cost and result.cost.to_dict()
    facts["parameters"] = dict(result.parameters)
    facts["coverage"] = result.coverage and _plain(result.coverage)
    facts["scenario"] = result.scenario and result.scenario.to_dict()
    return (
        {"format": version}
        | {key: value for key, value in facts.items() if key not in omitted}
        | (result.plan or Plan(hubs={}, routes=())).model_dump(mode="json")
        | {key: rows for key, rows in tables.items() if key not in omitted}
        | ({"search": _plain(search)} if search else {})
        | {"trace": [list(point) for point in trace]}
    )


def _result_format(result: Result) -> int:
    """The oldest format that holds a result."""
    if result.rotations or (result.scenario and result.scenario.settings.fleet_rules):
        return 3
    newer = (
        any(getattr(result, key) for key in _SINCE_FORMAT_2)
        or (result.cost and result.cost.hubs is not None)
        or any(row.products or row.new_wharves != row.wharves for row in result.islands)
    )
    return 2 if newer else 1


def _plain(row: Any, omitted: tuple[str, ...] = ()) -> dict[str, Any]:
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in asdict(row).items()
        if key not in omitted and (key, value) != ("cost", None)  # as an earlier release stored it
    }


def result_from_dict(data: object) -> Result:
    """A result as it was stored. `check` its plan to confirm its costs.

    Raises:
        InputError: The document holds no valid result.
    """
    content = without_format(data, RESULT_FORMAT)
    facts = dict(
        _ResultFacts.from_dict({k: v for k, v in content.items() if k not in Plan.model_fields})
    )
    del facts["gap"]
    parts = facts.pop("cost")
    if parts is None:
        return Result(**facts)
    for part in COST_PARTS:
        if part not in parts:
            raise InputError(f"cost.{part}: this key is missing. Add it.")
    cost = Cost(**{part: parts[part] for part in (*COST_PARTS, *OPTIONAL_PARTS) if part in parts})
    return Result(plan=plan_from_dict(data), cost=cost, **facts)


def read_instance_json(path: StrPath, encoding: str | None = None, sea: bool = False) -> Instance:
    """The instance in a JSON file, with a note on each value that looks like a slip.

    Args:
        path: The file.
        encoding: Its code page, if the user gave it.
        sea: Whether ways by sea fill the gaps in its table of distances.

    Raises:
        InputError: The file cannot be read, or holds no valid instance.
    """
    with located(path):
        data = parse_json(read_text(path, encoding=encoding))
        if sea and isinstance(data, dict) and (given := data.pop("distances", None)) is not None:
            with located("distances"):  # which may now leave out any port or leg
                given = DistanceTable.from_dict(given)
            data["distances"] = by_sea(instance_from_dict(data).ports, given, path)
        instance = instance_from_dict(data)
    for place, _, _, problem in doubts(instance):
        note(path, f"{place}: {problem}")
    return instance


def read_plan(path: StrPath) -> Plan:
    """Read a plan, without judging whether it is feasible.

    Args:
        path: A JSON file that holds a plan or a result.

    Returns:
        The plan.

    Raises:
        InputError: The file cannot be read, or holds no plan.
    """
    return read_claimed_plan(path)[0]


def read_claimed_plan(path: StrPath, encoding: str | None = None) -> tuple[Plan, Claim]:
    """A plan, and what a result says of it. Another program's result may have any keys.

    Raises:
        InputError: The file cannot be read, or holds no plan.
    """
    with located(path):
        data = parse_json(read_text(path, encoding=encoding))
        plan = plan_from_dict(data)
    cost = data.get("cost")
    facts = {key: data.get(key) for key in Claim.model_fields}
    facts |= {"total": cost.get("total") if isinstance(cost, dict) else cost, "scenario": None}
    with suppress(InputError):
        facts["scenario"] = str(Scenario.from_dict(data.get("scenario")))
    claim = Claim()
    for key, value in facts.items():  # one at a time, so that a faulty key spoils no other
        with suppress(InputError):
            claim = claim.replace(**{key: value})
    return plan, claim


def read_result(path: StrPath) -> Result:
    """Read a result as it was stored. `check` it to confirm its costs.

    Args:
        path: A JSON file from `write_result` or from the command line.

    Returns:
        The result.

    Raises:
        InputError: The file cannot be read, or holds no result.
    """
    with located(path):
        return result_from_dict(parse_json(read_text(path)))
