"""The sections of the report, and what goes in each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from experiments.outputs.wording import basis, discounting, horizon
from experiments.report import plans, safety, tuning, verdict
from experiments.report.figures import gaps, sweeps, targets
from experiments.report.figures.convergence import convergence
from experiments.report.figures.gallery import Gallery, Picture
from experiments.report.figures.sheets import CHART_STYLE
from experiments.report.findings import Finding, Findings, Mark, mark_if
from experiments.report.tables import audit, overview, paper, ranks, search
from experiments.report.tables.table import Table, seconds
from experiments.report.traces import HittingTimes
from experiments.studies.records import MISSING
from experiments.studies.store import Store
from instances import InputError
from instances.errors import shown, suggestion

Item = Table | Picture | str


class Section(NamedTuple):
    """A heading of the page, and its tables, pictures and remarks."""

    title: str
    items: list[Item]

    @property
    def anchor(self) -> str:
        """Its name in a link."""
        return self.title.lower().replace(" ", "-")


class Report:
    """The content of a study's report.

    Args:
        store: The study's store, which must stay open.
        most: How many of the first cases get their own panels and maps.
    """

    def __init__(self, store: Store, most: int) -> None:
        self.findings = findings = Findings(store)
        self._store = store
        self._drawn = findings.cases[:most]
        self._times = HittingTimes(findings, store)
        self._grids = tuning.grids(findings)

    @cached_property
    def _replays(self) -> dict[str, list[safety.Replayed]]:
        return safety.replay(self.findings, self._store)

    def verdict(self) -> list[str]:
        """The paragraphs that open the page. The first is its headline."""
        findings = self.findings
        said = [
            *safety.verdict(self._replays),
            *verdict.on_heuristics(findings),
            *(grid.verdict() for grid in self._grids),
            " ".join(verdict.on_proofs(findings)),
        ]
        if not (findings.design.heuristics or self._replays):
            said += verdict.on_sweep(findings)
        if any(record.status == MISSING for record in findings.records):
            said.insert(0, "The study is not finished, so what follows may change.")
        return list(filter(None, said))

    def sections(self, gallery: Gallery) -> list[Section]:
        """Those that have anything to show. Their figures are drawn and saved on the way."""
        findings = self.findings
        store = self._store
        drawn = self._drawn
        narrow = self._charts(replace(gallery, narrow=True))
        charts = {
            name: map(_with_narrow, pictures, narrow[name])
            for name, pictures in self._charts(gallery).items()
        }
        with matplotlib.style.context(["default", CHART_STYLE]):
            items: dict[str, Iterable[Item]] = {
                "Safety": [
                    safety.prices(findings, self._replays),
                    *charts["safety"],
                    safety.shortages(findings, self._replays),
                ],
                "Summary": [
                    overview.summary(findings),
                    *charts["all"],
                    overview.by_family(findings),
                    overview.mean_gaps(findings),
                ],
                "Tuning": [
                    *(grid.combinations() for grid in self._grids),
                    *charts["effects"],
                    *(grid.effects() for grid in self._grids),
                ],
                "Optima": [
                    overview.optima(findings),
                    overview.known(findings),
                    search.sizes(findings, store),
                    search.hub_bounds(findings, drawn, store),
                ],
                "Results": [
                    paper.by_size(findings),
                    *charts["sizes"],
                    *([paper.by_method(findings)] if findings.design.heuristics else []),
                    *charts["gaps"],
                ],
                "Sweeps": [paper.by_level(findings), *charts["sweeps"]],
                "Convergence": [*charts["convergence"]],
                "Targets": [
                    *charts["targets"],
                    overview.expected_running_time(findings, self._times),
                ],
                "Statistics": [ranks.across_instances(findings), ranks.within_instances(findings)],
                "Costs": [
                    *charts["costs"],
                    plans.cost_table(findings, store),
                    *_basis(drawn, store),
                ],
            }
        items["Maps"] = plans.maps(drawn, store, gallery)
        items["Runs to check"] = [audit.troubles(findings)]
        items["Method"] = [
            audit.methods(findings),
            audit.machines(findings),
            audit.software(findings),
            *_credits(findings),
        ]
        found = [Section(title, self._finished(each)) for title, each in items.items()]
        return [section for section in found if section.items]

    def chart(self, name: str) -> Figure:
        """One chart by its file's name.

        Raises:
            InputError: The study has no such chart.
        """
        names = []
        with matplotlib.style.context(["default", CHART_STYLE]):
            for picture in chain(*self._charts(Gallery(None)).values()):
                if picture.figure and picture.slug in (name, f"{name}-1"):
                    picture.figure.draw_without_rendering()  # its ticks are made now, in this style
                    return picture.figure
                names.append(picture.slug)
        raise InputError(f"the study has no chart {shown(name)}. {suggestion(str(name), names)}")

    def _charts(self, plain: Gallery) -> dict[str, Iterator[Picture]]:
        """Each is drawn when its turn comes."""
        findings = self.findings
        drawn = self._drawn
        times = self._times
        overrun = mark_if(Mark.OVERRUN, any(map(findings.overrun, findings.design.heuristics)))
        gallery = replace(plain, marks=findings.budget_marks | overrun)  # compares heuristics
        timed = replace(gallery, marks=gallery.marks | findings.machine_marks)
        return {
            "all": gaps.overall(findings, gallery),
            "effects": chain(*(grid.chart(plain) for grid in self._grids)),
            "sizes": sweeps.sizes(findings, timed),
            "gaps": gaps.by_instance(findings, drawn, gallery),
            "sweeps": sweeps.sweeps(findings, gallery),
            "convergence": chain(
                convergence(findings, drawn, self._store, gallery, "evaluations"),
                convergence(findings, drawn, self._store, timed, "seconds"),
            ),
            "targets": chain(
                targets.ecdf(findings, times, timed),
                targets.profiles(findings, times, timed),
                targets.time_to_target(findings, drawn, times, timed),
                targets.expected_times(findings, drawn, times, timed),
            ),
            "costs": plans.cost_bars(drawn, self._store, plain),
            "safety": safety.charts(self._replays, len(drawn), plain),
        }

    def _finished(self, items: Iterable[Item]) -> list[Item]:
        """Without empty tables, and with a mark on every time if the machines differ."""
        kept = [item for item in items if not isinstance(item, Table) or item.rows]
        if marks := self.findings.machine_marks:
            return [i.with_marks(seconds, marks) if isinstance(i, Table) else i for i in kept]
        return kept


def _with_narrow(picture: Picture, narrow: Picture) -> Picture:
    return replace(picture, narrow_png=narrow.narrow_png)


def _basis(cases: list[Finding], store: Store) -> list[str]:
    """What the totals cover, once for all the cases that agree."""
    names: dict[str, list[str]] = {}
    for finding in cases:
        instance = store.instance(finding.case)
        period = ", ".join(filter(None, [horizon(instance), discounting(instance)]))
        text = f"totals cover {period}. Defaults: {basis(instance)['Defaults']}."
        names.setdefault(text, []).append(finding.case.name)
    return [f"For {'; '.join(each)}, {text}" for text, each in names.items()]


def _credits(findings: Findings) -> list[str]:
    cases = (finding.case for finding in findings.baselines.values())
    return [f"{case.base}: {case.credit}" for case in cases if case.credit]
