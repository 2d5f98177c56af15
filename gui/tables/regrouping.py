"""Putting jobs into orders and taking them out, so that no due date or detail is lost on the way."""

from collections.abc import Mapping
from typing import Any

from solver.model.job import FIELDS_OF_THE_ORDER, Job
from solver.model.order import Order

_DEFAULTS = {name: Order.model_fields[name].default for name in FIELDS_OF_THE_ORDER}


def regrouped(jobs: list[Job], orders: list[Order], targets: Mapping[str, str]) -> tuple[list[Job], list[Order]]:
    """With each job of `targets` in the order that it names there, or by itself for "".

    A new order starts as a copy of the job's former one. An order that exists keeps its own values, and takes the
    job's only where it has none. Whatever waited for an order that is now empty waits for the one that took its jobs.
    """
    listed, lone = {order.id: order for order in orders}, {job.id for job in jobs if not job.order}
    targets = {name: name for name in targets.values() if name in lone} | dict(targets)
    by_id, successor = {job.id: job for job in jobs}, {}
    for name, target in targets.items():
        job = by_id[name]
        former = listed[job.order] if job.order else Order(id=job.id, **{k: getattr(job, k) for k in _DEFAULTS})
        successor[former.id] = target or job.id
        if target:
            order = listed.get(target) or former.replace(id=target)
            lacking = {key: getattr(former, key) for key, empty in _DEFAULTS.items() if getattr(order, key) == empty}
            listed[target], by_id[name] = order.replace(**lacking), job.replace(order=target, **_DEFAULTS)
        else:
            by_id[name] = job.replace(order="", step=0.0, **_inherited(job, former))
    for name in {job.order or job.id for job in by_id.values()}:
        successor.pop(name, None)

    def waiting(job: Job) -> Job:
        if successor.keys().isdisjoint(job.after):
            return job
        after = dict.fromkeys(successor.get(name, name) for name in job.after)
        return job.replace(after=[name for name in after if name != job.order])

    return [waiting(job) for job in by_id.values()], list(listed.values())


def _inherited(job: Job, order: Order) -> dict[str, Any]:
    """What a job takes with it when it becomes an order by itself."""
    own = {name: getattr(job, name) or getattr(order, name) for name in ("name", "release", "quantity")}
    return {name: getattr(order, name) for name in _DEFAULTS} | own | {"details": {**order.details, **job.details}}
