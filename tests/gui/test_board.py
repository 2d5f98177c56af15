"""The board of a whole shop: its lanes, an order's trail, a row for each order, and the load beside it."""

from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from gui.charts.gantt_axis import axis_labels
from gui.charts.gantt_canvas import Canvas
from gui.charts.gantt_lanes import _widest_piece
from gui.charts.gantt_layout import whole_window
from gui.charts.gantt_painter import GanttPainter
from gui.theme import DARK, LIGHT
from gui.views.schedule import view_of
from solver import load_plan
from solver.plan.floor.issuing import as_issued
from tests.plans import CALENDAR, EXAMPLES, plan_of, routed_plan


def test_the_first_example_shows_twelve_lanes_in_the_order_of_the_flow(desk):
    desk.click(desk.window.welcome.examples[0])
    desk.settle()
    window, layout = desk.window, desk.gantt.layout_now()
    assert window.orders.isVisible() and desk.charts.front.isVisible() and not window.notices.isVisible()
    names = [lane.dispatch.lane.name for lane in layout.scene.lanes]
    assert names[:4] == ["Saw", "Lathe 1", "Lathe 2", "Lathe 3"] and names[-2:] == ["Inspection", "Packing"]
    assert names.index("Hardening") < names.index("Grinder")
    bands = [*layout.bands, *(band for _, band in layout.crew_bands)]
    assert sum(map(layout.plot.contains, bands)) >= 12

    ((crew, band),) = layout.crew_bands
    left, right, tops, height = layout.setups(crew, band)
    widest = int(np.argmax(right - left))
    desk.click(desk.gantt, QPointF((left[widest] + right[widest]) / 2, tops[widest] + height / 2))
    assert desk.plan.timetable.setup[desk.plan.index_of[desk.document.selection]] > 0 and crew.tier.max() < crew.size

    desk.click(window.welcome.examples[-1])
    desk.settle()
    assert desk.charts.front.isVisible() and desk.charts.convergence.isVisible() and window.jobs.isVisible()
    assert desk.plan.front_is_current and {"saved", "price"} <= set(desk.table.shown_keys)


def test_a_selected_order_is_lit_and_joined_and_has_a_row_of_its_own(desk):
    routings = {"A": [("Saw", 60), ("Mill", 300)], "B": [("Saw", 60), ("Mill", 100)]}
    desk.start(routed_plan(routings, orders={"A": {"due": 900}, "B": {"due": 500}}))

    def colour(job):
        bar = desk.bar(job)
        return desk.gantt.grab().toImage().pixelColor(round(bar.right()) - 6, round(bar.top()) + 6).name()

    desk.click(desk.gantt, desk.bar("B-2").center())
    trail = desk.gantt.trail
    assert [(wait.cause.name, wait.since, wait.until) for step in trail.steps for wait in step.waits] == [
        ("Saw", 0, 60),
        ("Mill", 120, 360),
    ]
    assert colour("B-1") == LIGHT.job != colour("A-1") and desk.window.order.order.id == "B"
    joint = desk.gantt.grab().toImage().pixelColor(desk.point(1, 130).toPoint())
    assert joint.blue() > joint.red() + 60
    desk.click(desk.gantt, desk.point(0, 400))
    assert desk.gantt.trail is None and colour("A-1") == LIGHT.job

    desk.actions.by_order.trigger()
    assert desk.bar("B-1").top() == desk.bar("B-2").top() < desk.bar("A-1").top() == desk.bar("A-2").top()
    before = desk.plan
    desk.drag(desk.gantt, desk.bar("B-2").center(), desk.bar("A-1").center())
    assert desk.plan is before and desk.document.selection == "B-2"
    for key, job in ((Qt.Key.Key_Down, "A-1"), (Qt.Key.Key_Right, "A-2")):
        desk.bot.keyClick(desk.gantt, key)
        assert desk.document.selection == job


def test_the_load_names_the_bottleneck_and_opens_a_day_on_the_board(desk):
    desk.start(routed_plan({"A": [("Saw", 120), ("Mill", 900)], "B": [("Saw", 120)]}, calendar=CALENDAR))
    desk.press("Ctrl+2")
    page = desk.window.load.content()
    cells = [[page.loads.index(row, k).data() for k in range(page.loads.columnCount())] for row in (0, 1)]
    assert cells == [["50%, 4 of 8 h", "free", "free"], ["75%, 6 of 8 h", "100%, 8 of 8 h", "12%, 1 of 8 h"]]
    assert (
        page.headline.text() == "The bottleneck is Mill"
        and "15 h of work would last to Mon 30 Mar" in page.words.text()
    )
    page.table.activated.emit(page.loads.index(1, 1))
    assert desk.gantt.isVisible() and desk.document.machine == 1
    assert desk.gantt.scene.scale.time(desk.gantt.view).tolist() == pytest.approx(page.loads.grid.span(3))
    desk.window.reveal(page)
    page.by_week.trigger()
    assert [page.loads.index(1, k).data() for k in (0, 1)] == ["75%, 6 of 8 h", "23%, 9 of 40 h"]


@pytest.mark.parametrize("width", [900, 1366, 1920])
@pytest.mark.parametrize("hours", [2, 4, 8])
def test_every_day_with_work_has_a_label_on_the_axis(width, hours):
    calendar = CALENDAR | {"extra": [["2026-04-04T08:00", f"2026-04-04T{8 + hours:02}:00"]]}
    scene, frame = view_of(plan_of(*[480] * 11, calendar=calendar)).scene, QRectF(0, 0, width, 200)
    with QPainter(_ := QImage(9, 9, QImage.Format.Format_RGB32)) as painter:
        labels = axis_labels(Canvas(painter, LIGHT, frame), GanttPainter(scene, whole_window(scene), frame, LIGHT))
    days = [label for label in labels if label.major]
    assert len(days) >= 11 and days[6].text[0] == "S" and all(a.right < b.left for a, b in combinations(days, 2))


def test_twelve_lanes_are_in_sight_against_an_issued_schedule_too():
    plan = as_issued(load_plan(EXAMPLES / "machine-shop.matchup"))
    scene = view_of(plan.replace(schedule=None)).scene
    layout = GanttPainter(scene, whole_window(scene), QRectF(0, 0, 1290, 336), LIGHT, squeeze=True)
    own = [band for band, lane in zip(layout.bands, scene.lanes, strict=True) if not lane.reference]
    assert sum(map(layout.plot.contains, [*own, *(band for _, band in layout.crew_bands)])) >= 12


@pytest.mark.parametrize("palette", [LIGHT, DARK])
def test_setup_repair_and_closed_time_are_told_apart(palette):
    colours = [np.array(QColor(each).getRgb()[:3]) for each in (palette.setup, palette.repair, palette.shade)]
    assert all(np.abs(a - b).max() > 80 for a, b in combinations(colours, 2))


@pytest.mark.parametrize(
    "bar, piece",
    [((0, 8), (0, 8)), ((0, 25), (0, 10)), ((8, 29), (20, 29)), ((12, 60), (40, 60)), ((12, 18), (12, 18))],
)
def test_a_label_goes_on_the_widest_piece_between_pauses(bar, piece):
    assert _widest_piece(*bar, [10, 20, 30, 40]) == piece
