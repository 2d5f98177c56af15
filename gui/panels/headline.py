"""The first thing that the eye meets: how many orders are on time, at risk and late."""

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from gui.formats import counted
from gui.tables.standing import Standing
from gui.widgets import label, row, say, set_role


class Headline(QWidget):
    """A click on a chip lists only the orders in trouble."""

    def __init__(self, only_trouble: QAction) -> None:
        super().__init__()
        self.words, self.remark = label(role="headline", wrap=False), label(role="hint", wrap=False)
        self.at_risk, self.late, self.show_all = self.chips = QToolButton(), QToolButton(), QToolButton()
        for chip, role in zip(self.chips, ("risk", "late", "calm"), strict=True):
            set_role(chip, f"chip {role}")
            chip.setToolTip(only_trouble.toolTip())
            chip.clicked.connect(only_trouble.trigger)
            chip.hide()
        self.show_all.setText("Show all  ✕")
        self.show_all.setToolTip("List every order again")
        self.setLayout(layout := row(self.words, *self.chips, self.remark))
        layout.addStrut(32)
        only_trouble.toggled.connect(self.show_all.setVisible)

    def text(self) -> str:
        return ", ".join(each.text() for each in (self.words, self.at_risk, self.late) if not each.isHidden())

    def show_standing(self, standing: Standing, trial: bool) -> None:
        """A breakdown that is only tried has no chances, so then nothing is said to be on time."""
        count = len(standing.orders)
        late, at_risk, due = standing.trouble(np.arange(count))
        if due and trial:
            self.words.setText(f"With this breakdown, {late:,} of {counted(due, 'order')} late")
        elif due:
            self.words.setText(f"{due - late - at_risk:,} of {counted(due, 'order')} on time")
        elif count:
            formats, end = standing.formats, float(standing.timetable.order_end.max())
            when = f"by {formats.moment(end)}" if formats.clock else f"in {formats.hours(end)}"
            self.words.setText(f"{counted(count, 'order')}, finished {when}")
        else:
            self.words.setText("No orders yet")
        for chip, number, word in ((self.at_risk, at_risk, "at risk"), (self.late, late, "late")):
            chip.setText(f"{number:,} {word}")
            chip.setVisible(bool(number) and not trial)
        waiting = due and standing.replayed and not standing.safe_end
        undated = f"{count - due:,} more without a due date" * (0 < due < count)
        say(self.remark, "Working out which are at risk…" if waiting else undated)
