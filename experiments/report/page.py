"""The HTML page. It holds its styles and pictures, and runs no script."""

import base64
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import jinja2

from experiments.report.contents import Section
from experiments.report.figures import gallery
from experiments.report.findings import Findings
from experiments.report.tables import files
from experiments.report.tables.table import Table

REPORT_FORMAT = 1
MOST_ROWS = 200


def page(
    findings: Findings, sections: list[Section], warnings: list[str], figures: Path
) -> Iterator[str]:
    """The page in pieces, so that its pictures are never all in memory."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda item: isinstance(item, Table)
    environment.filters["commas"] = "{:,}".format
    environment.filters["embedded"] = lambda picture: base64.b64encode(
        (figures / f"{picture.slug}.png").read_bytes()
    ).decode()
    return environment.get_template("report.html").generate(
        design=findings.design,
        runs=len(findings.records),
        proven=sum(finding.proven for finding in findings.cases),
        sections=sections,
        warnings=warnings,
        most_rows=MOST_ROWS,
        table_formats=files.FORMATS,
        figure_formats=gallery.FORMATS,
        format=REPORT_FORMAT,
        version=version("islandnet"),
    )
