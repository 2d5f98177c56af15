"""Keeps the figures that take a while up with the open plan."""

import math
import threading
from collections.abc import Callable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal

from gui.state.document import Document
from gui.state.worker import MOST_WAIT, Worker
from gui.wording import figures as wording
from solver.plan.assessment import Assessment, Score, assess, scoring
from solver.plan.document import Plan


class Analysis(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.latest: Assessment | None = None  # of this plan, or of the one just before it
        self.error: Exception | None = None
        self._waiting: list[Callable[[], None]] = []
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)
        self._before: tuple[Plan, Score] | None = None
        self.looking_back = Worker(self)
        self.looking_back.finished.connect(self._take_before)
        document.replaced.connect(self._forget)
        document.changed.connect(self._begin)

    @property
    def current(self) -> Assessment | None:
        return self.latest if self.latest and self.latest.plan is self.document.plan else None

    @property
    def before_change(self) -> Score | None:
        """Of the plan before the last change, if the two cover the same stretch of time."""
        change = self.document.last_change
        return self._before[1] if change and self._before and self._before[0] is change.before else None

    @property
    def cost_of_change(self) -> str:
        """In words, once both figures are in."""
        change, before, after = self.document.last_change, self.before_change, self.current
        if not (change and before and after and after.plan.schedule):  # a list that is still being typed is no schedule
            return ""
        same_order = [lane.ids for lane in change.before.lanes] == [lane.ids for lane in after.plan.lanes]
        if same_order and math.isclose(before.total, after.in_force.total):
            return ""
        return wording.cost_of_change(change.text, before, after)

    def when_complete(self, callback: Callable[[], None]) -> None:
        if self.worker.busy:
            self._waiting.append(callback)
        else:
            callback()

    def _forget(self) -> None:
        self.latest = self._before = None
        self._waiting.clear()

    def _begin(self) -> None:
        plan, earlier, self.error = self.document.plan, self.latest, None
        drawn = threading.Event()
        QTimer.singleShot(0, drawn.set)

        def work(_: object) -> Iterator[Assessment | None]:
            drawn.wait(MOST_WAIT)  # the edit is drawn sooner without a rival for the interpreter
            return assess(plan, earlier)

        self.worker.start(work)
        self._look_back()

    def _look_back(self) -> None:
        plan, change = self.document.plan, self.document.last_change
        if not (change and _comparable(before := change.before, plan)):
            self.looking_back.drop()
            self._before = None
        elif self.latest and self.latest.plan is before:
            self.looking_back.drop()
            self._before = before, self.latest.in_force
        elif not self.before_change:

            def work(_: object) -> Iterator[tuple[Plan, Score] | None]:
                score, _ = yield from scoring(before.timetable)
                yield before, score

            self.looking_back.start(work)

    def _take_before(self, before: tuple[Plan, Score]) -> None:
        self._before = before
        self.changed.emit()

    def _take(self, assessment: Assessment) -> None:
        self.latest = assessment
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = error
        self.changed.emit()
        self._finish()

    def _finish(self) -> None:
        while self._waiting:
            self._waiting.pop(0)()


def _comparable(one: Plan, other: Plan) -> bool:
    starts = [each.calendar and each.calendar.start for each in (one, other)]
    return bool(one.jobs) and starts[0] == starts[1] and one.past == other.past
