"""Adding, copying, renaming and removing machines, and saying which of them can run which jobs."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from solver.model.data import InputError
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.past import Past, ScheduledJob
from solver.model.problem import MAX_MACHINES
from solver.model.schedule import Schedule
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids, with_pins_in_place
from solver.plan.edits.editing import with_jobs, with_typed, without_jobs
from solver.plan.new import new_machine

FIRST_NAME = "Machine 1"


def machine_named(plan: Plan, text: str) -> str | None:
    """The machine that a table or a scheduler means: by its name however it is typed, or by a former name."""
    names = plan.problem.names
    if text in names:
        return text
    key, known = machine_key(text), [*zip(names, names, strict=True), *plan.former_names.items()]
    return next((name for spelling, name in known if machine_key(spelling) == key and name in names), None)


def free_name(plan: Plan, like: str) -> str:
    """After Mill 3 comes Mill 4."""
    found = re.fullmatch(r"(.*?)(\d{1,9})", like, re.DOTALL)
    stem, digits = found.groups() if found else (f"{like} ", "1")
    names = (f"{stem}{number:0{len(digits)}}" for number in count(int(digits) + 1))
    return next(name for name in names if machine_named(plan, name) is None)


def with_machine_added(plan: Plan) -> Plan:
    """With a new plan's guesses. It is the last machine, and no job moves to it."""
    plan = _named(plan)
    return with_machines_added(plan, [free_name(plan, f"Machine {len(plan.machines)}")])


def with_machines_added(plan: Plan, names: Iterable[str]) -> Plan:
    machine, guesses = new_machine(plan)
    added = _with_more(_named(plan), [machine.replace(name=name) for name in names])
    return added.replace(guessed=list(dict.fromkeys([*plan.guessed, *guesses])))


def with_machine_copied(plan: Plan, index: int) -> Plan:
    """The copy is the last machine. It can run what the original can, and as fast."""
    plan = _named(plan)
    original = plan.problem.names[index]
    name = free_name(plan, original)
    machine = plan.machines[index]
    plan = _with_more(plan, [machine.replace(name=name)])

    def widened(job: Job) -> Job:
        if job.machines and machine.runs(job) and machine.work_centre not in job.machines:
            job = job.replace(machines=(*job.machines, name))
        own = job.durations.get(original)
        return job if own is None else job.replace(durations={**job.durations, name: own})

    return plan.replace(jobs=[widened(job) for job in plan.jobs], alike=_joined(plan, [original, name]))


def _named(plan: Plan) -> Plan:
    return plan if plan.problem.names[0].strip() else with_machine_renamed(plan, 0, FIRST_NAME)


def _with_more(plan: Plan, machines: Sequence[Machine]) -> Plan:
    if (total := len(plan.machines) + len(machines)) > MAX_MACHINES:
        raise InputError(f"A plan may have at most {MAX_MACHINES} machines, and this would make {total:,}.")
    schedule = _as_it_runs(plan) if plan.jobs else None
    return plan.replace(machines=[*plan.machines, *machines], schedule=schedule)


def _as_it_runs(plan: Plan) -> Schedule:
    """With every job's machine written out, or a job that may run elsewhere could move by itself."""
    return in_force(plan).replace(machine={job: lane.name for lane in plan.lanes for job in lane.ids})


def with_machine_renamed(plan: Plan, index: int, name: str) -> Plan:
    """Tables may go on using the old name."""
    old, name = plan.problem.names[index], " ".join(name.split())
    if name == old:
        return plan
    if not name:
        raise InputError("a machine needs a name", ("name",))
    for other in plan.problem.names:
        if other != old and machine_key(other) == machine_key(name):
            raise InputError(f'another machine is already called "{other}"', ("name",))
    names = {each: name if each == old else each for each in plan.problem.names}
    changes = _references(plan, names)
    former = {**changes["former_names"], **({old: name} if old and not re.fullmatch(r"Machine \d+", old) else {})}
    changes["former_names"] = {each: now for each, now in former.items() if machine_key(each) != machine_key(name)}
    if plan.schedule:
        changes["schedule"] = plan.schedule.replace(machine={j: names[m] for j, m in plan.schedule.machine.items()})
    renamed = plan.replace(**changes)
    if not (front := plan.front):
        return renamed
    solved = renamed.fingerprint if plan.front_is_current else front.solved
    return renamed.replace(front=front.replace(solved=solved, machines=[names.get(m, m) for m in front.machines]))


