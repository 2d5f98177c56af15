"""The fields that describe a machine. Each function takes the machine's index as `on`."""

import math

from gui.formats import Formats, money, number, parse_number
from gui.panels.form import Field, Hint
from gui.wording.figures import listed
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import with_machine_renamed, with_work_centre
from solver.plan.servicing import age_costs_time
from solver.reliability.habits import failure_pattern

#: One value in ten of a normal law lies so many deviations above its mean.
_DECILE = 1.2816


def parse_cost(text: str, plan: Plan) -> float:
    """The plan's currency sign may be typed too."""
    if (cost := parse_number(text.removeprefix(plan.currency).removesuffix(plan.currency))) < 0:
        raise InputError("a cost cannot be negative")
    return cost


def _time(on: int, key: str, title: str, hint: Hint) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        return with_values(plan, "machine", on, **{key: formats.parse_duration(text)})

    return Field(key, title, lambda plan, _: number(getattr(plan.machines[on], key)), read, "{symbol}", hint)


def _ratio(on: int, key: str, title: str, hint: Hint, unit: str = "{symbol} for each {symbol} run") -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        ratio = parse_number(text.removesuffix("%")) / (100 if "%" in text else 1)
        return with_values(plan, "machine", on, **{key: ratio})

    return Field(key, title, lambda plan, _: number(getattr(plan.machines[on], key)), read, unit, hint)


def _after_a_shift(rate: float, formats: Formats, what: str, otherwise: str) -> str:
    longer = formats.duration(8 * formats.hour * rate)
    return f"After 8 hours of running, {what} takes {longer} longer." if rate else otherwise


def _eight_in_ten(length: float, sigma: float, formats: Formats) -> str:
    """The range of lognormal times with this mean."""
    least, most = (length * math.exp(z * sigma - sigma**2 / 2) for z in (-_DECILE, _DECILE))
    return f"from {formats.duration(least)} to {formats.duration(most)}"


def _parse_scatter(text: str) -> float:
    if not 0 <= (percentage := parse_number(text.removesuffix("%"))) <= 300:
        raise InputError("must be from 0 to 300")
    return percentage / 100


def _scatter_hint(scatter: float, formats: Formats) -> str:
    if not scatter:
        return "Every job takes just as long as planned. In most shops, times vary by about 30%."
    return f"Of ten jobs that are planned at 1 h, eight take {_eight_in_ten(formats.hour, scatter, formats)}."


SCATTER = Field(
    "scatter",
    "Times vary by",
    lambda plan, _: number(100 * plan.risk.scatter),
    lambda plan, _, text: with_values(plan, "risk", scatter=_parse_scatter(text or "0")),
    "%",
    lambda plan, formats: _scatter_hint(plan.risk.scatter, formats),
)


def real_times(on: int) -> list[Field]:
    """How they compare with the estimates."""

    def overrun(plan: Plan, formats: Formats) -> str:
        return f"An estimate of 1 h is planned at {formats.duration(formats.hour * plan.machines[on].overrun)} here."

    def scatter(plan: Plan, formats: Formats) -> str:
        machine = plan.machines[on]
        inherited = "Left empty, the plan's figure holds. " * (machine.scatter is None)
        return inherited + _scatter_hint(plan.problem.scatter_of(machine), formats)

    return [
        _ratio(on, "overrun", "Jobs really take", overrun, "times their estimate"),
        Field(
            "own_scatter",
            "Its times vary by",
            lambda plan, _: "" if (own := plan.machines[on].scatter) is None else number(100 * own),
            lambda plan, _, text: with_values(plan, "machine", on, scatter=_parse_scatter(text) if text else None),
            "%",
            scatter,
        ),
    ]


def identity(on: int) -> list[Field]:
    """The only machine seldom needs what tells it from others."""

    def centre(plan: Plan, _: Formats) -> str:
        own = plan.machines[on]
        if others := [each.name for each in plan.machines if each is not own and each.centre == own.centre]:
            return f"Its jobs can also run on {listed(others):.120}."
        return "Name a work centre to make it one of its machines."

    def speed(plan: Plan, formats: Formats) -> str:
        return f"A job of 1 h takes {formats.duration(formats.hour / plan.machines[on].speed)} here."

    return [
        Field(
            "machine_name",
            "Name",
            lambda plan, _: plan.machines[on].name,
            lambda plan, _, text: with_machine_renamed(plan, on, text),
        ),
        Field(
            "work_centre",
            "Work centre",
            lambda plan, _: plan.machines[on].work_centre,
            lambda plan, _, text: with_work_centre(plan, on, text),
            hint=centre,
            applies=lambda plan: len(plan.machines) > 1 or bool(plan.machines[on].work_centre),
        ),
        _ratio(on, "speed", "Speed", speed, "times the usual")._replace(
            applies=lambda plan: len(plan.machines) > 1 or plan.machines[on].speed != 1
        ),
        Field(
            "time_cost",
            "Its time costs",
            lambda plan, formats: number(plan.machines[on].time_cost * formats.hour),
            lambda plan, f, text: with_values(plan, "machine", on, time_cost=parse_cost(text, plan) / f.hour),
            "{currency} an hour",
            lambda *_: "It gives setups and waiting a price.",
        ),
    ]


