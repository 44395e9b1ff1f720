"""The heuristics: `sc_ga`, `iga`, `sa`, `ppgasa` and `lns`. Import the one you need.

Each has a `Parameters` record and
`solve(instance, budget, parameters, *, seed, start, observer) -> Result`.
"""

__all__: list[str] = []
