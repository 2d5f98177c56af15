"""The page that says what overtime, another shift, another machine or another setter would save."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QProgressBar, QTreeWidget, QTreeWidgetItem, QWidget

from gui.formats import percent, tip
from gui.panels.what_if_table import BenefitTable
from gui.state.what_if import CapacityStudy
from gui.state.worker import explain
from gui.theme import colours
from gui.widgets import button, column, label, row, say
from gui.wording import what_if as wording
from gui.wording.figures import sentence
from solver.plan.floor.what_if import Benefit, WhatIf

_INVITATION = (
    "Matchup finds the machines and setters that hold your orders up. For each, it tries overtime on the coming days "
    "off, another shift, another machine and another setter, and replans the whole shop.\n\n"
    "The first answer comes within seconds, and all within a minute. The plan stays as it is until you take one."
)
_DETAIL_WIDTH = 360


class WhatIfPage(QWidget):
    def __init__(self, study: CapacityStudy) -> None:
        super().__init__()
        self.study = study
        self.headline, self.words, self.note = label(role="headline"), label(role="hint"), label(role="note")
        self.ask, self.stop = button("Find out", study.ask), button("Stop", study.stop)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedHeight(4)
        self.progress.setAccessibleName("Share of the searches that is done")
        self.table = BenefitTable()
        self.table.currentCellChanged.connect(lambda line, *_: study.pick(line))
        self.invitation = label(_INVITATION, "hint")
        self.invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.invitation.setFixedWidth(520)
        self.empty = QFrame()
        self.empty.setProperty("role", "card")
        self.empty.setLayout(column(None, row(None, self.invitation, None), None))

        self.title, self.addition, self.verdict = label(bold=True), label(role="hint"), label()
        self.orders = QTreeWidget()
        self.orders.setRootIsDecorated(False)
        self.orders.setFrameShape(QFrame.Shape.NoFrame)
        self.orders.setAccessibleName("Orders whose chance of being on time changes")
        self.orders.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.orders.setStyleSheet("QTreeView::item { padding: 3px 0 }")
        self.orders.setHeaderLabels(["Order", "Customer", "On time"])
        self.orders.header().setStretchLastSection(False)
        self.orders.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.no_orders, self.caution = label("No order's chance changes much.", "hint"), label(role="hint")
        self.take = button("Take it into the plan", self._take)
        self.detail = QFrame()
        self.detail.setFixedWidth(_DETAIL_WIDTH)
        self.detail.setProperty("role", "card")
        told = self.title, self.addition, self.verdict, self.no_orders, self.orders
        self.detail.setLayout(details := column(*told, None, self.caution, self.take, margin=12))
        details.setStretchFactor(self.orders, 100)

        top, body = (
            row(column(self.headline, self.words), self.stop, self.ask),
            row(self.empty, self.table, self.detail),
        )
        top.setStretch(0, 1)
        self.setLayout(layout := column(top, self.note, self.progress, body, margin=12))
        layout.setStretchFactor(body, 1)
        study.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        study, answer = self.study, self.study.answer
        if answer:
            self.headline.setText(wording.headline(answer, study.busy))
            say(self.words, wording.comparison(answer), "hint")
        elif study.error:
            self.headline.setText("What would help?")
            say(self.words, sentence(explain(study.error)), "error")
        else:
            self.headline.setText("Looking for what holds orders up…" if study.busy else "What would help?")
            words = "Would a Saturday, a night shift or another machine pay?"
            say(self.words, words if study.document.plan.jobs else "Import or type some jobs first.", "hint")
        say(self.note, self._note())
        self.ask.setText("Ask again" if answer else "Find out")
        self.ask.setEnabled(bool(study.document.plan.jobs) and not study.busy)
        self.stop.setVisible(study.busy)
        self.progress.setVisible(study.busy)
        self.progress.setValue(round(100 * answer.done) if answer else 0)
        self.table.show_answer(answer, picked := study.picked)
        for widget in (self.table, self.detail):
            widget.setVisible(picked is not None)
        self.empty.setVisible(picked is None)
        if answer and picked:
            self._show_benefit(answer, picked)

    def _note(self) -> str:
        study = self.study
        if not study.answer:
            return ""
        if study.was_taken:
            return "The change is in the plan, with its new schedule. Undo takes both back."
        if not study.is_current:
            return "The plan has changed since these figures were worked out. Ask again to take a change."
        return "The searches were stopped, so these figures are rough." * (study.answer.is_rough and not study.busy)

    def _show_benefit(self, answer: WhatIf, benefit: Benefit) -> None:
        assert answer.baseline
        self.title.setText(wording.title(benefit.change))
        self.addition.setText(wording.addition(benefit.change))
        self.verdict.setText(wording.verdict(benefit))
        self.orders.clear()
        for index in (*benefit.rescued, *benefit.endangered):
            order = answer.plan.problem.routing.orders[index]
            chances = (percent(each.on_time[index]) for each in (answer.baseline, benefit.prospect))
            item = QTreeWidgetItem(self.orders, [order.id, order.customer, " → ".join(chances)])
            item.setForeground(2, QColor(colours().good if index in benefit.rescued else colours().bad))
            item.setToolTip(0, tip(order.customer, order.id))
        self.orders.setVisible(bool(listed := self.orders.topLevelItemCount()))
        self.no_orders.setVisible(not listed)
        starts = "Taking it also starts the plan from now, with the work so far assumed to have gone as planned."
        say(self.caution, starts * (self.study.moves_the_start and self.study.is_current))
        self.take.setEnabled(self.study.is_current)

    def _take(self) -> None:
        if benefit := self.study.picked:
            self.study.take(wording.title(benefit.change))
