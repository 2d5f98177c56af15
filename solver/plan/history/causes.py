"""Why a finished order was late. Times are stamps, and lengths are seconds of working time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from solver.model.history import BreakdownRecord, JobRecord, OrderRecord, Period
from solver.model.units import SECONDS
from solver.plan.document import Plan
from solver.plan.edits.machines import machine_named
from solver.plan.history.stamps import seconds_of, time_of

Kind = Literal["breakdown", "overrun", "material", "queue", "supplier", "time"]

TITLES: dict[Kind, str] = {
    "breakdown": "A breakdown",
    "overrun": "An overrun",
    "material": "Material",
    "queue": "A queue",
    "supplier": "A supplier",
    "time": "Too little time",
}


class Cause(NamedTuple):
    kind: Kind
    sentence: str


class _Loss(NamedTuple):
    """`sentence` has a place for the length, and for each of the `names`."""

    kind: Kind
    sentence: str
    names: tuple[str, ...] = ()
    was_planned: bool = False


class Causes:
    """It follows an order along the jobs that decided its end, and adds up the time that it lost on the way.

    What went otherwise than planned comes first: it is the cause if it accounts for half of the lateness.
    """

    def __init__(self, plan: Plan, periods: Sequence[Period]) -> None:
        self.plan = plan
        self.stops = [stop for period in periods for stop in period.breakdowns]
        self.ends = {each.order.id: each.end for period in periods for each in period.orders}
        self.overruns: dict[str, list[JobRecord]] = {}
        for record in (each for period in periods for each in period.jobs if each.length > each.planned_length):
            self.overruns.setdefault(record.machine, []).append(record)

    def of(self, order: OrderRecord, jobs: Sequence[JobRecord], promised_at: float | None) -> Cause:
        assert order.due is not None
        entered = min([order.end, *(each.handed_over for each in jobs)]) if order.entered is None else order.entered
        entered = max(entered, promised_at or entered)
        if order.due <= entered:
            return Cause("time", "It was already due when it came into the plan.")
        losses, ready = Counter[_Loss](), min([entered, *(each.start for each in jobs)])
        for _, step in groupby(sorted(jobs, key=lambda each: each.job.step), lambda each: each.job.step):
            last = max(step, key=_handed_over)
            for loss, length in self._losses(order, last, ready):
                losses[loss] += round(length)
            ready = _handed_over(last)
        half = max(1.0, self._worked("", order.due, order.end) / 2)
        unplanned = Counter({loss: length for loss, length in losses.items() if length > 0 and not loss.was_planned})
        for found in (unplanned, +losses):
            if found.total() >= half:
                loss, length = found.most_common(1)[0]
                names = (name or "the machine" for name in loss.names)
                return Cause(loss.kind, loss.sentence.format(*names, length=_length_text(length)))
        return Cause("time", "Its own work took longer than there was time for.")

    def _losses(self, order: OrderRecord, record: JobRecord, since: float) -> Iterator[tuple[_Loss, float]]:
        """Of one job, from when the step before it was done."""
        machine, job = record.machine, record.job
        releases = (self._stamp(each.release, record) for each in (order.order, job))
        ready = min(record.start, max(since, record.released or since, *releases))
        yield _Loss("material", "It waited {length} for its material.", (), True), self._worked("", since, ready)
        if parts := max(job.after, key=lambda name: self.ends.get(name, ready), default=None):
            since, ready = ready, min(record.start, max(ready, self.ends.get(parts, ready)))
            loss = _Loss("material", "It waited {length} for the parts of order {0}.", (parts,), True)
            yield loss, self._worked("", since, ready)
        ran = self._worked(machine, record.start, record.end) - self._down(machine, record.start, record.end)
        planned = self._worked(machine, record.planned_start, record.planned_end)
        overrun = max(record.length - record.planned_length, 0 if record.length_reported else ran - planned)
        if record.outside:
            yield _Loss("supplier", "The supplier {0} took {length} longer than planned.", (machine,)), overrun
            yield _Loss("supplier", "It spent {length} at the supplier {0}.", (machine,), True), record.length
            return
        yield _Loss("overrun", "Job {0} overran by {length} on {1}.", (job.id, machine)), overrun
        queue = self._worked(machine, ready, record.start) - self._down(machine, ready, record.start)
        stopped = {machine: self._down(machine, ready, record.end)}
        for stop in self._rippling(order.order.id, machine, ready, record.start):
            stopped[stop.machine] = stopped.get(stop.machine, 0.0) + min(queue, stop.repair)
            queue -= min(queue, stop.repair)
        for name, length in stopped.items():
            yield _Loss("breakdown", "A breakdown of {0} held it up for {length}.", (name,)), length
        for other in (each for each in self.overruns.get(machine, ()) if ready < each.end <= record.start):
            length = min(queue, other.length - other.planned_length)
            sentence = "It lost {length} in the queue for {0}, behind job {1}, which overran."
            yield _Loss("queue", sentence, (machine, other.job.id)), length
            queue -= length
        yield _Loss("queue", "It waited {length} in the queue for {0}.", (machine,), True), queue

    def _rippling(self, order: str, machine: str, start: float, end: float) -> list[BreakdownRecord]:
        """The breakdowns elsewhere that held up the jobs ahead of it."""
        return [
            each for each in self.stops if start <= each.at < end and each.machine != machine and order in each.delayed
        ]

    def _down(self, machine: str, start: float, end: float) -> float:
        own = (each for each in self.stops if each.machine == machine and each.at < end and each.repair_end > start)
        return sum(self._worked(machine, max(start, each.at), min(end, each.repair_end)) for each in own)

    def _worked(self, machine: str, start: float, end: float) -> float:
        """In a machine's hours or, if the plan has none of that name, in its own."""
        problem, name = self.plan.problem, machine_named(self.plan, machine)
        hours = problem.hours if name is None else problem.machine_hours[problem.names.index(name)]
        first, last = hours.worked([time_of(problem, start), time_of(problem, end)])
        return seconds_of(problem, max(0.0, last - first))

    def _stamp(self, release: float | str, record: JobRecord) -> float:
        if not (calendar := self.plan.calendar):
            return 0.0 if isinstance(release, str) else release * SECONDS[record.time_unit]
        return calendar.local(release).timestamp() if isinstance(release, str) else 0.0


def _handed_over(record: JobRecord) -> float:
    return record.end + record.job.wait * SECONDS[record.time_unit]


def _length_text(seconds: float) -> str:
    if seconds >= 5400:
        return f"{seconds / 3600:,.0f} working hours"
    return f"{seconds / 60:.0f} minutes" if seconds >= 90 else "a minute or less"
