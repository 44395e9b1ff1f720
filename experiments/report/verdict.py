"""What a study found, in the few sentences that open its report.

Each claim of significance is that of the tables of rank tests, where they hold the pair.
"""

from collections.abc import Iterator, Sequence

from experiments.outputs.wording import counted
from experiments.report.findings import Contest, Findings
from experiments.report.tables import ranks
from experiments.report.tables.ranks import Duel
from experiments.report.tables.table import p_text, points
from experiments.scores import Allowance
from experiments.studies.design import Variant

MOST_NAMED = 3


def on_heuristics(findings: Findings) -> Iterator[str]:
    """Which heuristic is best, by how much, and how sure that is. A paragraph at a time."""
    heuristics = findings.design.heuristics
    if not findings.budget_marks:
        if heuristics:
            yield from _on_contest(findings, heuristics)
        return
    yield "No heuristic can be called the best of all, because their budgets are unequal."
    peers: dict[Allowance, list[Variant]] = {}
    for variant in heuristics:
        peers.setdefault(findings.allowances[variant.name], []).append(variant)
    rankable = [(allowance, variants) for allowance, variants in peers.items() if variants[1:]]
    for allowance, variants in rankable[:MOST_NAMED]:
        said = " ".join(_on_contest(findings, variants))
        yield f"The {len(variants)} that had {allowance} can be ranked. {said}"
    yield "To rank them all, give the study one time_limit and no other limit."


def on_proofs(findings: Findings) -> Iterator[str]:
    """What the exact method proved, if it took part."""
    exact = [variant for variant in findings.design.variants if variant.exact]

    def proofs(*variants: Variant) -> int:
        return sum(
            any(run.status == "optimal" for each in variants for run in case.of(each).results)
            for case in findings.cases
        )

    def seconds(variant: Variant) -> float:
        return sum(case.mean_seconds(variant) or 0 for case in findings.cases)

    if exact:
        instances = counted(len(findings.cases), "instance")
        yield f"The exact method proved the optimum of {proofs(*exact):,} of {instances}."
    if infeasible := sum(case.records.proof == "infeasible" for case in findings.cases):
        yield f"It proved that there is no plan for {infeasible:,}."
    if exact[1:] and proofs(*exact):
        best = min(exact, key=lambda each: (-proofs(each), seconds(each)))
        yield (
            f"Of its variants with the most proofs, {best.label} took the least time: "
            f"{seconds(best):,.2f} s in all. Each ran once, so a small lead may be chance."
        )


def on_sweep(findings: Findings) -> Iterator[str]:
    """The range of the optimum along the sweep, for the first few instances."""
    for base in list(findings.baselines)[:MOST_NAMED]:
        solved = [each for each in findings.cases if each.case.base == base and each.solved]
        solved.sort(key=lambda each: each.total or 0)
        if solved[1:]:
            ends = solved[0], solved[-1]
            least, most = (f"${each.total:,.0f} ({each.case.point})" for each in ends)
            yield f"The proven optima of {base} run from {least} to {most}."


def listed(names: Sequence[str]) -> str:
    """As in "A; B and C", or "A; B; C and 4 more". A name may hold commas."""
    *others, last = names
    if len(names) > MOST_NAMED:
        return f"{'; '.join(names[:MOST_NAMED])} and {len(names) - MOST_NAMED:,} more"
    return f"{'; '.join(others)} and {last}" if others else last


def _on_contest(findings: Findings, variants: Sequence[Variant]) -> Iterator[str]:
    contest = Contest(findings, findings.cases, variants)
    leaders = contest.leaders()
    if not leaders:
        yield "No heuristic can be ranked: none has found a plan and kept its time limit."
        return
    best = leaders[0]
    names = listed([each.label for each in leaders])
    gap = f"a mean gap of {points(contest.mean_gap(best))}%{_reference(contest)}"
    rival = next((each for each in contest.ranking() if each not in leaders), None)
    if leaders[1:]:
        yield f"{names} tie for the lead, with {gap}."
    elif rival is None:
        yield f"{names} has {gap}."
        if variants[1:]:
            yield "No other heuristic has found a plan and kept its time limit."
    if rival is None:
        return

    by_case = [ranks.duel(findings, case, best, rival) for case in findings.cases]
    several = len(by_case) > 1
    overall = ranks.duel(findings, None, best, rival) if several else by_case[0]
    wins = sum(duel.winner == best for duel in by_case)
    if not leaders[1:]:
        if overall.winner == best:
            yield f"{names} is best, with {gap}, and its lead is significant."
        elif wins:
            scope = f"{wins:,} of {len(by_case):,} instances"
            yield f"{names} leads with {gap}, and is significantly better on {scope}."
        else:
            yield f"{names} leads with {gap}, but the study does not show that it is better."
    yield f"{_margin(contest, best, rival)} {_significance(overall, best, several)}"
    if several:
        yield _case_by_case(by_case, best, rival)


def _reference(contest: Contest) -> str:
    """What the gaps are to, and on which instances, unless that is the optimum of all."""
    words = ""
    if any(case.marks and not case.records.bound for case in contest.common):
        words = " (in part to the best plan found, for lack of a bound)"
    elif any(case.marks for case in contest.common):
        words = " (to a lower bound where the optimum is not proven)"
    if contest.narrowed:
        words += f" on the {counted(len(contest.common), 'instance')} for which each has a plan"
    return words


def _margin(contest: Contest, best: Variant, rival: Variant) -> str:
    gap = contest.mean_gap(rival) or 0.0
    lead = gap - (contest.mean_gap(best) or 0.0)
    if contest.without_plan(rival) > contest.without_plan(best):
        return (
            f"Next is {rival.label}, with {points(gap)}%. It has no plan in more of its runs "
            f"({contest.without_plan(rival):,} against {contest.without_plan(best):,}), "
            "which counts first."
        )
    return f"Next is {rival.label}, with {points(gap)}%, which is {points(lead)} points more."


def _significance(duel: Duel, best: Variant, several: bool) -> str:
    unit = "instances like these" if several else "runs of each"
    scope = "Across instances, the" if several else "The"
    if duel.test is None or duel.p is None:
        return "The two have no instance in common to test on."
    p = p_text(duel.p)
    if duel.family > 1:
        p += f", corrected for {duel.family:,} pairs"
    if duel.winner:
        whose = "" if duel.winner == best else f", but in favour of {duel.winner.label}"
        return f"{scope} difference is significant ({p}){whose}."
    said = f"{scope} difference is not significant ({p})."
    if duel.needed is None:
        return f"{said} Their ranks are level, so no number of {unit} is likely to tell."
    said += f" It would take about {duel.needed:,} {unit} to tell, if it is as large as it looks"
    return said + (f"; fewer than {duel.fewest} never could." if duel.too_few else ".")


def _case_by_case(duels: list[Duel], best: Variant, rival: Variant) -> str:
    wins, losses = (sum(duel.winner == each for duel in duels) for each in (best, rival))
    said = "On no single instance is the difference significant."
    if wins or losses:
        said = (
            f"Instance by instance, {best.label} is significantly better on {wins or 'none'}, "
            f"and {rival.label} on {losses or 'none'}."
        )
    if needed := [duel.needed for duel in duels if duel.needed and not duel.winner]:
        runs = " to ".join(f"{count:,}" for count in sorted({min(needed), max(needed)}))
        undecided = counted(len(needed), "other instance" if wins or losses else "instance")
        said += f" It would take about {runs} runs of each to tell on {undecided}."
    return said
