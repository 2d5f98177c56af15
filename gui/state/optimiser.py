"""Runs the search on the open plan, and picks schedules from its front."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.worker import Worker
from solver.plan.document import Front, Plan
from solver.plan.editing import with_schedule
from solver.plan.solving import front_of, get_ready, searching, with_front
from solver.search.result import Result


class Optimiser(QObject):
    changed = Signal()  # it has started, found more, or ended
    finished = Signal(object)  # the last Result
    failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.live: Result | None = None
        self.previous: Front | None = None  # the run before the one shown
        self.worker = Worker(self)
        self.worker.progressed.connect(self._advance)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)
        self.preparer = Worker(self)
        self._prepared: set[str] = set()
        document.replaced.connect(self._forget)

    @property
    def running(self) -> bool:
        return self.worker.busy

    def prepare(self) -> None:
        """Get the plan's algorithm ready while the user is still reading or typing."""
        algorithm = self.document.plan.search.algorithm
        if self.document.plan.jobs and algorithm not in self._prepared:
            self._prepared.add(algorithm)
            self.preparer.start(lambda _: map(get_ready, [algorithm]))

    def start(self) -> None:
        plan = self.document.plan

        def work(should_stop: Callable[[], bool]) -> Iterator[Result | tuple[Result, Front]]:
            for result in searching(plan, should_stop=should_stop):
                yield result
            yield result, front_of(result)

        self.live, self.previous = None, plan.front
        self.worker.start(work)
        self.changed.emit()

    def pick(self, index: int) -> None:
        plan = self.document.plan
        if plan.front and plan.front_is_current and not self.running:
            schedule = plan.front.schedule(min(max(index, 0), len(plan.front.points) - 1))
            self.document.apply(with_schedule(plan, schedule), "Pick a schedule", gesture="pick")

    def _advance(self, result: object) -> None:
        if isinstance(result, Result):
            self.live = result
            self.changed.emit()

    def _finish(self, ending: tuple[Result, Front]) -> None:
        self.live = None
        self.document.apply(with_front(self.document.plan, ending[1]), "Optimise")
        self.changed.emit()
        self.finished.emit(ending[0])

    def _fail(self, error: Exception) -> None:
        self._forget()
        self.failed.emit(error)

    def _forget(self) -> None:
        self.worker.drop()
        self.live = self.previous = None
        self.changed.emit()


def picked_index(plan: Plan) -> int | None:
    """Which schedule of the front is in force, if any is."""
    if not (plan.front and plan.front_is_current):
        return None
    timetable, front = plan.timetable, plan.front
    cost, amounts = timetable.operating_cost, np.minimum(timetable.resource, timetable.jobs["max_resource"])
    for index, point in enumerate(front.points):
        if (
            math.isclose(point.operating_cost, cost, rel_tol=1e-9)
            and tuple(map(front.ids.__getitem__, point.order)) == timetable.ids
            and point.resource == tuple(amounts.tolist())
        ):
            return index
    return None
