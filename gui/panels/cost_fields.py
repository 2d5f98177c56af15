"""The costs that all machines share."""

from gui.formats import Formats, number
from gui.panels.form import Field
from gui.panels.machine_fields import parse_cost
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values


def _hourly(key: str, title: str, meaning: str) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        return with_values(plan, "costs", **{key: parse_cost(text, plan) / formats.hour})

    def hint(plan: Plan, formats: Formats) -> str:
        each = f" That is {number(getattr(plan.costs, key), 3)} a {formats.unit_name}."
        return meaning + each * (formats.hour != 1)

    return Field(
        key, title, lambda plan, f: number(getattr(plan.costs, key) * f.hour), read, "{currency} an hour", hint
    )


COSTS = (
    _hourly("completion", "Unfinished order", "For each order, until it is finished."),
    _hourly("late", "Late order", "For each order past its due time, unless it has its own."),
    Field(
        "late_penalty",
        "Missed date",
        lambda plan, _: number(plan.costs.late_penalty),
        lambda plan, _, text: with_values(plan, "costs", late_penalty=parse_cost(text, plan)),
        "{currency} once",
        lambda *_: "For each order that is late at all, unless it has its own penalty.",
    ),
    _hourly("match_up", "Off plan", "From a breakdown until the plan holds again."),
    _hourly("overtime", "Overtime", "For each machine that works outside its shifts.")._replace(
        applies=lambda plan: bool(plan.calendar)
    ),
    Field(
        "currency",
        "Currency sign",
        lambda plan, _: plan.currency,
        lambda plan, _, text: plan.replace(currency=text),
        hint=lambda *_: "Costs are shown with it. Changing it converts nothing.",
    ),
)
