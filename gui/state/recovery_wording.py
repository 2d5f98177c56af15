"""A breakdown and its recoveries in a scheduler's words, for the screen and for paper alike."""

from typing import NamedTuple

import numpy as np

from gui.state.formats import Formats, cost, counted
from gui.state.wording import listed
from solver.model.figures import changes, finish_of
from solver.plan.breakdowns import Option, same_instant, turning_late
from solver.plan.records import Choice

CHOICE_TITLES: dict[Choice, str] = {
    "cheapest": "Cheapest",
    "full": "Full speed",
    "none": "No speed-up",
    "move": "Move to other machines",
    "replan": "Replan the rest",
    "overtime": "Overtime",
}


class Outcome(NamedTuple):
    """A recovery, in the order that a scheduler asks about it."""

    slip: str
    late: str
    turns_late: bool
    back_on_plan: str
    extra: str  # what it takes, besides speed
    cost: str
    parts: list[tuple[str, str]]


def outcome(option: Option) -> Outcome:
    recovery, currency = option.recovery, option.plan.currency
    adjusted, formats = recovery.adjusted, Formats(recovery.adjusted)
    if late := turning_late(option):
        lateness = f"{counted(len(late), 'order')} {'turns' if len(late) == 1 else 'turn'} late: {listed(late)}"
    elif any(new.lateness.any() for _, new in option.changed):
        lateness = "No further order turns late"
    else:
        lateness = "No order turns late"
    if recovery.matched:
        back = f"Back on plan at {formats.moment(recovery.match_up_at, ending=True)}"
    else:
        back = f"Never catches up; ends at {formats.moment(adjusted.finish, ending=True)}"
    parts = {
        "Time off plan": recovery.parts.off_plan,
        "Speed-ups": recovery.parts.resource,
        "Lateness": recovery.parts.late + recovery.parts.penalty,
        "Machine time": recovery.parts.machine_time,
        "Services": recovery.parts.service,
        "Overtime": recovery.parts.overtime,
    }
    priced = [(name, cost(amount, currency)) for name, amount in parts.items() if abs(amount) >= 0.005]
    price = f"{'Saves' if recovery.cost <= -0.005 else 'Costs'} {cost(abs(recovery.cost), currency)}"
    return Outcome(_slip(option), lateness, bool(late), back, _extra(option), price, priced)


def _slip(option: Option) -> str:
    plan, formats = option.plan, Formats(option.plan)
    olds, news = zip(*option.changed, strict=True)
    touched = {each.machine for each in olds}
    rest = [each for each in plan.timetables if each.machine not in touched]
    finish = finish_of(*news, *rest)
    if (delay := finish - finish_of(*olds, *rest)) > 1e-9 * finish:
        return f"Plan ends {formats.duration(delay)} later"
    if plan.problem.is_cell:
        old_ends, new_ends = np.zeros((2, len(plan.jobs)))
        for ends, timetables in ((old_ends, olds), (new_ends, news)):
            for each in timetables:
                ends[each.rows["job"]] = each.in_plan_time(each.end, ending=True)
        delay = (new_ends - old_ends)[old_ends > 0].max(initial=0)
    else:
        delay = changes(olds[0], news[0]).longest_delay
    return f"Jobs slip up to {formats.duration(delay)}" if delay > 1e-9 * finish else "No job ends later"


def _extra(option: Option) -> str:
    recovery, formats = option.recovery, Formats(option.recovery.adjusted)
    if option.overtime and (clock := formats.clock):
        spans = [clock.calendar.span(period) for period in option.overtime]
        periods = [f"{formats.stamp(start)}–{clock.minute(end):%H:%M}" for start, end in spans]
        on = f" on {recovery.adjusted.name}" if option.plan.problem.is_cell else ""
        return f"{formats.duration(option.overtime_length)} extra{on}: {listed(periods, 3)}"
    if crossing := crossings(option):
        if len(crossing) <= 3:
            return "Moves " + ", ".join(f"{job} to {machine}" for job, machine in crossing.items())
        return f"Moves {counted(len(crossing), 'job')} to {listed(sorted(set(crossing.values())), 3)}"
    if option.choice == "replan":
        reordered = sum(int((np.diff(changes(*pair).old_row) != 1).sum()) for pair in option.changed)
        return f"The order changes in {counted(reordered, 'place')}" if reordered else "The order stays as it is"
    first = recovery.breakdown.row + 1
    used = float(recovery.baseline.buffer[first:].sum() - recovery.adjusted.buffer[first:].sum())
    return f"Uses up {formats.duration(used)} of buffer" if used > formats.hour / 3600 else ""


def crossings(option: Option) -> dict[str, str]:
    """By job, the machine that it goes to."""
    was_on = {job: old.machine for old, _ in option.changed for job in old.ids}
    return {
        job: new.name for _, new in option.changed for job in new.ids if was_on.get(job, new.machine) != new.machine
    }


def what_happened(option: Option) -> str:
    baseline, breakdown = option.recovery.baseline, option.recovery.breakdown
    formats, machine = Formats(baseline), baseline.name if baseline.problem.is_cell else "The machine"
    during = f"during job {baseline.ids[breakdown.row]}" if breakdown.running else "between jobs"
    if any(start <= breakdown.at < end for start, end in baseline.services):
        during = "during a service"
    repair = formats.duration(breakdown.repair_end - breakdown.at)
    text = f"{machine} stopped at {formats.moment(breakdown.at)}, {during}. "
    text += f"The repair takes {repair}, until {formats.moment(breakdown.repair_end, ending=True)}."
    if not breakdown.running:
        return text
    if breakdown.good_share:
        return f"{text} {breakdown.good_share:.0%} of that job is still good."
    return f"{text} That job starts over."


def also_down(option: Option) -> list[str]:
    """A sentence for each other machine that is still being repaired at the time of the breakdown."""
    plan, breakdown = option.plan, option.recovery.breakdown
    return [
        f"{each.name} is down too, until {Formats(each).moment(end, ending=True)}."
        for each in plan.timetables
        if each.machine != breakdown.machine
        and (end := each.past.repair_end or 0) > same_instant(plan.problem, breakdown, each.machine)
    ]
