"""Where the arrow keys lead in a Gantt."""

import numpy as np

from gui.charts.gantt_order_rows import OrderRows
from gui.charts.gantt_painter import Picked
from gui.charts.gantt_scene import Scene
from gui.tables.dispatch import Part
from gui.tables.listing import lines_of


def neighbour(scene: Scene, picked: Picked, step: int) -> tuple[str, Part] | None:
    """The next job, buffer or service along the lane. With nothing picked, the first of the selected machine."""
    lane = scene.lanes[_lane_index(scene, picked)]
    if not (items := [(line.id, line.part) for line in lines_of(lane.dispatch) if line.part != "stop"]):
        return None
    place = items.index(picked[:2]) + step if picked[:2] in items else 0
    return items[min(max(place, 0), len(items) - 1)]


def across(scene: Scene, picked: Picked, step: int) -> tuple[int, str]:
    """The next machine, and the job on it that is nearest in time; "" if it has none."""
    lane = scene.lanes[_lane_index(scene, picked)]
    machines = [each.machine for each in scene.lanes if not each.reference]
    machine = machines[min(max(machines.index(lane.machine) + step, 0), len(machines) - 1)]
    other = scene.lanes[scene.lane_index(machine) or 0]
    if not other.ids:
        return machine, ""
    middles = [scene.scale.x([each.times.start, each.times.end]).mean(axis=0) for each in (lane, other)]
    x = middles[0][lane.ids.index(picked.job)] if picked.job in lane.ids else scene.left
    return machine, other.ids[int(np.abs(middles[1] - x).argmin())]


def along_orders(rows: OrderRows, job: str, down: int, along: int) -> str:
    """With a row for each order: the first step of another row, or another step of the same."""
    problem = rows.scene.problem
    if job not in problem.index_of:
        return problem.ids[problem.routing.jobs_of[rows.orders[0]][0]]
    row = rows.row_of[problem.routing.order_of[problem.index_of[job]]] + down
    steps = problem.routing.jobs_of[rows.orders[min(max(row, 0), len(rows.orders) - 1)]]
    place = 0 if down else steps.index(problem.index_of[job]) + along
    return problem.ids[steps[min(max(place, 0), len(steps) - 1)]]


def _lane_index(scene: Scene, picked: Picked) -> int:
    if picked.machine is None and (found := scene.find(picked.job)):
        return found[0]
    return scene.lane_index(picked.machine or 0) or 0
