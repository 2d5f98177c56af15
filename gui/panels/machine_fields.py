"""The fields that describe the machine, its failures and the costs."""

import math
import re
from collections.abc import Callable

from gui.panels.form import Field
from gui.state.formats import Formats, money, number, parse_number, percent
from solver.model.data import InputError
from solver.model.failure import Empirical, Exponential, FailureLaw, Lognormal, Weibull
from solver.plan.document import Plan
from solver.plan.editing import with_law, with_values

Hint = Callable[[Plan, Formats], str]

LAW_NAMES = {
    None: "Never, or not known yet",
    "exponential": "At random, at any age (exponential)",
    "weibull": "More often as it ages (Weibull)",
    "lognormal": "Around a typical age (lognormal)",
    "empirical": "At one of the ages in a list",
}


def law_like(name: str | None, plan: Plan) -> FailureLaw | None:
    """A law of another kind with about the same mean, to start from."""
    mean = (plan.breakdown.mean_life() if plan.breakdown else 0) or 40 * Formats(plan).hour
    mean = float(f"{min(max(mean, plan.machine.age), 1e14):.3g}")
    laws: dict[str | None, FailureLaw] = {
        "exponential": Exponential(mean=mean),
        "weibull": Weibull(shape=2, scale=float(f"{mean / math.gamma(1.5):.3g}")),
        "lognormal": Lognormal(mu=math.log(mean), sigma=0.5),
        "empirical": Empirical(times=(mean / 2, mean, 1.5 * mean)),
    }
    return laws.get(name)


def _time(key: str, title: str, hint: Hint) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        return with_values(plan, "machine", **{key: formats.parse_duration(text)})

    return Field(key, title, lambda plan, _: number(getattr(plan.machine, key)), read, "{symbol}", hint)


def _rate(key: str, title: str, hint: Hint) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        return with_values(plan, "machine", **{key: parse_number(text.removesuffix("%")) / (100 if "%" in text else 1)})

    return Field(
        key, title, lambda plan, _: number(getattr(plan.machine, key)), read, "{symbol} for each {symbol} run", hint
    )


def _cost(key: str, title: str, meaning: str) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        if (cost := parse_number(text)) < 0:
            raise InputError("a cost cannot be negative")
        return with_values(plan, "costs", **{key: cost / formats.hour})

    def hint(plan: Plan, formats: Formats) -> str:
        return meaning + (
            "" if formats.hour == 1 else f" That is {number(getattr(plan.costs, key), 3)} a {formats.unit_name}."
        )

    return Field(
        key, title, lambda plan, formats: number(getattr(plan.costs, key) * formats.hour), read, "an hour", hint
    )


def _after_a_shift(rate: float, formats: Formats, what: str, otherwise: str) -> str:
    return (
        f"After 8 hours of running, {what} takes {formats.duration(8 * formats.hour * rate)} longer."
        if rate
        else otherwise
    )


def _repair_hint(plan: Plan, formats: Formats) -> str:
    logged = len(plan.machine.repair_times)
    replays = f" Replays draw from the {money(logged) if logged > 99 else logged} repairs in the log." if logged else ""
    least = "at least " if plan.machine.repair_growth else ""
    return f"A repair takes {least}{formats.duration(plan.machine.repair_base)}, and removes all wear.{replays}"


MACHINE = (
    _rate(
        "wear_rate",
        "Wear",
        lambda p, f: _after_a_shift(p.machine.wear_rate, f, "a job", "Jobs take no longer as the machine runs."),
    ),
    _time("age", "Present age", lambda p, f: f"It has run for {f.duration(p.machine.age)} since its last repair."),
)
REPAIR = (
    _time("repair_base", "Repair time", _repair_hint),
    _rate(
        "repair_growth",
        "Longer with age",
        lambda p, f: _after_a_shift(p.machine.repair_growth, f, "a repair", "A repair takes as long at any age."),
    ),
)
CHANGEOVER = (
    _time("changeover", "Changeover", lambda *_: "Between jobs of different families, unless the table has the pair."),
    Field(
        "family",
        "Mounted family",
        lambda plan, _: plan.machine.family or "",
        lambda plan, _, text: with_values(plan, "machine", family=text or None),
        hint=lambda *_: "What the machine is set up for when the plan starts.",
    ),
)
COSTS = (
    _cost("completion", "Unfinished job", "For each job, until it is finished."),
    _cost("late", "Late job", "For each job past its due time, unless it has its own."),
    _cost("match_up", "Off plan", "From a breakdown until the plan holds again."),
    _cost("overtime", "Overtime", "For extra time after a shift.")._replace(applies=lambda plan: bool(plan.calendar)),
)


def _law(
    kind: type,
    key: str,
    title: str,
    hint: Hint,
    timed: bool = True,
    shown: Callable[[float], float] = float,
    stored: Callable[[float], float] = float,
) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        assert plan.breakdown
        if (value := formats.parse_duration(text) if timed else parse_number(text)) <= 0:
            raise InputError("must be more than 0")
        return with_law(plan, plan.breakdown.replace(**{key: stored(value)}))

    def show(plan: Plan, formats: Formats) -> str:
        return number(shown(getattr(plan.breakdown, key)))

    return Field(key, title, show, read, "{symbol}" * timed, hint, lambda plan: isinstance(plan.breakdown, kind))


def _odds(plan: Plan, formats: Formats) -> str:
    assert plan.breakdown
    law, age = plan.breakdown, plan.machine.age
    chance = 1 - law.survival(age + 8 * formats.hour) / law.survival(age)
    mean = formats.duration(law.mean_life())
    return f"It runs {mean} on average. The chance of failing in the next 8 hours is {percent(chance)}."


def _read_times(plan: Plan, formats: Formats, text: str) -> Plan:
    parts = re.split(r";|\t|\n|,\s+|(?<=\d)\s+(?=\d)", text)
    return with_law(plan, Empirical.parse({"times": [formats.parse_duration(part) for part in parts if part.strip()]}))


LAW = (
    _law(Exponential, "mean", "Runs on average", _odds),
    _law(Weibull, "scale", "63% fail by", _odds),
    _law(Weibull, "shape", "Shape", lambda *_: "1 is at random; the higher, the more it is wear that stops it.", False),
    _law(Lognormal, "mu", "Half fail by", _odds, shown=math.exp, stored=math.log),
    _law(Lognormal, "sigma", "Spread", lambda *_: "Sigma of the logarithm: 0.2 is regular, 1 is erratic.", False),
    Field(
        "times",
        "Ages at failure",
        lambda plan, _: "; ".join(map(number, getattr(plan.breakdown, "times", ()))),
        _read_times,
        "{symbol}, with ; between",
        _odds,
        lambda plan: isinstance(plan.breakdown, Empirical),
    ),
)
