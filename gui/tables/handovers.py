"""Where the parts of a job come from, and where they go next."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from gui.formats import Formats
from solver.model.history import JobRecord
from solver.plan.document import Plan

_MOST_NAMED = 3


class Handover(NamedTuple):
    place: str = ""
    when: str = ""


class Handovers:
    """Jobs are given by their indices. A job that is an order by itself, and part of no other, has none."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.formats, self.routing = plan, Formats(plan), plan.problem.routing

    @cached_property
    def finished(self) -> dict[str, list[JobRecord]]:
        """By open order, its steps that have gone into the history, the lowest first."""
        found: dict[str, list[JobRecord]] = {}
        for record in self.plan.history.jobs:
            if record.job.order in self.routing.index_of and record.job.id not in self.plan.index_of:
                found.setdefault(record.job.order, []).append(record)
        return {order: sorted(records, key=lambda each: each.job.step) for order, records in found.items()}

    def source(self, job: int) -> Handover:
        plan, facts, own = self.plan, self.plan.timetable.shop.jobs, self.plan.jobs[job]
        if earlier := self.routing.follows[job]:
            ready = max(float(plan.timetable.end[each] + facts["wait"][each]) for each in earlier)
            return Handover(self._machines(earlier), self.formats.soon(ready, plan.now) if ready > plan.now else "done")
        if not own.order:
            return Handover()
        if done := [each for each in self.finished.get(own.order, ()) if each.job.step < own.step]:
            return Handover(done[-1].machine, "done")
        release = float(facts["release"][job])
        return Handover("Stores", self.formats.soon(release, plan.now) if release > plan.now else "")

    def destination(self, job: int) -> Handover:
        plan, own = self.plan, self.plan.jobs[job]
        if not (later := self.routing.followers[job]):
            return Handover("Shipping" * bool(own.order))
        first = min(later, key=lambda each: plan.timetable.start[each])
        assembly = self.routing.order_of[first] != self.routing.order_of[job]
        whose = f"for {plan.jobs[first].order or plan.ids[first]:.40}, " * assembly
        return Handover(self._machines(later), whose + self.formats.soon(float(plan.timetable.start[first]), plan.now))

    def _machines(self, jobs: Iterable[int]) -> str:
        names = list(dict.fromkeys(self.plan.problem.names[self.plan.timetable.machine[job]] for job in jobs))
        return (", ".join(names[:_MOST_NAMED]) or "This machine") + ", …" * (len(names) > _MOST_NAMED)
