"""The list of orders, and an order's routing typed or pasted as in a spreadsheet."""

from collections import Counter

import pytest
from PySide6.QtCore import QItemSelectionModel, QPoint, Qt
from PySide6.QtWidgets import QApplication, QToolButton

from gui.tables.arranged_listing import Arrangement
from gui.tables.order_edits import steps_under_header, with_order_typed, with_steps
from gui.tables.order_list import OrderList, finished_steps
from gui.views.schedule import view_of
from solver.model.data import InputError
from solver.plan.floor.advancing import FloorReport, started_from_now
from tests.gui.test_keyboard import type_on
from tests.plans import CALENDAR, plan_of, routed_plan

ROUTINGS = {
    "A": [("Saw", 60), ("Mill", 900)],
    "B": [("Saw", 60), ("Mill", 120)],
    "C": [("Saw", 30), ("Mill", 30)],
}
ORDERS = {
    "A": {"due": "2026-04-10", "name": "Shaft", "details": {"Customer": "Acme"}},
    "B": {"due": "2026-03-27", "details": {"Part": "77-120"}, "quantity": 40},
    "C": {"due": "2026-03-31", "release": "2026-04-01"},
}


def shop():
    return routed_plan(ROUTINGS, orders=ORDERS, calendar=CALENDAR)


def rows(listing, *keys):
    columns = {column.key: column for column in listing.columns}
    return [tuple(columns[key].text(order) for key in keys) for order in listing.orders]


def listing_of(plan, **arrangement):
    return OrderList(view_of(plan).standing, plan.history, finished_steps(plan.history), Arrangement(**arrangement))


def go_to(table, row, key):
    table.selectionModel().setCurrentIndex(table.cell(row, key), QItemSelectionModel.SelectionFlag.ClearAndSelect)


def steps(plan, order):
    return [(j.step, j.name, j.machines, j.setup, j.duration) for j in plan.jobs if j.order == order]


def test_trouble_leads_the_list_and_each_row_says_what_holds_it_up():
    assert rows(listing_of(shop()), "id", "customer", "part", "due", "ships", "status", "holdup") == [
        ("B", "", "77-120", "Fri 27 Mar", "Tue 31 Mar", "4 days late", "Waits 4 days for Mill"),
        ("C", "", "", "Tue 31 Mar", "Wed 1 Apr", "1 day late", "Material comes Wed 1 Apr"),
        ("A", "Acme", "Shaft", "Fri 10 Apr", "Mon 30 Mar", "yes", "11 days to spare"),
    ]
    assert rows(listing_of(shop(), only_trouble=True, sort_by="ships", descending=True), "id") == [("C",), ("B",)]


def test_progress_counts_the_steps_that_have_left_for_the_history():
    plan = started_from_now(
        shop(), [FloorReport(now=90, done=("A-1",), machine=0), FloorReport(now=90, done=(), machine=1)]
    )
    assert finished_steps(plan.history) == Counter(A=1)
    assert dict(rows(listing_of(plan), "id", "steps"))["A"].startswith("1 of 2 steps done")
    assert dict(rows(listing_of(plan), "id", "steps"))["C"] == "0 of 2 steps done"


def test_a_job_by_itself_becomes_an_order_with_its_second_step():
    plan = plan_of({"duration": 50, "due": 300, "name": "Flange", "details": {"Customer": "Acme"}})
    routed = with_steps(plan, "A", {}, [{"duration": "1 h"}])
    (order,) = routed.orders
    assert (order.id, order.due, order.name, order.customer) == ("A", 300, "Flange", "Acme")
    assert [(job.id, job.step) for job in routed.jobs] == [("A", 10), ("A-20", 20)] and routed.timetable.finish == 110


def test_what_is_typed_for_an_order_holds_for_all_its_steps_and_outlasts_an_import():
    plan = routed_plan({"A": [("Saw", 5, {"details": {"Customer": "Old"}}), ("Mill", 5)], "B": [("Saw", 5)]})
    typed = with_order_typed(plan, "A", {"detail:Customer": "New", "due": "90"})
    assert (typed.orders[0].customer, typed.orders[0].due, dict(typed.jobs[0].details)) == ("New", 90, {})
    assert typed.typed["A-2"] == ("details", "due")
    with pytest.raises(InputError, match="already called"):
        with_order_typed(plan, "A", {"id": "B"})


@pytest.mark.parametrize(
    "headers, row, minutes",
    [
        (["Op", "Work Center", "Setup (h)", "Run Time per Piece (min)"], ["10", "Saw", "0.5", "1.5"], (30, 60)),
        (["Work centre", "Setup", "Run"], ["Saw", "20", "2 h"], (20, 120)),
        (["Machine", "Setup min", "Duration (h)"], ["Saw", "15", "1.5"], (15, 90)),
    ],
)
def test_a_pasted_header_gives_the_columns_and_their_units(headers, row, minutes):
    plan = with_steps(plan := shop(), "N", {}, steps_under_header([headers, row], plan, pieces=40))
    assert steps(plan, "N") == [(10, "", ("Saw",), *minutes)]


