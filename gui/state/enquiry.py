"""A new order that is asked about: the dates that it could be promised for, and the one picked."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.present import Present
from gui.state.typed_order import is_enough, typed_moves, typed_order
from gui.state.worker import Worker
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.floor.promising import Promise, Promises, promises
from solver.plan.floor.quoting import quotes, with_promised

_TYPING_PAUSE_MS = 250


class Answer(NamedTuple):
    plan: Plan
    found: Promises


class Enquiry(QObject):
    """It leaves the plan alone until it is taken, and follows the plan only while it is `watched`."""

    changed = Signal()
    ended = Signal()  # what was typed is done with

    def __init__(self, document: Document, present: Present, effort: Effort) -> None:
        super().__init__(document)
        self.document, self.present, self.effort = document, present, effort
        self.cells: dict[str, str] = {}  # as typed, by the key of the field
        self.answer: Answer | None = None
        self.choice = 0
        self.error: Exception | None = None
        self.watched = False
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.ask)
        self.worker = Worker(self)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)
        document.replaced.connect(self.end)
        document.changed.connect(self._follow_plan)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or self.worker.busy

    @property
    def option(self) -> Promise | None:
        """The one picked, if it is for the plan and the order as they now stand."""
        if self.answer and self.answer.plan is self.document.plan and not self.busy:
            return self.answer.found.options[self.choice]
        return None

    def type(self, cells: Mapping[str, str]) -> None:
        self.cells = {key: text.strip() for key, text in cells.items() if text.strip()}
        self._ask_soon()

    def watch(self, watched: bool) -> None:
        self.watched = watched
        if watched and self.cells:
            self.ask()  # the plan may have changed, and the time has gone on
        else:
            self._drop()
            self.changed.emit()

    def ask(self) -> None:
        self._drop()
        plan, now, self.error = self.document.plan, self.present.time, None
        try:
            if is_enough(self.cells):
                asked = typed_order(plan, self.cells), now, typed_moves(self.cells), self.effort.evaluations
                self.worker.start(lambda should_stop: [Answer(plan, quotes(plan, promises(plan, *asked, should_stop)))])
            else:
                self.answer = None
        except InputError as error:
            self.answer, self.error = None, error
        self.changed.emit()

    def choose(self, index: int) -> None:
        if self.answer and index != self.choice and 0 <= index < len(self.answer.found.options):
            self.choice = index
            self.changed.emit()

    def take(self) -> None:
        """Raises InputError, and then changes nothing."""
        if self.answer and (option := self.option):
            found = self.answer.found
            self.document.edit(f"Promise order {found.new.order.id}", lambda plan: with_promised(plan, found, option))
            self.end()
            self.document.select(found.new.jobs[0].id)

    def end(self) -> None:
        self._drop()
        self.cells, self.answer, self.error = {}, None, None
        self.ended.emit()
        self.changed.emit()

    def _drop(self) -> None:
        self._pause.stop()
        self.worker.drop()

    def _ask_soon(self) -> None:
        self.worker.drop()
        self._pause.start()
        self.changed.emit()

    def _follow_plan(self) -> None:
        if self.watched and self.cells:
            self._ask_soon()

    def _finish(self, answer: Answer) -> None:
        self.answer, self.choice = answer, answer.found.recommended
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.answer, self.error = None, error
        self.changed.emit()
