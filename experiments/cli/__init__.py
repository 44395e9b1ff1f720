"""The `islandnet` command. Each subcommand is a module that imports its heavy parts when run."""

import sys

__all__ = ["main"]


def main() -> None:
    """The entry point. It imports the rest itself, so that even an early Ctrl-C ends quietly."""
    try:
        from experiments.cli.app import dispatch

        dispatch()
    except KeyboardInterrupt:
        sys.exit(130)
