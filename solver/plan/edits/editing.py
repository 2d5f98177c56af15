"""Edits of the problem that keep a plan whole: its schedule usable, its past untouched."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from solver.engine.hours import slack
from solver.engine.tabulating import clock_times
from solver.model.calendar import Calendar
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order
from solver.model.past import ScheduledJob
from solver.model.problem import Problem
from solver.model.schedule import Schedule
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force, runnable_ids, with_pins_in_place
from solver.plan.new import is_guess, machine_guesses, with_off_plan_cost_guessed

Dated = TypeVar("Dated", Job, Order)

#: Whether each of these fields is a time by which something ends.
_TIMES = {"due": True, "release": False, "pinned_at": False}


def with_jobs(
    plan: Plan, jobs: Iterable[Job], renamed: Mapping[str, str] | None = None, orders: Iterable[Order] | None = None
) -> Plan:
    """With this list of jobs, and these orders or else the plan's. The schedule keeps its sequence as far as it can.

    New jobs come last, and resource is clamped. `renamed` gives the new id of each job whose id changed. An order that
    a job names and the list lacks is added. One that has no job left goes, and nothing waits for it any more.
    """
    renamed = renamed or {}
    jobs, orders = _with_orders_in_step(plan, tuple(jobs), plan.orders if orders is None else orders, renamed)
    by_id = {job.id: job for job in jobs}
    successor = {old: by_id[new] for old in plan.ids if (new := renamed.get(old, old)) in by_id}
    successor = {old: job for old, job in successor.items() if old in renamed or old not in renamed.values()}
    for row in plan.started:
        if row.id not in successor:
            raise InputError(f'Job "{row.id}" has already started. Start from now removes finished jobs.')

    changes: dict[str, Any] = {"typed": {successor[job].id: own for job, own in plan.typed.items() if job in successor}}
    changes["typed_over"] = {successor[job].id: own for job, own in plan.typed_over.items() if job in successor}
    if renamed or len(successor) < len(plan.jobs):
        changes |= _with_rows_renamed(plan, {old: job.id for old, job in successor.items()})
    routed = any(job.after for job in jobs) or len({job.order or job.id for job in jobs}) < len(jobs)
    risk = plan.risk.replace(failures="all") if routed else plan.risk  # the paper's risk knows of no routing
    problem = plan.problem.replace(jobs=jobs, orders=orders, risk=risk, past=changes.pop("past", plan.past))
    schedule = plan.schedule and _carried_over(in_force(plan), successor, problem)
    edited = with_pins_in_place(plan.replace(problem=problem, schedule=schedule, **changes))
    return with_off_plan_cost_guessed(edited) if any(job.max_resource for job in jobs) else edited


def _with_orders_in_step(
    plan: Plan, jobs: tuple[Job, ...], orders: Iterable[Order], renamed: Mapping[str, str]
) -> tuple[tuple[Job, ...], list[Order]]:
    named, orders = dict.fromkeys(job.order for job in jobs if job.order), list(orders)
    listed = {order.id for order in orders}
    kept = [order for order in orders if order.id in named] + [Order(id=name) for name in named if name not in listed]
    if not any(job.after for job in jobs):
        return jobs, kept
    left = {job.order or job.id for job in jobs}
    gone = (listed | plan.problem.routing.index_of.keys()) - left

    def waiting(job: Job) -> Job:
        after = (renamed.get(name) if name in gone else name for name in job.after)
        return job.replace(after=[name for name in after if name]) if gone.intersection(job.after) else job

    return tuple(map(waiting, jobs)), kept


def with_order(plan: Plan, order: str, /, **values: Any) -> Plan:
    """With fields of an order changed, be it a listed one or a job that is an order by itself."""
    if all(each.id != order for each in plan.orders):
        jobs = [job.replace(**values) if job.id == order else job for job in plan.jobs]
        return with_jobs(plan, jobs, {order: values["id"]} if "id" in values else None)
    name = values.get("id", order)

    def following(job: Job) -> Job:
        if name == order or order not in (job.order, *job.after):
            return job
        after = [name if each == order else each for each in job.after]
        return job.replace(order=name if job.order == order else job.order, after=after)

    orders = [each.replace(**values) if each.id == order else each for each in plan.orders]
    scrap = [loss.replace(order=name) if loss.order == order else loss for loss in plan.scrap]
    return with_jobs(plan.replace(scrap=scrap), map(following, plan.jobs), orders=orders)


def _carried_over(schedule: Schedule, successor: Mapping[str, Job], problem: Problem) -> Schedule:
    """A service before a job that has left goes to the next one on its machine, since the machine still needs it."""
    machines = dict(zip(problem.names, problem.machines, strict=True))
    machine = {
        successor[job].id: name
        for job, name in schedule.machine.items()
        if job in successor and machines[name].runs(successor[job])
    }
    services, serviced, due_on = [], set(schedule.services), set()
    for job in schedule.sequence:
        name = schedule.machine.get(job)
        due_on |= {name} if job in serviced else set()
        if name in due_on and job in successor and machine.get(successor[job].id) == name:
            services.append(successor[job].id)
            due_on.remove(name)
    kept = [successor[job].id for job in schedule.sequence if job in successor]
    return Schedule(
        sequence=runnable_ids(problem, _with_new_steps(problem, kept)),
        resource={
            successor[job].id: min(amount, successor[job].max_resource)
            for job, amount in schedule.resource.items()
            if job in successor and successor[job].max_resource > 0
        },
        buffer={successor[job].id: length for job, length in schedule.buffer.items() if job in successor},
        services=tuple(services),
        machine=machine,
    )


def _with_new_steps(problem: Problem, kept: Sequence[str]) -> list[str]:
    """A new job comes last, unless a job of the sequence follows it: then it comes just before that."""
    new, sequence = {problem.index_of[job] for job in set(problem.ids).difference(kept)}, list[str]()
    for job in kept if new else ():
        if new.intersection(problem.routing.follows[index := problem.index_of[job]]):
            sequence += [problem.ids[each] for each in sorted(problem.routing.upstream(index) & new)]
        sequence.append(job)
    return list(dict.fromkeys([*sequence, *kept, *problem.ids]))


def _with_rows_renamed(plan: Plan, ids: Mapping[str, str]) -> dict[str, Any]:
    """Every stored row. Those of jobs that have left go, or a new job with such an id would inherit their times."""

    def rows(stored: Iterable[ScheduledJob]) -> list[ScheduledJob]:
        return [row if ids[row.id] == row.id else row.replace(id=ids[row.id]) for row in stored if row.id in ids]

    changes = plan.edited_rows(rows)
    return changes | {"recorded": [record.replace(job=ids.get(record.job or "")) for record in changes["recorded"]]}


def without_jobs(plan: Plan, ids: Iterable[str]) -> Plan:
    """A pin past the new end of the plan goes too."""
    gone = set(ids)
    return with_jobs(plan, without_stranded_pins([job for job in plan.jobs if job.id not in gone]))


def without_stranded_pins(jobs: Sequence[Job]) -> list[Job]:
    return [job.replace(position=None) if (job.position or 0) > len(jobs) else job for job in jobs]


def with_typed(plan: Plan, fields: Mapping[str, Iterable[str]], before: Plan | None = None) -> Plan:
    """Note, by job, which fields the scheduler has typed. A job that was made by hand has "id" among them.

    The values that they had `before` are kept, so that an import can tell whether the export has changed since.
    """
    noted = {job: tuple(sorted({*plan.typed.get(job, ()), *names})) for job, names in fields.items()}
    over = dict(plan.typed_over)
    for job in (job for job in noted if before and job in before.index_of):
        assert before
        own, order = before.jobs[before.index_of[job]], before.problem.order_of(job)
        for name in set(noted[job]).difference(plan.typed.get(job, ())):
            # Both have some fields, such as a release. The one that has changed is the one that was typed.
            of_order = hasattr(order, name) and getattr(plan.problem.order_of(job), name) != getattr(order, name)
            if isinstance(value := getattr(order if of_order else own, name), float | str | None):
                over[job] = {**over.get(job, {}), name: value}
    return plan.replace(typed={job: names for job, names in {**plan.typed, **noted}.items() if names}, typed_over=over)


def with_values(plan: Plan, section: str, on: int = 0, /, **values: Any) -> Plan:
    """With fields of `costs`, `risk`, `search` or the `machine` of index `on` changed. These are no longer guesses."""
    changes: dict[str, Any] = {"guessed": [guess for guess in plan.guessed if guess not in values]}
    if values.get("scatter") or values.get("unlimited"):  # the paper's risk knows of neither
        plan = plan.replace(risk=plan.risk.replace(failures="all"))
    if section != "machine":
        return plan.replace(**changes, **{section: getattr(plan, section).replace(**values)})

    others = [index for index in range(len(plan.machines)) if index != on]
    still = {
        name for name in values.keys() & machine_guesses(plan.time_unit) for k in others if is_guess(plan, name, k)
    }
    changes["guessed"] = [guess for guess in plan.guessed if guess not in values or guess in {*still, "scatter"}]
    if "repair_base" in values:
        values = {"repair_times": ()} | values  # or replays would go on drawing from the old log
    machines = list(plan.machines)
    machines[on] = machines[on].replace(**values)
    if plan.schedule and plan.schedule.services and not machines[on].can_be_serviced:
        ahead = set(plan.lanes[on].ids[plan.lanes[on].started :])
        changes["schedule"] = plan.schedule.replace(services=[j for j in plan.schedule.services if j not in ahead])
    return plan.replace(**changes, machines=machines)


def with_law(plan: Plan, law: object, on: int = 0) -> Plan:
    return with_values(plan, "machine", on, breakdown=law)


def with_dates(plan: Plan) -> Plan:
    """With due and release times as dates, so that they stay put when the working time changes.

    Each is rounded to the second in the direction that makes no job late or early.
    """
    if not (clock := plan.clock):
        return plan

    def date(worked: float, ending: bool) -> str:
        stamp = clock.stamps(worked, ending=ending)
        return clock.text(math.ceil(stamp - 1e-3) if ending else math.floor(stamp + 1e-3))

    return plan.replace(**_with_times(plan, float, date))


def _with_times(plan: Plan, kind: type, changed: Callable[[Any, bool], float | str]) -> dict[str, Any]:
    """The jobs and the orders, with each of their times that is of this kind changed."""

    def edited(row: Dated) -> Dated:
        times = {field: time for field in _TIMES if isinstance(time := getattr(row, field, None), kind)}
        times = {field: time for field, time in times.items() if time or field == "due"}
        return row.replace(**{field: changed(time, _TIMES[field]) for field, time in times.items()}) if times else row

    return {"jobs": [edited(job) for job in plan.jobs], "orders": [edited(order) for order in plan.orders]}


def with_calendar(plan: Plan, calendar: Calendar | None) -> Plan:
    """With another calendar. Without one, dates become working times."""
    problem = plan.problem
    if calendar is None:
        if any(machine.own_hours for machine in plan.machines) or any(crew.own_hours for crew in plan.crews):
            raise InputError("A machine or a crew has hours of its own, which need the plan's. Remove those first.")

        def worked(date: str, ending: bool) -> float:
            time = float(problem.hours.worked(clock_times(problem, [date], ending=ending))[0])
            return time if ending else max(0.0, time)

        records = plan.retimed_records(lambda time, _: float(problem.hours.worked(time)))
        return plan.replace(calendar=None, **_with_times(plan, str, worked), **records)
    if not plan.clock:
        hours = problem.replace(calendar=calendar).hours
        records = plan.retimed_records(lambda time, ending: float(hours.moment(time, ending=ending)))
        return plan.replace(calendar=calendar, **records)
    edited = with_dates(plan).replace(calendar=calendar)
    if plan.past and edited.clock and edited.clock.origin != plan.clock.origin:
        if _has_run(plan):
            raise InputError("The plan is under way, so its start stays. Use Start from now to move it on.")
        return edited.replace(past=edited.past.replace(now=0.0))
    return with_past_in_place(plan, edited)


def _has_run(plan: Plan) -> bool:
    """Whether the plan holds anything that happened before now."""
    return bool(plan.recorded or plan.past.replace(now=0.0))


def with_own_hours(plan: Plan, index: int, **hours: object) -> Plan:
    """With a machine's own `shifts`, `closed`, `extra` or `stops`."""
    return with_past_in_place(plan, with_values(plan, "machine", index, **hours))


