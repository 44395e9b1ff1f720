"""A study's runs, grouped and measured, with the marks that say how far a figure can be trusted.

Methods are ranked only where that is fair: on equal budgets, on the instances that all of them
have a plan for, and never in favour of one that overran its time limit.
"""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cached_property
from itertools import combinations

from experiments.comparison import BASELINES, beyond_baselines
from experiments.outputs.wording import counted
from experiments.scores import Allowance, Score, allowance, overrun_remark
from experiments.studies.design import Variant
from experiments.studies.records import FAILED, MISSING, CaseRecords, Record, read_case
from experiments.studies.store import Store

TIE_DECIMALS = 12  # of a gap, so that rounding noise makes no ranks
MOST_CHARTED = 8  # heuristics, since charts have so many colours


class Mark(Enum):
    """A caveat on a figure: its symbol, and its footnote."""

    BOUND = "†", "The optimum is not proven. Gaps are to a lower bound, and may overstate."
    UNPROVEN = "‡", "There is no bound. Gaps are to the best plan found, and may understate."
    OPEN = "*", "The plan is not proven optimal, so a cheaper one may exist."
    NO_PLAN = "n", "Some runs found no plan. Costs and gaps are over those that did."
    FAILED = "f", "Some runs failed, and count in no cost, gap or time."
    MISSING = "m", "Some runs are not made yet, and count in no cost, gap or time."
    COMMON = "c", "An instance on which one of the methods has no plan is left out for all of them."
    UNEQUAL = "b", "The methods had unequal budgets, so a difference may be the budget's."
    OVERRUN = "o", "Some runs overran their time limit, so a lead may come from the extra time."
    MACHINES = "p", "Runs were timed on unlike machines, so a difference may be the machine's."
    FEW = "s", "There are too few runs or instances for a confidence interval."

    def __init__(self, symbol: str, meaning: str) -> None:
        self.symbol = symbol
        self.meaning = meaning


Marks = frozenset[Mark]


def mark_if(mark: Mark, condition: object) -> Marks:
    """That one mark, or none."""
    return frozenset([mark] if condition else [])


def in_order(marks: Iterable[Mark]) -> list[Mark]:
    """The distinct marks, in the order of their footnotes."""
    return sorted(set(marks), key=list(Mark).index)


def mean(values: Iterable[float | None]) -> float | None:
    """The mean of the values that there are."""
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


class Finding:
    """All that a study found on one case.

    Attributes:
        total: The cost of the best plan of any run.
        proven: Whether the optimum is known, perhaps from a record that no run has reached.
        solved: Whether a run has reached it.
        reference: What gaps are measured to.
        marks: Those that say what the reference is, unless it is the optimum.
    """

    def __init__(self, records: CaseRecords, variants: Sequence[Variant]) -> None:
        self.records = records
        self.case = records.case
        self.best = records.best
        self.total = records.best.total if records.best else None
        self.proven = records.proof == "optimum"
        self.solved = self.proven and records.gap(self.total) == 0
        if records.bound:
            self.reference: float | None = records.bound
            self.marks = mark_if(Mark.BOUND, not self.proven)
        else:  # a bound of zero measures nothing
            self.reference = self.total
            self.marks = mark_if(Mark.UNPROVEN, self.best and not self.proven)
        self._scores = {variant.name: self._score(variant) for variant in variants}

    def of(self, variant: Variant) -> Score[Record]:
        """The score of a variant's runs that ended."""
        return self._scores[variant.name]

    def run_marks(self, variant: Variant) -> Marks:
        """The marks of a variant's runs that have no plan."""
        special = {FAILED: Mark.FAILED, MISSING: Mark.MISSING}
        lacking = (record for record in self.records.of(variant) if record.total is None)
        return frozenset(special.get(record.status, Mark.NO_PLAN) for record in lacking)

    def mean_seconds(self, variant: Variant) -> float | None:
        """The mean time of a variant's runs, or None if none has ended."""
        score = self.of(variant)
        return score.mean_seconds if score.runs else None

    def _score(self, variant: Variant) -> Score[Record]:
        records = self.records.of(variant)
        ended = tuple(record for record in records if record.status not in (FAILED, MISSING))
        # Under `same_time_as`, only the runs know their limit.
        limit = max((record.time_limit for record in ended if record.time_limit), default=None)
        bound = self.records.bound
        proof = Record(records[0].run, "optimal" if self.proven else "unknown", bound, bound)
        return Score(
            variant.name,
            variant.label,
            ended,
            proof,
            variant.budget.replace(time_limit=limit) if variant.same_time_as else variant.budget,
            best_found=None if bound else self.total,
        )


