"""A scheduler's words and numbers, and users' names among them."""

import pytest
from PySide6.QtGui import QTextDocument, QTextLayout

from gui.formats import Formats, about, in_reading_order, pieces, tip
from gui.widgets import label
from tests.plans import plan_of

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
