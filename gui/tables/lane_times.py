"""When each part of a lane's jobs begins and ends: buffer, service, the wait for a setter, setup and wear."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.engine.timetable import Lane


class LaneTimes(NamedTuple):
    """Times on the clock, by place. A part that a job lacks ends where it starts."""

    buffer_start: np.ndarray
    buffer_end: np.ndarray
    service_start: np.ndarray
    service_end: np.ndarray
    #: From here to its start, the job and its machine are ready, and no setter is.
    waiting_start: np.ndarray
    start: np.ndarray
    setup_end: np.ndarray
    #: From here to its end runs the time that wear adds.
    wear_start: np.ndarray
    end: np.ndarray


#: The lanes of an issued timetable are drawn again after every edit.
_known = WeakKeyDictionary[Lane, LaneTimes]()


def times_of(lane: Lane) -> LaneTimes:
    if (times := _known.get(lane)) is None:
        times = _known[lane] = _times_of(lane)
    return times


def _times_of(lane: Lane) -> LaneTimes:
    hours, free, wear = lane.hours, lane.runs["free_worked"], lane.wear
    if not (wear.any() or lane.buffer.any() or lane.service.any()):
        since = hours.moment(free, ending=True)
        return LaneTimes(
            since, since, since, since, _waiting_start(lane), lane.start, lane.setup_end, lane.end, lane.end
        )
    bounds = np.array([free - lane.service - lane.buffer, free - lane.service, free, lane.runs["end_worked"] - wear])
    starts, ends = hours.moment(bounds), hours.moment(bounds, ending=True)
    return LaneTimes(
        np.where(lane.buffer > 0, starts[0], ends[1]),
        ends[1],
        np.where(lane.service > 0, starts[1], ends[2]),
        ends[2],
        _waiting_start(lane),
        lane.start,
        lane.setup_end,
        np.where(wear > 0, np.clip(starts[3], lane.start, lane.end), lane.end),
        lane.end,
    )


def _waiting_start(lane: Lane) -> np.ndarray:
    """A job that a recovery keeps at its planned start also starts later than it could, but it waits for nobody."""
    problem, timetable = lane.problem, lane.timetable
    if not (crew := problem.machines[lane.machine].crew) or not len(lane):
        return lane.start
    facts, follows = timetable.shop.jobs, problem.routing.follows
    handed_over = (timetable.end + facts["wait"]).tolist()
    arrives = [max((handed_over[each] for each in follows[job]), default=0.0) for job in lane.jobs.tolist()]
    ready = lane.hours.worked(np.maximum(arrives, facts["release"][lane.jobs]))
    earliest = np.minimum(lane.hours.moment(np.maximum(ready, lane.runs["free_worked"])), lane.start)

    shared = problem.setup_hours[lane.machine]
    served = (each for each in timetable.lanes if problem.machines[each.machine].crew == crew)
    freed = np.sort(shared.worked(np.concatenate([[-np.inf], *(each.setup_end[each.setup > 0] for each in served)])))
    begins = shared.worked(lane.start)
    rounding = 1e-9 * (1 + np.abs(begins))
    last_freed = freed[np.searchsorted(freed, begins + rounding) - 1]
    held_up = begins - np.maximum(last_freed, shared.worked(earliest)) <= rounding
    return np.where((lane.setup > 0) & held_up & (lane.start - earliest > rounding), earliest, lane.start)
