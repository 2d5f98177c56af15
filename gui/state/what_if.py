"""The question of what more capacity would save: its answer so far, and the change picked."""

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.present import Present
from gui.state.worker import Worker
from solver.plan.document import Plan
from solver.plan.floor.what_if import Benefit, WhatIf, what_would_help


class CapacityStudy(QObject):
    """It leaves the plan alone until a change is taken. After an edit its answer stays on show, out of date."""

    changed = Signal()

    def __init__(self, document: Document, present: Present, effort: Effort) -> None:
        super().__init__(document)
        self.document, self.present, self.effort = document, present, effort
        self.answer: WhatIf | None = None
        self.error: Exception | None = None
        self._asked: Plan | None = None
        self._picked: object = None  # a change's key
        self._taken: Plan | None = None
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take_answer)
        self.worker.finished.connect(self.changed)
        self.worker.failed.connect(self._fail)
        document.replaced.connect(self.forget)
        document.changed.connect(self._follow_plan)

    @property
    def busy(self) -> bool:
        return self.worker.busy

    @property
    def is_current(self) -> bool:
        return self._asked is self.document.plan

    @property
    def was_taken(self) -> bool:
        """Whether the plan is as taking a change has left it."""
        return self._taken is self.document.plan

    @property
    def picked(self) -> Benefit | None:
        """The user's, or else the one that saves most."""
        benefits = self.answer.benefits if self.answer else ()
        return next((each for each in benefits if each.change.key == self._picked), next(iter(benefits), None))

    @property
    def moves_the_start(self) -> bool:
        """Whether taking a change also starts the plan from now."""
        return self.answer is not None and self.answer.plan is not self._asked

    def ask(self) -> None:
        plan, now, evaluations = self.document.plan, self.present.time, self.effort.evaluations
        self._asked, self.answer, self.error, self._picked, self._taken = plan, None, None, None, None
        self.worker.start(lambda should_stop: what_would_help(plan, now, None, evaluations, should_stop))
        self.changed.emit()

    def stop(self) -> None:
        """What has been found so far stays."""
        self.worker.drop()
        self.changed.emit()

    def pick(self, index: int) -> None:
        if self.answer and 0 <= index < len(self.answer.benefits):
            self._picked = self.answer.benefits[index].change.key
            self.changed.emit()

    def take(self, text: str) -> None:
        """One step for Undo, which is called `text`."""
        if self.is_current and (benefit := self.picked):
            self._picked, self._taken = benefit.change.key, benefit.taken()
            self.document.apply(self._taken, text)

    def forget(self) -> None:
        self.answer = self.error = self._asked = self._taken = None
        self.stop()

    def _take_answer(self, answer: WhatIf) -> None:
        self.answer = answer
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.answer, self.error = None, error
        self.changed.emit()

    def _follow_plan(self) -> None:
        self.stop()
