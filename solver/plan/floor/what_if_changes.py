"""The ways to get more capacity, for the machines and crews that hold orders up."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.timetable import Timetable
from solver.model.calendar import DAY, WEEKDAYS, Calendar, Period, Shift, Shifts, shift_minutes
from solver.model.crew import Crew
from solver.model.data import FrozenDict
from solver.model.machine import Machine
from solver.model.problem import MAX_MACHINES
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.edits.crews import with_crew_replaced
from solver.plan.edits.machines import with_machine_copied
from solver.plan.floor.overtime import days_off
from solver.plan.reasons import holdups

Kind = Literal["overtime", "shift", "machine", "setter"]

#: So many are tried. Any that holds orders up for less than this share of what the worst does is left out.
_MOST_MACHINES, _MOST_CREWS, _LEAST_SHARE = 4, 2, 0.05
#: What an order that is safe counts for, beside one that is sure to be late.
_SAFE_ORDER = 0.02
#: In minutes: the length of an added shift or of a day's overtime, and the least that is worth coming in for.
_SHIFT, _SHORTEST_SHIFT = 8 * 60, 2 * 60
#: Overtime is looked for on the days off within so many days.
OVERTIME_DAYS = 14


class Change(NamedTuple):
    """One addition to a shop's capacity."""

    kind: Kind
    name: str  # of the machine or the crew
    #: The plan with the addition, and with the schedule that it had.
    plan: Plan
    of_crew: bool = False
    #: The hours that it adds.
    overtime: tuple[Period, ...] = ()
    shifts: Shifts = FrozenDict()

    @property
    def key(self) -> tuple[Kind, str, bool]:
        return self.kind, self.name, self.of_crew


def changes_to_try(plan: Plan, timetable: Timetable, on_time: np.ndarray) -> list[list[Change]]:
    """For what holds orders up most in a timetable of the plan, and then for the next. `on_time` has their chances.

    Each list has the alternatives for one change, of which the first adds the least.
    """
    plan = plan.replace(schedule=in_force(plan))
    machines, crews = _time_lost(timetable, 1 - on_time + _SAFE_ORDER)
    least, found, copied = _LEAST_SHARE * max(machines.values(), default=0.0), [], set[str]()
    for index, lost in machines.most_common(_MOST_MACHINES):
        machine = plan.machines[index]
        if lost > least:
            changes = [_with_another_shift(plan, index), _with_overtime(plan, index, timetable.lanes[index].finish)]
            changes += [_with_another_machine(plan, index)] if machine.centre not in copied else []
            found += [(lost, list(each)) for each in changes]
            copied.add(machine.centre)
    for crew, lost in crews.most_common(_MOST_CREWS):
        if lost > 0:
            found += [(lost, list(each)) for each in (_with_another_setter(plan, crew), _with_crew_shift(plan, crew))]
    return [changes for _, changes in sorted(found, key=lambda each: -each[0]) if changes]


def _time_lost(timetable: Timetable, weights: np.ndarray) -> tuple[Counter[int], Counter[Crew]]:
    """The time that orders wait for and spend at each machine, and wait for each crew, by their weights."""
    problem, machines, crews = timetable.problem, Counter[int](), Counter[Crew]()
    crew_called, waiting = {crew.name: crew for crew in problem.crews}, ~timetable.has_started
    stays = (timetable.end - timetable.start.clip(timetable.past.now)).clip(0) * weights[timetable.shop.jobs["order"]]
    for lane in timetable.lanes:
        if not lane.unlimited and (waiting[lane.jobs].any() or lane.finish > timetable.past.now):
            machines[lane.machine] = stays[lane.jobs].sum()
    for order, weight in enumerate(weights):
        for (kind, name), length in holdups(timetable, order).items():
            if kind in ("machine", "setter") and (index := problem.machine_index(name)) in machines:
                machines[index] += weight * length
                if kind == "setter":
                    crews[crew_called[problem.machines[index].setters or ""]] += weight * length
    return machines, crews


def _with_machine(plan: Plan, index: int, machine: Machine) -> Plan:
    return plan.replace(machines=[machine if number == index else each for number, each in enumerate(plan.machines)])


def _with_another_machine(plan: Plan, index: int) -> Iterator[Change]:
    """Like that one, but new, with nothing mounted and only its weekly hours."""
    if len(plan.machines) < MAX_MACHINES:
        larger = with_machine_copied(plan, index)
        copy = larger.machines[-1].replace(age=0.0, family=None, closed=(), extra=(), stops=())
        yield Change("machine", plan.problem.names[index], _with_machine(larger, len(plan.machines), copy))


