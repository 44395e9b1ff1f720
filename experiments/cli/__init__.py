"""The `islandnet` command. Each subcommand is a module that imports its heavy parts when run."""

from experiments.cli.app import main

__all__ = ["main"]
