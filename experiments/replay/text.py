"""A stress test in words and tables, the answer first."""

import textwrap
from pathlib import Path

from experiments.outputs.columns import columns, paragraphs
from experiments.outputs.wording import MISSING, basis, counted, quantity
from experiments.replay.assessment import StressTest
from experiments.replay.conditions import Conditions
from experiments.replay.outcomes import Interval, IslandOutcome, Outcome
from experiments.replay.sizing import Sizing
from instances.files.tables.weather import EXAMPLE_CLOSURES
from instances.problem.weather import Closure

_LINE = 100
_SHARING = (
    "Ships are shared, so no voyage leaves early to catch up. A delay to one route is not passed "
    "on to the others of its rotation, so real shortages may be worse."
)


def stress_text(test: StressTest, width: int | None = None) -> str:
    """A stress test as `islandnet stress` prints it.

    Args:
        test: What `stress` returned.
        width: The number of characters at which lines fold.

    Returns:
        The findings, a table of islands, and the assumptions.
    """

    def prose(sentences: list[str]) -> list[str]:
        return [
            line for each in sentences for line in textwrap.wrap(each, min(width or _LINE, _LINE))
        ]

    table = _new_stock(test, test.before, width) if test.before else _dry_islands(test, width)
    return paragraphs(prose(findings(test)), table, prose(assumptions(test.conditions)))


def findings(test: StressTest) -> list[str]:
    """What the replay found, as paragraphs for the terminal, the workbook and JSON."""
    sharing = [_SHARING] if test.instance.settings.share_ships else []
    if test.sizing and test.before and test.target:
        return _sizing(test, test.sizing, test.before, test.target) + sharing
    said = [f"No stock meets the target. {test.reason}"] if test.reason else []
    conditions = test.conditions
    said.append(f"From {_span(conditions)}, {_summary(test.outcome, conditions)}.")
    if longest := test.outcome.longest:
        name, spell = longest
        cause = (
            f"Behind it is {cause_text(spell.cause)}" if spell.cause else "No closure is behind it"
        )
        said.append(
            f"The longest dry spell{' of any run' if conditions.random else ''} is "
            f"{_days(spell.days)} at {name}, from {spell.start}. {cause}."
        )
    return said + _calm(test) + sharing


def assumptions(conditions: Conditions) -> list[str]:
    """What the findings rest on, likewise."""
    rules = conditions.assumptions
    said = []
    if conditions.storms_file:
        said.append(
            f"Ports are closed by {counted(len(conditions.storms), 'storm')} of "
            f"{Path(conditions.storms_file).name}. "
            f"A port closes when a storm of {rules.wind:g} knots or more has its eye within "
            f"{rules.radius:g} miles, and for {_days(rules.before)} before and {rules.after} "
            "after. These four numbers are assumptions; change them with --wind, --radius, "
            "--before and --after."
        )
    if conditions.closures_file == EXAMPLE_CLOSURES:
        said.append("The closures of this example are invented. None of them happened.")
    elif conditions.closures_file:
        said.append(f"Closures are from {Path(conditions.closures_file).name}.")
    if conditions.random:
        said.append(
            f"Daily demand is random, with a coefficient of variation of {rules.demand_cv:g}. "
            f"Figures are means of {counted(rules.runs, 'run')} with seed {rules.seed}, and "
            "intervals run from their 5th to their 95th percentile."
        )
    if rules.actual_demand != 1:
        said.append(
            f"Every island uses {rules.actual_demand:g} times its forecast. The plan, the stores "
            "and the hubs' reserves are sized for the forecast."
        )
    elif not (conditions.closures or conditions.random):
        said.append(
            "No port closes in this replay. Give --storms, --closures, --actual-demand or "
            "--demand-cv."
        )
    return said


def cause_text(cause: Closure) -> str:
    """A closure by its cause, with its port and dates."""
    return f"{cause.cause} ({cause.port} closed from {cause.first} to {cause.last})"


def _span(conditions: Conditions) -> str:
    """The dates, and the demand if it is not the forecast."""
    factor = conditions.assumptions.actual_demand
    demand = "" if factor == 1 else f", at {factor:g} times the forecast demand"
    return f"{conditions.first} to {conditions.last}{demand}"


