"""Whether a timetable can be run, by the rules of the model and with none of the solver's code."""

from itertools import pairwise

from tests.solver.reference import crew_of, ready_at, work_of
from tests.solver.wall_clock import hours_of, setup_hours_of

#: In the plan's unit.
ROUNDING = 1e-5


def faults(plan, rows):
    """A sentence for each broken rule. The rows are those of a stored timetable.

    Work that has started is a fact, so it is not judged, but it holds its machine and its setter.
    """
    if sorted(row.id for row in rows) != sorted(job.id for job in plan.jobs):
        return ["The timetable does not have each job once."]
    started = {row.id for row in plan.started}
    found = [fault for row in rows if row.id not in started for fault in _faults_of_a_job(plan, row, rows)]
    for machine in plan.machines:
        found += _overlaps(plan, machine, rows, started)
    for crew in plan.crews:
        found += _lack_of_setters(plan, crew, rows, started)
    return found


def assert_runnable(plan, timetable=None):
    """Of the timetable in force, unless another is given."""
    timetable = plan.timetable if timetable is None else timetable
    assert faults(plan, timetable.stored(timetable.sequence)) == []


def _machine_of(plan, row):
    return next(machine for machine in plan.machines if machine.name == row.machine)


def _setup_of(row):
    return row.setup * row.left if row.setup_left is None else row.setup_left


def _setup_end(plan, row):
    return setup_hours_of(plan, _machine_of(plan, row)).after(row.start, _setup_of(row))


def _faults_of_a_job(plan, row, rows):
    job, machine = next(job for job in plan.jobs if job.id == row.id), _machine_of(plan, row)
    hours = hours_of(plan, machine)
    if job.machines and not {machine.name, machine.work_centre} & set(job.machines):
        yield f"{row.id} is on {machine.name}, which cannot run it."
    if row.start < (ready := ready_at(plan, job, {each.id: each.end for each in rows})) - ROUNDING:
        yield f"{row.id} starts at {row.start:g}, but is ready at {ready:g}."
    if row.start < max(plan.now, plan.past.repairs.get(machine.name, 0)) - ROUNDING:
        yield f"{row.id} starts at {row.start:g}, which is past or within a repair."
    if not 0 <= row.resource <= job.max_resource + ROUNDING:
        yield f"{row.id} has more resource than it can take."
    if row.length < row.left * work_of(machine, job, row.resource) + _setup_of(row) * (row.left == 1) - ROUNDING:
        yield f"{row.id} is given less time than it takes."
    if not row.length:
        return
    opening = setup_hours_of(plan, machine) if _setup_of(row) else hours
    if opening.first(row.start) > row.start + ROUNDING:
        yield f"{row.id} starts at {row.start:g}, outside its hours."
    if abs(row.end - (end := hours.after(_setup_end(plan, row), row.length - _setup_of(row)))) > ROUNDING:
        yield f"{row.id} ends at {row.end:g}, but in its hours it would end at {end:g}."


def _overlaps(plan, machine, rows, started):
    own = sorted((row for row in rows if row.machine == machine.name), key=lambda row: (row.start, row.end))
    for first, second in () if machine.unlimited else pairwise(own):
        if second.id not in started and second.start < first.end - ROUNDING:
            yield f"{second.id} starts before {first.id} has left {machine.name}."
        elif second.id not in started and hours_of(plan, machine).between(first.end, second.start) < (
            second.service - ROUNDING
        ):
            yield f"There is no time for the service before {second.id}."


def _lack_of_setters(plan, crew, rows, started):
    needing = [row for row in rows if _setup_of(row) and crew_of(_machine_of(plan, row)) == crew.name]
    setups = [(row.id, row.start, _setup_end(plan, row)) for row in needing]
    for job, start, _ in setups:
        at_once = [other for other, since, until in setups if since <= start + ROUNDING < until]
        if len(at_once) > crew.size and job not in started:
            yield f"{', '.join(at_once)} are set up at once by {crew.size} of {crew.name}."
