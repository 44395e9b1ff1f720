"""`islandnet prove`"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.options import Texts, argument, option
from experiments.cli.terminal import NO_PLAN, say, show
from experiments.outputs.wording import counted, dollars, percent
from experiments.scores import same_total
from experiments.solving import LNS, solve
from instances import Budget, InputError, Result
from instances.files import require_writable
from instances.files.benchmark_set import (
    SET,
    SETS,
    BenchmarkEntry,
    benchmark_set,
    in_short,
    set_of,
    whole_set,
    write_set,
)
from instances.results.result import gap, require_not_below

_TO_PROVE = 600.0  # seconds for a stored optimum
_TO_TRY = 60.0  # seconds for an open instance
_SEARCH_SHARE = 0.3  # of the time on an open instance


def command(
    names: Annotated[
        Texts, argument("[NAME]...", f"Sets, families or instances. By default, all of {SET}.")
    ] = None,
    time_limit: Annotated[float | None, option("SECONDS", "A limit on each instance.")] = None,
    seed: Annotated[int, option("N", "The seed of the search for better plans.")] = 0,
    output: Annotated[
        str | None, option("FILE.json", "Write the whole set, with any better plans and bounds.")
    ] = None,
) -> None:
    """Prove a benchmark set's optima again, and work on its open instances."""
    Budget(time_limit=time_limit)
    named = [entry for name in names or () for entry in benchmark_set(name)]
    chosen = {entry.name: entry for entry in named or whole_set(SET)}
    sets = sorted(set(map(set_of, chosen)))
    records = {entry.name: entry for name in sets for entry in whole_set(name)}
    if output is not None:
        _require_one_set(sets, output)
        require_writable(output)
    unconfirmed = 0
    for name, entry in chosen.items():
        result = _solved(entry, time_limit or (_TO_PROVE if entry.optimal else _TO_TRY), seed)
        records[name] = _merged(entry, result)
        unconfirmed += entry.optimal and result.status != "optimal"
        show(f"{name:<28}{dollars(result.total):>18}  {_verdict(entry, records[name], result)}")
        if output is not None:
            write_set(records.values(), output)
        if result.interrupted:
            raise KeyboardInterrupt
    if unconfirmed:
        optima = counted(unconfirmed, "optimum", "optima")
        say(f"{optima} could not be proven again in time. Raise --time-limit.")
        raise typer.Exit(NO_PLAN)


def _require_one_set(sets: list[str], output: str) -> None:
    """A file holds one set, and the records of another must not take its place."""
    first, *others = sets
    if others:
        raise InputError(
            f"--output: {output} can hold one set, and the names are of {' and '.join(sets)}. "
            "Prove each set in a run of its own."
        )
    meant = Path(output).stem
    if meant in SETS and meant != first:
        raise InputError(
            f"--output: {output} would get the records of {first}. "
            f"Name instances of {meant}, or give another file."
        )


def _solved(entry: BenchmarkEntry, seconds: float, seed: int) -> Result:
    """The stored plan is only a start: the bound is proven from nothing."""
    if entry.optimal:
        return solve(entry.instance, start=entry.plan, time_limit=seconds)
    searching = _SEARCH_SHARE * seconds
    found = solve(entry.instance, LNS, start=entry.plan, time_limit=searching, seed=seed)
    if found.interrupted:
        return found
    return solve(entry.instance, start=found, time_limit=seconds - searching)


def _merged(entry: BenchmarkEntry, result: Result) -> BenchmarkEntry:
    """Raises VerificationError if a plan contradicts the stored bound."""
    assert result.plan is not None and result.total is not None
    require_not_below(result.total, entry.bound, f"{result.method} on {entry.name}")
    if not same_total(entry.total, result.total):
        entry = entry.replace(total=result.total, routes=in_short(result.plan))
    if entry.optimal:
        return entry
    return entry.replace(bound=min(max(entry.bound, result.bound or 0.0), entry.total))


def _verdict(old: BenchmarkEntry, new: BenchmarkEntry, result: Result) -> str:
    news = ", a better plan" if new.total < old.total else ""
    if result.status == "optimal":
        proven = "proven again" if old.optimal else "newly proven"
        return f"optimal, {proven} in {result.seconds:.1f} s{news}"
    if new.bound > old.bound:
        news += ", a better bound"
    state = "NOT PROVEN AGAIN" if old.optimal else "open"
    return f"{state}, gap {percent(gap(result.total, result.bound))}{news}"
