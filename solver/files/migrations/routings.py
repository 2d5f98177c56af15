"""From the jobs of version 2, whose `order` and `step` changed no time, to routings that a schedule keeps to."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from solver.engine.sequencing import arranged, machines_of, pins_of, started_jobs
from solver.model.data import InputError, within
from solver.model.job import FIELDS_OF_THE_ORDER
from solver.model.problem import Problem
from solver.model.schedule import Schedule

Fields = dict[str, Any]


def with_orders(fields: Fields) -> Fields:
    """An order takes each of its fields from its last step that has it. A job without a step stays by itself."""
    listed = fields.get("jobs")
    if "orders" in fields or not (isinstance(listed, list) and all(isinstance(job, dict) for job in listed)):
        return fields
    jobs, steps = [dict(job) for job in listed], dict[str, list[Fields]]()
    for job in jobs:
        step, order = job.pop("step", None), job.pop("order", "")
        job |= {} if step is None else {"step": step}
        if order and isinstance(order, str | int) and isinstance(step, int | float):
            steps.setdefault(str(order), []).append(job)
        elif order:
            _note(job, "Order", order)
    taken = {str(job.get("id")) for job in jobs} - {str(job.get("id")) for own in steps.values() for job in own}
    orders = []
    for name, own in steps.items():
        while name in taken:  # a job that is an order by itself has that id
            name = f"{name} (order)"
        order = {"id": name}
        for job in sorted(own, key=lambda job: -job["step"]):
            job["order"] = name
            for field in FIELDS_OF_THE_ORDER:
                value = job.pop(field, None)
                if value is not None and order.setdefault(field, value) != value and field == "due":
                    _note(job, "Due", value)
        orders.append(order)
    return fields | {"jobs": jobs} | ({"orders": orders} if orders else {})


def _note(job: Fields, heading: str, value: object) -> None:
    if isinstance(details := job.get("details", {}), dict):
        job["details"] = details | {heading if heading not in details else f"{heading} of the step": str(value)}


def with_runnable_schedule(fields: Fields, problem: Problem) -> Fields:
    """With a sequence that lists each job after those that it follows, and without the pins that forbid one."""
    schedule = None
    if fields.get("schedule"):
        with within("schedule"):
            schedule = Schedule.parse(fields["schedule"])
        named = set(schedule.machine.values()) <= set(problem.names) and schedule.machine.keys() <= set(problem.ids)
        if sorted(schedule.sequence) != sorted(problem.ids) or not named:
            return fields  # the plan's own check says what is wrong with it
    machines, notices = machines_of(problem, schedule), list(fields["notices"])
    stored = [problem.index_of[job] for job in (schedule.sequence if schedule else problem.ids)]
    tries = (_mended(problem, stored, machines.tolist(), pulls) for pulls in (False, True))
    sequence, moves = min(tries, key=lambda found: found[1])
    if moves and schedule:
        count = "1 job was" if moves == 1 else f"{moves:,} jobs were"
        notices.append(f"Its schedule could not be run in the order of its routings, so {count} moved.")

    pins, jobs = pins_of(problem, machines), list(fields["jobs"])
    while pins:
        try:
            sequence = arranged(problem, sequence, machines, pins)
            break
        except InputError as error:
            freed = problem.index_of[error.job]
            pins = {place: job for place, job in pins.items() if job != freed}
            jobs[freed] = jobs[freed] | {"position": None}
            notices.append(f'Job "{error.job}" is no longer pinned, since its routing does not let it keep that place.')
    if schedule:
        on = {job: problem.names[number] for job, number in zip(problem.ids, machines.tolist(), strict=True)}
        mended = {"sequence": [problem.ids[job] for job in sequence], "machine": on if len(problem.names) > 1 else {}}
        fields = fields | {"schedule": fields["schedule"] | mended}
    return fields | {"jobs": jobs, "notices": notices}


def _mended(problem: Problem, stored: Sequence[int], machines: Sequence[int], pulls: bool) -> tuple[list[int], int]:
    """The machines' own orders merged into one sequence, and the moves that it took.

    Where machines wait for each other in a circle, either a job that is waited for is pulled ahead, or the job in its
    way steps aside until it is ready.
    """
    sequence, follows = started_jobs(problem), problem.routing.follows
    done, aside, moves = set(sequence), list[int](), 0
    lanes = [
        deque(job for job in stored if machines[job] == number and job not in done)
        for number in range(len(problem.machines))
    ]

    def missing(job: int) -> int | None:
        return next((each for each in follows[job] if each not in done), None)

    def waited_for(job: int) -> int:
        while (earlier := missing(job)) is not None:
            job = earlier
        return job

    while len(sequence) < len(stored):
        heads = [*aside, *(lane[0] for lane in lanes if lane)]
        if not (ready := [job for job in heads if missing(job) is None]):
            needed, seen = waited_for(heads[-1]), set[int]()
            while needed not in seen:
                seen.add(needed)
                needed = waited_for(lanes[machines[needed]][0])
            ready, moves = [needed] * pulls, moves + 1
            aside += [] if pulls else [lanes[machines[needed]].popleft()]
        for job in ready:
            (aside if job in aside else lanes[machines[job]]).remove(job)
        sequence += ready
        done.update(ready)
    return sequence, moves
