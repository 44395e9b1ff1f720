"""Run what a study's folder lacks."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from experiments.studies.design import Design, Variant
from experiments.studies.jobs import Job, Outcome
from experiments.studies.planning import plan_study
from experiments.studies.pools import Pool, local_pool, outcomes
from experiments.studies.records import cheapest, read_case, read_result
from experiments.studies.runs_csv import RUNS_CSV, write_runs_csv
from experiments.studies.store import Run, Store, writing
from instances import InputError, ReadOptions
from instances.files import StrPath, require_writable
from instances.schema import Checked

_FAILURES_LOGGED = 10

log = logging.getLogger("islandnet")


@dataclass
class Tally:
    """A study's distinct runs: those found in its folder, those made now, and those that failed."""

    runs: int = 0
    reused: int = 0
    made: int = 0
    failed: int = 0


class _Parallelism(Checked):
    jobs: Annotated[int, Field(strict=True, ge=1, le=1024)]


def run_study(
    study: StrPath,
    out: StrPath,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    settings: Mapping[str, Any] | None = None,
    options: ReadOptions | None = None,
    on_progress: Callable[[Tally], None] = lambda _: None,
) -> Tally:
    """Make the missing and failed runs of a study, and write `runs.csv` in the folder `out`.

    `study` is a TOML file or a name in SHIPPED. Runs go to `jobs` local processes, or to the
    Dask cluster at `scheduler`. Each is stored as it ends, so any interruption can be resumed.
    """
    pool = _pool(jobs, scheduler)
    design, instances = plan_study(study, settings, options)
    with writing(out) as store:
        require_writable(Path(out) / RUNS_CSV)
        store.save_design(design, instances)
        del instances
        batch = _Batch(store, design, jobs > 1 or scheduler is not None, on_progress)
        try:
            batch.run(pool)
        except KeyboardInterrupt:
            with suppress(InputError):
                write_runs_csv(store, design, Path(out))
            raise
        write_runs_csv(store, design, Path(out))
    return batch.tally


def _pool(jobs: int, scheduler: str | None) -> AbstractContextManager[Pool]:
    if _Parallelism(jobs=jobs).jobs > 1 and scheduler is not None:
        raise InputError("jobs and scheduler are both given, but a cluster has its own size. Drop one.")
    if scheduler is None:
        return local_pool(jobs)
    from experiments.studies.cluster import cluster_pool

    return cluster_pool(scheduler)


class _Batch:
    def __init__(
        self, store: Store, design: Design, parallel: bool, on_progress: Callable[[Tally], None]
    ) -> None:
        self.store, self.design = store, design
        self.parallel, self.on_progress = parallel, on_progress
        self.tally = Tally()
        self.started_from: dict[tuple[str, str, int], str] = {}

    def run(self, opening: AbstractContextManager[Pool]) -> None:
        variants = list({variant.key: variant for variant in self.design.variants[::-1]}.values())
        variants.reverse()
        first = [variant for variant in variants if not variant.from_heuristics]
        last = [variant for variant in variants if variant.from_heuristics]
        for run in self._runs(variants):
            self.tally.runs += 1
            self.tally.reused += self._is_done(run)
        self.on_progress(self.tally)
        if self.tally.reused == self.tally.runs:
            return
        with opening as pool:
            for stage in (first, last):
                jobs = ((run, self._job(run)) for run in self._runs(stage) if not self._is_done(run))
                for run, outcome in outcomes(pool, jobs):
                    self._record(run, outcome)

    def _runs(self, variants: list[Variant]) -> Iterator[Run]:
        """Exact runs lead, since a long one at the end would leave the other workers idle."""
        cases = {case.key: case for case in self.design.cases}.values()
        for exact in (True, False):
            for case in cases:
                for variant in variants:
                    if variant.exact == exact:
                        yield from (Run(case, variant, seed) for seed in self.design.seeds(variant))

    def _is_done(self, run: Run) -> bool:
        return "result" in (self.store.outcome(run) or {})

    def _job(self, run: Run) -> Job:
        variant, start = run.variant, None
        parameters = {"workers": 1} if variant.exact and self.parallel else {}
        if variant.from_heuristics:
            records = read_case(self.store, self.design, run.case)
            if best := cheapest([each for each in records if not each.run.variant.exact]):
                start = read_result(self.store, best.run).plan
                self.started_from[run.key] = f"{best.run.variant.name}, seed {best.run.seed}"
        instance = self.store.instance_document(run.case)
        parameters |= variant.parameters
        return Job(instance, variant.method, parameters, variant.budget, run.seed, start)

    def _record(self, run: Run, outcome: Outcome) -> None:
        if "result" in outcome and run.key in self.started_from:
            outcome["result"]["started_from"] = self.started_from.pop(run.key)
        self.store.save(run, outcome)
        if "error" in outcome:
            self.tally.failed += 1
            if self.tally.failed <= _FAILURES_LOGGED:
                log.warning("Failed: %s: %s", run, outcome["error"])
        else:
            self.tally.made += 1
            if "deaths" in outcome:
                log.warning("A worker died during %s. The run was made again.", run)
        self.on_progress(self.tally)
