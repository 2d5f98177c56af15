"""A breakdown that is being tried: the ways to recover from it, and the one picked."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.worker import Worker
from solver.model.clock import Clock
from solver.model.data import InputError
from solver.model.recovery import Breakdown
from solver.model.timetable import Timetable
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, breakdown_in, with_recorded, without_last_recorded
from solver.plan.floor.now import same_moment
from solver.plan.floor.overtime import MOST_HOURS_AFTER_A_SHIFT, Overtime
from solver.plan.floor.recommending import Advice, Way, advising
from solver.plan.records import RecordedBreakdown


class Facts(NamedTuple):
    """What the scheduler says. Where it is None, the machine's own rule holds."""

    at: float
    repair: float | None = None
    good_share: float | None = None
    most_overtime: float = MOST_HOURS_AFTER_A_SHIFT
    # The instants behind `at` and `repair`, if they were given on the clock. Working time loses those between shifts.
    stopped: float | None = None
    repaired: float | None = None
    machine: int = 0  # whose working time `at` and `repair` are in
    good_pieces: float | None = None  # in place of `good_share`

    def stop_instant(self, clock: Clock) -> float:
        return float(clock.stamps(self.at)) if self.stopped is None else self.stopped

    def on(self, clock: Clock | None) -> "Facts":
        """With the working times that follow from the instants."""
        if not clock:
            return self._replace(stopped=None, repaired=None)
        at = self.at if self.stopped is None else float(clock.working_time(self.stopped))
        if self.repaired is None:
            return self._replace(at=at)
        return self._replace(at=at, repair=max(0.0, float(clock.working_time(self.repaired)) - at))

    def carried_over(self, old: Timetable, new: Timetable) -> "Facts":
        """The same breakdown in another unit or calendar, or of another machine."""
        repair = self.repair and convert(self.repair, old.time_unit, new.time_unit)
        at = self.at if old.clock is new.clock is not None else same_moment(old, new, self.at)
        return self._replace(at=at, repair=repair, machine=new.machine).on(new.clock)


