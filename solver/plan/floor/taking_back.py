"""Taking a recorded breakdown back, while the edits made since then stay."""

from solver.engine.building import restored
from solver.model.data import InputError
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids
from solver.plan.floor.breakdowns import with_overtime
from solver.plan.floor.recording import digest_of
from solver.plan.holding import held_for
from solver.plan.records import RecordedBreakdown


def without_last_recorded(plan: Plan) -> Plan:
    """As if the last breakdown had not been recorded. Edits made since then stay."""
    if not plan.recorded:
        raise InputError("No breakdown has been recorded.")
    record = plan.recorded[-1]
    problem = plan.problem.replace(past=record.past)
    for name, period in zip(record.overtime_machines, record.overtime, strict=True):
        problem = with_overtime(problem, problem.machine_index(name), remove=[period])
    schedule = _schedule_without(plan, record, problem)
    if any(job.position for job in plan.jobs):
        problem = _with_pins_where_their_jobs_are(plan, problem, schedule)
    before = plan.replace(problem=problem, schedule=schedule, held=record.ahead, recorded=plan.recorded[:-1])
    return before.replace(held=held_for(problem, before.timetable))


def _schedule_without(plan: Plan, record: RecordedBreakdown, problem: Problem) -> Schedule:
    """What the recovery decided goes back. Once the scheduler or a replan has moved a job, only its speed-ups do."""
    before = restored(problem, record.ahead, record.past)
    old, present = before.schedule, in_force(plan)
    untouched = record.outcome in ("", digest_of(plan.timetable, [row.id for row in record.ahead]))
    undone = set(old.sequence)
    if not untouched:
        undone = {
            row.id for row in record.ahead if (row.free or row.start) - row.service - row.buffer < record.match_up_at
        }
        undone |= {row.id for row in plan.started}

    def merged(field: str) -> dict[str, float]:
        theirs, ours = getattr(old, field), getattr(present, field)
        return {job: value for job in present.sequence if (value := (theirs if job in undone else ours).get(job))}

    machines = dict(zip(problem.names, problem.machines, strict=True))
    able = {job: name for job, name in old.machine.items() if machines[name].runs(plan.jobs[plan.index_of[job]])}
    machine = {**present.machine, **{job: name for job, name in able.items() if untouched or job == record.job}}
    services = {*present.services, *(job for job in old.services if job in undone)}
    services -= set(old.sequence) - set(old.services) if untouched else set()
    return Schedule(
        sequence=runnable_ids(problem, dict.fromkeys((old.sequence if untouched else ()) + present.sequence)),
        resource=merged("resource"),
        buffer=merged("buffer"),
        services=tuple(
            job
            for job in present.sequence
            if job in services and machines[machine.get(job, record.machine)].can_be_serviced
        ),
        machine=machine,
    )


def _with_pins_where_their_jobs_are(plan: Plan, problem: Problem, schedule: Schedule) -> Problem:
    """A job that was pinned after a recovery had moved it, or its neighbours, is pinned to the place it gets back."""
    places, counts = {}, dict[str | None, int]()
    for job in schedule.sequence:
        places[job] = counts[schedule.machine.get(job)] = counts.get(schedule.machine.get(job), 0) + 1
    if all(places[job] == place for lane in plan.lanes for place, job in enumerate(lane.ids, 1)):
        return problem
    return problem.replace(jobs=[job.replace(position=places[job.id]) if job.position else job for job in plan.jobs])
