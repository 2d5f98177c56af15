"""A breakdown that is being tried: the ways to recover from it, and the one picked."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.effort import Effort
from gui.state.worker import Worker
from solver.engine.recovery import Breakdown, quantity_of
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, breakdown_in
from solver.plan.floor.now import same_moment
from solver.plan.floor.overtime import MOST_HOURS_AFTER_A_SHIFT
from solver.plan.floor.recommending import Advice, Way, advising
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.taking_back import without_last_recorded
from solver.plan.records import RecordedBreakdown


class Facts(NamedTuple):
    """What the scheduler says of a breakdown, with times on the clock. Where it is None, the machine's rule holds."""

    at: float
    machine: int = 0
    repair: float | None = None  # the machine's working time that it takes
    repaired: float | None = None  # in place of `repair`
    good_share: float | None = None
    good_pieces: float | None = None  # in place of `good_share`
    most_overtime: float = MOST_HOURS_AFTER_A_SHIFT

    @classmethod
    def of(cls, record: RecordedBreakdown, plan: Plan) -> "Facts":
        """Those that give a record again. Its repair is a length or an end, as it was given."""
        machine = plan.problem.machine_index(record.machine)
        hours, clock = plan.problem.machine_hours[machine], plan.clock
        length = float(hours.worked(record.repair_end) - hours.worked(record.at))
        as_length = math.isclose(hours.after(record.at, length), record.repair_end, abs_tol=1e-9)
        if record.end_was_given is None:  # an older record, in which only overtime before the end tells of a length
            as_length &= all(clock and clock.time_named(start) < record.repair_end for start, _ in record.overtime[:1])
        as_length &= not record.end_was_given
        repair, repaired = (length, None) if as_length else (None, record.repair_end)
        share = record.good_share if record.good_pieces is None else None
        most = MOST_HOURS_AFTER_A_SHIFT if record.most_overtime is None else record.most_overtime
        return cls(record.at, machine, repair, repaired, share, record.good_pieces, most)

    def breakdown(self, plan: Plan) -> Breakdown:
        return breakdown_in(plan, self.at, self.repair, self.good_share, self.machine, self.good_pieces, self.repaired)

    def carried_over(self, old: Problem, new: Problem) -> "Facts":
        """The same breakdown in an edited problem, which may have another unit, calendar or list of machines."""
        name = old.names[self.machine]
        renamed = name not in new.names and len(new.machines) >= len(old.machines)
        return self._replace(
            at=same_moment(old, new, self.at),
            machine=self.machine if renamed else new.machine_index(name),
            repair=self.repair and convert(self.repair, old.time_unit, new.time_unit),
            repaired=self.repaired and same_moment(old, new, self.repaired),
        )


class Incident(QObject):
    """It leaves the plan alone until it is recorded."""

    changed = Signal()
    shown = Signal(bool)  # another recovery is to be seen; true if it is worth animating
    advised = Signal()  # the recommended recovery has taken the place of the first, with no act of the user's
    failed = Signal(object)

    def __init__(self, document: Document, effort: Effort) -> None:
        super().__init__(document)
        self.document, self.effort = document, effort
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
        self.revise(Facts.of(record, self.document.plan))

    def move_to(self, machine: int) -> None:
        """It was another machine that stopped then, with another job on it."""
        if self.facts and machine != self.facts.machine:
            self.revise(self.facts._replace(machine=machine, good_share=None), animate=True)

    def revise(self, facts: Facts, animate: bool = False) -> None:
        plan = self._base_now()
        stop = breakdown_in(plan, facts.at, machine=facts.machine)
        job = plan.ids[stop.job] if stop.running else None
        if job != self._counted_job:
            facts = facts._replace(good_pieces=None)
        breakdown = facts.breakdown(plan)
        self.base, self.breakdown, self._counted_job = plan, breakdown, job
        self.facts, self._fresh, self._animate, self._to_record = facts, False, animate, False
        hours, evaluations = facts.most_overtime, self.effort.evaluations
        self.worker.start(lambda should_stop: advising(plan, breakdown, hours, should_stop, evaluations))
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
        if self.facts and self.settled and (option := self.option):
            recorded = with_recorded(option, self.facts.most_overtime)
            text = "Correct the breakdown" if self.correcting else "Record a breakdown"
            self._clear()
            self.document.apply(recorded, text)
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
            old, new = self.base.problem, self._base_now().problem
            if (old.names, old.time_unit, old.clocks) != (new.names, new.time_unit, new.clocks):
                self.advice = Advice()  # it is of other machines or hours
            facts = self.facts.carried_over(old, new)
            counted = new.index_of.get(self._counted_job or "")
            if counted is None or (facts.good_pieces or 0) >= (quantity_of(new, counted) or 0):
                facts = facts._replace(good_pieces=None)
            self.revise(facts)
        except InputError:
            self.discard()
