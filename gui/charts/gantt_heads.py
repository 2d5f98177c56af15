"""The head of a machine's lane: its name, load and finish."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from gui.charts.gantt_canvas import Align, Canvas, width_of
from gui.charts.gantt_crews import CrewLane
from gui.charts.gantt_layout import GanttLayout
from gui.charts.gantt_scene import MOVED, DrawnLane, Scene
from gui.charts.time_scale import TimeScale
from gui.formats import counted, day_text, percent
from gui.theme import Colours, translucent
from solver.model.flow import group_of
from solver.model.hours import Hours

#: The height of a line, and the width of the work centres' names.
_LINE, _CENTRE = 14.0, 62.0


def load_of(scene: Scene, drawn: DrawnLane) -> float:
    """The share of its working time, until the last machine ends, in which it sets up or runs."""
    lane = drawn.dispatch.lane
    return min(1.0, round(float(lane.length.sum()) / max(_worked_in(lane.hours, scene.scale, scene.own), 1e-300), 2))


@lru_cache(maxsize=16)
def _worked_in(hours: Hours, scale: TimeScale, span: tuple[float, float]) -> float:
    return float(np.diff(hours.worked(scale.time(span)))[0])


def describe_machine(scene: Scene, lane: DrawnLane) -> list[str]:
    """The lines of a head's tooltip."""
    machine = scene.problem.machines[lane.machine]
    share = f"Busy for {percent(load_of(scene, lane))} of its hours until the last machine ends"
    lines = [_name(lane), _work(lane), "It runs any number of jobs at once" if machine.unlimited else share]
    lines += [f"Work centre: {machine.work_centre}"] * bool(machine.work_centre)
    return lines + [f"Its setups wait for {machine.crew}"] * bool(machine.crew)


def paint_head(canvas: Canvas, layout: GanttLayout, index: int, selected: bool) -> None:
    scene, painter, colours = layout.scene, canvas.painter, canvas.colours
    lane = scene.lanes[index]
    box = layout.machine_box(lane.machine)
    box.setRight(layout.plot.left() - 4)
    if selected:
        painter.fillRect(box, translucent(colours.accent, 0.12))
        painter.fillRect(QRectF(box.left(), box.top(), 3, box.height()), QColor(colours.accent))
    notes = [] if scene.compact or layout.dense else _notes(scene, lane)
    line = QRectF(box.left() + 7, box.center().y() - _LINE * (len(notes) + 1) / 2, box.width() - 10, _LINE)
    if layout.names_centres and layout.dense:
        line.setLeft(line.left() + _name_centre(canvas, scene, index, line))
    busy = f"{percent(load_of(scene, lane))}{'' if layout.dense else ' busy'}"
    load = "unlimited" if lane.dispatch.lane.unlimited else busy
    load, colour = _outcome(scene, lane, colours) if scene.compact else (load, colours.muted)
    painter.setPen(QColor(colour))
    painter.drawText(line, Align.AlignRight | Align.AlignVCenter, load)
    painter.setPen(QColor(colours.muted))
    for number, note in enumerate(notes, 1):
        painter.drawText(line.translated(0, number * _LINE), Align.AlignVCenter, canvas.elided(note, line.width()))
    painter.setFont(canvas.bold)
    painter.setPen(QColor(colours.ink))
    name = canvas.elided(_name(lane), line.width() - width_of(load) - 6)
    painter.drawText(line, Align.AlignVCenter, name)
    painter.setFont(canvas.font)


def _notes(scene: Scene, lane: DrawnLane) -> list[str]:
    paired = [each for each in scene.lanes if each.machine == lane.machine]
    return [f"{each.title}: {_ending(each)}" for each in paired] if len(paired) > 1 else [_work(lane)]


def _name_centre(canvas: Canvas, scene: Scene, index: int, line: QRectF) -> float:
    """Beside the first machine of a work centre. Returns the width that it takes from each of its machines."""
    machine = scene.problem.machines[scene.lanes[index].machine]
    if opens_group(scene, index) and machine.centre != machine.name:
        canvas.painter.setPen(QColor(canvas.colours.muted))
        canvas.painter.drawText(line, Align.AlignVCenter, canvas.elided(machine.centre, _CENTRE - 4))
    return _CENTRE


def opens_group(scene: Scene, index: int) -> bool:
    """Whether a lane's machine is the first of its work centre."""
    machines, own = scene.problem.machines, scene.lanes[index].machine
    above = next((lane.machine for lane in scene.lanes[max(0, index - 2) : index][::-1] if lane.machine != own), None)
    return above is None or group_of(machines[above]) != group_of(machines[own])


def paint_crew_head(canvas: Canvas, layout: GanttLayout, crew: CrewLane, band: QRectF) -> None:
    left = layout.frame.left() + 7 + _CENTRE * (layout.names_centres and layout.dense)
    line, size = QRectF(left, band.top(), layout.plot.left() - 7 - left, band.height()), f"{crew.size}×"
    canvas.painter.setPen(QColor(canvas.colours.muted))
    canvas.painter.drawText(line, Align.AlignRight | Align.AlignVCenter, size)
    canvas.painter.setFont(canvas.bold)
    canvas.painter.setPen(QColor(canvas.colours.ink))
    room = line.width() - canvas.metrics.horizontalAdvance(size) - 6
    canvas.painter.drawText(line, Align.AlignVCenter, canvas.elided(crew.name, room))
    canvas.painter.setFont(canvas.font)


def describe_crew(scene: Scene, crew: CrewLane) -> list[str]:
    work = scene.lanes[0].dispatch.formats.hours(crew.work)
    return [crew.name, f"{counted(crew.size, 'setter')}, with {counted(len(crew.rows), 'setup')} of {work} in all"]


def _outcome(scene: Scene, lane: DrawnLane, colours: Colours) -> tuple[str, str]:
    """What a recovery comes to on the machine, and the colour to say it in."""
    formats = lane.dispatch.formats
    match_up = next((each for each in scene.match_ups if each.machine == lane.machine), None)
    if not match_up:
        return "unlimited" if lane.dispatch.lane.unlimited else "as planned", colours.muted
    if not match_up.share:
        return "delayed" * bool(np.any(lane.tone == MOVED)), colours.ripple
    if match_up.behind:
        return f"+{formats.elapsed(match_up.behind)}", colours.bad
    clock = formats.clock
    when = day_text(clock.local(float(clock.instant(match_up.time)))) if clock else formats.moment(match_up.time)
    return f"✓ {when}", colours.good


def _name(lane: DrawnLane) -> str:
    return lane.dispatch.lane.name or "Machine"


def _ending(lane: DrawnLane) -> str:
    return f"ends {lane.dispatch.formats.moment(lane.dispatch.lane.finish)}" if lane.ids else "no jobs"


def _work(drawn: DrawnLane) -> str:
    lane, formats = drawn.dispatch.lane, drawn.dispatch.formats
    work = float(lane.length.sum())
    rounded = round(work / formats.hour) * formats.hour if work > 3 * formats.hour else work
    amount = "Work" if lane.unlimited else f"{formats.duration(rounded)},"
    return f"{amount} {_ending(drawn)}" if len(lane) else "No jobs"
