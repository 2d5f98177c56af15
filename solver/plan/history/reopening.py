"""Taking finished jobs out of the history, and back into the plan."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from solver.model.data import InputError
from solver.model.history import History, JobRecord, Period
from solver.model.job import Job
from solver.model.order import Order
from solver.plan.document import Plan
from solver.plan.edits.conversion import job_in_unit, order_in_unit
from solver.plan.edits.editing import with_jobs

Dated = TypeVar("Dated", Job, Order)


def last_records(history: History, names: Collection[str]) -> list[JobRecord]:
    """The latest record of each of these jobs, and of each job of these orders."""
    return list(
        {each.job.id: each for each in history.jobs if each.job.id in names or each.job.order in names}.values()
    )


def without_records(history: History, records: Sequence[JobRecord]) -> History:
    """Their orders are then no longer finished."""
    gone, reopened, periods = {id(record) for record in records}, set[str](), list[Period]()
    for period in history.periods:
        jobs = [each for each in period.jobs if id(each) not in gone]
        reopened |= {each.job.order or each.job.id for each in period.jobs if id(each) in gone}
        orders = [each for each in period.orders if each.order.id not in reopened]
        reopened -= {each.order.id for each in period.orders}
        is_whole = (len(jobs), len(orders)) == (len(period.jobs), len(period.orders))
        periods.append(period if is_whole else period.replace(jobs=jobs, orders=orders))
    return history.replace(periods=[period for period in periods if period])


def with_reopened(plan: Plan, records: Sequence[JobRecord]) -> Plan:
    """With these jobs of its history to do again, and their orders open."""
    taken = set(plan.ids)
    for record in records:
        if record.job.id in taken:
            raise InputError(f'The plan already has a job "{record.job.id:.60}". Rename that one first.')
        taken.add(record.job.id)
    jobs, orders = work_of(plan, records)
    larger = with_jobs(plan, [*plan.jobs, *jobs], orders=[*plan.orders, *orders])
    return larger.replace(history=without_records(plan.history, records))


def work_of(plan: Plan, records: Sequence[JobRecord]) -> tuple[list[Job], list[Order]]:
    """The jobs of these records, and those of their orders that are finished, as the plan would have them now."""
    unit, names = plan.time_unit, {each.job.order for each in records} - {order.id for order in plan.orders}
    there = {*plan.problem.routing.index_of, *(each.job.order or each.job.id for each in records)}
    closed = {each.order.id: each for each in plan.history.orders if each.order.id in names}
    return (
        [_fitted(plan, _as_now(plan, job_in_unit(each.job, each.time_unit, unit)), there) for each in records],
        [_as_now(plan, order_in_unit(each.order, each.time_unit, unit)) for each in closed.values()],
    )


def _as_now(plan: Plan, row: Dated) -> Dated:
    """A plan that has lost its calendar has no use for dates."""
    dates = {name: empty for name, empty in (("due", None), ("release", 0.0)) if isinstance(getattr(row, name), str)}
    return row.replace(**dates) if dates and not plan.calendar else row


def _fitted(plan: Plan, job: Job, orders: Collection[str]) -> Job:
    names, renamed = set(plan.problem.names), plan.former_names
    groups = names | {machine.centre for machine in plan.machines}
    machines = (name if name in groups else renamed.get(name) for name in job.machines or ())
    durations = {name if name in names else renamed.get(name): time for name, time in job.durations.items()}
    return job.replace(
        machines=[name for name in machines if name in groups] or None,
        durations={name: time for name, time in durations.items() if name in names},
        after=[order for order in job.after if order in orders],
    )
