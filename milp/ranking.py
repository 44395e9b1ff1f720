"""The best network with each candidate as hub.

This is a client of the one search, which it forks with each hub forced. A hub's branch network
costs the same whatever the other hubs are, so the forks share those trees, and each starts from
the main network's LP. Every candidate gets the cheap stages before any gets the dear ones.
"""

import math
from dataclasses import dataclass

from instances import Cost, Instance, Plan, Result, VerificationError, check
from instances.results.budget import Observer
from instances.results.result import Status, require_not_below, status_of
from milp.decomposition.node import Stage
from milp.decomposition.primal import Heuristic
from milp.decomposition.search import Search
from milp.decomposition.tree import Options
from milp.exact import Parameters
from milp.infeasibility import explain
from milp.monitor import Deadline, Incumbent
from milp.problem import Problem


@dataclass(frozen=True)
class Known:
    """What is known of the networks with one candidate as hub."""

    bound: float
    plan: Plan | None = None
    cost: Cost | None = None
    reason: str | None = None  # why there is none

    @property
    def total(self) -> float:
        return self.cost.total if self.cost else math.inf

    @property
    def status(self) -> Status:
        return status_of(self.total if self.cost else None, self.bound)


Option = tuple[str, str | None]
"""An archipelago, and the name of its hub or None for no hub."""


class Ranking:
    """`best` is a result for the whole instance, whose plan and bound are the start."""

    def __init__(
        self, instance: Instance, best: Result, limit: float | None, heuristic: Heuristic | None
    ) -> None:
        self._instance = instance
        self._best = best
        self._deadline = Deadline(limit)
        self._incumbent = Incumbent(instance, self._deadline)
        options = Options(self._deadline, Parameters().workers, heuristic=heuristic)
        problem = Problem(instance)
        self._search = Search(problem, self._incumbent, options)
        hubs = [problem.island(call.port) for call in problem.hub_calls()]
        candidates: list[Option] = [(hub.archipelago or "", hub.name) for hub in hubs]
        if instance.settings.hubs != "required":
            candidates += [(archipelago, None) for archipelago in instance.archipelagos]

        bound = math.inf if best.status == "infeasible" else best.bound or 0.0
        reason = best.reason if bound == math.inf else None
        self._known = dict.fromkeys(candidates, Known(bound, reason=reason))
        if best.plan:
            self._offer(best.plan)

    def run(self, observer: Observer | None) -> tuple[dict[Option, Known], bool]:
        """What is known of each candidate, and whether Ctrl-C ended the work."""

        def report() -> None:
            done = 1 - len(self._open()) / len(self._known)
            if observer:
                observer(self._incumbent.progress(), max(self._deadline.share or 0, done))

        if self._open() and not self._best.interrupted:
            self._deadline.supervise(self._work, report)
        return dict(self._known), self._best.interrupted or self._deadline.interrupted

    def _open(self) -> list[Option]:
        return [
            key for key, known in self._known.items() if known.status in ("feasible", "unknown")
        ]

    def _work(self) -> None:
        deadline = self._deadline
        self._search.begin(self._best.plan)
        self._search.run(Stage.FIRST_LP, until=self._slice_end(4))
        # Without a limit every candidate is proven anyway, so one pass does it. With one, the last
        # pass shares out the time that the easy candidates left over.
        stages = [Stage.CUT_AND_BRANCH]
        if deadline.seconds_left < math.inf:
            stages = [Stage.TABLE, Stage.FIRST_LP, Stage.CUT_AND_BRANCH, Stage.CUT_AND_BRANCH]
        for stage in stages:
            left = self._open()
            for done, option in enumerate(left):
                if deadline.stopped:
                    return
                self._rank(option, stage, self._slice_end(len(left) - done))

    def _slice_end(self, parts: int) -> float:
        return self._deadline.seconds + self._deadline.seconds_left / parts

    def _rank(self, option: Option, stage: Stage, until: float) -> None:
        """Search with one hub forced. At the first stage that is only a plan and a share bound."""
        archipelago, name = option
        incumbent = Incumbent(self._instance, self._deadline)
        incumbent.raise_bound(self._known[option].bound)
        port = None if name is None else self._instance.port_numbers[name]
        forced = self._search.with_hub(archipelago, port, incumbent)
        if stage > Stage.TABLE:
            forced.run(stage, until)
        if incumbent.total < self._known[option].total and (plan := incumbent.outcome()[0]):
            self._offer(plan)

        known = self._known[option]
        reason = None
        if known.plan:
            require_not_below(known.total, incumbent.bound, f"the hub {name!r}")
        elif incumbent.bound == math.inf:
            reason = self._obstacle(name, forced)
        self._known[option] = Known(incumbent.bound, known.plan, known.cost, reason)

    def _obstacle(self, hub: str | None, forced: Search) -> str:
        if hub is None or self._instance.has_fleet_rules:
            return "no routes serve every island with the ships that may be had"
        return explain(Problem(self._instance.with_hubs([hub])), forced.failed_hubs())

    def _offer(self, plan: Plan) -> None:
        """A plan counts for each of its hubs."""
        verdict = check(self._instance, plan)
        if verdict.violations or verdict.cost is None:
            raise VerificationError(f"hubs made a broken plan: {'; '.join(verdict.violations)}")
        for archipelago in self._instance.archipelagos:
            hub = plan.hubs.get(archipelago)
            known = self._known[archipelago, hub]
            require_not_below(verdict.cost.total, known.bound, f"the hub {hub!r}")
            if verdict.cost.total < known.total * (1 - 1e-14):
                self._known[archipelago, hub] = Known(known.bound, plan, verdict.cost)