def _with_another_setter(plan: Plan, crew: Crew) -> Iterator[Change]:
    if crew.size < sum(machine.crew == crew.name for machine in plan.machines):
        yield Change("setter", crew.name, with_crew_replaced(plan, crew.name, crew.replace(size=crew.size + 1)), True)


def _with_another_shift(plan: Plan, index: int) -> Iterator[Change]:
    machine, clock = plan.machines[index], plan.problem.clocks[index]
    if clock and (added := further_shifts(clock.calendar.shifts)):
        longer = machine.replace(**_hours_with(clock.calendar, added))
        yield Change("shift", machine.name, _with_machine(plan, index, longer), shifts=added)


def _with_crew_shift(plan: Plan, crew: Crew) -> Iterator[Change]:
    """Only if its machines work then."""
    calendar = plan.calendar and plan.calendar.with_own(crew.own_hours)
    if calendar and (added := further_shifts(calendar.shifts)):
        longer = with_crew_replaced(plan, crew.name, crew.replace(**_hours_with(calendar, added)))
        pairs = zip(plan.problem.setup_hours, longer.problem.setup_hours, strict=True)
        if any(new.weekly > 1.001 * old.weekly for old, new in pairs):
            yield Change("shift", crew.name, longer, True, shifts=added)


def _hours_with(calendar: Calendar, added: Shifts) -> dict[str, object]:
    """Whoever gets shifts of their own no longer follows the plan's overtime, so that becomes their own."""
    week = {day: sorted([*shifts, *added.get(day, ())], key=shift_minutes) for day, shifts in calendar.shifts.items()}
    return {"shifts": week, "extra": calendar.extra}


def further_shifts(week: Shifts) -> Shifts:
    """One more for each working day with room: after its last or, if that runs to midnight, before its first."""
    spans = [np.add(shift_minutes(each), DAY * WEEKDAYS.index(day)) for day, own in week.items() for each in own]
    starts, ends = np.concatenate([np.add(spans, 7 * DAY * lap) for lap in (-1, 0, 1)]).T.tolist()
    added: dict[str, tuple[Shift, ...]] = {}
    for day, shifts in week.items():
        midnight, minutes = DAY * WEEKDAYS.index(day), sorted(map(shift_minutes, shifts))
        first, last = midnight + minutes[0][0], midnight + minutes[-1][1]
        length = min(_SHIFT, DAY - (last - first))
        if last < midnight + DAY:
            start, end = last, min(last + length, *(each for each in starts if each >= last))
        else:
            start, end = max(first - length, midnight, *(each for each in ends if each <= first)), first
        if end - start >= _SHORTEST_SHIFT:
            added[day] = ((_time_of_day(start), _time_of_day(end)),)
            starts, ends = [*starts, start, start + 7 * DAY], [*ends, end, end - 7 * DAY]
    return FrozenDict(added)


def _time_of_day(minute: int) -> str:
    return f"{minute % DAY // 60:02}:{minute % 60:02}"


def _with_overtime(plan: Plan, index: int, until: float) -> Iterator[Change]:
    """The next day off, the first day of each coming weekend, and all of the next. Its setters come in too."""
    machine, clock = plan.machines[index], plan.problem.clocks[index]
    if not clock:
        return
    calendar, now = clock.calendar, float(clock.instant(plan.now))
    last = min(float(clock.instant(until)), now + timedelta(days=OVERTIME_DAYS).total_seconds())
    stops = ((stop.start, stop.end) for stop in calendar.stops)
    taken = [calendar.span(period) for period in (*calendar.closed, *calendar.extra, *stops)]
    weekends: list[list[Period]] = []
    last_midnight = None
    for (midnight, next_midnight), opens in days_off(calendar, now, last):
        start, end = max(opens, 60 * np.ceil(now / 60)), opens + 60 * _SHIFT
        if end - start >= 60 * _SHORTEST_SHIFT and not any(begin < end and finish > start for begin, finish in taken):
            weekends += [[]] if midnight != last_midnight else []
            weekends[-1].append((clock.text(start), clock.text(end)))
            last_midnight = next_midnight
    choices = [weekends[0][:1], [each[0] for each in weekends], weekends[0]] if weekends else []
    for periods in dict.fromkeys(map(tuple, choices)):
        longer = _with_machine(plan, index, machine.replace(extra=machine.extra + periods))
        for crew in (each for each in plan.crews if each.name == machine.crew):
            longer = with_crew_replaced(
                longer, crew.name, crew.replace(extra=list(dict.fromkeys(crew.extra + periods)))
            )
        yield Change("overtime", machine.name, longer, overtime=periods)
