"""Numbers and statuses in words, the same on the terminal, on maps and in workbooks."""

import math
from collections.abc import Iterable

from experiments.outputs.fleet import decisions
from instances import Instance, Result, Settings, Verdict, check
from instances.problem.scenario import assignment
from instances.results.summary import coverage, defaults

MISSING = "-"


def dollars(value: float | None) -> str:
    """To the cent, without the sign of the currency."""
    return MISSING if value is None else f"{value:,.2f}"


def roughly(amount: float) -> str:
    """Dollars as a sentence gives them: "$155.4 million", "$852,055" or "$9.98"."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if amount >= size * 0.9999995:
            return f"${quantity(round(amount / size, 1 if amount >= 10 * size else 2))} {word}"
    return f"${amount:,.0f}" if amount >= 1000 or not amount else f"${amount:,.2f}"


def in_days(amount: float) -> str:
    """As in "1 day" and "2.5 days"."""
    return f"{quantity(amount)} day{'' if quantity(amount) == '1' else 's'}"


def joined(phrases: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = [*phrases] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def quantity(value: float) -> str:
    """Tons, miles or days: two decimals at most, but three digits of a small number."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").removesuffix(".")


def percent(fraction: float | None) -> str:
    """A gap. One that is not zero never reads as zero."""
    if fraction is None:
        return MISSING
    return "<0.001%" if 0 < fraction < 1e-5 else f"{fraction:.3%}"


def signed(amount: float) -> str:
    """Whole dollars, as a change."""
    return f"{amount:+,.0f}" if round(amount) else "0"


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in "1 ship" and "1,200 ships". Give the `plural` if it is not the noun and an s."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def clock(days: float) -> tuple[int, str]:
    """The day, counted from 1, and the time of day when so many days have passed."""
    day, minutes = divmod(round(days * 1440), 1440)
    return day + 1, f"{minutes // 60:02}:{minutes % 60:02}"


def discounting(instance: Instance) -> str:
    """Empty unless costs are discounted."""
    rate = instance.settings.discount_rate
    return f"present value at {100 * rate:.6g}% a year" if rate else ""


def horizon(instance: Instance) -> str:
    """The time that a total covers, as in "20 years"."""
    days = instance.settings.horizon_days
    amount, unit = (days / 365, "year") if days >= 365 else (days, "day")
    return f"{quantity(amount)} {unit}{'' if amount == 1 else 's'}"


def basis(instance: Instance) -> dict[str, str]:
    """What any total of this instance covers, as sentences under one-word labels."""
    tons = instance.total_demand
    usual = defaults(instance)
    supply = f"{horizon(instance)} of supplying {quantity(tons)} t a day"
    # A local rule at its default is no rule.
    settings = {n: value for n, value in Settings() if n in usual and n not in Settings.LOCAL_RULES}
    names = ["the ships and prices of Wu et al. (2022)"] if "ships" in usual else []
    names += [assignment(*each) for each in settings.items()]
    facts = {
        "Covers": ", ".join(filter(None, [supply, discounting(instance)])),
        "Scenario": str(instance.scenario),
        "Defaults": ", ".join(names) or "none",
    }
    return {label: fact for label, fact in facts.items() if fact}


def meaning(instance: Instance, result: Result) -> dict[str, str]:
    """The `basis` of a result's total, then its capital, yearly cost and demand headroom."""
    assert result.plan is not None
    return meaning_of(instance, check(instance, result.plan))


def meaning_of(instance: Instance, verdict: Verdict) -> dict[str, str]:
    """The `meaning` of a feasible plan's total. Under fleet rules, it says which ships to buy."""
    assert verdict.cost is not None
    figures = coverage(instance, verdict.cost, verdict.routes)
    ton = "" if figures.cost_per_ton is None else f", or ${dollars(figures.cost_per_ton)} a ton"
    facts = basis(instance)
    if instance.has_fleet_rules:
        facts["Fleet"] = decisions(instance, verdict)
    facts |= {
        "Capital": f"${figures.capital:,.0f} at the start, and then "
        f"${figures.running_cost_per_year:,.0f} a year to run",
        "Average": f"${figures.cost_per_year:,.0f} a year{ton and ton + ' delivered'}, "
        "capital included",
    }
    if figures.demand_headroom is not None:
        growth = math.floor(min(figures.demand_headroom, 1e9) * 1000 + 1e-9) / 10  # never up
        ship = f"the ship of route {figures.fullest_route}"
        room = f"demand can grow by {growth:,.1f}% before {ship} overflows"
        full = f"none, as {ship} sails full"
        facts["Headroom"] = f"{room if growth else full}; to plan for growth, raise peak_factor"
    return facts


def proof(result: Result) -> str:
    """What is known about how good a result's plan is."""
    if result.status == "optimal":
        return f"{'' if result.claimed_by else 'proven '}optimal{proviso(result)}"
    if result.gap is None:
        return "not proven optimal"
    bound = "bound" if result.claimed_by else "proven bound"
    return f"gap to the {bound} {percent(result.gap)}{proviso(result)}"


def proviso(result: Result) -> str:
    """What a status or a bound rests on, as the end of a sentence. Mostly it is empty."""
    hubs, no_hubs = (result.scenario.hubs, result.scenario.no_hubs) if result.scenario else ((), ())
    terms = [
        f"{', '.join(names) if len(names) <= 3 else counted(len(names), 'island')} {verb} as hub"
        for names, verb in ((hubs, "forced"), (no_hubs, "barred"))
        if names
    ]
    claim = f", as {result.claimed_by} claims" if result.claimed_by else ""
    return (f" with {' and '.join(terms)}" if terms else "") + claim


def effort(result: Result) -> str:
    """How a result was obtained."""
    facts = [
        result.method,
        result.seed is not None and f"seed {result.seed}",
        result.started_from and f"started from {result.started_from}",
        result.evaluations is not None and counted(result.evaluations, "evaluation"),
        result.seconds is not None and f"{result.seconds:.2f} s",
    ]
    return ", ".join(fact for fact in facts if isinstance(fact, str))
