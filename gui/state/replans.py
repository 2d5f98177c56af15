"""After a replan with few moves: what more moves would save, found while the user goes on working."""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.worker import Worker
from solver.plan.document import Plan
from solver.plan.floor.move_limits import Replan, worth_offering
from solver.plan.front import Front
from solver.plan.solving import searching, with_front
from solver.search.task import Stability


class Replans(QObject):
    changed = Signal()

    def __init__(self, document: Document, effort: Effort) -> None:
        super().__init__(document)
        self.document, self.effort = document, effort
        self._found: tuple[Replan, ...] = ()
        self._wanted = 0
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take)
        self.worker.finished.connect(self.changed)
        self.worker.failed.connect(self.changed)
        document.replaced.connect(self.forget)
        document.changed.connect(self._follow_plan)

    @property
    def choices(self) -> list[Replan]:
        """By rising moves, for as long as the plan has the front of one of them."""
        plan, choices = self.document.plan, worth_offering(self._found)
        return choices if plan.front_is_current and any(plan.front is each.front for each in self._found) else []

    @property
    def complete(self) -> bool:
        return len(self._found) == self._wanted

    def begin(self, plan: Plan, first: Front, steps: Sequence[Stability], go_on: bool) -> None:
        """`first` is what the first of the steps has found for `plan`."""
        self._found, self._wanted = (Replan.of(plan, first, steps[0].new),), len(steps)
        known, evaluations = self._found, self.effort.evaluations

        def work(should_stop: Callable[[], bool]) -> Iterator[tuple[Replan, ...]]:
            found: tuple[Replan, ...] = known
            for step in steps[1:]:
                for result in searching(plan, evaluations=evaluations, stability=step, should_stop=should_stop):
                    last = result
                    yield found
                if should_stop():
                    return
                yield (found := (*found, Replan.of(plan, Front.of(last), step.new)))

        if go_on:
            self.worker.start(work)
        self.changed.emit()

    def take(self, replan: Replan) -> None:
        if any(replan is each for each in self.choices):
            self.document.edit("Take another replan", lambda plan: with_front(plan, replan.front))

    def stop(self) -> None:
        if self.worker.busy:
            self.worker.drop()
            self.changed.emit()

    def forget(self) -> None:
        self.worker.drop()
        self._found = ()
        self.changed.emit()

    def _take(self, found: tuple[Replan, ...]) -> None:
        self._found = found
        self.changed.emit()

    def _follow_plan(self) -> None:
        if not self.choices:
            self.stop()