class Findings:
    """A whole study.

    Attributes:
        cases: One finding for each case, in the order of the study.
        records: Every run, made or not.
        baselines: Each instance at the first point of its sweep, by name.
        allowances: What each heuristic was allowed to spend, by name.
        budget_marks: The mark of unequal budgets, if any two heuristics differ.
        machines: How many runs ended on each kind of machine. None stands for one not recorded.
        machine_marks: The mark of unlike machines, if there are several.
        note: What the baselines cannot express on these instances, if any takes part.
    """

    def __init__(self, store: Store) -> None:
        self.design = design = store.design()
        self.cases = [Finding(read_case(store, design, c), design.variants) for c in design.cases]
        self.records = [record for finding in self.cases for record in finding.records]
        self.baselines: dict[str, Finding] = {}
        for finding in self.cases:
            self.baselines.setdefault(finding.case.base, finding)
        self.allowances = {variant.name: self._allowance(variant) for variant in design.heuristics}
        self.budget_marks = self.unequal(*design.heuristics)
        self.machines = Counter(run.machine for run in self.records if run.seconds is not None)
        self.machine_marks = mark_if(Mark.MACHINES, len(self.machines) > 1)
        self.note = None
        if any(variant.method.name in BASELINES for variant in design.variants):
            fleets = (case for case in design.cases if store.has_fleet_rules(case))
            self.note = beyond_baselines(map(store.instance, fleets))

    @cached_property
    def charted(self) -> list[Variant]:
        """The heuristics that charts show. Among too many, one combination stands for each grid."""
        heuristics = self.design.heuristics
        if len(heuristics) <= MOST_CHARTED:
            return heuristics
        grids = self.design.grids.values()
        best = [(Contest(self, self.cases, grid).ranking() or grid)[0] for grid in grids]
        return [variant for variant in heuristics if not variant.grid or variant in best]

    def scores(self, variant: Variant) -> list[Score[Record]]:
        """A variant's score on each case."""
        return [finding.of(variant) for finding in self.cases]

    def unequal(self, *variants: Variant) -> Marks:
        """The mark of a comparison among heuristics, if their budgets differ."""
        equal = all(self._equal(*pair) for pair in combinations(variants, 2))
        return mark_if(Mark.UNEQUAL, not equal)

    def overrun(self, variant: Variant) -> str | None:
        """A sentence on a heuristic's overruns in the whole study, if it has any."""
        return overrun_remark(self.scores(variant))

    def name(self, variant: Variant) -> str:
        """A heuristic's name in a figure, with whatever sets its budget apart."""
        remarks = []
        if self.budget_marks:
            remarks.append(str(self.allowances[variant.name]))
        if self.overrun(variant):
            remarks.append("overran")
        return f"{variant.label} ({', '.join(remarks)})" if remarks else variant.label

    def _allowance(self, variant: Variant) -> Allowance:
        if leaders := [each for each in self.design.variants if each.name in variant.same_time_as]:
            labels = tuple(each.label for each in leaders)
            return Allowance(evaluations=variant.budget.max_evaluations, timed_as=labels)
        counts = (run.evaluations for score in self.scores(variant) for run in score.results)
        return allowance(variant.method, variant.budget, variant.parameters, counts)

    def _equal(self, first: Variant, second: Variant) -> bool:
        """To take only the time of methods that all have one budget is to match each of them."""
        for one, other in ((first, second), (second, first)):
            if other.name in one.same_time_as and not one.budget.max_evaluations:
                return len({self.allowances[name] for name in one.same_time_as}) == 1
        return self.allowances[first.name] == self.allowances[second.name]


