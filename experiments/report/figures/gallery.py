"""Figures saved as PNG and PDF, and remembered for the page."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from experiments.report.figures.sheets import Sheet
from experiments.report.findings import Mark, Marks, in_order
from instances.files import replacing

FORMATS = {"png": "PNG", "pdf": "PDF"}

_DPI = 200
_NARROW_DPI = 230  # two dots for each of a phone's CSS pixels
_MOST_PIXELS = 12e6


@dataclass(frozen=True)
class Picture:
    """A figure as the page shows it. Its files are named by its slug."""

    slug: str
    title: str
    caption: str
    footnotes: list[Mark]
    inches: float  # its width
    figure: Figure | None = None
    narrow_png: bytes | None = None  # the same chart, laid out for a phone


@dataclass(frozen=True)
class Gallery:
    """Without a folder it saves nothing, and each picture keeps its figure.

    A `narrow` gallery draws for a phone. It saves nothing, and each picture keeps its PNG.
    """

    folder: Path | None
    on_saved: Callable[[str], None] = lambda _: None
    marks: Marks = frozenset()  # those of every figure
    narrow: bool = False

    def sheet(self, panels: int, height: float = 1.75, *, share_y: bool = False) -> Sheet:
        """An empty sheet of this gallery's width."""
        return Sheet(panels, height, share_y=share_y, narrow=self.narrow)

    def add(
        self, figure: Figure, slug: str, title: str, caption: str, marks: Marks = frozenset()
    ) -> Picture:
        """Save a figure under its slug, with footnotes for its marks and the gallery's.

        Raises:
            InputError: A file cannot be written.
        """
        picture = Picture(slug, title, caption, in_order(marks | self.marks), figure.get_figwidth())
        if self.folder is None:
            return replace(picture, figure=figure)
        most_dpi = math.sqrt(_MOST_PIXELS / figure.get_size_inches().prod())
        dpi = min(_NARROW_DPI if self.narrow else _DPI, most_dpi)
        _lay_out_once(figure)
        if self.narrow:
            content = io.BytesIO()
            figure.savefig(content, format="png", dpi=dpi)
            return replace(picture, narrow_png=content.getvalue())
        # Journals refuse the Type 3 fonts that matplotlib would embed.
        with matplotlib.rc_context({"pdf.fonttype": 42}):
            with replacing(self.folder / f"{slug}.png") as scratch:
                figure.savefig(scratch, dpi=dpi)
            with replacing(self.folder / f"{slug}.pdf") as scratch:
                figure.savefig(scratch, metadata={"CreationDate": None})
        self.on_saved(slug)
        return picture


def _lay_out_once(figure: Figure) -> None:
    """While a figure has a layout engine, each saving draws it twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