class Incident(QObject):
    """It leaves the plan alone until it is recorded."""

    changed = Signal()
    shown = Signal(bool)  # another recovery is to be seen; true if it is worth animating
    advised = Signal()  # the recommended recovery has taken the place of the first, with no act of the user's
    failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.facts: Facts | None = None
        self.breakdown: Breakdown | None = None
        self.advice = Advice()
        self.choice: Way = "cheapest"
        self._chosen = False  # by the user, so that it stays
        self._counted_job: str | None = None  # whose pieces the facts may count
        self.correcting: RecordedBreakdown | None = None
        self.discards = 0  # how many trials have ended unrecorded
        self.base = document.plan  # the plan that the facts are about
        self._waiting: list[Callable[[], None]] = []
        self._fresh = self._animate = self._to_record = False
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take)
        self.worker.finished.connect(self.changed)
        self.worker.failed.connect(self._fail)
        document.replaced.connect(self.discard)
        document.retimed.connect(self._carry_over)
        document.changed.connect(self._follow_plan)

    @property
    def options(self) -> Mapping[Way, Option]:
        return self.advice.options

    @property
    def option(self) -> Option | None:
        return self.options.get(self.choice) or self.options.get("cheapest")

    @property
    def current_options(self) -> list[Option]:
        """`options` stay on show while new ones are priced, and may then be of a plan with other jobs."""
        return list(self.options.values()) if self._fresh else []

    @property
    def settled(self) -> bool:
        """Whether the option picked is the one for the facts as they now stand."""
        return self.facts is not None and self._fresh and self.choice not in self.advice.pending

    def when_priced(self, callback: Callable[[], None]) -> None:
        """As soon as the option on show is the one for the facts, or the trial has ended."""
        if self.facts and not self._fresh:
            self._waiting.append(callback)
        else:
            callback()

    def begin(self, facts: Facts) -> None:
        """A new breakdown. Raises InputError, and then changes nothing."""
        breakdown_in(self.document.plan, facts.at, machine=facts.machine)
        self.correcting, self._chosen = None, False
        self.revise(facts, animate=True)

    def correct(self) -> None:
        """Try the last recorded breakdown again, to record it in place of itself."""
        record = self.document.plan.recorded[-1]
        self.correcting, self._chosen, self._counted_job = record, True, record.job
        self.choice = "replan_overtime" if record.recovery == "replan" and record.overtime else record.recovery
        machine = self.document.plan.problem.machine_index(record.machine)
        share, pieces = record.good_share if record.good_pieces is None else None, record.good_pieces
        self.revise(Facts(record.at, record.repair_end - record.at, share, machine=machine, good_pieces=pieces))

    def move_to(self, machine: int) -> None:
        """It was another machine that stopped then, with another job on it."""
        if self.facts and machine != self.facts.machine:
            old, new = (self.base.timetables[index] for index in (self.facts.machine, machine))
            self.revise(self.facts.carried_over(old, new)._replace(good_share=None), animate=True)

    def revise(self, facts: Facts, animate: bool = False) -> None:
        plan = self._base_now()
        stop = breakdown_in(plan, facts.at, machine=facts.machine)
        job = plan.timetables[facts.machine].ids[stop.row] if stop.running else None
        if job != self._counted_job:
            facts = facts._replace(good_pieces=None)
        breakdown = breakdown_in(plan, facts.at, facts.repair, facts.good_share, facts.machine, facts.good_pieces)
        self.base, self.breakdown, self._counted_job = plan, breakdown, job
        self.facts, self._fresh, self._animate, self._to_record = facts, False, animate, False
        allowed = Overtime(facts.most_overtime, facts.repaired)
        self.worker.start(lambda should_stop: advising(plan, breakdown, allowed, should_stop))
        self.changed.emit()

    def choose(self, choice: Way) -> None:
        self.choice, self._chosen = choice, True
        self.changed.emit()
        self.shown.emit(True)

    def keep_choice(self) -> None:
        """The user has acted on the recovery on show, so no recommendation may replace it."""
        self._chosen = True

    def record(self) -> None:
        """If the option picked is still being priced, it is recorded as soon as that is done."""
        self._to_record = self.facts is not None
        self.keep_choice()
        if self.settled and (option := self.option):
            text = "Correct the breakdown" if self.correcting else "Record a breakdown"
            self._clear()
            self.document.apply(with_recorded(option), text)
            self.discard()

    def discard(self) -> None:
        self.discards += self.facts is not None
        self._clear()
        self.changed.emit()
        self.shown.emit(False)
        self._call_waiting()

    def _base_now(self) -> Plan:
        return without_last_recorded(self.document.plan) if self.correcting else self.document.plan

    def _call_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for callback in waiting:
            self.when_priced(callback)

    def _fail(self, error: Exception) -> None:
        self._waiting.clear()
        self.failed.emit(error)

    def _clear(self) -> None:
        self.worker.drop()
        self.facts = self.breakdown = None
        self.advice, self.correcting, self._to_record = Advice(), None, False

    def _take(self, advice: Advice) -> None:
        before, first = self.option, not self._fresh
        self.advice, self._fresh = advice, True
        if not self._chosen:
            self.choice = advice.recommended or "cheapest"
        self.changed.emit()
        if self.option is not before and first:
            self.shown.emit(self._animate)
        elif self.option is not before:
            self.advised.emit()
        self._animate = False
        if self._to_record:
            self.record()
        self._call_waiting()

    def _carry_over(self, old: Plan, new: Plan) -> None:
        if not self.facts:
            return
        self.advice = Advice()  # it is in the old times
        if self.correcting and len(old.recorded) == len(new.recorded):
            self.correcting = new.recorded[-1]

    def _follow_plan(self) -> None:
        """The same breakdown, against the schedule as it now is."""
        if self.correcting and self.document.plan.recorded[-1:] != (self.correcting,):
            self.discard()
        if not self.facts:
            return
        try:
            old, plan = self.base.timetables[self.facts.machine], self._base_now()
            new = plan.timetables[_successor(old, plan)]
            if old.problem.names != plan.problem.names or old.clock is not new.clock:
                self.advice = Advice()  # it is of other machines or hours
            facts = self.facts.carried_over(old, new)
            counted = plan.index_of.get(self._counted_job or "")
            if counted is None or (facts.good_pieces or 0) >= (plan.jobs[counted].quantity or 0):
                facts = facts._replace(good_pieces=None)
            self.revise(facts)
        except InputError:
            self.discard()


def _successor(old: Timetable, plan: Plan) -> int:
    """The same machine in an edited plan, where it may have another name or place."""
    renamed = old.name not in plan.problem.names and len(plan.machines) == len(old.problem.machines)
    first_of_several = not old.problem.is_cell and old.name not in plan.problem.names
    return old.machine if renamed or first_of_several else plan.problem.machine_index(old.name)
