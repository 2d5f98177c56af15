"""Where the arrow keys lead in a Gantt."""

import numpy as np

from gui.charts.gantt_painter import Picked
from gui.charts.gantt_scene import Scene
from gui.tables.dispatch import Part
from gui.tables.listing import lines_of


def neighbour(scene: Scene, picked: Picked, step: int) -> tuple[str, Part] | None:
    """The next job, buffer or service along the lane. With nothing picked, the first of the selected machine."""
    lane = scene.lanes[_lane_index(scene, picked)]
    if not (items := [(line.id, line.part) for line in lines_of(lane.dispatch)]):
        return None
    place = items.index(picked[:2]) + step if picked[:2] in items else 0
    return items[min(max(place, 0), len(items) - 1)]


def across(scene: Scene, picked: Picked, step: int) -> tuple[int, str]:
    """The next machine, and the job on it that is nearest in time; "" if it has none."""
    lane = scene.lanes[_lane_index(scene, picked)]
    machine = min(max(lane.machine + step, 0), len(scene.scale.own) - 1)
    other = scene.lanes[scene.lane_index(machine) or 0]
    if not other.ids:
        return machine, ""
    middles = [scene.scale.x([each.times.start, each.times.end]).mean(axis=0) for each in (lane, other)]
    x = middles[0][lane.ids.index(picked.job)] if picked.job in lane.ids else scene.left
    return machine, other.ids[int(np.abs(middles[1] - x).argmin())]


def _lane_index(scene: Scene, picked: Picked) -> int:
    if picked.machine is None and (found := scene.find(picked.job)):
        return found[0]
    return scene.lane_index(picked.machine or 0) or 0
