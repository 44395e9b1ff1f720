"""The exact method, run as a user runs it: one command in a process of its own."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.section import (
    Bench,
    Row,
    Rows,
    Section,
    Summary,
    grouped,
    pivot,
    proof,
    span,
    table,
)
from experiments.benchmarks.trials import compile_solvers, measured
from experiments.report.tables.table import percent
from instances import (
    BUNDLED,
    Family,
    Instance,
    VerificationError,
    benchmark_set,
    generate,
    load,
    write_instance,
)
from instances.files.cvrplib import published_cost

_SECONDS = 120
_LIMIT = f"--time-limit={_SECONDS}"
_REPEATS = 5
_LARGE = ("three-by-40", "one-by-100", "fifty-by-20", "local-three-by-40", "local-fifty-by-20")
_ROUTING = ("E-n13-k4", "P-n16-k8", "E-n22-k4", "P-n23-k8", "A-n32-k5", "B-n31-k5")
_THIN = ("thin-two-by-30", "thin-one-by-60", "thin-one-by-100", "thin-one-by-400")
_GRIDS = (1, 1, 1, 1, 1, 2, 3, 4, 7, 14)  # days
_SIZE_SECONDS = 60
_MANY = {
    "100 x 3, 5 to 50 t": Family(archipelagos=100, islands=3, min_demand=5, max_demand=50),
    "200 x 20, 10 to 200 t": Family(archipelagos=200, islands=20),
}


def solved(name: str, instance: str | Path, *options: str, optimum: float | None = None) -> Row:
    """The row of one `islandnet solve`. Rows of one `name` are summed up together.

    Raises:
        VerificationError: It calls a total optimal that is not the known `optimum`.
    """
    compile_solvers()
    run = measured("solve", instance, "--json", *options)
    result = json.loads(run.output)
    total = result["cost"] and result["cost"]["total"]
    if optimum is not None and result["status"] == "optimal" and abs(total - optimum) > 0.01:
        raise VerificationError(f"exact on {instance} gave {total}, and the optimum is {optimum}")
    return {
        "case": name,
        "instance": Path(instance).stem,
        "status": result["status"],
        "total": total,
        "gap_percent": percent(result["gap"]),
        "seconds": result["seconds"],
        "command_seconds": run.seconds,
        "peak_mb": run.megabytes,
    }


def _proofs(rows: Rows) -> Summary:
    """A line for each case. One of several instances shows its worst."""
    lines = []
    for name, group in grouped(rows, "case").items():
        worst = max(group, key=lambda row: (row["status"] != "optimal", row["seconds"]))
        label = f"{name} (the worst of {len(group)})" if len(group) > 1 else name
        command = max(row["command_seconds"] for row in group)
        memory = max(row["peak_mb"] for row in group)
        lines.append([label, proof(worst), f"{command:.1f} s", f"{memory:,.0f}"])
    return [table(["instance", "proof", "command", "peak MB"], lines)]


def _reference_cases(bench: Bench) -> Rows:
    optima = bench.optima()
    rows = [solved("bundled", name, optimum=optima[name]) for name in BUNDLED if name in optima]
    return rows + [solved(name, bench.cases / f"{name}.json", _LIMIT) for name in _LARGE]


REFERENCE_CASES = Section(
    "Exact: the reference cases",
    "One `islandnet solve` each, with kernels compiled beforehand. The proof's time includes any "
    "LNS start, and the command's adds starting Python and reading the file. Bundled totals are "
    "checked against an independent dynamic program. The others have 100 to 1000 islands and no "
    "optimum from elsewhere.",
    _reference_cases,
    _proofs,
)


def _public_data(bench: Bench) -> Rows:
    rows = [solved(f.stem, f, _LIMIT, optimum=total) for f, total in bench.maldives().items()]
    for name in _ROUTING:
        file = bench.data_file(f"cvrplib/{name}.vrp")
        optimum = published_cost(file.with_suffix(".sol"))
        rows.append(solved("CVRPLIB, up to 32 nodes", file, _LIMIT, optimum=optimum))
    return rows


PUBLIC_DATA = Section(
    "Exact: the Maldives and CVRPLIB",
    "Measured likewise. The Maldives have 179 islands in 20 atolls. Totals are checked against "
    "the dynamic program, or CVRPLIB's published optima.",
    _public_data,
    _proofs,
    needs_data=True,
)


def _hard_instances(bench: Bench) -> Rows:
    files = {name: bench.cases / f"{name}.json" for name in _THIN}
    for number, (name, family) in enumerate(_MANY.items()):
        files[name] = bench.scratch / f"generated-{number}.json"
        write_instance(generate(family, seed=1), files[name])
    return [solved(name, file, _LIMIT) for name, file in files.items()]


HARD_INSTANCES = Section(
    "Exact: instances that are hard to prove",
    f"Measured likewise, with a limit of {_SECONDS} s. An open run shows its proven gap. In the "
    "`thin` cases, low demand makes routes long and many plans nearly equal. The last two are "
    "generated with seed 1 (archipelagos x islands, demand a day).",
    _hard_instances,
    _proofs,
)


def _direct_calls(country: Instance) -> Iterator[Instance]:
    """Draws of 15 of its islands, with no hubs, on each of several grids of periods."""
    for seed, step in enumerate(_GRIDS):
        islands = random.Random(seed).sample(country.islands, 15)
        settings = country.settings.replace(hubs="none", period_step=step, max_period=28)
        yield country.replace(islands=islands, settings=settings)


def _real_fleets(bench: Bench) -> Rows:
    folder = bench.cases / "fleets"
    rows = [
        solved("the reference cases", folder / f"{name}.json", _LIMIT, optimum=total)
        for name, total in bench.optima("fleets/optima.json").items()
    ]
    for number, instance in enumerate(_direct_calls(load(folder / "fiji.json"))):
        write_instance(instance, file := bench.scratch / f"direct-{number}.json")
        rows.append(solved("15 islands called at directly", file, _LIMIT))
    countries = [folder / "tuvalu.json", folder / "fiji-weekly.json", folder / "fiji.json"]
    countries += [bench.cases / "direct-fiji.json", bench.data_file("maldives-fleet.json")]
    return rows + [solved(file.stem, file, _LIMIT) for file in countries]


REAL_FLEETS = Section(
    "Exact: fleets and direct calls",
    f"Measured likewise, with a limit of {_SECONDS} s. The reference cases have up to 23 islands, "
    "and are checked against an independent dynamic program. Tuvalu has 8 islands, Fiji 27 and the "
    "Maldives 179. `fiji-weekly` allows only whole weeks, and `direct-fiji` shares no ships. "
    "The 15 islands are drawn from Fiji's, with periods of up to 28 days in steps of 1 to 14.",
    _real_fleets,
    _proofs,
    needs_data=True,
)


def _fleet_sizes(bench: Bench) -> Rows:
    rows = []
    for entry in benchmark_set("fleets1"):
        row = solved(entry.family, entry.name, f"--time-limit={_SIZE_SECONDS}")
        rows.append(row | {"islands": len(load(entry.name).islands)})
    return rows


FLEET_SIZES = Section(
    "Exact: what size of fleet can be proven",
    "The two families of [`fleets1`](studies.md#the-benchmark-set), measured likewise with a limit "
    f"of {_SIZE_SECONDS} s. A `country` has shared ships, optional hubs and direct calls. A "
    "`limited` instance has a hub in each archipelago, and fewer ships than it would like.",
    _fleet_sizes,
    lambda rows: [pivot(rows, "islands", "case", proof)],
)


def _dominance(bench: Bench) -> Rows:
    optima = bench.optima()

    def typical(instance: str, words: str, *options: str) -> Row:
        name = f"{instance}, {words}"
        runs = [solved(name, instance, *options, optimum=optima[instance]) for _ in range(_REPEATS)]
        return sorted(runs, key=lambda run: run["seconds"])[_REPEATS // 2]

    single = "--strategy=single"
    return [
        typical("paper-22", "single model without dominance", single, "--no-dominance"),
        typical("paper-22", "single model", single),
        typical("paper-22", "auto"),
        typical("paper-40", "single model", single),
    ]


DOMINANCE = Section(
    "Exact: what dominance and decomposition save",
    f"The median solver time of {_REPEATS} runs, which covers enumeration, Pyomo and HiGHS.",
    _dominance,
    lambda rows: [table(["run", "proof"], ([r["case"], f"{r['seconds']:.2f} s"] for r in rows))],
)


def _hubs(bench: Bench) -> Rows:
    compile_solvers()
    rows = []
    for file, optimum in bench.maldives().items():
        run = measured("hubs", file, "--json")
        hubs = json.loads(run.output)["hubs"]
        totals = [hub["total"] for hub in hubs if hub["status"] == "optimal"]
        if abs(min(totals) - optimum) > 0.01:
            raise VerificationError(f"the best hub of {file.stem} costs {min(totals):,.2f}")
        rows.append(
            {
                "instance": file.stem,
                "candidates": len(hubs),
                "proven": len(totals),
                "command_seconds": run.seconds,
            }
        )
    return rows


def _hubs_summary(rows: Rows) -> Summary:
    return [
        f"It proves the best network for {span(rows, 'proven', 'd')} of the "
        f"{span(rows, 'candidates', 'd')} candidates, in {span(rows, 'command_seconds', '.1f')} s."
    ]


HUBS = Section(
    "Exact: every hub of the Maldives",
    "The whole command `islandnet hubs`, once on each of the two files. The least total is "
    "checked against the dynamic program.",
    _hubs,
    _hubs_summary,
    needs_data=True,
)
