"""Changing a work centre that the plan has: its name, the number of its machines, its shifts and its setters.

A centre is given by the indices of its machines.
"""

import re
from collections.abc import Sequence

from solver.model.calendar import SHIFT_PRESETS, Shifts
from solver.model.crew import Crew
from solver.model.data import InputError
from solver.model.problem import MAX_MACHINES
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.centres import SUPPLIERS_SHIFTS
from solver.plan.edits.crews import with_crew_added, with_crew_replaced
from solver.plan.edits.editing import with_own_hours, with_values
from solver.plan.edits.machines import (
    FIRST_NAME,
    free_name,
    machine_named,
    with_machine_copied,
    with_machine_renamed,
    with_machines_added,
    without_machine,
)


def centres_of(plan: Plan) -> dict[str, list[int]]:
    """By name, the indices of each work centre's machines."""
    found: dict[str, list[int]] = {}
    for index, machine in enumerate(plan.machines):
        found.setdefault(machine.centre, []).append(index)
    return found


def _is_taken(plan: Plan, name: str) -> bool:
    return bool(machine_named(plan, name)) or machine_key(name) in map(machine_key, centres_of(plan))


def with_supplier_added(plan: Plan) -> Plan:
    """It is the last machine, and gets only the jobs that name it."""
    plan = with_machines_added(plan, [free_name(plan, "Supplier 0")])
    return with_outside(plan, [len(plan.machines) - 1], True)


def with_centre_renamed(plan: Plan, machines: Sequence[int], name: str) -> Plan:
    """A machine that is a centre by itself takes the name. Tables may go on using the old one."""
    first, name = plan.machines[machines[0]], " ".join(name.split())
    old = first.centre
    if name == old:
        return plan
    if not name:
        raise InputError("A work centre needs a name.")
    for other in centres_of(plan):
        if other != old and machine_key(other) == machine_key(name):
            raise InputError(f'Another work centre is already called "{other:.60}".')
    if len(machines) == 1 and not first.work_centre:
        return with_machine_renamed(plan, machines[0], name)
    names = tuple(plan.problem.names[index] for index in machines)
    if name in plan.problem.names and name not in names:
        raise InputError(f'A machine of another work centre is already called "{name:.60}".')
    jobs = [
        job.replace(machines=[name if each == old else each for each in job.machines])
        if job.machines and old in job.machines
        else job
        for job in plan.jobs
    ]
    former = {each: now for each, now in {**plan.former_names, old: names[0]}.items() if each not in (name, *names)}
    return plan.replace(
        machines=[each.replace(work_centre=name) if each.name in names else each for each in plan.machines],
        jobs=jobs,
        former_names=former,
        alike=[*plan.alike, *[names] * (len(names) > 1 and names not in plan.alike)],
    )


def with_machine_count(plan: Plan, machines: Sequence[int], count: int) -> Plan:
    """New machines are like the centre's last one, and the last ones are those that go."""
    if (total := len(plan.machines) + count - len(machines)) > MAX_MACHINES:
        raise InputError(f"A plan may have at most {MAX_MACHINES} machines, and this would make {total:,}.")
    for index in reversed(machines[count:]):
        plan = without_machine(plan, index)
    last = machines[-1]
    for _ in range(count - len(machines)):
        plan = with_machine_copied(_in_a_centre(plan, last), last)
        last = len(plan.machines) - 1
        plan = with_values(plan, "machine", last, family=None, age=0.0, stops=(), closed=())
    return plan


def _in_a_centre(plan: Plan, index: int) -> Plan:
    """A machine by itself becomes the first of a centre: Saw becomes Saw 1 of Saw, and Saw 1 stays and joins Saw."""
    if plan.machines[index].work_centre:
        return plan
    plan = plan if plan.problem.names[index] else with_machine_renamed(plan, index, FIRST_NAME)
    name = plan.problem.names[index]
    if numbered := re.fullmatch(r"(.*\S)\s+\d+", name):
        return with_values(plan, "machine", index, work_centre=name if _is_taken(plan, numbered[1]) else numbered[1])
    plan = with_values(plan, "machine", index, work_centre=name)
    renamed = with_machine_renamed(plan, index, free_name(plan, f"{name} 0"))
    # The old name is now the centre's, so what is listed for it stays so.
    jobs = [new.replace(machines=old.machines) for old, new in zip(plan.jobs, renamed.jobs, strict=True)]
    return renamed.replace(
        jobs=jobs, former_names={old: new for old, new in renamed.former_names.items() if old != name}
    )


def without_centre(plan: Plan, machines: Sequence[int]) -> Plan:
    """Without these machines, and without the jobs that no other can run."""
    for index in sorted(machines, reverse=True):
        plan = without_machine(plan, index, with_its_jobs=True)
    return plan


def with_shifts(plan: Plan, machines: Sequence[int], shifts: Shifts | None) -> Plan:
    """None stands for the plan's."""
    if shifts and not plan.calendar:
        raise InputError("Shifts need dates. Set the shop's working hours first.")
    for index in machines:
        plan = with_own_hours(plan, index, shifts=shifts)
    return plan


def with_setters(plan: Plan, machines: Sequence[int], needed: bool) -> Plan:
    """They get the plan's first crew, or a new one of one setter. A crew that is left without work goes."""
    before = {plan.machines[index].setters for index in machines}
    if needed and not plan.crews:
        plan = with_crew_added(plan, Crew(name="Setters", size=1), machines[0])
    for index in machines:
        crew = (plan.machines[index].setters or plan.crews[0].name) if needed else None
        plan = with_values(plan, "machine", index, setters=crew)
    for idle in filter(None, before - {machine.setters for machine in plan.machines}):
        plan = with_crew_replaced(plan, idle, None)
    return plan


def with_outside(plan: Plan, machines: Sequence[int], outside: bool) -> Plan:
    """A supplier keeps weekday hours and costs no machine time. Jobs that could run anywhere stay in the shop."""
    inside = (each for index, each in enumerate(plan.machines) if index not in machines and not each.unlimited)
    if outside and (centres := tuple(dict.fromkeys(each.centre for each in inside))):
        there = {job for index in machines for job in plan.lanes[index].ids}
        jobs = [job if job.machines or job.id in there else job.replace(machines=centres) for job in plan.jobs]
        plan = plan.replace(jobs=jobs)
    for index in machines:
        is_new = outside and not len(plan.lanes[index])
        plan = with_values(plan, "machine", index, unlimited=outside, **({"time_cost": 0.0} if outside else {}))
        if is_new and plan.calendar and not plan.machines[index].shifts:
            plan = with_values(plan, "machine", index, shifts=SHIFT_PRESETS[SUPPLIERS_SHIFTS])
    return plan