def _share(share: float) -> str:
    """A share that is neither none nor all never reads so."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _summary(found: Outcome, conditions: Conditions | None = None) -> str:
    if not found.dry:
        return "no island runs dry"
    random = conditions is not None and conditions.random
    interval = f" ({_interval(found.tons_short_interval)} t)" if random else ""
    return (
        f"{len(found.dry):,} of {counted(len(found.islands), 'island')} "
        f"{'runs' if len(found.dry) == 1 else 'run'} dry{' in some run' if random else ''}, and "
        f"{quantity(found.tons_short)} t{interval} are short"
    )


def _calm(test: StressTest, stock: str = "") -> list[str]:
    """The replays without closures. `stock` says whose they are, if there are two."""
    said = []
    if test.demand_alone:
        summary = _summary(test.demand_alone, test.conditions)
        said.append(f"With random demand but no closure{stock and ' and ' + stock}, {summary}.")
    if test.conditions.closures or test.conditions.random or not test.as_forecast:
        said.append(_calm_sentence(test.calm, test.conditions, stock))
    if test.as_forecast:
        summary = _summary(test.as_forecast)
        said.append(
            f"In calm weather with demand as forecast{stock and ' and ' + stock}, {summary}."
        )
    return said


def _calm_sentence(calm: Outcome, conditions: Conditions, stock: str) -> str:
    factor = conditions.assumptions.actual_demand
    demand = "steady demand" if conditions.random else ""
    if factor != 1:
        demand = f"{demand or 'demand'} at {factor:g} times the forecast"
    terms = " and ".join(filter(None, [demand, stock]))
    sentence = f"In calm weather{terms and ' with ' + terms}, {_summary(calm)}."
    if calm.dry and factor <= 1:
        sentence += " That is not the weather's doing: a hub holds too little for its ships' loads."
    return sentence


def _sizing(test: StressTest, sizing: Sizing, before: Outcome, target: float) -> list[str]:
    conditions = test.conditions
    days = [each.emergency_days or 0 for each in sizing.instance.islands]
    held = _days(min(days)) if min(days) == max(days) else f"{min(days):g} to {max(days):g} days"
    uniform = "No uniform number of days meets the target."
    if sizing.uniform_days is not None and sizing.uniform_extra_cost is not None:
        uniform = (
            f"The cheapest uniform stock that does so, {_days(sizing.uniform_days)} everywhere, "
            f"{_cost(sizing.uniform_extra_cost)}."
        )
    share = "any" if target == 1 else f"at least {100 * target:.6g}%"
    said = [
        f"With {held} of emergency stock, each island has no dry day in "
        f"{share} of the years from {_span(conditions)}.",
        f"Over {basis(test.instance)['Covers']}, this stock "
        f"{_cost(sizing.extra_cost)} than the stock as given. {uniform}",
        f"With the stock as given, {_summary(before, conditions)}.",
    ]
    if test.calm_before:  # which a test that was pickled by an earlier release lacks
        said.append(_calm_sentence(test.calm_before, conditions, "the stock as given"))
    said.append(f"With the new stock, {_summary(test.outcome, conditions)}.")
    said += _calm(test, "the new stock")
    warning = "Warning: the stock is fitted to this plan and these years, and others may be worse."
    if tried := sizing.hold_out:
        warning += (
            f" Stock sized on {_years(tried.sized_on)} alone misses the target in "
            f"{_years(tried.tried_on)} at {counted(len(tried.missed), 'island')}. In those years "
            f"{_summary(tried.outcome, conditions)}."
        )
    return [*said, warning]


def _dry_islands(test: StressTest, width: int | None) -> list[str]:
    rows = []
    for island in test.outcome.dry:
        assert island.longest_spell
        spell = island.longest_spell
        cells = {"Island": island.name, ">Dry years": _share(island.dry_years)}
        cells |= {">Dry days": quantity(island.dry_days), **_tons(test, island)}
        cells |= {">Longest d": quantity(spell.days), "From": str(spell.start)}
        cause = spell.cause and f"{spell.cause.cause}, {spell.cause.first}"
        rows.append(cells | {"Behind it": cause or MISSING})
    return columns(list(rows[0]), map(dict.values, rows), width) if rows else []


def _new_stock(test: StressTest, before: Outcome, width: int | None) -> list[str]:
    rows = []
    for name, island in test.outcome.islands.items():
        cells = {
            "Island": name,
            ">Days given": quantity(before.islands[name].emergency_days),
            ">Dry years then": _share(before.islands[name].dry_years),
        }
        if test.calm_before:
            cells[">Calm t then"] = quantity(test.calm_before.islands[name].tons_short)
        cells[">New days"] = quantity(island.emergency_days)
        cells[">Dry years"] = _share(island.dry_years)
        rows.append(cells | _tons(test, island))
    return columns(list(rows[0]), map(dict.values, rows), width)


def _tons(test: StressTest, island: IslandOutcome) -> dict[str, str]:
    cells = {">Short t": quantity(island.tons_short)}
    if test.conditions.random:
        cells[">Interval t"] = _interval(island.tons_short_interval)
    return cells | {">Calm t": quantity(test.calm.islands[island.name].tons_short)}


def _interval(interval: Interval) -> str:
    return " to ".join(map(quantity, interval))


def _days(days: float) -> str:
    return f"{quantity(days)} day{'' if quantity(days) == '1' else 's'}"


def _years(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if years[1:] else str(years[0])


def _cost(extra: float) -> str:
    return f"costs ${abs(extra):,.0f} {'less' if extra < 0 else 'more'}"
