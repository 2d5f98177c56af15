"""The issued schedule: the one that the floor works from, and that changes are shown against."""

from solver.model.stability import moved_jobs
from solver.plan.document import Plan
from solver.plan.records import Progress


def as_issued(plan: Plan) -> Plan:
    """With the schedule in force as the issued one."""
    rows = {each.name: each.stored() for each in plan.timetables}
    return plan.replace(
        previous=[Progress(machine=name, now=0, timetable=own) for name, own in rows.items()], issued=True
    )


def moved_since_issued(plan: Plan) -> set[str]:
    return moved_jobs(plan.references, plan.timetables)
