"""The fields of a machine's failure law. Each function takes the machine's index as `on`."""

import math
import re
from collections.abc import Callable

from gui.formats import Formats, number, parse_number, percent
from gui.panels.form import Field, Hint
from solver.model.data import InputError
from solver.model.failure import Empirical, Exponential, FailureLaw, Lognormal, Weibull
from solver.plan.document import Plan
from solver.plan.edits.editing import with_law
from solver.reliability.habits import habit, median_life

#: What a Weibull or a lognormal law does depends on its figures, so `in_words` says that.
LAW_NAMES = {
    None: "Never, or not known yet",
    "exponential": "At random, at any age (exponential)",
    "weibull": "More or less often as it ages (Weibull)",
    "lognormal": "At ages with a spread (lognormal)",
    "empirical": "At one of the ages in a list",
}


def law_like(name: str | None, plan: Plan, on: int) -> FailureLaw | None:
    """A law of another kind with about the same mean, to start from."""
    machine = plan.machines[on]
    mean = (machine.breakdown.mean_life() if machine.breakdown else 0) or 40 * Formats(plan).hour
    mean = float(f"{min(max(mean, machine.age), 1e14):.3g}")
    laws: dict[str | None, FailureLaw] = {
        "exponential": Exponential(mean=mean),
        "weibull": Weibull(shape=2, scale=float(f"{mean / math.gamma(1.5):.3g}")),
        "lognormal": Lognormal(mu=math.log(mean), sigma=0.5),
        "empirical": Empirical(times=(mean / 2, mean, 1.5 * mean)),
    }
    return laws.get(name)


def in_words(law: FailureLaw, age: float, formats: Formats) -> str:
    chance = 1 - law.survival(age + 8 * formats.hour) / law.survival(age)
    median, mean = formats.duration(median_life(law)), formats.duration(law.mean_life())
    return (
        f"It {habit(law)}. Half of its runs end within {median}, and on average it runs for {mean}. "
        f"The chance of failing in the next 8 hours is {percent(chance)}."
    )


def law(on: int) -> list[Field]:
    def parameter(
        kind: type,
        key: str,
        title: str,
        hint: Hint | None = None,
        shown: Callable[[float], float] = float,
        stored: Callable[[float], float] = float,
    ) -> Field:
        """One with a `hint` of its own is no time."""

        def read(plan: Plan, formats: Formats, text: str) -> Plan:
            old = plan.machines[on].breakdown
            assert old
            if (value := parse_number(text) if hint else formats.parse_duration(text)) <= 0:
                raise InputError("must be more than 0")
            return with_law(plan, old.replace(**{key: stored(value)}), on)

        def show(plan: Plan, formats: Formats) -> str:
            return number(shown(getattr(plan.machines[on].breakdown, key)))

        return Field(key, title, show, read, "" if hint else "{symbol}", hint or odds, is_a(kind))

    def is_a(kind: type) -> Callable[[Plan], bool]:
        return lambda plan: isinstance(plan.machines[on].breakdown, kind)

    def odds(plan: Plan, formats: Formats) -> str:
        machine = plan.machines[on]
        assert machine.breakdown
        return in_words(machine.breakdown, machine.age, formats)

    def read_times(plan: Plan, formats: Formats, text: str) -> Plan:
        parts = re.split(r";|\t|\n|,\s+|(?<=\d)\s+(?=\d)", text)
        return with_law(plan, Empirical.parse({"times": [formats.parse_duration(p) for p in parts if p.strip()]}), on)

    return [
        parameter(Exponential, "mean", "Runs on average"),
        parameter(Weibull, "scale", "63% fail by"),
        parameter(
            Weibull, "shape", "Shape", lambda *_: "Under 1 it fails early, at 1 at random, and over 1 from wear."
        ),
        parameter(Lognormal, "mu", "Half fail by", shown=math.exp, stored=math.log),
        parameter(Lognormal, "sigma", "Spread", lambda *_: "Sigma of the logarithm: 0.2 is regular, 1 is erratic."),
        Field(
            "times",
            "Ages at failure",
            lambda plan, _: "; ".join(map(number, getattr(plan.machines[on].breakdown, "times", ()))),
            read_times,
            "{symbol}, with ; between",
            odds,
            is_a(Empirical),
        ),
    ]
