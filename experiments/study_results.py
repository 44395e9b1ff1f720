"""A study's folder for Python: its runs, traces and plans as tables, and its figures."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.outputs.wording import counted
from experiments.report.writer import DRAWN
from experiments.studies.design import Case
from experiments.studies.records import read_result, run_columns, run_rows
from experiments.studies.store import Run, reading
from instances import InputError, Instance, Progress, Result, Route
from instances.errors import shown, suggestion
from instances.files import StrPath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RUN = ("instance", "method", "seed")


def load_study(folder: StrPath) -> "StudyResults":
    """Open the folder of a study, which may be unfinished.

    Args:
        folder: The `out` folder of `run_study`.

    Returns:
        Its runs, traces, plans and figures. Each is read when it is first used.

    Raises:
        InputError: The folder holds no study.
    """
    return StudyResults(folder)


class StudyResults:
    """What a study found. A table is a DataFrame, or a list of dicts if pandas is not installed.

    All three tables begin with the columns `instance`, `method` and `seed`.
    """

    def __init__(self, folder: StrPath) -> None:
        with reading(folder) as store:
            self._design = store.design()
        self._folder = Path(folder).absolute()

    def __repr__(self) -> str:
        design = self._design
        sizes = counted(len(design.cases), "instance"), counted(len(design.variants), "method")
        return f"<StudyResults {design.name!r}: {', '.join(sizes)}>"

    @cached_property
    def runs(self) -> Any:
        """A row for each run that has ended, with the columns of `runs.csv`."""
        with reading(self._folder) as store:
            return _table(run_columns(self._design), run_rows(store, self._design))

    @cached_property
    def traces(self) -> Any:
        """A row for each point of each run's trace: `seconds`, `evaluations`, `total`, `bound`."""
        rows = (
            [*run, *Progress(*point)] for run, each in self._stored() for point in each["trace"]
        )
        return _table([*_RUN, *Progress._fields], rows)

    @cached_property
    def plans(self) -> Any:
        """A row for each route of each run's plan: `origin`, `stops`, `mode`, `ship`, `period`."""
        rows = (
            [*run, *(route[field] for field in Route.model_fields)]
            for run, result in self._stored()
            for route in result.get("routes") or ()
        )
        return _table([*_RUN, *Route.model_fields], rows)

    def instance(self, name: str) -> Instance:
        """An instance as it was solved, by its name in the tables.

        Raises:
            InputError: The study has no such instance.
        """
        with reading(self._folder) as store:
            return store.instance(self._case(name))

    def result(self, instance: str, method: str, seed: int | None = 0) -> Result:
        """The whole result of one run.

        Args:
            instance: Its instance's name in the tables.
            method: Its method's name in the tables.
            seed: Its seed. The exact method needs none.

        Raises:
            InputError: The study has no such run, or the run failed.
        """
        variant = _named("method", method, self._design.variants)
        run = Run(self._case(instance), variant, 0 if variant.exact else int(seed or 0))
        with reading(self._folder) as store:
            if "result" not in (store.outcome(run) or {}):
                raise InputError(f"{run}: this run failed or is not made. Choose one from runs.")
            return read_result(store, run)

    def plot(self, name: str) -> "Figure":
        """One chart of the report, by the name of its file, such as "ecdf" or "gaps".

        Raises:
            InputError: The study has no such chart.
        """
        from experiments.report.contents import Report

        with reading(self._folder) as store:
            return Report(store, DRAWN).chart(name)

    def _case(self, name: str) -> Case:
        return _named("instance", name, self._design.cases)

    def _stored(self) -> Iterator[tuple[tuple[str, str, int | None], dict[str, Any]]]:
        with reading(self._folder) as store:
            for case in self._design.cases:
                for variant in self._design.variants:
                    for seed in self._design.seeds(variant):
                        if result := (store.outcome(Run(case, variant, seed)) or {}).get("result"):
                            yield (case.name, variant.name, None if variant.exact else seed), result


def _named(kind: str, name: str, records: Sequence[Any]) -> Any:
    by_name = {record.name: record for record in records}
    if name not in by_name:
        raise InputError(f"the study has no {kind} {shown(name)}. {suggestion(str(name), by_name)}")
    return by_name[name]


def _table(columns: list[str], rows: Iterable[list[Any]]) -> Any:
    try:
        import pandas
    except ImportError:
        return [dict(zip(columns, row, strict=True)) for row in rows]
    whole = dict.fromkeys({"seed", "evaluations"} & {*columns}, "Int64")  # with gaps, yet no floats
    return pandas.DataFrame(list(rows), columns=columns).astype(whole)