def with_work_centre(plan: Plan, index: int, centre: str) -> Plan:
    """With a machine in another work centre or, for "", by itself.

    The last machine of a centre takes the jobs that are listed for it along. Any other leaves them to those that stay.
    """
    centre, old = " ".join(centre.split()), plan.machines[index]
    centre = next((each.centre for each in plan.machines if machine_key(each.centre) == machine_key(centre)), centre)
    machines = list(plan.machines)
    machines[index] = new = old.replace(work_centre=centre)
    remains = any(old.centre in (each.name, each.centre) for each in machines)
    started = {row.id for row in plan.started if row.machine == old.name}

    def listed(job: Job) -> Job:
        if not job.machines or old.centre not in job.machines or (remains and job.id not in started):
            return job
        names = [*job.machines, old.name] if remains else [new.centre if n == old.centre else n for n in job.machines]
        return job.replace(machines=list(dict.fromkeys(names)) if all(names) else None)

    jobs, schedule = [listed(job) for job in plan.jobs], _as_it_runs(plan) if len(machines) > 1 else plan.schedule
    leaving = {job for job in plan.lanes[index].ids if not new.runs(jobs[plan.index_of[job]])}
    if schedule and leaving:
        jobs = [job.replace(position=None) if job.id in leaving else job for job in jobs]
        schedule = schedule.replace(
            machine={job: name for job, name in schedule.machine.items() if job not in leaving},
            services=[job for job in schedule.services if job not in leaving],
        )
    return with_pins_in_place(plan.replace(machines=machines, jobs=jobs, schedule=schedule if jobs else None))


def jobs_only_for(plan: Plan, index: int) -> list[str]:
    """Those that no other machine can run."""
    others = [machine for number, machine in enumerate(plan.machines) if number != index]
    return [job.id for job in plan.jobs if job.machines and not any(machine.runs(job) for machine in others)]


def without_machine(plan: Plan, index: int, *, with_its_jobs: bool = False) -> Plan:
    """Its jobs go to the end of the machines that can run them. Only `with_its_jobs` may any leave the plan."""
    name = plan.problem.names[index]
    if len(plan.machines) == 1:
        raise InputError("A plan needs at least one machine.")
    if started := [row for row in plan.started if row.machine == name]:
        cause = f'{name} has started job "{started[-1].id}", so it cannot be removed.'
        raise InputError(f"{cause} Use Start from now once it has finished its work.")
    if any(record.machine == name for record in plan.recorded):
        raise InputError(f"{name} has a recorded breakdown. Take that back, or use Start from now first.")
    if any(name in record.overtime_on for record in plan.recorded):
        raise InputError(
            f"{name} works overtime for a recorded breakdown. Take that back, or use Start from now first."
        )
    if stranded := jobs_only_for(plan, index):
        if not with_its_jobs:
            more = f" and {len(stranded) - 1:,} more" * (len(stranded) > 1)
            raise InputError(f'Only {name} can run job "{stranded[0]}"{more}. Give that work another machine first.')
        plan = without_jobs(plan, stranded)
    old = _as_it_runs(plan)
    staying = {job: machine for job, machine in old.machine.items() if machine != name}
    changes = _references(plan, {each: each for each in plan.problem.names if each != name})
    changes["jobs"] = [job if job.id in staying else job.replace(position=None) for job in changes["jobs"]]
    if len(changes["machines"]) == 1:
        changes["jobs"] = [job.replace(machines=None) if job.machines else job for job in changes["jobs"]]
    schedule = Schedule(
        sequence=runnable_ids(plan.problem, [*staying, *plan.lanes[index].ids]),
        resource=old.resource,
        buffer={job: length for job, length in old.buffer.items() if job in staying},
        services=tuple(job for job in old.services if job in staying),
        machine=staying,
    )
    smaller = plan.replace(**changes, schedule=schedule, front=None)
    return with_pins_in_place(smaller.replace(schedule=in_force(smaller) if smaller.jobs else None))


