"""From a study's folder to the report's files."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import Field

from experiments.studies.store import make_folder, reading
from instances.files import StrPath, replacing, require_writable
from instances.schema import Checked

PAGE = "report.html"
DRAWN = 24

_OWN_FILE = re.compile(rb'<a download href="((?:tables|figures)/[\w-]+\.\w+)">')


class _Options(Checked):
    drawn: Annotated[int, Field(strict=True, ge=0)]


def write_report(
    folder: StrPath,
    out: StrPath | None = None,
    *,
    drawn: int = DRAWN,
    on_progress: Callable[[str], None] = lambda _: None,
) -> Path:
    """Write report.html, tables/ and figures/ for a study, which may be unfinished or running.

    Args:
        folder: The study's folder.
        out: Another folder to write into.
        drawn: How many of the first instances get their own panels and maps.
        on_progress: Called with each figure's name.

    Returns:
        The path of the page.

    Raises:
        InputError: The folder holds no study, or the report cannot be written.
    """
    # These load matplotlib and scipy, which `--help` must not wait for.
    from experiments.report import page
    from experiments.report.contents import Report
    from experiments.report.figures.gallery import Gallery
    from experiments.report.tables.files import write_table
    from experiments.report.tables.table import Table

    _Options(drawn=drawn)
    target = Path(folder if out is None else out)
    with reading(folder) as store:
        for name in ("tables", "figures"):
            make_folder(target / name)
        require_writable(target / PAGE)
        report = Report(store, drawn)
        sections = report.sections(Gallery(target / "figures", on_progress))
        verdict = report.verdict()
    for section in sections:
        for item in section.items:
            if isinstance(item, Table):
                write_table(item, target / "tables")

    earlier = _files_of(target / PAGE)
    with (
        replacing(target / PAGE) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace") as file,
    ):
        warnings = page.warnings(report.findings, drawn)
        file.writelines(page.html(report.findings, verdict, warnings, sections, target / "figures"))
    # A figure left from an earlier report would pass for a current one.
    for name in earlier - _files_of(target / PAGE):
        with suppress(OSError):
            (target / name).unlink()
    return target / PAGE


def _files_of(path: Path) -> set[str]:
    """The files that were written with a page, which links to each."""
    try:
        with path.open("rb") as lines:
            return {name.decode() for line in lines for name in _OWN_FILE.findall(line)}
    except OSError:
        return set()
