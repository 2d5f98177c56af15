"""A recovery in motion.

First the work is lost. Then the repair pushes the jobs aside, on every machine that the delay reaches, as far as gaps
and buffers do not take it up. Then they shrink, slide and change machines until they stand as the recovery has them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.charts.gantt_scene import MOVED, NORMAL, DrawnLane, Flight, Mark, Scene
from gui.tables.lane_times import LaneTimes, times_of
from solver.engine.figures import changed_jobs
from solver.engine.recovery import Recovery
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable

_START, _END = (LaneTimes._fields.index(name) for name in ("start", "end"))


class _Phases(NamedTuple):
    """How far each has got, from 0 to 1."""

    losing: float
    repairing: float
    catching_up: float


class Motion:
    """The frames from a recovery's baseline to its scene. `pushed` is the timetable if nothing were done about it.

    Its arrays have a row for each of a job's times and a column for each job. They hold the scale's x, in which bars
    keep an even pace across nights and weekends.
    """

    def __init__(self, scene: Scene, recovery: Recovery, pushed: Timetable) -> None:
        self.scene, self.recovery, self.pushed = scene, recovery, pushed
        baseline, adjusted, stop = recovery.baseline, recovery.adjusted, recovery.breakdown
        moving = changed_jobs(baseline, adjusted) | changed_jobs(baseline, pushed)
        self.machines = {stop.machine, *baseline.machine[moving].tolist(), *adjusted.machine[moving].tolist()} - {NONE}
        self.last = self._positions(adjusted, np.zeros((len(LaneTimes._fields), len(moving))))
        self.middle = self._positions(pushed, self.last.copy())
        self.first = self._positions(baseline, self.middle.copy())
        self.planned_end = self.first[_END].copy()
        if baseline.service[stop.job] and not pushed.service[stop.job]:  # a service that has begun stays behind
            self.first[:_START, stop.job] = self.first[_START, stop.job]
            self.middle[:_START, stop.job] = self.middle[_START, stop.job]
        at, repair_end = scene.scale.x([stop.at, stop.repair_end]).tolist()
        self.lost, self.repair = 0.0, repair_end - at
        if stop.running:
            hours, good = baseline.problem.machine_hours[stop.machine], stop.good_share * baseline.length[stop.job]
            resumes = min(at, float(scene.scale.x(hours.after(baseline.start[stop.job], good))))
            self.first[_START:, stop.job] = np.maximum(self.first[_START:, stop.job], resumes)
            self.first[:_START, stop.job], self.middle[:_START, stop.job] = resumes, self.middle[_START, stop.job]
            self.last[:_START, stop.job], self.lost = self.last[_START, stop.job], at - resumes

    def _positions(self, timetable: Timetable, positions: np.ndarray) -> np.ndarray:
        for machine in self.machines:
            lane = timetable.lanes[machine]
            positions[:, lane.jobs] = self.scene.scale.x(times_of(lane))
        return positions

    def frame(self, progress: float) -> Scene:
        """`progress` runs from 0 to 1."""
        scene, broken = self.scene, self.recovery.breakdown.machine
        if progress >= 1:
            return scene
        phases = _Phases(*(_eased(progress, *phase) for phase in ((0, 0.12), (0.15, 0.45), (0.52, 0.95))))
        pushed, share = self._pushed(phases), phases.catching_up
        positions = pushed + share * (self.last - pushed)
        lanes, flights = list(scene.lanes), list[Flight]()
        for index, lane in enumerate(scene.lanes):
            if lane.reference or lane.machine not in self.machines:
                continue
            own = positions[:, lane.dispatch.lane.jobs]
            for row, source in lane.dispatch.arrivals.items() if share < 1 else ():
                flights.append(Flight(lane.ids[row], own[_START, row], own[_END, row], source, lane.machine, share))
                own[:, row] = own[_START, row]
            lanes[index] = self._on_its_way(lane, own, share)
            if lane.machine == broken:
                earlier = scene.lanes[index - 1].marks
                marks = (mark if mark in earlier else self._grown(mark, phases) for mark in lane.marks)
                lanes[index] = replace(lanes[index], marks=tuple(marks))
        return replace(scene, lanes=tuple(lanes), flags=scene.flags[: 1 + (share >= 1)], flights=tuple(flights))

    def _pushed(self, phases: _Phases) -> np.ndarray:
        """The stop so far. A job begins to move only when the stop has used up the gaps before it."""
        whole = self.lost + self.repair
        to_come = self.lost * (1 - phases.losing) + self.repair * (1 - phases.repairing)
        share = 1 - to_come / whole if whole > 0 else phases.repairing
        evenly = self.first + share * (self.middle - self.first)
        return np.minimum(evenly, np.maximum(self.first, self.middle - to_come))

    def _on_its_way(self, lane: DrawnLane, positions: np.ndarray, share: float) -> DrawnLane:
        displaced = ~np.isclose(positions[_END], self.planned_end[lane.dispatch.lane.jobs])
        tone = lane.tone if share > 0.6 else np.where(displaced, MOVED, NORMAL)
        return replace(lane, frame=LaneTimes(*self.scene.scale.time(positions)), tone=tone)

    def _grown(self, mark: Mark, phases: _Phases) -> Mark:
        share, scale = {"repair": phases.repairing, "lost": phases.losing}.get(mark.kind, 1.0), self.scene.scale
        left, right = scale.x([mark.start, mark.end])
        return mark._replace(end=float(scale.time(left + share * (right - left))) if share else mark.start)


def _eased(progress: float, begin: float, end: float) -> float:
    share = min(max((progress - begin) / (end - begin), 0.0), 1.0)
    return share * share * (3 - 2 * share)
