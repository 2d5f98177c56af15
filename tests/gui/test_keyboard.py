"""A list is typed, and a dialog confirmed, without the mouse."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from gui.dialogs.start_from_now import StartFromNowDialog
from tests.plans import plan_of


def type_on(desk, text):
    """Each key goes to whatever then has the focus."""
    for letter in text:
        key = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}.get(letter, letter)
        desk.bot.keyClick(QApplication.focusWidget(), key)
        desk.bot.wait(1)


def jobs(desk):
    return [(job.id, job.duration) for job in desk.plan.jobs]


@pytest.mark.parametrize(
    "keys", ["4101\t90\n4102\t1:30\n7\t2 h\n", "4101\n90\n4102\n1:30\n7\n2 h\n", "4101\t90\t\t4102\t90\n7\t120\n"]
)
def test_a_new_plan_is_typed_as_in_a_spreadsheet(desk, keys):
    desk.press("Ctrl+N")
    type_on(desk, keys)
    assert jobs(desk) == [("4101", 90), ("4102", 90), ("7", 120)]


def test_enter_goes_down_a_column_and_stays_on_what_is_refused(desk):
    desk.start(plan_of(10, 20, 30))
    desk.type_cell("A", "duration", "11")
    type_on(desk, "soon\n")
    assert desk.table.bubble.isVisible()
    type_on(desk, "22\n33\n")
    assert jobs(desk) == [("A", 11), ("B", 22), ("C", 33)]


def test_the_last_job_can_be_selected_again_from_elsewhere(desk):
    desk.start(plan_of(10, 20))
    desk.type_cell("B", "duration", "21")
    assert not desk.table.selected_ids
    desk.click(desk.gantt, desk.bar("B").center())
    assert desk.table.selected_ids == ["B"]


def test_a_double_click_below_the_jobs_adds_one(desk):
    desk.start(plan_of(10))
    desk.bot.mouseDClick(desk.table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(30, 150))
    type_on(desk, "Z\t5\n")
    assert jobs(desk) == [("A", 10), ("Z", 5)]


@pytest.mark.parametrize("order", QDialogButtonBox.ButtonLayout)
def test_enter_confirms_a_dialog_in_any_systems_order_of_buttons(qtbot, order):
    qtbot.addWidget(dialog := StartFromNowDialog(plan_of(10, 20), 15))
    dialog.setStyleSheet(f"QDialogButtonBox {{ button-layout: {order.value} }}")
    dialog.show()
    with qtbot.waitSignal(dialog.accepted, timeout=1000):
        qtbot.keyClick(dialog.floor.time, Qt.Key.Key_Return)
