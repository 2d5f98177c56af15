"""Runs the search on the open plan, and picks schedules from its front."""

import math
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from gui.formats import machine_label
from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.present import Present
from gui.state.replans import Replans
from gui.state.worker import MOST_WAIT, Worker
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, with_schedule
from solver.plan.floor.move_limits import fitting_stability, replan_stability, steadied, steps_of
from solver.plan.front import Front
from solver.plan.solving import get_ready, searching, why_not, with_front
from solver.search.result import Result
from solver.search.settings import ALGORITHMS
from solver.search.task import Stability


class Setback(NamedTuple):
    """A search that put a far worse schedule in force."""

    before: Plan
    after: Plan
    total_before: float
    total_after: float


class _Outcome(NamedTuple):
    result: Result
    front: Front
    solved: Plan  # the searched plan with that front
    drawn: threading.Event


class Optimiser(QObject):
    started = Signal()
    changed = Signal()  # it has started, found more, or ended
    finished = Signal(object)  # the last Result
    failed = Signal(object)

    def __init__(self, document: Document, present: Present, effort: Effort) -> None:
        super().__init__(document)
        self.document, self.present, self.effort = document, present, effort
        self.replans = Replans(document, effort)
        self.fitting = False  # the last search only fitted new orders in
        self.live: Result | None = None
        self.previous: Front | None = None  # the run before the one shown
        self.machine = ""  # the one of several that the last search was held to
        self._setback: Setback | None = None
        self._task: tuple[Plan, list[Stability]] = document.plan, []
        self.worker = Worker(self)
        self.worker.progressed.connect(self._advance)
        self.worker.finished.connect(self._finish)
        self.worker.failed.connect(self._fail)
        self.preparer = Worker(self)
        self._prepared: set[object] = set()
        document.replaced.connect(self._forget)

    @property
    def running(self) -> bool:
        return self.worker.busy

    @property
    def setback(self) -> Setback | None:
        """For as long as a schedule of that search is in force."""
        plan, setback = self.document.plan, self._setback
        holds = setback and not self.running and plan.front is setback.after.front and picked_index(plan) is not None
        return setback if holds else None

    def take_old_schedule(self) -> None:
        """The front stays, to compare with."""
        if not (setback := self.setback):
            return

        def restored(plan: Plan) -> Plan:
            if plan is setback.after:  # with the times of a recorded recovery, which no schedule holds
                return setback.before.replace(front=plan.front)
            return with_schedule(plan, in_force(setback.before))

        self.document.edit("Take the old schedule back", restored)

    def prepare(self) -> None:
        """Get the plan's algorithm ready while the user is still reading or typing."""
        plan = self.document.plan
        problem = plan.problem
        kind = problem.risk.failures, problem.is_uncertain, problem.beyond_the_paper, len(problem.machines)
        needs = plan.search.algorithm, plan.issued, kind
        if plan.jobs and needs not in self._prepared:
            self._prepared.add(needs)
            first = steps_of(plan, replan_stability(plan, None))[0]
            limited = plan.replace(search=plan.search.replace(most_moves=first.most_moves))
            self.preparer.start(lambda _: map(get_ready, [limited]))

    def start(self) -> None:
        """An issued schedule is first replanned with few moves. Raises InputError."""
        plan = self.document.plan
        if refusal := why_not(plan, plan.search.algorithm):
            raise InputError(refusal)
        if plan.search.most_moves is not None and plan.search.algorithm != "auto":
            cause = f"{ALGORITHMS[plan.search.algorithm].title} cannot keep to a limit on the jobs moved."
            raise InputError(f"{cause} Choose Automatic, or empty the limit in the Search tab.")
        self._begin(plan, steps_of(plan, replan_stability(plan, self.present.time)), fitting=False)

    def fit_in(self) -> None:
        plan = self.document.plan
        automatic = plan.replace(search=plan.search.replace(algorithm="auto"))
        self._begin(automatic, [fitting_stability(plan, self.present.time)], fitting=True)

    def stop(self) -> None:
        self.worker.stop()
        self.replans.stop()

    def _begin(self, plan: Plan, steps: list[Stability], fitting: bool) -> None:
        published, evaluations = plan.search.algorithm != "auto", self.effort.evaluations
        machine = plan.problem.names[self.document.machine] if published else None
        self.machine = machine_label(plan.problem, self.document.machine) if published else ""

        def work(should_stop: Callable[[], bool]) -> Iterator[Result | _Outcome]:
            for result in searching(
                plan, evaluations=evaluations, machine=machine, stability=steps[0], should_stop=should_stop
            ):
                if not result.ending:  # the last is drawn once, with its schedule
                    yield result
            solved = with_front(plan, front := steadied(plan, Front.of(result)))
            solved.timetable.lanes  # noqa: B018 (on a large plan, the window would pause to time it)
            yield (outcome := _Outcome(result, front, solved, threading.Event()))
            outcome.drawn.wait(MOST_WAIT)  # the window gets a turn between drawing the schedule and its figures

        self.live, self.previous, self.fitting, self._task = None, plan.front, fitting, (plan, steps)
        self.replans.forget()
        self.worker.start(work)
        self.changed.emit()
        self.started.emit()

    def pick(self, index: int) -> None:
        plan = self.document.plan
        if plan.front and plan.front_is_current and not self.running:
            schedule = plan.front.schedule(min(max(index, 0), len(plan.front.points) - 1))
            self.document.edit("Pick a schedule", lambda plan: with_schedule(plan, schedule), gesture="pick")

    def _advance(self, found: Result | _Outcome) -> None:
        if isinstance(found, _Outcome):
            self._put_in_force(found)
        else:
            self.live = found
            self.changed.emit()

    def _put_in_force(self, outcome: _Outcome) -> None:
        (result, front, solved, drawn), (searched, steps), before = outcome, self._task, self.document.kept
        after = solved if before is searched else with_front(before, front)
        total = float(front.costs[front.recommended].sum())
        self.document.apply(after, "Fit in the new orders" if self.fitting else "Optimise")
        if len(steps) > 1 and after.front_is_current:
            self.replans.begin(searched, front, steps, go_on=result.ending != "stopped")
        self._setback = Setback(before, self.document.kept, result.total_before, total) if result.far_worse else None
        QTimer.singleShot(0, drawn.set)

    def _finish(self, outcome: _Outcome) -> None:
        self.live = None
        self.changed.emit()
        self.finished.emit(outcome.result)

    def _fail(self, error: Exception) -> None:
        self._forget()
        self.failed.emit(error)

    def _forget(self) -> None:
        self.worker.drop()
        self.live = self.previous = self._setback = None
        self.changed.emit()


def picked_index(plan: Plan) -> int | None:
    """Which schedule of the front is in force, if any is."""
    if not (plan.front and plan.front_is_current):
        return None
    front, cost, schedule = plan.front, plan.operating_cost, in_force(plan)
    alike = (k for k, point in enumerate(front.points) if math.isclose(point.operating_cost, cost, rel_tol=1e-9))
    return next((index for index in alike if front.schedule(index) == schedule), None)
