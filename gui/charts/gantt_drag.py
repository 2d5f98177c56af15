"""A drag in the Gantt. All is measured on the chart as it was at the press, so that bars do not flee the pointer."""

import numpy as np
from PySide6.QtCore import QPointF

from gui.charts.gantt_layout import GanttLayout, Hit
from gui.charts.gantt_scene import DrawnLane
from gui.state.dragging import Drop, Resize


class Drag:
    def __init__(self, layout: GanttLayout, hit: Hit, origin: QPointF) -> None:
        self.layout, self.hit, self.origin = layout, hit, origin
        self.lane = layout.scene.lanes[hit.lane]
        self.job = self.lane.ids[hit.row]
        #: What leaves everything as it was.
        self.back = Drop(self.job, hit.part, self.lane.machine, hit.row)
        lanes = (lane for lane in layout.scene.lanes if not (lane.reference or lane is self.lane or hit.at_end))
        #: By machine, why its lane cannot take what is held.
        self.refusals = {lane.machine: reason for lane in lanes if (reason := self._refusal(lane))}

    def _refusal(self, drawn: DrawnLane) -> str:
        lane, part = drawn.dispatch.lane, self.hit.part
        machine = lane.problem.machines[lane.machine]
        if part == "job":
            return "" if machine.runs(self.lane.dispatch.job(self.hit.row)) else f"{lane.name} cannot run {self.job}"
        if lane.unlimited or (part == "service" and not machine.can_be_serviced):
            return f"{lane.name} has no {part}"
        return "" if lane.started < len(lane) else f"{lane.name} has no job left to start"

    def wish(self, point: QPointF, scroll: float) -> Drop | Resize | None:
        """None over a lane that refuses."""
        if self.hit.at_end:
            return Resize(self.job, self._length(point.x()))
        layout, row, part = self.layout, self.hit.row, self.hit.part
        y = min(max(point.y(), layout.plot.top()), layout.plot.bottom()) + scroll - layout.scroll
        machine = layout.scene.lanes[layout.lane_near(y)].machine
        if machine in self.refusals or (index := layout.scene.lane_index(machine)) is None:
            return None
        middles, lane = np.mean(layout.edges(index), axis=0), layout.scene.lanes[index].dispatch.lane
        if part == "job":
            others = np.delete(middles, row) if index == self.hit.lane else middles
            return Drop(self.job, part, machine, int(np.searchsorted(others, point.x())))
        place = min(max(int(np.searchsorted(middles, point.x())), lane.started), len(lane) - 1)
        return Drop(self.job, part, machine, place)

    def _length(self, x: float) -> float:
        """In whole minutes, unless the chart is zoomed in on less."""
        lane = self.lane.dispatch.lane
        was, now, beside = lane.hours.worked([self.layout.time_at(at) for at in (self.origin.x(), x, x + 4)]).tolist()
        length, minute = float(lane.buffer[self.hit.row]) + now - was, self.lane.dispatch.formats.hour / 60
        step = minute if beside - now >= minute else minute / 60
        return max(0.0, round(length / step) * step)
