"""The map of a plan: an overview of the main network, and a panel for each archipelago.

`sheet` is the way in. It asks `panels` what to show and has `drawing` put each on the `canvas`.
`lettering` measures the labels, and `placement` finds room for them. `lanes` keeps
routes on the same water apart.
"""

from experiments.outputs.maps.sheet import plan_figure, write_map

__all__ = ["plan_figure", "write_map"]