def wear(on: int) -> list[Field]:
    def slowing(plan: Plan, formats: Formats) -> str:
        return _after_a_shift(plan.machines[on].wear_rate, formats, "a job", "Jobs take no longer as the machine runs.")

    def age(plan: Plan, formats: Formats) -> str:
        return f"It has run for {formats.duration(plan.machines[on].age)} since its last repair or service."

    return [_ratio(on, "wear_rate", "Wear", slowing), _time(on, "age", "Run since repair", age)]


def setups(on: int) -> list[Field]:
    def share(plan: Plan, formats: Formats, text: str) -> Plan:
        if not 0 <= (percentage := parse_number(text.removesuffix("%"))) <= 100:
            raise InputError("must be from 0 to 100")
        return with_values(plan, "machine", on, same_family_setup=percentage / 100)

    return [
        Field(
            "family",
            "Now set up for",
            lambda plan, _: plan.machines[on].family or "",
            lambda plan, _, text: with_values(plan, "machine", on, family=text or None),
            hint=lambda *_: "The family of the job that it ran last.",
        ),
        _time(on, "changeover", "Changeover", lambda *_: "Between families, unless the job or the table has a time."),
        Field(
            "same_family_setup",
            "Within a family",
            lambda plan, _: number(100 * plan.machines[on].same_family_setup),
            share,
            "% of a job's setup",
            lambda *_: "What a job still needs after another of its family.",
        ),
    ]


def repair(on: int) -> list[Field]:
    def hint(plan: Plan, formats: Formats) -> str:
        machine = plan.machines[on]
        logged = len(machine.repair_times)
        replays = f" Replays draw from the {money(logged) if logged > 99 else logged} repairs in the log." * bool(
            logged
        )
        least = "at least " if machine.repair_growth else ""
        return f"A repair takes {least}{formats.duration(machine.repair_base)}, and removes all wear.{replays}"

    return [_time(on, "repair_base", "Repair time", hint)]


def service(on: int) -> list[Field]:
    def duration(plan: Plan, formats: Formats, text: str) -> Plan:
        if not text:
            return with_values(plan, "machine", on, service=None)
        if (length := formats.parse_duration(text)) <= 0:
            raise InputError("a service needs a duration of more than 0; empty the field to have no service")
        old = plan.machines[on].service
        return with_values(plan, "machine", on, service={"duration": length, "cost": old.cost if old else 0.0})

    def cost(plan: Plan, formats: Formats, text: str) -> Plan:
        if not (old := plan.machines[on].service):
            raise InputError("this service has no duration; say first how long it takes")
        return with_values(plan, "machine", on, service=old.replace(cost=parse_cost(text or "0", plan)))

    def hint(plan: Plan, formats: Formats) -> str:
        machine = plan.machines[on]
        if not machine.service:
            return "A service makes the machine new. Give it a duration, and Optimise plans those that pay."
        if age_costs_time(machine) or failure_pattern(machine.breakdown) == "with age":
            return "Optimise plans the services that pay. Empty this field to have none."
        return "A service cannot help: this machine neither slows down nor fails more as it ages."

    def shown(plan: Plan, field: str) -> str:
        return number(getattr(own, field)) if (own := plan.machines[on].service) else ""

    return [
        Field("service", "A service takes", lambda p, _: shown(p, "duration"), duration, "{symbol}", hint),
        Field(
            "service_cost",
            "A service costs",
            lambda plan, _: shown(plan, "cost"),
            cost,
            "{currency}",
            lambda *_: "Parts and labour, without the machine's own time.",
        ),
    ]


def repair_lengths(on: int) -> list[Field]:
    def growth(plan: Plan, formats: Formats) -> str:
        rate = plan.machines[on].repair_growth
        return _after_a_shift(rate, formats, "a repair", "A repair takes as long at any age.")

    def spread(plan: Plan, formats: Formats) -> str:
        machine = plan.machines[on]
        if machine.repair_times:
            return "Not used, since replays draw from the repairs in the log."
        if not (sigma := machine.repair_spread):
            return "Every repair takes the same time. In most shops they vary, by about 0.6."
        return f"Eight repairs in ten take {_eight_in_ten(machine.repair_base, sigma, formats)}."

    return [
        _ratio(on, "repair_growth", "Longer with age", growth),
        _ratio(on, "repair_spread", "Repairs vary by", spread, ""),
    ]
