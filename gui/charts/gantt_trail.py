"""The selected order on the board: its steps, the lines that join them, and what each waits for."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from gui.charts.gantt_canvas import Align, Canvas
from gui.charts.gantt_layout import GanttLayout
from gui.charts.gantt_scene import Flag, Scene
from gui.formats import in_reading_order
from gui.theme import translucent
from solver.engine.waits import Wait, span_text, waits_of

#: An order with more steps than these is lit, and not joined up.
_MOST_STEPS = 200
_WORDS = {"release": "material: {span}", "order": "waits {span} for {name:.20}", "setter": "setter: {span}"}


class Step(NamedTuple):
    """Bars are given by lane and row."""

    bar: tuple[int, int]
    follows: list[tuple[int, int]]
    waits: list[Wait]


class Trail(NamedTuple):
    jobs: frozenset[str]
    steps: list[Step]
    span: tuple[float, float]  # on the clock
    due: Flag | None


def trail_of(scene: Scene, job: str) -> Trail | None:
    """That of a job's order. There is none for a job that follows nothing, and that nothing follows."""
    problem, standing = scene.problem, scene.lanes[-1].dispatch.standing
    if job not in problem.index_of or not scene.find(job):
        return None
    routing, timetable = problem.routing, standing.timetable
    own = routing.jobs_of[order := routing.order_of[problem.index_of[job]]]
    if not any(routing.follows[each] for each in own):
        return None
    joined = own if len(own) <= _MOST_STEPS else ()
    bars = {each: scene.find(problem.ids[each]) for each in {*joined, *(k for j in joined for k in routing.follows[j])}}
    steps = [
        Step(bar, [found for k in routing.follows[each] if (found := bars[k])], waits_of(timetable, each))
        for each in joined
        if (bar := bars[each])
    ]
    span = float(timetable.start[list(own)].min()), float(timetable.end[list(own)].max())
    due = standing.due_text(order)
    flag = Flag(float(standing.due[order]), f"{routing.orders[order].id:.30} due {due}", "due") if due else None
    return Trail(frozenset(problem.ids[each] for each in own), steps, span, flag)


def paint_trail(canvas: Canvas, layout: GanttLayout, trail: Trail) -> None:
    """A line drops from the end of a step to the lane of the next, and runs along that for as long as it waits."""
    painter, colours = canvas.painter, canvas.colours
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    notes = []
    for step in trail.steps:
        bar, waits = layout.bar(*step.bar), [wait for wait in step.waits if wait.cause.kind != "outside"]
        y, lines = bar.center().y(), []
        for was in (layout.bar(*each) for each in step.follows):
            lines.append([QPointF(was.right(), was.center().y()), QPointF(was.right(), y), QPointF(bar.left(), y)])
        if waits and not step.follows:
            lines.append([QPointF(float(layout.pixels(waits[0].since)), y), QPointF(bar.left(), y)])
        for colour, width in ((translucent(colours.ground, 0.8), 4.0), (QColor(colours.accent), 1.6)):
            painter.setPen(QPen(colour, width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin))
            for points in lines:
                painter.drawPolyline(QPolygonF(points))
        notes += [(wait, y) for wait in waits]
    painter.setPen(QPen(QColor(colours.accent), 1.6))
    for step in trail.steps:
        bar = layout.bar(*step.bar)
        painter.drawRect(bar.adjusted(0, 0, max(0.0, 2.5 - bar.width()), 0))
    for wait, y in notes:
        _paint_wait(canvas, layout, wait, y)
    painter.restore()


def _paint_wait(canvas: Canvas, layout: GanttLayout, wait: Wait, y: float) -> None:
    """In as many words as there is room for."""
    left = max(float(layout.pixels(wait.since)), layout.plot.left())
    right = min(float(layout.pixels(wait.until)), layout.plot.right())
    span = span_text(layout.scene.problem, wait.until - wait.since)
    whole = in_reading_order(_WORDS.get(wait.cause.kind, "waits {span}").format(span=span, name=wait.cause.name))
    if text := canvas.first_that_fits(
        (whole, span, span.replace("hours", "h").replace("minutes", "min")), right - left - 8
    ):
        box = QRectF(0, 0, canvas.metrics.horizontalAdvance(text) + 10, 14)
        box.moveCenter(QPointF((left + right) / 2, y))
        canvas.painter.setPen(Qt.PenStyle.NoPen)
        canvas.painter.setBrush(QColor(canvas.colours.accent))
        canvas.painter.drawRoundedRect(box, 7, 7)
        canvas.painter.setPen(QColor(canvas.colours.ground))
        canvas.painter.drawText(box, Align.AlignCenter, text)
