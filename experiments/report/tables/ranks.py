"""Which differences between heuristics are more than chance."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

from experiments.outputs.wording import counted
from experiments.report import inference
from experiments.report.findings import TIE_DECIMALS, Contest, Finding, Findings, Mark
from experiments.report.inference import ALPHA, FEWEST_FOR_INTERVAL, Interval, Test
from experiments.report.tables.table import (
    Cell,
    Column,
    Table,
    ends,
    fixed,
    p_text,
    p_value,
    percent,
    signed,
    under,
    whole,
)
from experiments.studies.design import Design, Variant

_MOST_FOR_ALL_PAIRS = 8
_NOT_RANKED = "not ranked"
_FAIRNESS = " A pair is not ranked on unequal budgets, nor in favour of a method that overran."
_REFERENCE_MARKS = frozenset([Mark.BOUND, Mark.UNPROVEN])


class Duel(NamedTuple):
    """The test of one pair of heuristics, as one of a `family` of so many tests."""

    contest: Contest
    sizes: list[Cell]
    test: Test | None
    no_effect: float
    difference: float | None
    interval: Interval | None
    p: float | None = None  # corrected for the family
    family: int = 1

    @property
    def winner(self) -> Variant | None:
        """The one that is significantly better, whether or not that is fair."""
        if self.test is None or self.p is None or self.p > ALPHA:
            return None
        first, second = self.contest.variants
        return first if self.test.effect > self.no_effect else second

    @property
    def too_few(self) -> bool:
        """Whether no outcome of so few observations could be significant."""
        return self.test is None or self.test.least_p * self.family > ALPHA

    @property
    def fewest(self) -> int | None:
        """The fewest runs or instances with which one could."""
        return self.test.fewest(ALPHA / self.family) if self.test else None

    @property
    def needed(self) -> int | None:
        """About how many would show the effect that is seen, if any is."""
        return self.test.needed(ALPHA / self.family) if self.test else None


def pairs(design: Design) -> list[tuple[Variant, Variant]]:
    """Those that the study names; else all, or among very many the first against each."""
    heuristics = {variant.name: variant for variant in design.heuristics}
    if design.pairs:
        return [(heuristics[first], heuristics[second]) for first, second in design.pairs]
    every = list(combinations(design.heuristics, 2))
    return every if len(heuristics) <= _MOST_FOR_ALL_PAIRS else every[: len(heuristics) - 1]


def duel(findings: Findings, finding: Finding | None, first: Variant, second: Variant) -> Duel:
    """The test of two heuristics on one case, or else across all.

    It is that of the tables, if they have the pair. Otherwise the pair was picked by its results
    from all that there are, so it gets Bonferroni's correction for all.
    """
    for each in _families(findings)[finding]:
        if {variant.name for variant in each.contest.variants} == {first.name, second.name}:
            return each
    alone = _tested(findings, finding, (first, second))
    family = math.comb(len(findings.design.heuristics), 2)
    return alone._replace(p=min(1.0, alone.test.p * family) if alone.test else None, family=family)


def within_instances(findings: Findings) -> Table:
    """A test of each pair on each instance, on the totals of their runs."""
    rows = [
        [finding.case.name, *row]
        for finding in findings.cases
        for row in _judged(_families(findings)[finding], "runs")
    ]
    return Table(
        "tests-by-instance",
        "Rank tests on each instance",
        "Two-sided Mann-Whitney tests on the runs' totals, with Holm's correction over the pairs "
        "on one instance. A run with no plan ranks last. The effect is Vargha and Delaney's: the "
        "chance that a run of A is cheaper than a run of B, a tie counting half. Intervals are 95% "
        f"bootstrap intervals, uncorrected, and need {FEWEST_FOR_INTERVAL} plans on each side."
        + _FAIRNESS,
        [Column("Instance"), *_columns(under("Runs", whole, "A", "B"))],
        rows,
        grouped=True,
        names=3,
    ).without_empty("Remarks")


def across_instances(findings: Findings) -> Table:
    """A test of each pair on their mean gaps, which needs more than one instance."""
    tested = _families(findings)[None]
    family = counted(sum(each.test is not None for each in tested), "pair")
    caption = (
        "Two-sided Wilcoxon signed-rank tests on the mean gaps, with Holm's correction over the "
        f"{family} tested here. An instance counts where both methods have a plan. The effect is "
        "the rank-biserial correlation: 1 if A is lower wherever they differ, −1 if B is. "
        "Intervals are 95% bootstrap intervals over instances, uncorrected, and need "
        f"{FEWEST_FOR_INTERVAL} of them.{_FAIRNESS}"
    )
    if findings.design.swept:
        caption += " Levels of a sweep count as instances, though they are not independent."
    return Table(
        "tests-overall",
        "Rank tests across instances",
        caption + _friedman(findings),
        _columns(under("Instances", whole, "A lower", "Tied", "B lower")),
        list(_judged(tested, "instances")) if len(findings.cases) > 1 else [],
        names=2,
    ).without_empty("Remarks")


def _columns(sizes: list[Column]) -> list[Column]:
    return [
        Column("Method A"),
        Column("Method B"),
        *sizes,
        *under("Mean gap, A − B (points)", signed, "Estimate", "CI low", "CI high"),
        Column("Effect", fixed),
        *under("p", p_value, "Raw", "Holm"),
        Column("Verdict at 5%", answer=True),
        Column("Remarks"),
    ]


@lru_cache(maxsize=1)  # the verdict and two tables need them, and they are slow
def _families(findings: Findings) -> dict[Finding | None, list[Duel]]:
    """The tests of the pairs on each case, and under None across all, with Holm's correction."""
    families = {}
    for finding in [None, *findings.cases]:
        duels = [_tested(findings, finding, pair) for pair in pairs(findings.design)]
        raw = [each.test.p for each in duels if each.test]
        corrected = iter(inference.holm(raw))
        families[finding] = [
            each._replace(p=next(corrected), family=len(raw)) if each.test else each
            for each in duels
        ]
    return families


