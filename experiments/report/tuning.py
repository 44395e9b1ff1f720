"""What each grid of a heuristic shows: its best combination, and each parameter's effect."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import COLOURS, INK, name_ticks
from experiments.report.findings import Contest, Findings, mean
from experiments.report.tables.overview import BOLD
from experiments.report.tables.table import (
    Cell,
    Column,
    Table,
    percent,
    points,
    seconds,
    small,
    under,
    whole,
)
from experiments.report.verdict import listed
from experiments.studies.design import value_text


class Grid:
    """The combinations of one grid, side by side on all the cases.

    Attributes:
        name: What the report calls it.
        varied: The names of its parameters that have several values.
    """

    def __init__(self, findings: Findings, name: str) -> None:
        self.name = name
        self._findings = findings
        self._number = list(findings.design.grids).index(name) + 1
        self._contest = Contest(findings, findings.cases, findings.design.grids[name])
        self.varied = self._contest.variants[0].varied

    def gaps_by_value(self, parameter: str) -> dict[str, list[float]]:
        """For each value of a parameter, the mean gap of each combination that has it."""
        gaps: dict[str, list[float]] = {}
        for variant in self._contest.variants:
            of_value = gaps.setdefault(value_text(variant.all_parameters[parameter]), [])
            if (gap := self._contest.mean_gap(variant)) is not None:
                of_value.append(gap)
        return gaps

    def effect(self, parameter: str) -> float:
        """The mean gap at a parameter's worst value less that at its best."""
        means = [mean(gaps) or 0.0 for gaps in self.gaps_by_value(parameter).values() if gaps]
        return max(means, default=0) - min(means, default=0)

    def verdict(self) -> str:
        """Its best combination and its weightiest parameter, in a paragraph."""
        contest = self._contest
        subject = f"Of the {len(contest.variants)} combinations of {self.name},"
        if contest.budget_marks:
            return (
                f"{subject} none is ranked, because the grid changes their budgets. Give the study "
                "max_evaluations or a time_limit, and vary no limit such as generations."
            )
        leaders = contest.leaders()
        if not leaders:
            return f"{subject} none has found a plan and kept its time limit."
        gap = points(contest.mean_gap(leaders[0]))
        if len(leaders) == len(contest.variants):
            return f"{subject} all have the same mean gap, {gap}%."
        said = (
            f"{subject} the best {'are' if leaders[1:] else 'is'} "
            f"{listed([each.combination for each in leaders])}, with a mean gap of {gap}%."
        )
        weightiest = max(self.varied, key=self.effect)
        if self.varied[1:] and (effect := self.effect(weightiest)):
            said += f" The value of {weightiest} matters most: {points(effect)} points."
        return f"{said} That choice is fitted to these runs, so test it on other instances."

    def combinations(self) -> Table:
        """A row for each combination, the best first."""
        contest = self._contest
        leaders = contest.leaders()
        ranked = [] if contest.budget_marks else contest.ranking()
        rows = []
        for variant in [*ranked, *(each for each in contest.variants if each not in ranked)]:
            scores = self._findings.scores(variant)
            gap = percent(contest.mean_gap(variant))
            rows.append(
                [
                    variant.combination,
                    Cell(gap, contest.marks(variant), variant in leaders),
                    Cell(sum(len(score.totals) for score in scores), contest.run_marks(variant)),
                    mean(run.seconds for score in scores for run in score.results),
                ]
            )
        columns = [
            Column("Combination"),
            Column("Mean gap (%)", small),
            Column("Runs with plan", whole),
            Column("Mean time (s)", seconds),
        ]
        title = f"The combinations of {self.name}"
        caption = f"Instances weigh equally. {BOLD}"
        return Table(f"grid-{self._number}", title, caption, columns, rows)

    def effects(self) -> Table:
        """A row for each value of each parameter."""
        marks = self._contest.marks()
        rows: list[list[Any]] = []
        for parameter in self.varied:
            for value, gaps in self.gaps_by_value(parameter).items():
                figures = mean(gaps), min(gaps, default=None), max(gaps, default=None)
                rows.append([parameter, value, *(Cell(percent(each), marks) for each in figures)])
        columns = [Column("Parameter"), Column("Value")]
        columns += under("Mean gap (%) of its combinations", small, "Mean", "Best", "Worst")
        caption = (
            "Each value meets every combination of the other parameters, so the difference between "
            "two means is that parameter's main effect."
        )
        title = f"The effect of each parameter of {self.name}"
        slug = f"effects-{self._number}"
        return Table(slug, title, caption, columns, rows, grouped=True, names=2)

    def chart(self, gallery: Gallery) -> Iterator[Picture]:
        """A panel for each parameter, if any combination has a gap."""
        if not self._contest.common:
            return
        sheet = gallery.sheet(len(self.varied), 1.5, share_y=True)
        for panel, parameter in zip(sheet.panels, self.varied, strict=True):
            by_value = self.gaps_by_value(parameter)
            for place, gaps in enumerate(by_value.values()):
                heights = [100 * gap for gap in gaps]
                panel.plot([place] * len(gaps), heights, "o", color=COLOURS[0], alpha=0.5, mew=0)
            means = [percent(mean(gaps)) for gaps in by_value.values()]
            panel.plot(np.array(means, dtype=float), "D-", color=INK, mfc="white", linewidth=0.9)
            name_ticks(panel.xaxis, list(by_value), 60)
            if sum(len(value) + 1 for value in by_value) > 28:
                panel.tick_params(axis="x", labelrotation=90)
            panel.set_xlim(-0.4, len(by_value) - 0.6)
            sheet.entitle(panel, parameter)
        sheet.label("", "Mean gap (%)")
        caption = "A dot is a combination. The line joins the means of those that have each value."
        title = f"The effect of each parameter of {self.name}"
        slug = f"effects-{self._number}"
        yield gallery.add(sheet.figure, slug, title, caption, self._contest.marks())


def grids(findings: Findings) -> list[Grid]:
    """The grids of the heuristics. One of the exact method has no gaps to compare."""
    named = findings.design.grids.items()
    return [Grid(findings, name) for name, variants in named if not variants[0].exact]
