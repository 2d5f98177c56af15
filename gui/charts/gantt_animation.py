"""A recovery in motion.

First the work is lost, and the repair pushes the machine's jobs aside. Then the delay runs down the routings, one
machine further with each hop, as far as gaps and buffers do not take it up. Then the jobs shrink, slide and change
machines until they stand as the recovery has them, and one machine after another matches up.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.charts.gantt_ripple import spread_of
from gui.charts.gantt_scene import MOVED, NORMAL, DrawnLane, Flight, Mark, MatchUp, Pulse, Scene
from gui.tables.lane_times import LaneTimes, times_of
from solver.engine.figures import changed_jobs
from solver.engine.recovery import Recovery
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable

_START, _END = (LaneTimes._fields.index(name) for name in ("start", "end"))

#: In ms, as are all times here. This is the length where the delay stays on its machine.
SHORTEST = 3600
_LOSING, _REPAIRING, _CATCHING_UP = (0, 432), (540, 1620), (1872, 3420)
#: Each hop puts the catching up off by so much. Hops beyond the most are shown together with the last.
_HOP, _MOST_HOPS = 650, 4
#: From a hop's beginning: its pulses run, and its jobs give way. Each glows up and fades as they do.
_RUNNING, _GIVING_WAY, _FADING = (0, 480), (380, 900), (700, 1700)
#: The broken machine's own jobs, which count as the hop before the first, light up as the repair begins.
_SHOCK = (-430, -130)
#: Within a hop, the jobs further on in time are reached later by up to so much.
_SWEEP = 250
_MATCHING_UP = 600
#: For each hop. More threads would hide the bars.
_MOST_PULSES = 14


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

        spread = spread_of(recovery, pushed)
        self.hops = np.minimum(spread.hops, _MOST_HOPS)
        self.spreading = _HOP * int(self.hops.max()) + _SWEEP * bool(self.hops.any())
        self.duration = SHORTEST + self.spreading
        self.was_late = recovery.baseline.late[adjusted.shop.jobs["order"]]
        self.is_delayed = self.middle[_END] > self.planned_end + 1e-9 * (1 + np.abs(self.planned_end))
        reach = float(self.planned_end[self.is_delayed].max(initial=at)) - at
        further = ((self.first[_START] - at) / (reach or 1.0)).clip(0, 1)
        #: By job, when the hop that reaches it begins.
        self.reached = _REPAIRING[1] + _HOP * (self.hops - 1) + _SWEEP * further
        self.rows = np.zeros(len(moving), int)
        for lane in adjusted.lanes:
            self.rows[lane.jobs] = np.arange(len(lane))
        stays = pushed.machine == adjusted.machine
        crossings = [(source, target) for source, target in spread.crossings if stays[source] and stays[target]]
        by_hop = ([each for each in crossings if self.hops[each[1]] == hop] for hop in range(1, _MOST_HOPS + 1))
        self.crossings = [each for own in by_hop for each in own[:: 1 + len(own) // (_MOST_PULSES + 1)]]

    def _positions(self, timetable: Timetable, positions: np.ndarray) -> np.ndarray:
        for machine in self.machines:
            lane = timetable.lanes[machine]
            positions[:, lane.jobs] = self.scene.scale.x(times_of(lane))
        return positions

    def frame(self, time: float) -> Scene:
        """`time` runs from 0 to `duration`."""
        scene, broken = self.scene, self.recovery.breakdown.machine
        if time >= self.duration:
            return scene
        times = (time, _LOSING), (time, _REPAIRING), (time - self.spreading, _CATCHING_UP)
        phases = _Phases(*(float(_eased(*each)) for each in times))
        pushed, share, since = self._pushed(phases, time), phases.catching_up, time - self.reached
        positions = pushed + share * (self.last - pushed)
        rising = np.where(self.hops, _eased(since, (_GIVING_WAY[0], _RUNNING[1])), _eased(since, _SHOCK))
        glow = rising * (1 - _eased(since, _FADING)) * (1 - share) * self.is_delayed
        lanes, flights = list(scene.lanes), list[Flight]()
        for index, lane in enumerate(scene.lanes):
            if lane.reference or lane.machine not in self.machines:
                continue
            own = positions[:, lane.dispatch.lane.jobs]
            for row, source in lane.dispatch.arrivals.items() if share < 1 else ():
                flights.append(Flight(lane.ids[row], own[_START, row], own[_END, row], source, lane.machine, share))
                own[:, row] = own[_START, row]
            lanes[index] = self._on_its_way(lane, own, share, glow)
            if lane.machine == broken:
                marks = (self._grown(mark, phases) if self._is_new(mark) else mark for mark in lane.marks)
                lanes[index] = replace(lanes[index], marks=tuple(marks))
        return replace(
            scene,
            lanes=tuple(lanes),
            flags=scene.flags[: 1 + (share >= 1)],
            flights=tuple(flights),
            pulses=self._pulses(since, 1 - share),
            match_ups=self._match_ups(time),
        )

    def _pushed(self, phases: _Phases, time: float) -> np.ndarray:
        """The stop so far. A job begins to move only when the stop has used up the gaps before it."""
        whole = self.lost + self.repair
        to_come = self.lost * (1 - phases.losing) + self.repair * (1 - phases.repairing)
        share = 1 - to_come / whole if whole > 0 else phases.repairing
        evenly = self.first + share * (self.middle - self.first)
        at_once = np.minimum(evenly, np.maximum(self.first, self.middle - to_come))
        by_hops = self.first + _eased(time - self.reached, _GIVING_WAY) * (self.middle - self.first)
        positions = np.where(self.hops, by_hops, at_once)
        # A job that gives way shunts those behind it, even if their own hop is still to come.
        for lane in (self.pushed.lanes[machine] for machine in self.machines if self.spreading):
            if not lane.unlimited:
                starts, ends = positions[_START, lane.jobs], positions[_END, lane.jobs]
                work_before = np.cumsum(ends - starts) - (ends - starts)
                shunted = np.maximum.accumulate(starts - work_before) + work_before
                positions[:, lane.jobs] += (np.minimum(shunted, self.middle[_START, lane.jobs]) - starts).clip(0)
        return positions

    def _pulses(self, since: np.ndarray, strength: float) -> tuple[Pulse, ...]:
        machines, shares = self.pushed.machine, _eased(since, _RUNNING)
        strengths = strength * (1 - 0.6 * _eased(since, _FADING))
        return tuple(
            Pulse(
                (int(machines[source]), int(self.rows[source])),
                (int(machines[target]), int(self.rows[target])),
                float(shares[target]),
                float(strengths[target]),
            )
            for source, target in self.crossings
            if shares[target] > 0 and strength > 0
        )

    def _match_ups(self, time: float) -> tuple[MatchUp, ...]:
        """They appear in the order of their times, the last as the motion ends."""
        in_order, last = sorted(self.scene.match_ups, key=lambda each: each.time), self.duration - _MATCHING_UP
        begins = np.linspace(last, _CATCHING_UP[0] + self.spreading + 400, len(in_order))[::-1]
        shares = ((time - begins) / _MATCHING_UP).clip(0, 1).tolist()
        return tuple(each._replace(share=share) for each, share in zip(in_order, shares, strict=True))

    def _on_its_way(self, lane: DrawnLane, positions: np.ndarray, share: float, glow: np.ndarray) -> DrawnLane:
        jobs = lane.dispatch.lane.jobs
        displaced = ~np.isclose(positions[_END], self.planned_end[jobs])
        tone = np.where(self.was_late[jobs] | (share > 0.6), lane.tone, np.where(displaced, MOVED, NORMAL))
        glow = glow[jobs] * (displaced | (self.hops[jobs] > 0))
        return replace(lane, frame=LaneTimes(*self.scene.scale.time(positions)), tone=tone, glow=glow)

    def _is_new(self, mark: Mark) -> bool:
        """Whether it is of this breakdown, and not of an earlier one."""
        at = self.recovery.breakdown.at
        return at == (mark.start if mark.kind == "repair" else mark.end)

    def _grown(self, mark: Mark, phases: _Phases) -> Mark:
        share, scale = {"repair": phases.repairing, "lost": phases.losing}.get(mark.kind, 1.0), self.scene.scale
        left, right = scale.x([mark.start, mark.end])
        return mark._replace(end=float(scale.time(left + share * (right - left))) if share else mark.start)


def _eased(time: np.ndarray | float, span: tuple[float, float]) -> np.ndarray:
    share = np.clip((np.asarray(time) - span[0]) / (span[1] - span[0]), 0.0, 1.0)
    return share * share * (3 - 2 * share)