@pytest.mark.parametrize(
    "headers, pieces, complaint",
    [(["Machine", "Run Time per Piece (min)"], None, "pieces first"), (["Machine", "Description"], 5, "run time")],
)
def test_a_pasted_time_is_not_guessed(headers, pieces, complaint):
    with pytest.raises(InputError, match=complaint):
        steps_under_header([headers, ["Saw", "2"]], shop(), pieces)


def test_an_order_is_typed_with_its_routing(desk):
    desk.start(first := shop())
    panel = desk.window.order
    desk.press("Ctrl+Shift+J")
    type_on(desk, "N\tKite\t12\t2026-04-20\n")
    panel.table.setFocus()
    go_to(panel.table, 0, "name")
    type_on(desk, "Cut\tsaw\t")
    assert desk.plan is first and "Fill in Run" in panel.outlook.text()
    type_on(desk, "\t45\t\tFace\tMill\t20\t1:30\n")
    assert steps(desk.plan, "N") == [(10, "Cut", ("Saw",), None, 45), (20, "Face", ("Mill",), 20, 90)]
    order = desk.plan.orders[-1]
    assert (order.customer, order.quantity, order.due) == ("Kite", 12, "2026-04-20")
    assert desk.gantt.trail.jobs == {"N-10", "N-20"} and desk.window.headline.text().startswith("2 of 4 orders")

    before = desk.plan
    go_to(panel.table, 1, "duration")
    type_on(desk, "soon\n")
    assert desk.plan is before and panel.fault.text().startswith("N-20, Run:")
    desk.actions.duplicate_order.trigger()
    assert steps(desk.plan, panel.order.id) == steps(desk.plan, "N") and panel.order.id != "N"
    desk.actions.delete_order.trigger()
    assert desk.plan.ids == before.ids


def test_a_routing_is_copied_and_pasted_all_or_nothing(desk):
    desk.start(first := routed_plan({"A": [("Saw", 1 / 3), ("Mill", 162.6, {"name": "=1+1"})], "B": [("Saw", 5)]}))
    window, table = desk.window, desk.window.order.table
    desk.click(window.orders.table.viewport(), window.orders.table.visualRect(window.orders.rows.index(0, 0)).center())
    assert table.isVisible() and window.order.order.id in ("A", "B")
    desk.document.select("A-1")
    assert table.cell(1, "duration").data() == "2 h 43 min"
    table.setFocus()
    table.selectAll()
    desk.press("Ctrl+C")
    assert QApplication.clipboard().text().splitlines()[1] == "2\t'=1+1\tMill\t\t162.6 min\t"

    desk.document.select("B-1")
    go_to(table, 0, "step")
    desk.press("Ctrl+V")
    assert [each[:4] for each in steps(desk.plan, "B")] == [each[:4] for each in steps(first, "A")]
    assert [each[4] for each in steps(desk.plan, "B")] == pytest.approx([1 / 3, 162.6])
    assert desk.document.history.count() == 1

    before = desk.plan
    go_to(table, 2, "step")
    QApplication.clipboard().setText("Plate\tPlating\t\t8 h\nPack\tSaw\t\tsoon\n")
    desk.answers += ["Add to the shop"] * 2
    desk.press("Ctrl+V")
    assert desk.plan is before and "New step, Run" in window.order.fault.text()
    desk.activate()
    QApplication.clipboard().setText("Plate\tPlating\t\t8 h\nPack\tSaw\t\t10\n")
    desk.press("Ctrl+V")
    assert steps(desk.plan, "B")[2:] == [(10, "Plate", ("Plating",), None, 480), (20, "Pack", ("Saw",), None, 10)]
    go_to(table, 2, "step")
    desk.bot.keyClick(table, Qt.Key.Key_Delete)
    assert [name for _, name, *_ in steps(desk.plan, "B")] == ["", "=1+1", "Pack"]


def test_nothing_jumps_about_and_no_id_widens_the_window(desk):
    desk.start(plan := shop())
    window, header = desk.window, desk.window.orders.table.horizontalHeader()

    def places():
        desk.settle()
        buttons = [each for each in window.findChildren(QToolButton) if each.defaultAction() and each.isVisible()]
        columns = [header.sectionPosition(k) for k in range(header.count())]
        return {each.defaultAction().text(): each.mapTo(window, QPoint()).x() for each in buttons}, columns

    def steady(found):
        return {text: x for text, x in found[0].items() if not text.startswith(("&Undo", "&Redo"))}, found[1]

    first = steady(places())
    desk.actions.issue.trigger()
    desk.document.select("B-2")
    desk.actions.move_earlier.trigger()
    assert desk.plan.lanes[1].ids[0] == "B-2" and steady(places()) == first

    name = "W" * 900
    desk.document.apply(
        with_steps(with_order_typed(plan, "A", {"id": name}), name, {}, [{"machines": "Saw", "duration": "5"}]), name
    )
    desk.document.select(desk.plan.ids[-1])
    for panel in (window.order, window.load, window.schedule, window.results):
        window.reveal(panel)
        desk.settle()
        assert window.width() == 1366 and window.left.width() > 600


def test_no_list_picks_a_row_just_because_the_focus_comes_back(desk):
    desk.start(shop())
    for panel in (desk.window.orders, desk.window.schedule):
        desk.window.reveal(panel)
        panel.table.setFocus(Qt.FocusReason.ActiveWindowFocusReason)
        assert panel.table.hasFocus() and not desk.document.selection
