"""A breakdown on the floor, and a way to go on after it. Times are on the clock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.engine import figures
from solver.engine.hours import slack
from solver.engine.moves import moved_jobs
from solver.engine.recovery import Breakdown, Recovery, breakdown_at, with_good_pieces
from solver.engine.timetable import Timetable
from solver.model.calendar import Period
from solver.model.data import LARGEST, InputError
from solver.model.problem import Problem
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.records import Choice


@dataclass(frozen=True, eq=False)
class Option:
    """One way to go on after a breakdown."""

    plan: Plan  # the one that it was made for, without its overtime
    choice: Choice
    recovery: Recovery
    #: The periods that it adds to the hours, and beside them the machine that works each.
    overtime: tuple[Period, ...] = ()
    overtime_on: tuple[int, ...] = ()
    #: Timetables that the same means would have given without the breakdown, and what the best of them saves on the
    #: baseline. The recovery's cost has that added, so that it is not put down to the stop.
    calm: tuple[Timetable, ...] = ()
    saved_anyway: float = 0.0

    @property
    def overtime_by_machine(self) -> dict[int, list[Period]]:
        found: dict[int, list[Period]] = {}
        for machine, period in zip(self.overtime_on, self.overtime, strict=True):
            found.setdefault(machine, []).append(period)
        return found

    @property
    def overtime_length(self) -> float:
        spans = map(self.plan.calendar.span, self.overtime) if self.plan.calendar else ()
        return convert(sum(end - start for start, end in spans), "seconds", self.plan.time_unit)

    @property
    def changed_machines(self) -> list[int]:
        """The broken machine, and then the others on which anything changes."""
        old, new = self.recovery.baseline, self.recovery.adjusted
        changed = figures.changed_jobs(old, new)
        others = sorted({*old.machine[changed].tolist(), *new.machine[changed].tolist(), *self.overtime_on})
        return list(dict.fromkeys([self.recovery.breakdown.machine, *(each for each in others if each >= 0)]))


def breakdown_in(
    plan: Plan,
    at: float,
    repair: float | None = None,
    good_share: float | None = None,
    machine: int = 0,
    good_pieces: float | None = None,
    repaired: float | None = None,
) -> Breakdown:
    """A breakdown of the timetable in force, no earlier than what the plan already knows.

    `repair` is the machine's working time that the repair takes. Or else it is `repaired` at a time, which it keeps.
    """
    lane, place = plan.lanes[machine], ("breakdown time",)
    if not 0 <= at <= LARGEST:
        raise InputError(f"must be a time from the plan's start on, not {when(plan, at)}", place)
    if lane.unlimited:
        raise InputError(f"{lane.name} takes any number of jobs at once, and does not break down", ("machine",))
    if at < plan.now - slack(plan.now):
        what = "the last recorded breakdown" if plan.recorded else "the time that the plan starts from"
        raise InputError(f"{when(plan, at)} is before {what}, {when(plan, plan.now)}", place)
    until = lane.repair_end or 0.0
    if at < until - slack(until) and any(record.machine == lane.name for record in plan.recorded):
        cause = f"the machine is still being repaired then, until {when(plan, until)}"
        raise InputError(f"{cause}; if that takes longer, correct the recorded breakdown", place)
    if not len(lane):
        raise InputError(f"{lane.name or 'the plan'} has no jobs", ("jobs",))
    if lane.place_at(at) == len(lane):
        end = f"the end of {lane.name}'s work" if len(plan.lanes) > 1 else "the plan's end"
        raise InputError(f"{when(plan, at)} is not before {end}, {when(plan, lane.finish)}", place)
    breakdown = breakdown_at(plan.timetable, machine, at, repair, good_share)
    if repaired is not None:
        if not at - slack(at) <= repaired <= LARGEST:
            raise InputError(f"ends at {when(plan, repaired)}, before the machine stopped", ("repair time",))
        breakdown = breakdown._replace(repair_end=max(at, repaired), repair=None)
    return breakdown if good_pieces is None else with_good_pieces(plan.timetable, breakdown, good_pieces)


def when(owner: Plan | Problem, time: float) -> str:
    """A time on the clock, as a message names it."""
    if (clock := owner.clock) and np.isfinite(time):
        return f"{clock.minute(clock.instant(time)):%Y-%m-%d %H:%M}"
    return f"{time:g}"


def turning_late(option: Option) -> list[str]:
    """The orders that were on time and no longer are."""
    return figures.turning_late(option.recovery.baseline, option.recovery.adjusted)


def dues_and_ends(option: Option) -> list[tuple[float, float]]:
    """Beside `turning_late`, when each order is due and when it now ends."""
    adjusted = option.recovery.adjusted
    orders = [adjusted.problem.routing.index_of[order] for order in turning_late(option)]
    return [(float(adjusted.shop.orders["due"][order]), float(adjusted.order_end[order])) for order in orders]


def moves_of(option: Option) -> set[str]:
    return moved_jobs(option.recovery.baseline, option.recovery.adjusted)


def with_overtime(problem: Problem, machine: int, add: Sequence[Period] = (), remove: Sequence[Period] = ()) -> Problem:
    """With periods added to a machine's own hours, or taken from them and from the plan's."""
    if not (add or remove):
        return problem
    machines = list(problem.machines)
    kept = [period for period in machines[machine].extra if period not in remove]
    machines[machine] = machines[machine].replace(extra=[*kept, *add])
    calendar = problem.calendar
    if calendar and set(remove).intersection(calendar.extra):
        calendar = calendar.replace(extra=[period for period in calendar.extra if period not in remove])
    return problem.replace(machines=machines, calendar=calendar)
