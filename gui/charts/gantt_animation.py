"""A recovery in motion.

First the work is lost. Then the repair pushes the jobs aside, as far as the buffers do not take it up. Then they
shrink, slide and change machines until they stand as the recovery has them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.charts.gantt_scene import MOVED, NORMAL, Flight, Lane, Mark, Scene
from solver.model.recovery import Breakdown, Recovery
from solver.model.timetable import Timetable


class _Phases(NamedTuple):
    """How far each has got, from 0 to 1."""

    losing: float
    repairing: float
    catching_up: float


class _Times(NamedTuple):
    """For the rows of an old timetable."""

    start: np.ndarray
    end: np.ndarray
    buffer: np.ndarray
    service: np.ndarray


def frame_of(scene: Scene, recovery: Recovery, progress: float) -> Scene:
    if progress >= 1:
        return scene
    phases = _Phases(*(_eased(progress, *phase) for phase in ((0, 0.12), (0.15, 0.45), (0.52, 0.95))))
    broken, lanes, flights = recovery.breakdown.machine, list(scene.lanes), list[Flight]()
    pushed = _pushed(recovery.baseline, recovery.breakdown, phases)

    def times_of(old: Timetable) -> _Times:
        return pushed if old.machine == broken else _Times(old.start, old.end, old.buffer, old.service)

    for index, lane in enumerate(scene.lanes):
        if lane.reference or (old := lane.dispatch.old) is None:
            continue
        lanes[index] = _on_its_way(lane, times_of(old), phases.catching_up)
        if lane.machine == broken:
            earlier = scene.lanes[index - 1].marks
            marks = (mark if mark in earlier else _grown(mark, phases) for mark in lane.marks)
            lanes[index] = replace(lanes[index], marks=tuple(marks))
        for row, (source, old_row) in lane.dispatch.arrivals.items() if phases.catching_up < 1 else ():
            was = _extent(scene, source.machine, times_of(source), old_row)
            left, right = was + phases.catching_up * (_extent(scene, lane.machine, lane, row) - was)
            flights.append(Flight(lane.ids[row], left, right, source.machine, lane.machine, phases.catching_up))
    flags = scene.flags[: 1 + (phases.catching_up >= 1)]
    return replace(scene, lanes=tuple(lanes), flags=flags, flights=tuple(flights))


def _pushed(old: Timetable, breakdown: Breakdown, phases: _Phases) -> _Times:
    """The baseline, with the stop so far. Each gap takes up what it can of the delay."""
    first, (start, end, buffer, service) = (
        breakdown.row,
        (x.copy() for x in (old.start, old.end, old.buffer, old.service)),
    )
    start[first] += breakdown.good_share * (end[first] - start[first])
    if breakdown.at >= old.start[first] - service[first]:  # what has begun stays behind
        service[first] = buffer[first] = 0.0
    resumes = start[first] - service[first]
    busy_until = min(resumes, breakdown.at) + max(0.0, breakdown.at - resumes) * phases.losing
    busy_until += (breakdown.repair_end - breakdown.at) * phases.repairing
    gaps = (start - service)[first:] - np.append(busy_until, end[first:-1])
    idle = np.maximum(0.0, np.cumsum(gaps))
    delays = idle - np.cumsum(gaps)
    start[first:] += delays
    end[first:] += delays
    buffer[first:] = np.minimum(buffer[first:], np.diff(idle, prepend=0).clip(0))
    return _Times(start, end, buffer, service)


def _on_its_way(lane: Lane, was: _Times, share: float) -> Lane:
    moved = lane.dispatch.changes
    assert moved
    known = moved.old_row >= 0

    def between(old: np.ndarray, new: np.ndarray) -> np.ndarray:
        old = np.where(known, np.append(old, 0)[moved.old_row], new)
        return new if share >= 1 else old + share * (new - old)

    start, end = between(was.start, lane.start), between(was.end, lane.end)
    if share < 1:  # they are drawn in flight
        arriving = list(lane.dispatch.arrivals)
        end[arriving] = start[arriving]
    displaced = known & ~np.isclose(end, moved.old_end)
    return replace(
        lane,
        start=start,
        end=end,
        buffer=between(was.buffer, lane.buffer) * (end > start),
        service=between(was.service, lane.service) * (end > start),
        tone=lane.tone if share > 0.6 else np.where(displaced, MOVED, NORMAL),
    )


def _extent(scene: Scene, machine: int, times: _Times | Lane, row: int) -> np.ndarray:
    return np.array([scene.scale.x(times.start[row], machine), scene.scale.x(times.end[row], machine, ending=True)])


def _grown(mark: Mark, phases: _Phases) -> Mark:
    share = {"repair": phases.repairing, "lost": phases.losing}.get(mark.kind, 1.0)
    return mark._replace(end=mark.start + share * (mark.end - mark.start))


def _eased(progress: float, begin: float, end: float) -> float:
    share = min(max((progress - begin) / (end - begin), 0.0), 1.0)
    return share * share * (3 - 2 * share)
