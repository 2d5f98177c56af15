"""What the Gantt writes on its lanes."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from gui.charts.gantt_canvas import Canvas
from gui.charts.gantt_heads import load_of
from gui.theme import LIGHT
from gui.views.schedule import view_of
from solver.plan.edits.machines import with_machines_added
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.floor.issuing import as_issued
from tests.plans import CALENDAR, plan_of


def test_load_does_not_count_the_days_of_the_issued_schedule_that_are_past():
    cell = as_issued(with_machines_added(plan_of(*[240] * 4, calendar=CALENDAR), ["Saw"]))
    plan = started_from_now(cell, [FloorReport(now=3 * 1440 - 60, done=(), machine=machine) for machine in (0, 1)])
    scenes = [view_of(plan, None, None, with_issued).scene for with_issued in (False, True)]
    alone, beside = ([load_of(scene, lane) for lane in scene.lanes if not lane.reference] for scene in scenes)
    assert scenes[1].left < scenes[1].own[0] and beside == alone and max(alone) == 1


def test_a_shortened_id_does_not_begin_with_its_hyphen():
    with QPainter(_ := QImage(9, 9, QImage.Format.Format_RGB32)) as painter:
        canvas = Canvas(painter, LIGHT, QRectF())
        assert canvas.end_of("WO-4121", canvas.metrics.horizontalAdvance("…-4121") + 1) == "…4121"
        assert canvas.end_of("WO-4121", 500) == "WO-4121"