def with_past_in_place(plan: Plan, edited: Plan) -> Plan:
    """`edited`, unless it gives a machine other hours before now, in which its jobs could not have run as they did."""
    rounding = convert(0.01, "seconds", plan.time_unit)
    for old, new in zip(plan.problem.machine_hours, edited.problem.machine_hours, strict=True):
        if _has_run(plan) and old is not new and abs(new.worked(plan.now) - old.worked(plan.now)) > rounding:
            raise InputError("This would change the working time that has already passed. Use Start from now first.")
    started = [_resumed_in(plan, edited, row) for row in edited.started]
    return edited if started == list(edited.started) else edited.replace(past=edited.past.replace(started=started))


def _resumed_in(plan: Plan, edited: Plan, row: ScheduledJob) -> ScheduledJob:
    """An interrupted job that waits only for its machine to open goes on when that now is."""
    machine = plan.problem.machine_index(row.machine)
    old, new = (each.problem.machine_hours[machine] for each in (plan, edited))
    repaired = max(plan.now, plan.past.repairs.get(row.machine, 0.0))
    if old is new or row.start <= repaired or old.worked(row.start) > old.worked(repaired) + slack(row.start):
        return row
    start = float(new.moment(new.worked(repaired)))
    return row if start == row.start else row.replace(start=start, end=float(new.after(start, row.length)))
