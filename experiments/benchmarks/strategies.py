"""Time to a proof against the number of islands, for each strategy of the exact method."""

import math
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from experiments.benchmarks.section import (
    Bench,
    Rows,
    Section,
    pivot,
)
from experiments.solving import solve
from instances import Family, InputError, generate

_STYLES = {"single": "s-", "decomposition": "^-", "auto": "o-"}
# Near and light enough for the largest ship to supply 100 islands.
_BASE = Family(min_demand=5, max_demand=80, min_distance=150, max_distance=300)
_PANELS = {
    "3 archipelagos that grow": [
        _BASE.replace(archipelagos=3, islands=n) for n in (4, 6, 8, 11, 14, 17, 20, 30, 45, 70, 100)
    ],
    "More archipelagos of 10 islands": [
        _BASE.replace(archipelagos=n, islands=10) for n in (1, 2, 3, 4, 5, 10, 20, 50, 100, 200)
    ],
}

_SEEDS = 3
_SECONDS = 10

Curve = dict[int, float]  # seconds by islands


def measure(bench: Bench, seeds: int = _SEEDS, seconds: float = _SECONDS) -> Rows:
    """A row for each point of each curve, and their picture."""
    curves = {
        title: {strategy: _curve(families, strategy, seeds, seconds) for strategy in _STYLES}
        for title, families in _PANELS.items()
    }
    _plot(curves, bench.scratch / "strategies.png")
    return [
        {"family": title, "strategy": strategy, "islands": islands, "seconds": time}
        for title, panel in curves.items()
        for strategy, curve in panel.items()
        for islands, time in curve.items()
    ]


STRATEGIES = Section(
    "Exact: time against islands",
    f"The median solver time of {_SEEDS} generated instances with demands of 5 to 80 t a day, with "
    f"no LNS start. A line ends where most are too large or take over {_SECONDS} s, or at the "
    "largest size tried. The table has the most islands that each strategy proves.",
    measure,
    # The points of a curve are in order, so its last one fills the cell.
    lambda rows: [pivot(rows, "family", "strategy", lambda row: f"{row['islands']:,}")],
)


def _curve(families: list[Family], strategy: str, seeds: int, limit: float) -> Curve:
    def seconds(family: Family, seed: int) -> float:
        instance = generate(family, seed)
        parameters = {"strategy": strategy}
        try:
            result = solve(instance, time_limit=limit, parameters=parameters, lns_start=False)
        except InputError:  # too large for the single model
            return math.inf
        if result.interrupted:
            raise KeyboardInterrupt
        proven = result.status in ("optimal", "infeasible")
        return result.seconds if proven and result.seconds else math.inf

    curve: Curve = {}
    for family in families:
        times = []
        for seed in range(seeds):
            times.append(seconds(family, seed))
            # The runs that fail cost the most, so none is made once the median is a failure.
            if 2 * times.count(math.inf) >= seeds:
                return curve
        curve[family.archipelagos * family.islands] = median(times)
    return curve


def _plot(curves: dict[str, dict[str, Curve]], path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, title in zip(figure.subplots(1, len(curves), sharey=True), curves, strict=True):
        for strategy, curve in curves[title].items():
            axes.loglog(
                [*curve], [*curve.values()], _STYLES[strategy], markersize=4, label=strategy
            )
        low, high = axes.get_xlim()
        axes.set_xticks([m * 10**e for e in (1, 2, 3) for m in (1, 2, 5) if low < m * 10**e < high])
        axes.set(title=title, xlabel="islands")
        axes.grid(alpha=0.3)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
    figure.axes[0].set_ylabel("seconds to a proof")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=130)
