"""The exported models, solved in rational arithmetic by a solver that shares nothing with ours."""

import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

from experiments.benchmarks.section import Bench, Row, Rows, Section, Summary, table
from instances import BUNDLED, InputError, VerificationError
from instances.results.result import proof_tolerance
from milp import write_model

_PROGRAM = "scip"
_HOW_TO_GET = (
    "Install it with `micromamba create -p DIR -c conda-forge 'scip>=10'`, and put DIR/bin on "
    "the PATH. PyPI's pyscipopt lacks the exact mode."
)
# Each case, and whether its dominated routes are left out. The last three have formats 2 and 3.
_MODELS = (
    *((name, True) for name in BUNDLED if name.startswith("paper-")),
    ("paper-22", False),
    ("bahamas", True),
    ("fleets/limited-fleet", True),
    ("fleets/one-ship-two-loops", True),
)
_SECONDS = 300
# Its optimum is 0. Within a floating-point solver's tolerance, x = 1 is feasible and gives -1.
_PROBE = "min\ncost: - x\ns.t.\nc: x <= 0.999999999999\nbinary\nx\nend\n"


def exact_optimum(model: Path) -> Fraction:
    """The optimum that SCIP proves for an LP file, in its exact mode.

    Raises:
        InputError: SCIP gave no exact proof, or none in time.
    """
    # In this mode, presolving takes minutes on models that are solved in seconds without it.
    steps = ["set exact enable TRUE", "set presolving maxrounds 0", f"read {model.name}"]
    try:
        log = _run(*steps, "optimize", folder=model.parent)
    except subprocess.TimeoutExpired:
        raise InputError(f"SCIP did not solve {model.name} in {_SECONDS} s.") from None
    bounds = re.findall(r"^Exact (?:Primal|Dual) Bound *: (\S+)$", log, re.MULTILINE)
    if "[optimal solution found]" not in log or len(bounds) != 2 or bounds[0] != bounds[1]:
        raise InputError(
            f"SCIP gave no exact optimum of {model.name}. It ended with:\n{log[-600:]}"
        )
    return Fraction(bounds[0])


def _run(*steps: str, folder: Path) -> str:
    options = [part for step in (*steps, "quit") for part in ("-c", step)]
    done = subprocess.run(
        [_PROGRAM, *options],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=_SECONDS,  # SCIP's own limit is not heeded in every phase
        check=False,
    )
    return done.stdout


def _lacks() -> str | None:
    return None if shutil.which(_PROGRAM) else f"it needs SCIP 10 or newer. {_HOW_TO_GET}"


def _require_exact_mode(scratch: Path) -> None:
    probe = scratch / "probe.lp"
    probe.write_text(_PROBE, encoding="utf-8")
    try:
        is_exact = exact_optimum(probe) == 0
    except InputError:
        is_exact = False
    if not is_exact:
        raise InputError(
            f"{shutil.which(_PROGRAM)} does not solve in exact arithmetic, which takes SCIP 10 or "
            f"newer. {_HOW_TO_GET}"
        )


def _measure(bench: Bench) -> Rows:
    _require_exact_mode(bench.scratch)
    solver = _run(folder=bench.scratch).partition("[")[0].replace("version ", "").strip()
    return [_compared(bench, *model) | {"solver": solver} for model in _MODELS]


def _compared(bench: Bench, case: str, dominance: bool) -> Row:
    """Raises VerificationError if the two optima differ by more than a proof allows."""
    name = Path(case).name
    model = bench.scratch / f"{name}.lp"
    write_model(bench.case(case), model, dominance=dominance)
    theirs = exact_optimum(model)
    ours = bench.exact(case)
    if ours.status != "optimal" or ours.total is None:
        raise InputError(f"{name} was not proven in time. Run this on an idle machine.")
    difference = float(abs(theirs - Fraction(ours.total)))
    if difference > proof_tolerance(ours.total):
        raise VerificationError(
            f"{name}: SCIP proves {float(theirs):,.2f}, and islandnet {ours.total:,.2f}"
        )
    return {
        "instance": name,
        "routes": "as exported" if dominance else "with --no-dominance",
        "our_optimum": ours.total,
        "exact_optimum": str(theirs),
        "difference_dollars": f"{difference:.1e}",  # as a number, it would be rounded to 0
    }


def _summary(rows: Rows) -> Summary:
    lines = (
        [
            row["instance"],
            row["routes"],
            f"{row['our_optimum']:,.2f}",
            f"{float(row['difference_dollars']):.1e}",
        ]
        for row in rows
    )
    return [
        table(["instance", "model", "our optimum $", f"{rows[0]['solver']} differs by $"], lines),
        "This confirms that on these instances no tolerance of HiGHS or of our own search hid a "
        "cheaper solution of the model, and that the model's optimum is the checker's price of our "
        "plan. The row with `--no-dominance` also confirms that, on that instance, leaving out "
        "dominated routes lost nothing.",
        "It does not confirm the model itself. islandnet lists the routes, and chooses and prices "
        "each one's schedule in floating point, so a missing route or a misread rule would be "
        "missed by both solvers. That is checked by the independent dynamic program of "
        "[the reference cases](#exact-the-reference-cases). Nor does it say anything of instances "
        "that are too large to export, whose proofs rest on pricing. SCIP's proof is taken on "
        "trust: no certificate is checked.",
    ]


RATIONAL_OPTIMA = Section(
    "Exact: the same optima in rational arithmetic",
    "The file that `islandnet export` writes is solved by conda-forge's SCIP with "
    "`set exact enable TRUE` and no presolving. SCIP then reads each coefficient as a fraction, "
    "and has no tolerances. The benchmark first makes sure of that, with a model that a "
    "floating-point solver gets wrong. Our optimum is that of `islandnet solve`. Besides the "
    "paper's instances, there is one with local rules, one with a limited fleet, and a tiny "
    "one with a shared ship. Larger models with shared ships take SCIP too long in this mode. "
    "SCIP is no dependency of islandnet, and without it the benchmark says how to get it.",
    _measure,
    _summary,
    lacks=_lacks,
)
