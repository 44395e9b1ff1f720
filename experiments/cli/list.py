"""`islandnet list`"""

from json import dumps
from typing import Annotated, Any

from experiments.cli.options import argument
from experiments.cli.terminal import print_json, show, width
from experiments.cli.writing import JsonOption
from experiments.methods import METHODS, Method, find_method
from experiments.outputs.columns import columns
from experiments.outputs.wording import dollars, percent
from instances import BUNDLED, load
from instances.files.benchmark_set import SETS, benchmark_set, in_set
from instances.results.result import gap

LISTING_FORMAT = 1


def command(
    name: Annotated[
        str | None, argument("[NAME]", "A method, or a part of a benchmark set.")
    ] = None,
    json: JsonOption = False,
) -> None:
    """Show the bundled instances and the methods, or one method's parameters."""
    if name is None:
        document, lines = _everything()
    elif in_set(name):
        document, lines = _records(name)
    else:
        document, lines = _parameters(find_method(name))
    if json:
        print_json({"format": LISTING_FORMAT} | document)
    else:
        show("\n".join(lines))


def _everything() -> tuple[dict[str, Any], list[str]]:
    instances = []
    for name, source in BUNDLED.items():
        instance = load(name)
        sizes = {"islands": len(instance.islands), "archipelagos": len(instance.archipelagos)}
        instances.append({"name": name, **sizes, "source": source})
    methods = [{"name": method.name, "summary": method.summary} for method in METHODS.values()]
    rows = [[str(row[key]) for key in ("name", "islands", "source")] for row in instances]
    return {"instances": instances, "methods": methods}, [
        *columns(["Instance", ">Islands", "Source"], rows, width()),
        f"`islandnet list SET` shows the instances of a benchmark set: {' or '.join(SETS)}.",
        "",
        *columns(["Method", "What it is"], [list(row.values()) for row in methods], width()),
    ]


def _records(name: str) -> tuple[dict[str, Any], list[str]]:
    records: list[dict[str, Any]] = [
        {"name": entry.name, "islands": entry.shape.archipelagos * entry.shape.islands}
        | {key: getattr(entry, key) for key in ("family", "total", "bound", "optimal")}
        for entry in benchmark_set(name)
    ]
    rows = [
        [
            each["name"],
            str(each["islands"]),
            dollars(each["total"]),
            "optimal" if each["optimal"] else percent(gap(each["total"], each["bound"])),
        ]
        for each in records
    ]
    return {"instances": records}, columns(["Instance", ">Islands", ">Best known $", ">Gap"], rows)


def _parameters(method: Method) -> tuple[dict[str, Any], list[str]]:
    record = method.parameters()
    defaults = record.model_dump(mode="json")
    fields = type(record).model_fields
    rows = [
        [name, "none" if value is None else dumps(value).strip('"'), fields[name].description or ""]
        for name, value in defaults.items()
    ]
    headings = ["Parameter", "Default", "Meaning"]
    table = columns(headings, rows, width()) if rows else ["It has no parameters."]
    document = {"name": method.name, "summary": method.summary, "parameters": defaults}
    return document, [f"{method.name}: {method.summary}", "", *table]