def _references(plan: Plan, names: Mapping[str, str]) -> dict[str, Any]:
    """Whatever names a machine, but for schedule and front. `names` has the new name of each machine that stays."""

    centres = {each.work_centre: each.work_centre for each in plan.machines if each.name in names and each.work_centre}

    def job(old: Job) -> Job:
        listed = (each.get(name) for name in old.machines or () for each in (names, centres))
        machines = old.machines and tuple(dict.fromkeys(name for name in listed if name is not None))
        durations = {names[name]: time for name, time in old.durations.items() if name in names}
        same = (machines, durations) == (old.machines, old.durations)
        return old if same else old.replace(machines=machines, durations=durations)

    def rows(old: Iterable[ScheduledJob]) -> list[ScheduledJob]:
        kept = (row for row in old if row.machine in names)
        return [row if names[row.machine] == row.machine else row.replace(machine=names[row.machine]) for row in kept]

    def past(old: Past) -> Past:
        services = [each.replace(machine=names[each.machine]) for each in old.services if each.machine in names]
        repairs = {names[name]: end for name, end in old.repairs.items() if name in names}
        return old.replace(started=rows(old.started), repairs=repairs, services=services)

    groups = ([names[name] for name in group if name in names] for group in plan.alike)
    return {
        "machines": [each.replace(name=names[each.name]) for each in plan.machines if each.name in names],
        "jobs": [job(each) for each in plan.jobs],
        "past": past(plan.past),
        "held": rows(plan.held),
        "previous": rows(plan.previous),
        "recorded": [
            record.replace(
                machine=names[record.machine],
                overtime_on=[names[name] for name in record.overtime_on],
                past=past(record.past),
                ahead=rows(record.ahead),
            )
            for record in plan.recorded
        ],
        "alike": [group for group in groups if len(group) > 1],
        "former_names": {former: names[name] for former, name in plan.former_names.items() if name in names},
    }


def with_work_shared(plan: Plan, names: Collection[str], jobs: Collection[str] | None = None) -> Plan:
    """Each job that one of these machines can run may run on all of them, and stays where it is for now.

    With None for `jobs` that holds for every job, those that later imports bring too.
    """
    for name in names:
        plan.problem.machine_index(name)
    if len(set(names)) < 2:
        raise InputError("Choose at least two machines.")
    chosen, widened = set(plan.ids if jobs is None else jobs), {}
    for job in plan.jobs:
        able = {machine.name for machine in plan.machines if machine.runs(job)}
        if job.id in chosen and set() < set(names) & able < set(names):
            widened[job.id] = job.replace(machines=_in_order(plan, {*able, *names}))
    if widened:
        shared = with_jobs(plan.replace(schedule=in_force(plan)), [widened.get(job.id, job) for job in plan.jobs])
        plan = with_typed(shared, dict.fromkeys(widened, ("machines",)))
    return plan.replace(alike=_joined(plan, names)) if jobs is None else plan


def with_those_alike(plan: Plan, names: Collection[str]) -> tuple[str, ...]:
    """These machines, and those that can do their work."""
    return _in_order(plan, set(names).union(*(group for group in plan.alike if not set(group).isdisjoint(names))))


def _joined(plan: Plan, names: Collection[str]) -> list[tuple[str, ...]]:
    if any(set(names) <= set(group) for group in plan.alike):
        return list(plan.alike)
    return [*(group for group in plan.alike if not set(group) <= set(names)), _in_order(plan, names)]


def _in_order(plan: Plan, names: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in plan.problem.names if name in names)
