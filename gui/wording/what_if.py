"""What more capacity would save, in the words that an owner needs."""

from PySide6.QtCore import QLocale

from gui.formats import about, cost, counted, day_text
from gui.wording.figures import listed
from solver.model.calendar import parse_moment
from solver.plan.document import Plan
from solver.plan.floor.what_if import Benefit, WhatIf
from solver.plan.floor.what_if_changes import Change


def title(change: Change) -> str:
    titles = {
        "overtime": "Overtime on {name}",
        "shift": "Another shift for {name}" if change.of_crew else "Another shift on {name}",
        "machine": "Another machine like {name}" if change.name else "A second machine",
        "setter": "Another setter for {name}" if len(change.plan.crews) > 1 else "Another setter",
    }
    return titles[change.kind].format(name=f"{change.name:.40}" or "the machine")


def addition(change: Change) -> str:
    """What it adds, in a line."""
    plan = change.plan
    if change.kind == "machine":
        return f"{plan.machines[-1].name:.40}, with the same speed and shifts"
    if change.kind == "setter":
        size = next(crew.size for crew in plan.crews if crew.name == change.name)
        return f"{size} in place of {size - 1}, in the same hours"
    if change.kind == "shift":
        hours = list(dict.fromkeys("–".join(shift) for shifts in change.shifts.values() for shift in shifts))
        return f"{listed(hours, 2)}, on {counted(len(change.shifts), 'day')} a week"
    days = [day_text(parse_moment(start)) for start, _ in change.overtime]
    times = "–".join(f"{parse_moment(moment):%H:%M}" for moment in change.overtime[-1])
    setters = ", with setters" * bool(plan.machines[plan.problem.machine_index(change.name)].crew)
    return f"{listed(days, 3)}, {times}{setters}"


def headline(answer: WhatIf, searching: bool) -> str:
    if not answer.baseline:
        return "No work is left in this plan"
    if best := next((each for each in answer.benefits if each.helps), None):
        return f"{title(best.change)} would help most" + " so far" * (searching and answer.is_rough)
    return "Nothing has helped so far" if searching else "More capacity would not pay"


def comparison(answer: WhatIf) -> str:
    """What the figures are against."""
    if not (answer.baseline and answer.in_force):
        return "As planned, every job has ended by now. Import the open orders, or use Start from now."
    orders, late = len(answer.plan.problem.routing.orders), answer.baseline.expected_late
    said = f"Replanned with no change, {late_orders(answer.plan, late)} of {counted(orders, 'order')} would be late."
    if answer.in_force.expected_late >= late + 1:
        said += (
            f" As the plan stands it is {late_orders(answer.plan, answer.in_force.expected_late)}, so Optimise first."
        )
    return f"{said} Each change is replanned with the same effort, and compared with that."


def late_orders(plan: Plan, count: float) -> str:
    return about(count) if plan.problem.is_uncertain else str(round(count) or "none")


def rescues(benefit: Benefit) -> str:
    won, lost = len(benefit.rescued), len(benefit.endangered)
    if lost:
        return f"{won}, but risks {lost}" if won else f"risks {lost}"
    return counted(won, "order") if won else "none"


def saving(benefit: Benefit) -> str:
    if benefit.is_noise:
        return "within the noise"
    amount = _amount(abs(benefit.saving), benefit.change.plan)
    return f"saves {amount}" if benefit.helps else f"loses {amount}"


def price(benefit: Benefit) -> str:
    plan = benefit.change.plan
    if benefit.cost is None:
        return "not known"
    return cost(benefit.cost, plan.currency) if plan.costs.overtime else "no rate set"


def verdict(benefit: Benefit) -> str:
    plan = benefit.change.plan
    amount, noise = (_amount(each, plan) for each in (abs(benefit.saving), benefit.noise))
    if benefit.is_noise:
        luck = f" Two replans of the same shop can differ by {noise}." * (benefit.noise >= 0.005)
        return f"It makes no difference that can be told from luck.{luck}"
    within = f", give or take {noise}" * (benefit.noise >= 0.005)
    if not benefit.helps:
        return f"It loses {amount} on the present orders{within}. Its hours cost more than they gain."
    said = f"It saves {amount} on the present orders{within}."
    if benefit.cost is None:
        return f"{said} It pays if it costs you less than that."
    if not plan.costs.overtime:
        return f"{said} Overtime has no rate under Shop, so it counts as free."
    return f"{said} That is after paying {price(benefit)} for the overtime."


def _amount(value: float, plan: Plan) -> str:
    """Where chance plays a part it has two figures, since more would be noise."""
    if not plan.problem.is_uncertain:
        return cost(value, plan.currency)
    return cost(float(f"{value:.2g}"), plan.currency).replace(f"{QLocale().decimalPoint()}00", "")
