"""Time to a proof against the number of islands, for each strategy of the exact method."""

import math
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from experiments.benchmarks.section import Bench, Section, Table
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

Curve = dict[int, float]  # seconds by islands


def strategies(bench: Bench, seeds: int = 3, seconds: float = 10) -> Section:
    curves = {
        title: {strategy: _curve(families, strategy, seeds, seconds) for strategy in _STYLES}
        for title, families in _PANELS.items()
    }
    rows = [
        [title, strategy, f"{max(curve):,}", f"{curve[max(curve)]:.2f}"]
        for title, panel in curves.items()
        for strategy, curve in panel.items()
    ]
    return Section(
        "Exact: time against islands",
        f"Generated instances with demands of 5 to 80 t a day; the median solver time of "
        f"{seeds} seeds, with no LNS start. A line ends where most seeds are too large or take "
        f"over {seconds:g} s, or at the largest size tried.",
        [Table(["family", "strategy", "most islands proven", "seconds there"], rows)],
        [_plot(curves, bench.scratch / "strategies.png")],
    )


def _curve(families: list[Family], strategy: str, seeds: int, limit: float) -> Curve:
    def seconds(family: Family, seed: int) -> float:
        instance, parameters = generate(family, seed), {"strategy": strategy}
        try:
            result = solve(instance, time_limit=limit, parameters=parameters, lns_start=False)
        except InputError:  # too large for the single model
            return math.inf
        if result.interrupted:
            raise KeyboardInterrupt
        proven = result.status in ("optimal", "infeasible")
        return result.seconds if proven and result.seconds else math.inf

    curve = {}
    for family in families:
        typical = median(seconds(family, seed) for seed in range(seeds))
        if typical == math.inf:
            break
        curve[family.archipelagos * family.islands] = typical
    return curve


def _plot(curves: dict[str, dict[str, Curve]], path: Path) -> Path:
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
    return path
