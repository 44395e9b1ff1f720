"""The map of a plan: an overview of the main network, and a panel for each archipelago."""

from experiments.outputs.maps.sheet import can_draw, plan_figure, write_map

__all__ = ["can_draw", "plan_figure", "write_map"]
