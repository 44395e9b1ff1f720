"""The page of measured figures. Each section is replaced whole, and carries its own hardware."""

import os
import platform
import re
import shutil
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from experiments.benchmarks.section import Section, Table
from instances.errors import located
from instances.files import read_text, replacing, require_writable, write_text

_MARKER = re.compile(r"^<!-- benchmark (\S+) -->\n", re.MULTILINE)


class Page:
    """The text above the first section is the author's, and is kept."""

    def __init__(self, path: Path, order: Sequence[str]) -> None:
        require_writable(path)
        self._path, self._order = path, order
        with located(path):
            self._head, *rest = _MARKER.split(read_text(path) if path.exists() else "")
        self._sections = dict(zip(rest[::2], rest[1::2], strict=True))

    def replace(self, name: str, section: Section) -> None:
        images = self._path.parent / "images"
        for figure in section.figures:
            images.mkdir(exist_ok=True)
            with replacing(images / figure.name) as scratch:
                shutil.copyfile(figure, scratch)
        links = [f"![{section.title}](images/{figure.name})\n" for figure in section.figures]
        self._sections[name] = "\n".join([markdown(name, section), *links])
        parts = [
            f"<!-- benchmark {each} -->\n{self._sections[each].strip()}"
            for each in self._order
            if each in self._sections
        ]
        write_text(self._path, "\n\n".join([self._head.strip(), *parts]).strip() + "\n")


def markdown(name: str, section: Section) -> str:
    source = f"`islandnet benchmark {name}` on {_machine()}."
    parts = [f"## {section.title}", section.method, *map(_table, section.tables), source]
    return "\n\n".join(parts) + "\n"


def _table(table: Table) -> str:
    rows = [table.headers, ["---"] * len(table.headers), *table.rows]
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join([table.caption, "", *lines]).strip()


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    processor = model[1].strip() if model else platform.processor() or platform.machine()
    return (
        f"{os.cpu_count()} cores of {processor}, {platform.system()}, "
        f"Python {platform.python_version()}, HiGHS {version('highspy')}"
    )
