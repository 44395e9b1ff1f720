"""TOML text in, with limits on what would exhaust the parser."""

import re
import tomllib
from itertools import accumulate
from typing import Any

from instances import InputError
from instances.errors import shown
from instances.limits import MAX_NESTING

_TEXT_OR_COMMENT = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|\'[^\'\n]*+\'?|#.*+')
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MAX_NESTING}}}")


def parse_toml(text: str) -> dict[str, Any]:
    bare = _TEXT_OR_COMMENT.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", bare))
    too_deep = InputError(f"it nests over the limit of {MAX_NESTING} levels. Flatten it.")
    if max(depths, default=0) > MAX_NESTING or _DEEP_KEY.search(bare):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{str(error)[:200]}. {_remedy(text, str(error))}") from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits
        raise InputError("a number has thousands of digits. Shorten it.") from None


def _remedy(text: str, fault: str) -> str:
    place = re.search(r"at line (\d+), column \d+\)$", fault)
    if not place:
        return "Is the file cut off?"
    line = text.split("\n")[int(place[1]) - 1].strip()
    if "\\" in line:
        return f"Write paths with / or in single quotes, in {shown(line)}."
    if re.search("[“”‘’]", line):
        return f"Use straight quotes in {shown(line)}."
    return f"Mend the TOML in {shown(line)}."
