"""The issued schedule: the one that the floor works from, and that changes are shown against."""

from collections.abc import Sequence
from typing import NamedTuple

from solver.model.figures import differ
from solver.model.stability import moved_jobs
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.records import Progress


class Drift(NamedTuple):
    """How far the schedule in force lies from the one that the floor has."""

    moved: int
    new: int
    retimed: bool  # some job runs at another time or speed


def as_issued(plan: Plan) -> Plan:
    """With the schedule in force as the issued one. It is written out, or it would follow the order of the list."""
    previous = [Progress(machine=each.name, now=0, timetable=each.stored()) for each in plan.timetables]
    return plan.replace(previous=previous, issued=True, schedule=in_force(plan) if plan.jobs else None)


def withdrawn(plan: Plan) -> Plan:
    """With no schedule issued."""
    return plan.replace(previous=(), issued=False) if plan.issued else plan


def timetables_known(plan: Plan) -> list[Timetable]:
    """Those that the floor last had, beside `machines`."""
    return _for_every_machine(plan, plan.references)


def timetables_hit(plan: Plan) -> list[Timetable]:
    """Those that were in force when the last recorded breakdown came, beside `machines`."""
    return _for_every_machine(plan, plan.on_the_clock(plan.recorded[-1].timetables))


def _for_every_machine(plan: Plan, olds: Sequence[Timetable | None]) -> list[Timetable]:
    """One that was added since had no jobs."""
    return [now.with_rows(now.rows[:0]) if old is None else old for old, now in zip(olds, plan.timetables, strict=True)]


def floor_has_baseline(plan: Plan) -> bool:
    """Whether the floor's schedule is the one that the last recorded breakdown hit."""
    if not (plan.recorded and plan.issued):
        return bool(plan.recorded)
    pairs = zip(timetables_known(plan), plan.on_the_clock(plan.recorded[-1].timetables), strict=True)
    return not any(hit is not None and differ(known, hit) for known, hit in pairs)


def moved_since_issued(plan: Plan) -> set[str]:
    return moved_jobs(plan.references, plan.timetables)


def drift_of(plan: Plan) -> Drift:
    known = timetables_known(plan)
    new = len(plan.jobs) - sum(map(len, known))
    return Drift(len(moved_since_issued(plan)), new, any(map(differ, known, plan.timetables)))


def is_as_issued(plan: Plan) -> bool:
    return plan.issued and not any(map(differ, timetables_known(plan), plan.timetables))
