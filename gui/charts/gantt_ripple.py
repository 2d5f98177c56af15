"""How a delay gets from machine to machine, and where each machine matches up again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gui.charts.gantt_layout import LOWEST_COMPACT_LANE, LOWEST_LANE, stack_height
from gui.charts.gantt_scene import MatchUp, Scene
from solver.engine.figures import changed_jobs
from solver.engine.hours import slack
from solver.engine.recovery import Recovery
from solver.engine.timetable import Timetable


class Spread(NamedTuple):
    #: By job, how often the delay has gone from one machine to another on its way there.
    hops: np.ndarray
    #: Each such hop, as the job that hands the delay on and the one that follows it.
    crossings: list[tuple[int, int]]


def spread_of(recovery: Recovery, pushed: Timetable) -> Spread:
    """`pushed` is the timetable if nothing were done. Each delayed job is put down to what it waits for last."""
    size, broken, follows = len(pushed.machine), recovery.breakdown.machine, pushed.problem.routing.follows
    delayed = (pushed.end > recovery.baseline.end + slack(pushed.finish)).tolist()
    ends, handed = pushed.end.tolist(), (pushed.end + pushed.shop.jobs["wait"]).tolist()
    before, machines = pushed.placements["before"].tolist(), pushed.machine.tolist()
    hops, crossings = [0] * size, []
    for job in filter(delayed.__getitem__, pushed.sequence.tolist()):
        causes = [(handed[each], each) for each in follows[job] if delayed[each]]
        causes += [(ends[each], each) for each in [before[job]] if each < size and delayed[each]]
        if not causes:  # it is the first on the broken machine, or it waits for a setter
            hops[job] = int(machines[job] != broken)
        elif machines[cause := max(causes)[1]] == machines[job]:
            hops[job] = hops[cause]
        else:
            hops[job] = hops[cause] + 1
            crossings.append((cause, job))
    return Spread(np.array(hops, int), crossings)


def match_ups(recovery: Recovery) -> tuple[MatchUp, ...]:
    """The end of the last job that changes, for each machine that has one and is not unlimited."""
    old, new, stop = recovery.baseline, recovery.adjusted, recovery.breakdown
    changed, found = changed_jobs(old, new), []
    for was, lane in zip(old.lanes, new.lanes, strict=True):
        ends = [*was.end[changed[was.jobs]], *lane.end[changed[lane.jobs]]]
        ends += [stop.repair_end] * (lane.machine == stop.machine)
        if ends and not lane.unlimited:
            behind = lane.finish - was.finish if len(was) and lane.finish > was.finish + slack(was.finish) else 0.0
            found.append(MatchUp(lane.machine, float(max(ends)), behind))
    return tuple(found)


def in_overview(scene: Scene, height: float) -> Scene:
    """A recovery's scene that shows every machine which it reaches within this height, as far as that can be done.

    If its lanes would scroll, the old ones go and the others get thinner. Next go those on which nothing changes.
    """
    if stack_height(scene, LOWEST_LANE) <= height or len(scene.scale.own) == 1:
        return scene
    compact = replace(scene, lanes=tuple(lane for lane in scene.lanes if not lane.reference), compact=True)
    touched = {lane.machine for lane in scene.lanes if lane.reference}
    if touched and stack_height(compact, LOWEST_COMPACT_LANE) > height:
        return replace(compact, lanes=tuple(lane for lane in compact.lanes if lane.machine in touched))
    return compact
