"""The ways to recover from a breakdown, one under another, each with its price."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QHBoxLayout, QLabel, QRadioButton, QSizePolicy, QWidget

from gui.formats import cost, tip
from gui.widgets import column, label, row, say, set_role
from gui.wording import recoveries as wording
from solver.plan.floor.breakdowns import turning_late
from solver.plan.floor.options import RULES, same_outcome
from solver.plan.floor.recommending import REPLANS, Advice, Way

#: Replans come last, so that no row shifts under the hand when one is found.
_ORDER: tuple[Way, ...] = (*RULES, "overtime", "move", *REPLANS, "replan_overtime")
_HEADS = {
    "Turn late": "The orders that were on time and no longer are",
    "Cost": "What it costs if all else goes to plan",
    "With risk": "With what overruns and further breakdowns are likely to add, now that there is less slack",
}


class _Line(QFrame):
    def __init__(self, *first: QWidget, role: str = "") -> None:
        super().__init__()
        self.figures = [label(role=role, wrap=False) for _ in _HEADS]
        for each in self.figures:
            each.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        layout: QHBoxLayout = row(*first, None, *self.figures)
        layout.setContentsMargins(6, 0, 6, 0)
        self.setLayout(layout)


class _Aside(QLabel):
    """A remark that gives way in a narrow panel, and then whole, since half a figure would mislead."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", "hint")
        self.setMinimumWidth(1)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.width() >= self.sizeHint().width():
            super().paintEvent(event)


class Card(_Line):
    picked = Signal()

    def __init__(self) -> None:
        radio, remark, gain = QRadioButton(), label(wrap=False), _Aside()
        super().__init__(radio, remark, gain)
        self.radio, self.remark, self.gain = radio, remark, gain
        self.late, self.cost, self.total = self.figures
        radio.clicked.connect(self.picked)
        self.setMinimumHeight(self.fontMetrics().height() + 7)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_way(self, way: Way, advice: Advice, picked: bool) -> None:
        option = advice.options[way]
        currency, late, said = option.plan.currency, turning_late(option), wording.in_full(option)
        self.radio.setText(wording.title(option))
        self.radio.setChecked(picked)
        self.radio.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # a button group takes Tab from all but one
        self.radio.setAccessibleDescription("Recommended. " * (way == advice.recommended) + said)
        self.setToolTip(tip(said))
        set_role(self, "picked" if picked else "card")
        say(self.remark, "Recommended" * (way == advice.recommended), "good")
        say(self.gain, wording.gain_by_more_moves(advice, way))
        self.late.setText(str(len(late) or "none"))
        set_role(self.late, "error" if late else "good")
        self.cost.setText(cost(option.recovery.cost, currency))
        self.total.setText(cost(advice.total(way), currency) if way in advice.risks else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.radio.click()


class Recoveries(QWidget):
    picked = Signal(str)  # a Way

    def __init__(self) -> None:
        super().__init__()
        self.head = _Line(role="hint")
        for figure, (title, meaning) in zip(self.head.figures, _HEADS.items(), strict=True):
            figure.setText(title)
            figure.setToolTip(meaning)
        self.cards: Mapping[Way, Card] = {way: Card() for way in _ORDER}
        self.group = QButtonGroup(self)
        for way, card in self.cards.items():
            self.group.addButton(card.radio)
            card.picked.connect(lambda way=way: self.picked.emit(way))
        self.setLayout(layout := column(self.head, *self.cards.values()))
        layout.setSpacing(1)

    def show_advice(self, advice: Advice, picked: Way, with_risks: bool) -> None:
        """Choices that come out the same as the first share its row."""
        first = advice.options.get("cheapest")
        shown = [
            way for way, each in advice.options.items() if each is first or not (first and same_outcome(first, each))
        ]
        self.head.setVisible(bool(shown))
        self.group.setExclusive(False)
        for way, card in self.cards.items():
            card.setVisible(way in shown)
            if way in shown:
                card.show_way(way, advice, way == (picked if picked in shown else "cheapest"))
            else:
                card.radio.setChecked(False)
        self.group.setExclusive(True)
        lines = [self.head, *(self.cards[way] for way in shown)]
        for index, figures in enumerate(zip(*(line.figures for line in lines), strict=True)):
            _align(figures, visible=with_risks or index < 2)


def _align(figures: tuple[QLabel, ...], visible: bool) -> None:
    width = max(40, *(each.fontMetrics().horizontalAdvance(each.text()) + 8 for each in figures))
    for each in figures:
        each.setFixedWidth(width)
        each.setVisible(visible)
