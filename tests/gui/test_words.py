"""A scheduler's words and numbers, and users' names among them."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QTextDocument, QTextDocumentFragment, QTextLayout
from PySide6.QtWidgets import QTableView, QWidget

from gui.formats import Formats, about, in_reading_order, pieces, tip
from gui.widgets import label
from tests.plans import CALENDAR, plan_of, routed_plan

LATHE, MILL = "מחרטה 2", "مطحنة"


def places(text, *words):
    """Where each word is drawn, from the left."""
    layout = QTextLayout(text)
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    return [line.cursorToX(text.index(word) + 1)[0] for word in words]


@pytest.mark.parametrize(
    "sentence, words",
    [
        (f"{LATHE}: 14 orders wait.", (LATHE, "14", "wait")),
        (f"Order 4100 ({MILL}, 35 days late) waits for {LATHE}.", ("4100", MILL, "35", "late", LATHE)),
        (f"It runs on {LATHE}, {MILL} and others.", ("runs", LATHE, MILL, "others")),
    ],
)
def test_a_right_to_left_name_keeps_its_place_in_a_sentence(sentence, words):
    scrambled, shown = places(sentence, *words), places(label(sentence).text(), *words)
    assert scrambled != sorted(scrambled) and shown == sorted(shown)
    assert in_reading_order(in_reading_order(sentence)) == in_reading_order(sentence)


def test_a_tooltip_wraps_and_stays_text():
    document = QTextDocument()
    document.setHtml(tip("<b>" + "X" * 900 + " word" * 100, "Y" * 300))
    assert document.idealWidth() < 900 and "<b>XXX" in document.toPlainText()


def test_figures_are_no_more_precise_than_they_are_known():
    formats = Formats(plan_of(60))
    assert [formats.hours(minutes) for minutes in (25, 162.6, 2231)] == ["25 min", "2.7 h", "37 h"]
    assert [about(count) for count in (0.01, 0.2, 2.6)] == ["none", "under 1", "about 3"]
    assert [pieces(count) for count in (40.0000001, 12.5)] == ["40", "12.5"]


def tooltips(window):
    yield from (each.toolTip() for kind in (QWidget, QAction) for each in window.findChildren(kind))
    for model in filter(None, (view.model() for view in window.findChildren(QTableView))):
        for place in range(model.columnCount()):
            yield model.headerData(place, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
            yield model.index(0, place).data(Qt.ItemDataRole.ToolTipRole)


def test_no_tooltip_of_the_window_runs_across_the_screen(desk):
    name = "W" * 200
    desk.start(routed_plan({name[:150]: [(name, 30), ("Mill", 20)]}, calendar=CALENDAR))
    desk.document.select(desk.plan.ids[0])
    desk.document.edit(f"Rename {name}", lambda plan: plan.replace(name=name))
    desk.window.reveal(desk.window.shop)
    texts = [*filter(None, tooltips(desk.window)), desk.gantt.tip_at(desk.bar(desk.plan.ids[0]).center())]
    shown = [QTextDocumentFragment.fromHtml(text).toPlainText() if text[0] == "<" else text for text in texts]
    wraps = [text[0] == "<" and "white-space: pre" not in text and "nobr" not in text for text in texts]
    parts = (text.split() if wrapped else text.splitlines() for text, wrapped in zip(shown, wraps, strict=True))
    assert any("WWW" in text for text in shown) and [part for each in parts for part in each if len(part) > 100] == []


def test_the_status_bar_keeps_a_sentence_in_order_too(desk):
    desk.window.status.say(f"{LATHE}: 14 orders wait.")
    shown = places(desk.window.status.currentMessage(), LATHE, "14", "wait")
    assert shown == sorted(shown)
