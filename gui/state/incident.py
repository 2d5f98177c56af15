"""A breakdown that is being tried: the ways to recover from it, and the one picked."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from gui.state.document import Document
from gui.state.worker import Worker
from solver.model.data import InputError
from solver.model.recovery import Breakdown
from solver.plan.breakdowns import Option, breakdown_in, with_recorded, without_last_recorded
from solver.plan.document import Choice, Plan, RecordedBreakdown
from solver.plan.options import priced_options, replan_option
from solver.plan.overtime import MOST_HOURS_AFTER_A_SHIFT


class Facts(NamedTuple):
    """What the scheduler says. Where it is None, the machine's own rule holds."""

    at: float
    repair: float | None = None
    good_share: float | None = None
    repair_waits: bool = False  # the repair was given as a time on the clock
    most_overtime: float = MOST_HOURS_AFTER_A_SHIFT


def _breakdown(plan: Plan, facts: Facts) -> Breakdown:
    breakdown = breakdown_in(plan, facts.at, facts.repair, facts.good_share)
    if plan.recorded and facts.at < plan.recorded[-1].repair_end:
        raise InputError("the machine is still being repaired then; if that takes longer, use Correct")
    return breakdown


class Incident(QObject):
    """It leaves the plan alone until it is recorded."""

    changed = Signal()
    shown = Signal(bool)  # another recovery is to be seen; true if it is worth animating
    failed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.facts: Facts | None = None
        self.breakdown: Breakdown | None = None
        self.options: dict[Choice, Option] = {}
        self.choice: Choice = "cheapest"
        self.correcting: RecordedBreakdown | None = None
        self._fresh = self._animate = self._to_record = False
        self.worker = Worker(self)
        self.worker.progressed.connect(self._take)
        self.worker.finished.connect(self.changed)
        self.worker.failed.connect(self.failed)
        document.replaced.connect(self.discard)
        document.changed.connect(self._follow_plan)

    @property
    def option(self) -> Option | None:
        return self.options.get(self.choice) or self.options.get("cheapest")

    @property
    def settled(self) -> bool:
        """Whether the option picked is the one for the facts as they now stand."""
        return self.facts is not None and self._fresh and (self.choice != "replan" or "replan" in self.options)

    @property
    def base(self) -> Plan:
        return without_last_recorded(self.document.plan) if self.correcting else self.document.plan

    def begin(self, at: float) -> None:
        """A new breakdown. Raises InputError, and then changes nothing."""
        _breakdown(self.document.plan, Facts(at))
        self.correcting, self.choice = None, "cheapest"
        self.revise(Facts(at), animate=True)

    def correct(self) -> None:
        """Try the last recorded breakdown again, to record it in place of itself."""
        record = self.document.plan.recorded[-1]
        self.correcting, self.choice = record, record.recovery
        self.revise(Facts(record.at, record.repair_end - record.at, record.good_share))

    def revise(self, facts: Facts, animate: bool = False) -> None:
        plan = self.base
        self.breakdown = breakdown = _breakdown(plan, facts)
        self.facts, self._fresh, self._animate, self._to_record = facts, False, animate, False

        def work(should_stop: Callable[[], bool]) -> Iterator[dict[Choice, Option]]:
            options = priced_options(plan, breakdown, facts.most_overtime, facts.repair_waits)
            yield options
            yield options | {"replan": replan_option(options["cheapest"], should_stop)}

        self.worker.start(work)
        self.changed.emit()

    def choose(self, choice: Choice) -> None:
        self.choice = choice
        self.changed.emit()
        self.shown.emit(True)

    def record(self) -> None:
        """If the option picked is still being priced, it is recorded as soon as that is done."""
        self._to_record = self.facts is not None
        if self.settled and (option := self.option):
            text = "Correct the breakdown" if self.correcting else "Record a breakdown"
            self._clear()
            self.document.apply(with_recorded(option), text)
            self.discard()

    def discard(self) -> None:
        self._clear()
        self.changed.emit()
        self.shown.emit(False)

    def _clear(self) -> None:
        self.worker.drop()
        self.facts = self.breakdown = None
        self.options, self.correcting, self._to_record = {}, None, False

    def _take(self, options: dict[Choice, Option]) -> None:
        before, self.options, self._fresh = self.option, options, True
        self.changed.emit()
        if self.option is not before:
            self.shown.emit(self._animate)
        self._animate = False
        if self._to_record:
            self.record()

    def _follow_plan(self) -> None:
        """The same breakdown, against the schedule as it now is."""
        if self.correcting and self.document.plan.recorded[-1:] != (self.correcting,):
            self.discard()
        if self.facts:
            try:
                self.revise(self.facts)
            except InputError:
                self.discard()
