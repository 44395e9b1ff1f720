"""The HTML page of the report, and the warnings at its top."""

import base64
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import jinja2

from experiments.outputs.wording import counted
from experiments.report.contents import Section
from experiments.report.figures import gallery
from experiments.report.findings import Findings
from experiments.report.tables import files
from experiments.report.tables.table import Table

REPORT_FORMAT = 1
MOST_ROWS = 200
_NAMES_WIDTH = 84  # characters


def warnings(findings: Findings, most: int) -> list[str]:
    """What a reader must know before trusting any figure."""
    cases = findings.cases
    statuses = [record.status for record in findings.records]
    proofs = [finding.records.proof for finding in cases]
    counts = {
        "{} failed.": (statuses.count("failed"), "run"),
        "{} not made yet. Run the study again to finish it.": (statuses.count("missing"), "run"),
        "{} found no plan.": (statuses.count("unknown"), "run"),
        "{} proven infeasible.": (proofs.count("infeasible"), "instance"),
        "On {}, gaps are to a bound (†), not to the optimum.": (proofs.count("bound"), "instance"),
        "On {}, nothing is proven: gaps are to the best plan found (‡).": (
            proofs.count(None),
            "instance",
        ),
    }
    found = [text.format(counted(*count)) for text, count in counts.items() if count[0]]
    if findings.budget_marks:
        budgets = "; ".join(map(findings.name, findings.charted))
        found.append(
            "The budgets are unequal, and comparisons across them are marked (b) and not ranked: "
            f"{budgets}."
        )
    found += filter(None, map(findings.overrun, findings.design.heuristics))
    if findings.machine_marks:
        machines = "; ".join(
            f"{counted(runs, 'run')} on {machine or 'a machine that was not recorded'}"
            for machine, runs in findings.machines.items()
        )
        found.append(
            f"The runs were not all made on one known kind of machine: {machines}. Times, and gaps "
            "under a time limit, are marked (p). To compare them, run the study into a new folder."
        )
    if len(findings.charted) < len(findings.design.heuristics):
        found.append("Charts of the methods show one combination of each grid. Tables cover all.")
    if findings.note:
        found.append(findings.note)
    if len(cases) > most:
        found.append(
            f"Panels, cost bars and maps show the first {most:,} of {len(cases):,} instances; "
            "--drawn changes that. Tables and pooled figures cover them all."
        )
    return found


def _name_widths(table: Table) -> list[int]:
    """In characters, so that the names line up from row to row although they share a cell."""
    rows = [[cell.text for cell in row] for _, row in table.shown()]
    texts = zip((column.title for column in table.columns[: table.names]), *rows, strict=False)
    longest = (min(max(map(len, each)), _NAMES_WIDTH // table.names) for each in texts)
    return [3 + round(0.9 * length) for length in longest]  # most letters are narrower than a 0


def html(
    findings: Findings,
    verdict: list[str],
    warnings: list[str],
    sections: list[Section],
    figures: Path,
) -> Iterator[str]:
    """The page in pieces, so that its pictures are never all in memory.

    It holds its styles and the pictures of the folder `figures`, and runs no script.
    """
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda item: isinstance(item, Table)
    environment.filters["commas"] = "{:,}".format
    environment.filters["name_widths"] = _name_widths
    environment.filters["png"] = lambda picture: (figures / f"{picture.slug}.png").read_bytes()
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template("report.html").generate(
        design=findings.design,
        runs=len(findings.records),
        proven=sum(finding.proven for finding in findings.cases),
        machine=None if findings.machine_marks else next(iter(findings.machines), None),
        verdict=verdict,
        sections=sections,
        warnings=warnings,
        most_rows=MOST_ROWS,
        table_formats=files.FORMATS,
        figure_formats=gallery.FORMATS,
        format=REPORT_FORMAT,
        version=version("islandnet"),
    )
