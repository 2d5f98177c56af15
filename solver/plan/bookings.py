"""The hours that a timetable books of each work centre and crew, against the hours that they have."""

from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from solver.engine.timetable import Lane, Timetable
from solver.model.flow import machines_in_flow
from solver.model.hours import Hours
from solver.model.units import convert

Period = Literal["day", "week"]
Kind = Literal["centre", "crew", "unlimited"]
#: From some hours to their working time at each of the times that are looked at.
Worked = Callable[[Hours], np.ndarray]

MOST_PERIODS = 370
#: Without a calendar, a day and a week have so many working hours.
_HOURS_IN = {"day": 8, "week": 40}
#: The number of times at which a centre's hours are summed up, to find when they cover its work.
_PROBES = 2_000


class Booking(NamedTuple):
    """Of a work centre or a crew. The arrays have an entry for each period, in the plan's unit."""

    name: str
    kind: Kind
    #: Its machines or, for a crew, those that it sets up; and how many machines or people it has.
    machines: tuple[int, ...]
    size: int
    booked: np.ndarray
    capacity: np.ndarray
    #: All its work from now on, and when that would be done if it never stood idle.
    work: float
    lasts_until: float


def period_edges(timetable: Timetable, period: Period) -> np.ndarray:
    """Times on the clock from now until the last job ends: midnights, or those on which a Monday begins."""
    now, finish, clock = timetable.past.now, timetable.finish, timetable.clock
    if not clock:
        length = convert(_HOURS_IN[period], "hours", timetable.time_unit)
        count = min(MOST_PERIODS, max(1, int(np.ceil((finish - now) / length))))
        return now + length * np.arange(count + 1)
    today, days = clock.local(float(clock.instant(now))), 1 if period == "day" else 7
    day, edges = today.date() - timedelta(days=today.weekday() % days), [now]
    while len(edges) == 1 or (edges[-1] < finish and len(edges) <= MOST_PERIODS):
        day += timedelta(days=days)
        edges.append(float(clock.time_at(datetime.combine(day, time.min, today.tzinfo).timestamp())))
    return np.array(edges)


def bookings(timetable: Timetable, edges: np.ndarray) -> list[Booking]:
    """Between these times on the clock. The work centres come in the order of the flow, and then the crews."""
    problem, lanes = timetable.problem, timetable.lanes
    probes = np.linspace(timetable.past.now, max(timetable.finish, timetable.past.now), _PROBES)
    times = np.concatenate([edges, probes])
    worked = cache(lambda hours: hours.worked(times))
    centres: dict[tuple[str, bool], list[int]] = {}
    for machine in machines_in_flow(problem):
        centres.setdefault((problem.machines[machine].centre, lanes[machine].unlimited), []).append(machine)

    def booking(name: str, kind: Kind, machines: list[int], size: int, done: np.ndarray, had: np.ndarray) -> Booking:
        """`done` and `had` are the running totals of work and of capacity at `times`."""
        count = len(edges)
        work, covered = float(done[-1] - done[count]), had[count:] - had[count]
        until = float(probes[min(int(np.searchsorted(covered, work * (1 - 1e-9))), _PROBES - 1)])
        return Booking(name, kind, tuple(machines), size, np.diff(done[:count]), np.diff(had[:count]), work, until)

    found = []
    for (name, unlimited), machines in centres.items():
        done = np.sum([_setups_by(lanes[k], worked) + _runs_by(lanes[k], worked) for k in machines], axis=0)
        had = np.sum([worked(lanes[k].hours) for k in machines], axis=0)
        found.append(booking(name, "unlimited" if unlimited else "centre", machines, len(machines), done, had))
    for crew, hours in zip(problem.crews, problem.crew_hours, strict=True):
        if served := [index for index, machine in enumerate(problem.machines) if machine.crew == crew.name]:
            done = np.sum([_setups_by(lanes[k], worked) for k in served], axis=0)
            found.append(booking(crew.name, "crew", served, crew.size, done, crew.size * worked(hours)))
    return found


def bottleneck(found: Sequence[Booking]) -> Booking | None:
    """The one whose work would take longest even if it never stood idle."""
    limited = (each for each in found if each.kind != "unlimited" and each.work > 0)
    return max(limited, key=lambda each: (each.lasts_until, each.work / each.size), default=None)


def _setups_by(lane: Lane, worked: Worked) -> np.ndarray:
    return _spanned(lane.problem.setup_hours[lane.machine], lane.start, lane.setup_end, worked)


def _runs_by(lane: Lane, worked: Worked) -> np.ndarray:
    """With the services."""
    starts, ends = np.reshape(lane.services, (-1, 2)).T
    return _spanned(lane.hours, np.append(lane.setup_end, starts), np.append(lane.end, ends), worked)


def _spanned(hours: Hours, starts: np.ndarray, ends: np.ndarray, worked: Worked) -> np.ndarray:
    """For each of the times, the working time that these spans have had by then."""

    def since(marks: np.ndarray) -> np.ndarray:
        passed = np.searchsorted(marks, worked(hours))
        return passed * worked(hours) - np.append(0.0, np.cumsum(marks))[passed]

    first, last = np.sort(hours.worked([starts, ends]))
    return since(first) - since(last)
