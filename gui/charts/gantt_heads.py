"""The head of a machine's lane in a cell: its name, load and finish."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from gui.charts.gantt_canvas import Align, Canvas
from gui.charts.gantt_layout import GanttLayout
from gui.charts.gantt_scene import Lane, Scene
from gui.formats import percent
from gui.theme import translucent

_LINE = 14.0


def load_of(scene: Scene, lane: Lane) -> float:
    """The share of its working time, until the last machine ends, in which it sets up or runs."""
    timetable = lane.dispatch.timetable
    first, last = (scene.scale.time(x, lane.machine) for x in scene.own)
    return min(1.0, round(float((timetable.end - timetable.start).sum()) / max(last - first, 1e-300), 2))


def describe_machine(scene: Scene, lane: Lane) -> list[str]:
    """The lines of a head's tooltip."""
    timetable = lane.dispatch.timetable
    share = f"Busy for {percent(load_of(scene, lane))} of its hours until the last machine ends"
    return [timetable.name, _work(lane), share]


def paint_head(canvas: Canvas, layout: GanttLayout, index: int, selected: bool) -> None:
    scene, painter, colours = layout.scene, canvas.painter, canvas.colours
    lane = scene.lanes[index]
    box = layout.machine_box(lane.machine)
    box.setRight(layout.plot.left() - 4)
    if selected:
        painter.fillRect(box, translucent(colours.accent, 0.12))
        painter.fillRect(QRectF(box.left(), box.top(), 3, box.height()), QColor(colours.accent))
    paired = [each for each in scene.lanes if each.machine == lane.machine]
    notes = [f"{each.title}: {_ending(each)}" for each in paired] if len(paired) > 1 else [_work(lane)]
    line = QRectF(box.left() + 7, box.center().y() - _LINE * (len(notes) + 1) / 2, box.width() - 10, _LINE)
    load = f"{percent(load_of(scene, lane))} load"
    painter.setPen(QColor(colours.muted))
    painter.drawText(line, Align.AlignRight | Align.AlignVCenter, load)
    for number, note in enumerate(notes, 1):
        painter.drawText(line.translated(0, number * _LINE), Align.AlignVCenter, canvas.elided(note, line.width()))
    painter.setFont(canvas.bold)
    painter.setPen(QColor(colours.ink))
    name = canvas.elided(lane.dispatch.timetable.name, line.width() - canvas.metrics.horizontalAdvance(load) - 6)
    painter.drawText(line, Align.AlignVCenter, name)
    painter.setFont(canvas.font)


def _ending(lane: Lane) -> str:
    timetable = lane.dispatch.timetable
    return f"ends {lane.dispatch.formats.moment(timetable.finish, ending=True)}" if len(timetable) else "no jobs"


def _work(lane: Lane) -> str:
    timetable, formats = lane.dispatch.timetable, lane.dispatch.formats
    work = float((timetable.end - timetable.start).sum())
    rounded = round(work / formats.hour) * formats.hour if work > 3 * formats.hour else work
    return f"{formats.duration(rounded)}, {_ending(lane)}" if len(timetable) else "No jobs"