def _tested(findings: Findings, finding: Finding | None, pair: tuple[Variant, Variant]) -> Duel:
    if finding is None:
        return _on_means(Contest(findings, findings.cases, pair))
    return _on_runs(Contest(findings, [finding], pair))


def _on_runs(contest: Contest) -> Duel:
    (finding,) = contest.cases
    first, second = map(finding.of, contest.variants)
    totals = [
        [math.inf if run.total is None else round(run.total, 2) for run in score.results]
        for score in (first, second)
    ]
    differences = _differences(contest)
    return Duel(
        contest,
        [Cell(finding.of(each).runs, finding.run_marks(each)) for each in contest.variants],
        inference.rank_sum(*totals) if all(totals) else None,
        no_effect=0.5,
        difference=differences[0] if differences else None,
        interval=inference.interval([first.gaps, second.gaps], [1, -1]),
    )


def _on_means(contest: Contest) -> Duel:
    differences = _differences(contest)
    lower = sum(difference < 0 for difference in differences)
    higher = sum(difference > 0 for difference in differences)
    return Duel(
        contest,
        [Cell(lower), Cell(len(differences) - lower - higher), Cell(higher)],
        inference.signed_rank(differences) if differences else None,
        no_effect=0.0,
        difference=sum(differences) / len(differences) if differences else None,
        interval=inference.interval([differences], [1]),
    )


def _differences(contest: Contest) -> list[float]:
    """The first method's mean gap less the second's, on each case where both have one."""
    differences = []
    for finding in contest.common:
        first, second = (finding.of(each).mean_gap for each in contest.variants)
        if first is not None and second is not None:
            differences.append(round(first - second, TIE_DECIMALS))
    return differences


def _judged(duels: list[Duel], unit: str) -> Iterator[list[Any]]:
    for duel in duels:
        contest = duel.contest
        test = duel.test
        winner = duel.winner
        first, second = contest.variants
        if contest.budget_marks or (winner and contest.overran(winner)):
            winner = None
            verdict = _NOT_RANKED
        elif winner:
            scope = " where both have a plan" if contest.narrowed else ""
            verdict = f"{winner.label} is better{scope}"
        elif duel.too_few:
            verdict = f"too few {unit}"
        else:
            verdict = "no clear difference"

        yield [
            first.label,
            second.label,
            *duel.sizes,
            Cell(percent(duel.difference), contest.marks()),
            *ends(duel.interval),
            test and test.effect,
            test and test.p,
            Cell(duel.p, strong=winner is not None),
            Cell(verdict, contest.marks() - _REFERENCE_MARKS),
            " ".join(contest.remarks()) or None,
        ]


def _friedman(findings: Findings) -> str:
    heuristics = findings.design.heuristics
    if len(heuristics) < 3:
        return ""
    if findings.budget_marks or any(map(findings.overrun, heuristics)):
        return " Friedman's test is left out, since not all methods kept to one budget."
    gaps = [[finding.of(each).mean_gap for each in heuristics] for finding in findings.cases]
    complete = [row for row in gaps if None not in row]
    if len(complete) < FEWEST_FOR_INTERVAL:
        return " There are too few instances for Friedman's test."
    p = inference.friedman(list(zip(*complete, strict=True)))
    return (
        f" Friedman's test over all {len(heuristics)} methods, on the {len(complete):,} instances "
        f"where each has a plan, gives {p_text(p)}."
    )
