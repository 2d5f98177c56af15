"""The Gantt's legend. It has only what the scene holds, on as many lines as that needs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from gui.charts.gantt_canvas import Canvas, Look, looks, width_of
from gui.charts.gantt_colours import bar_looks
from gui.charts.gantt_scene import Scene
from gui.theme import Colours
from solver.engine.timetable import Timetable

_LINE = 16.0


class Legend:
    def __init__(self, scene: Scene, colours: Colours, width: float) -> None:
        x, line = 0.0, 0
        self.entries: list[tuple[float, int, Look]] = []
        for look in _entries(scene, colours):
            needed = 13 + width_of(look.name)
            if x and x + needed > width:
                x, line = 0.0, line + 1
            self.entries.append((x, line, look))
            x += needed + 9
        self.height = _LINE * (line + 1) + 4

    def paint(self, canvas: Canvas) -> None:
        for x, line, look in self.entries:
            corner = canvas.frame.bottomLeft() + QPointF(4 + x, 6 + _LINE * line - self.height)
            canvas.block(QRectF(corner.x(), corner.y(), 10, 10), look, named=False)
            canvas.painter.setPen(QColor(canvas.colours.muted))
            canvas.painter.drawText(corner + QPointF(13, 9), look.name)


def _entries(scene: Scene, colours: Colours) -> Iterator[Look]:
    dispatches, hours = [lane.dispatch for lane in scene.lanes], [scene.scale.shared]
    hours += [scene.scale.own[lane.machine] for lane in scene.lanes]
    machines = [scene.problem.machines[lane.machine] for lane in scene.lanes]
    # A whole timetable's column is read faster than that of each lane.
    jobs_of = defaultdict[Timetable, list[np.ndarray]](list)
    for each in dispatches:
        jobs_of[each.lane.timetable].append(each.lane.jobs)
    drawn = [(timetable, np.concatenate(jobs)) for timetable, jobs in jobs_of.items()]

    def has(part: str) -> bool:
        return any(getattr(timetable, part)[jobs].any() for timetable, jobs in drawn)

    yield from bar_looks(scene, colours)
    shown = {
        Look("Sped up", colours.sped_up): has("saved"),
        Look("Setup", colours.setup): has("setup"),
        Look("Wear", colours.worn): any(each.wear_rate > 0 and not each.unlimited for each in machines),
        Look("Closed", colours.shade): any(len(each.pauses) for each in hours),
        Look("Overtime", colours.warning): any(each.overtime for each in hours),
    }
    yield from (look for look, present in shown.items() if present)
    kinds: set[str] = {mark.kind for lane in scene.lanes for mark in lane.marks}
    kinds |= set(filter(has, ("buffer", "service")))
    kinds |= {"setter" for machine in machines if machine.crew}
    kinds |= {"stop" for each in hours for band in each.stops if band.right > scene.left and band.left < scene.right}
    kinds |= {"arrived" for each in dispatches if each.arrivals}
    yield from (look for kind, look in looks(colours).items() if kind in kinds)
