"""Usage errors that show the value given, which some versions of Typer leave out."""

from itertools import pairwise
from typing import Any

import typer
from typer.core import TyperCommand

from instances.errors import shown


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [part for word in args for part in word.split("=", 1)]
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:
            flags = error.param.opts if error.param else []
            values = [shown(value) for flag, value in pairwise(words) if flag in flags]
            if values and values[-1] not in error.message:
                error.message = f"got {values[-1]}. {error.message}"
            raise
