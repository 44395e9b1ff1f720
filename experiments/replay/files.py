"""A stress test as JSON, as a workbook and as pictures."""

from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.outputs.formats import PLOT_EXTENSIONS, require_extension
from experiments.outputs.tables import PLAIN, TENTHS, Row
from experiments.replay.assessment import StressTest
from experiments.replay.outcomes import IslandOutcome
from experiments.replay.text import assumptions, findings
from instances.files import StrPath, write_text
from instances.files.json_text import format_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRESS_FORMAT = 1
TABLE_EXTENSIONS = (".json", ".xlsx")

_DATE = "yyyy-mm-dd"
_COLUMNS = {
    "finding": (f"Findings (workbook format {STRESS_FORMAT})", PLAIN),
    "name": ("Island", PLAIN),
    "emergency_days": ("Emergency days", PLAIN),
    "closed_days": ("Closed days", PLAIN),
    "dry_years": ("Share of dry years", "0.0%"),
    "dry_days": ("Dry days", TENTHS),
    "dry_days_low": ("Dry days, 5th percentile", TENTHS),
    "dry_days_high": ("Dry days, 95th percentile", TENTHS),
    "tons_short": ("Short (t)", TENTHS),
    "tons_short_low": ("Short, 5th percentile (t)", TENTHS),
    "tons_short_high": ("Short, 95th percentile (t)", TENTHS),
    "calm_tons_short": ("Short in calm weather (t)", TENTHS),
    "calm_dry_days": ("Dry days in calm weather", TENTHS),
    "longest_spell_days": ("Longest dry spell (days)", TENTHS),
    "longest_spell_start": ("Its start", _DATE),
    "cause": ("Cause", PLAIN),
    "cause_date": ("Date of the cause", _DATE),
    "given_emergency_days": ("Emergency days as given", PLAIN),
    "given_dry_years": ("Share of dry years as given", "0.0%"),
    "given_tons_short": ("Short as given (t)", TENTHS),
    "given_calm_tons_short": ("Short in calm weather as given (t)", TENTHS),
    "hold_out_dry_years": ("Share of dry years in the second half", "0.0%"),
    "product": ("Product", PLAIN),
    "port": ("Port", PLAIN),
    "from": ("From", _DATE),
    "to": ("To", _DATE),
}


def write_stress(test: StressTest, path: StrPath) -> "Figure | None":
    """Write the tables or the pictures of a stress test.

    Args:
        test: What `stress` returned.
        path: A .json or .xlsx file for the tables, or .png, .svg or .pdf for the pictures.

    Returns:
        The matplotlib figure of the pictures, or None for the tables.

    Raises:
        InputError: The file cannot be written.
    """
    require_extension(path, TABLE_EXTENSIONS + PLOT_EXTENSIONS)
    extension = Path(path).suffix.lower()
    if extension == ".json":
        write_text(path, format_json(document(test)))
    elif extension == ".xlsx":
        from experiments.outputs.worksheets import write_sheets

        said = [{"finding": each} for each in findings(test) + assumptions(test.conditions)]
        write_sheets(path, {"summary": said, **_tables(test)}, _COLUMNS)
    else:
        from experiments.replay.figure import write_figure

        return write_figure(test, path)
    return None


def document(test: StressTest) -> dict[str, Any]:
    """What `stress --json` prints: the findings, the totals and the tables."""
    conditions = test.conditions
    sizing = test.sizing
    facts: dict[str, Any] = {
        "format": STRESS_FORMAT,
        "instance": test.instance.name,
        "from": str(conditions.first),
        "to": str(conditions.last),
        "storms_file": conditions.storms_file,
        "closures_file": conditions.closures_file,
        "assumptions": conditions.assumptions.to_dict() | {"runs": conditions.runs},
        "findings": findings(test) + assumptions(conditions),
        "tons_short": test.outcome.tons_short,
        "calm_tons_short": test.calm.tons_short,
    }
    if test.as_forecast:
        facts["as_forecast_tons_short"] = test.as_forecast.tons_short
    if conditions.random:
        facts["tons_short_low"], facts["tons_short_high"] = test.outcome.tons_short_interval
        facts["demand_alone_tons_short"] = (test.demand_alone or test.outcome).tons_short
    if test.target:
        facts |= {"target": test.target, "target_met": sizing is not None, "reason": test.reason}
    if test.calm_before:
        facts["given_calm_tons_short"] = test.calm_before.tons_short
    if sizing:
        facts |= {
            "extra_cost": sizing.extra_cost,
            "uniform_days": sizing.uniform_days,
            "uniform_extra_cost": sizing.uniform_extra_cost,
            "hold_out": None,
        }
    if sizing and (tried := sizing.hold_out):
        facts["hold_out"] = {
            "sized_on": [tried.sized_on[0], tried.sized_on[-1]],
            "tried_on": [tried.tried_on[0], tried.tried_on[-1]],
            "tons_short": tried.outcome.tons_short,
            "missed": list(tried.missed),
        }
    return facts | {
        name: [{k: str(v) if isinstance(v, date) else v for k, v in row.items()} for row in rows]
        for name, rows in _tables(test).items()
    }


def _tables(test: StressTest) -> dict[str, list[Row]]:
    islands = test.islands
    closures = sorted(test.conditions.closures, key=lambda each: (each.first, each.cause))
    return {
        "islands": [_island_row(test, island) for island in islands],
        "products": [
            {"name": island.name, "product": product, "tons_short": tons}
            for island in islands
            for product, tons in island.tons_short_by_product.items()
        ],
        "closures": [dict(zip(("port", "from", "to", "cause"), c, strict=True)) for c in closures],
    }


def _island_row(test: StressTest, island: IslandOutcome) -> Row:
    name = island.name
    spell = island.longest_spell
    values = asdict(island)
    row = {key: values[key] for key in ("name", "emergency_days", "closed_days", "dry_years")}
    for key in ("dry_days", "tons_short"):
        row[key] = values[key]
        if test.conditions.random:
            row[f"{key}_low"], row[f"{key}_high"] = values[f"{key}_interval"]
    row |= {
        "calm_dry_days": test.calm.islands[name].dry_days,
        "calm_tons_short": test.calm.islands[name].tons_short,
        "longest_spell_days": spell.days if spell else 0.0,
        "longest_spell_start": spell and spell.start,
        "cause": spell and spell.cause and spell.cause.cause,
        "cause_date": spell and spell.cause and spell.cause.first,
    }
    if test.before:
        for key in ("emergency_days", "dry_years", "tons_short"):
            row[f"given_{key}"] = getattr(test.before.islands[name], key)
    if test.calm_before:
        row["given_calm_tons_short"] = test.calm_before.islands[name].tons_short
    if test.sizing and test.sizing.hold_out:
        row["hold_out_dry_years"] = test.sizing.hold_out.outcome.islands[name].dry_years
    return row
