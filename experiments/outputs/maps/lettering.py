"""Fonts for users' names in any script, and the room that a text takes."""

import unicodedata
from contextlib import suppress
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.ft2font import FT2Font

_FAMILY = "DejaVu Sans"  # comes with matplotlib


def font(text: str, size: float, bold: bool = False) -> FontProperties:
    """The usual font, backed by any installed one that has the characters it lacks."""
    spares = sorted({_family_with(character) or _FAMILY for character in text} - {_FAMILY})
    weight = "bold" if bold and not spares else "normal"
    return FontProperties(family=[_FAMILY, *spares, "sans-serif"], size=size, weight=weight)


def drawable(text: str) -> bool:
    """Whether every character is in some installed font."""
    return all(map(_family_with, text))


def width(text: str, size: float, bold: bool = False) -> float:
    """In points, without kerning. It is far quicker than asking a renderer."""
    return size * sum(_advance(character, bold) for character in text)


def shortened(text: str, room: float, size: float, bold: bool = False) -> str:
    """The text, with its middle left out if it is wider than `room`."""
    short = text
    kept = len(text)
    while kept > 2 and width(short, size, bold) > room:
        kept -= 1
        short = f"{text[: kept - kept // 3]}…{text[len(text) - kept // 3 :]}"
    return short


def wrapped(text: str, room: float, size: float) -> list[str]:
    """Lines no wider than `room`, broken between words."""
    lines: list[str] = []
    for word in text.split():
        if lines and width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, room, size))
    return lines


def _face(family: str, bold: bool = False) -> FT2Font:
    return get_font(findfont(FontProperties(family=[family], weight="bold" if bold else "normal")))


@cache
def _advance(character: str, bold: bool) -> float:
    """A character's width in ems. One from another font is taken to be square."""
    if unicodedata.category(character) in ("Mn", "Cf"):  # a vowel sign, say, sits on its letter
        return 0.0
    face = _face(_FAMILY, bold)
    if not face.get_char_index(ord(character)):
        return 1.0
    face.set_size(100, 72)
    return face.load_char(ord(character)).linearHoriAdvance / 65536 / 100


@cache
def _family_with(character: str) -> str | None:
    if all(_face(_FAMILY, bold).get_char_index(ord(character)) for bold in (False, True)):
        return _FAMILY
    return next((name for name, codes in _installed().items() if ord(character) in codes), None)


@cache
def _installed() -> dict[str, frozenset[int]]:
    """The characters of each family's regular face, sans-serif families first."""
    upright = (entry for entry in fontManager.ttflist if entry.style == "normal")
    names = {entry.name for entry in upright if entry.weight in (400, "normal")}
    families = {}
    for name in sorted(names, key=lambda name: ("Sans" not in name, name)):
        # These hold placeholders, TeX's own encodings or colour bitmaps.
        if name.startswith(("Last Resort", ".", "cm")) or "Emoji" in name:
            continue
        with suppress(OSError, RuntimeError):  # a damaged or removed font file
            families[name] = frozenset(_face(name).get_charmap())
    return families