class Contest:
    """Heuristics side by side on some cases. Every mean over cases and every lead comes from here.

    A method with no plan for a hard instance would gain from a mean over the easy ones alone. So
    gaps are taken on the `common` cases, where each has a plan. A method with no plan on any
    case has no mean, and costs the others no case.

    Args:
        findings: The study.
        cases: Those to compare on.
        variants: Those to compare. By default, all the heuristics.
    """

    def __init__(
        self, findings: Findings, cases: Sequence[Finding], variants: Sequence[Variant] = ()
    ) -> None:
        self._findings = findings
        self.cases = cases
        self.variants = variants or findings.design.heuristics
        self.budget_marks = findings.unequal(*variants) if variants else findings.budget_marks
        timed = any(each.budget.time_limit or each.same_time_as for each in self.variants)
        self._machine_marks = findings.machine_marks if timed else frozenset()
        entrants = [each for each in self.variants if any(case.of(each).gaps for case in cases)]
        solvable = [case for case in cases if any(case.of(each).gaps for each in entrants)]
        self.common = [case for case in solvable if all(case.of(each).gaps for each in entrants)]
        self.narrowed = len(self.common) < len(solvable)

    def gaps(self, variant: Variant) -> list[list[float]]:
        """The gaps of a variant's runs, for each common case."""
        return [case.of(variant).gaps for case in self.common if case.of(variant).gaps]

    def mean_gap(self, variant: Variant) -> float | None:
        """A variant's mean gap, in which the common cases weigh equally."""
        return mean(case.of(variant).mean_gap for case in self.common)

    def overran(self, variant: Variant) -> bool:
        """Whether any of a variant's runs overran its time limit."""
        return any(case.of(variant).overruns for case in self.cases)

    def without_plan(self, variant: Variant) -> int:
        """The number of a variant's runs that found no plan or failed."""
        records = (record for case in self.cases for record in case.records.of(variant))
        return sum(record.total is None and record.status != MISSING for record in records)

    def ranking(self) -> list[Variant]:
        """Those that have a gap and kept their time limit, the best first, whatever the budgets."""
        ranked = (v for v in self.variants if self.mean_gap(v) is not None and not self.overran(v))
        return sorted(ranked, key=self._standing)

    def leaders(self) -> list[Variant]:
        """Those that share the first place. Nobody leads on unequal budgets."""
        ranking = [] if self.budget_marks else self.ranking()
        return [each for each in ranking if self._standing(each) == self._standing(ranking[0])]

    def _standing(self, variant: Variant) -> tuple[int, float]:
        """The fewest runs without a plan come first, and then the least gap."""
        return self.without_plan(variant), round(self.mean_gap(variant) or 0.0, TIE_DECIMALS)

    def gap_marks(self, variant: Variant) -> Marks:
        """The marks of a variant's gaps, apart from those of its runs without a plan."""
        return (
            frozenset(mark for case in self.common or self.cases for mark in case.marks)
            | self.budget_marks
            | self._machine_marks
            | mark_if(Mark.COMMON, self.narrowed)
            | mark_if(Mark.OVERRUN, self.overran(variant))
        )

    def run_marks(self, variant: Variant) -> Marks:
        """The marks of a variant's runs without a plan."""
        return frozenset(mark for case in self.cases for mark in case.run_marks(variant))

    def marks(self, *variants: Variant) -> Marks:
        """All the marks of some variants, or else of all."""
        chosen = variants or self.variants
        return frozenset(m for each in chosen for m in self.gap_marks(each) | self.run_marks(each))

    def remarks(self) -> list[str]:
        """What a reader must see beside a verdict, in sentences."""
        remarks = []
        if self.budget_marks:
            allowances = self._findings.allowances
            had = (f"{each.label} had {allowances[each.name]}" for each in self.variants)
            remarks.append(f"{'; '.join(had)}.")
        runs = counted(self._findings.design.runs * len(self.cases), "run")
        for variant in self.variants:
            if overrun := overrun_remark([case.of(variant) for case in self.cases]):
                remarks.append(overrun)
            if lacking := self.without_plan(variant):
                remarks.append(f"{variant.label} has no plan in {lacking:,} of {runs}.")
        return remarks
