"""The issued schedule: the one that the floor works from, and that changes are shown against."""

from typing import NamedTuple

from solver.engine.figures import differ
from solver.engine.moves import moved_jobs
from solver.engine.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids
from solver.plan.edits.editing import with_jobs
from solver.plan.holding import open_rows, with_derived_times


class Drift(NamedTuple):
    """How far the schedule in force lies from the one that the floor has."""

    moved: int
    new: int
    retimed: bool  # some job runs at another time or speed


def as_issued(plan: Plan) -> Plan:
    """With the schedule in force as the issued one. It is written out, or it would follow the order of the list."""
    return plan.replace(previous=plan.timetable.stored(), issued=True, schedule=in_force(plan) if plan.jobs else None)


def withdrawn(plan: Plan) -> Plan:
    """With no schedule issued."""
    return plan.replace(previous=(), issued=False) if plan.issued else plan


def as_stored(plan: Plan, stored: Timetable) -> Plan:
    """A copy that can be replayed, with only the jobs of a stored timetable, at its times wherever they can be kept."""
    jobs = [job.replace(position=None) if job.position else job for job in plan.jobs if stored.has(job.id)]
    problem = with_jobs(plan.replace(past={}, schedule=None, held=(), recorded=(), previous=()), jobs).problem
    old, machines = stored.schedule, dict(zip(problem.names, problem.machines, strict=True))
    on = {job.id: machines[stored.lane_of(job.id).name] for job in jobs}
    problem, able = problem.replace(past=stored.past), {job.id for job in jobs if on[job.id].runs(job)}
    schedule = old.replace(
        sequence=runnable_ids(problem, old.sequence),
        machine={job: name for job, name in old.machine.items() if job in able},
        services=[job for job in old.services if job in able and on[job].can_be_serviced],
    )
    return Plan(problem=problem, schedule=schedule, held=with_derived_times(problem, schedule, open_rows(stored)))


def floor_has_baseline(plan: Plan) -> bool:
    """Whether the floor's schedule is the one that the last recorded breakdown hit."""
    if not (plan.recorded and plan.issued and plan.reference is not None):
        return bool(plan.recorded)
    return not differ(plan.reference, plan.recorded[-1].baseline(plan.problem))


def moved_since_issued(plan: Plan) -> set[str]:
    return moved_jobs(plan.reference, plan.timetable)


def drift_of(plan: Plan) -> Drift:
    if plan.reference is None:
        return Drift(0, len(plan.jobs), bool(plan.jobs))
    new = len(plan.jobs) - len(plan.reference)
    return Drift(len(moved_since_issued(plan)), new, differ(plan.reference, plan.timetable))


def is_as_issued(plan: Plan) -> bool:
    return plan.issued and plan.reference is not None and not differ(plan.reference, plan.timetable)
