"""Orders that scrap has left short, and making their pieces again."""

from itertools import count
from typing import NamedTuple

from solver.model.data import InputError
from solver.model.job import Job
from solver.plan.document import Plan
from solver.plan.edits.centres import by_name_or_centre
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.history.reopening import last_records, work_of


class Shortfall(NamedTuple):
    order: str
    pieces: float
    ordered: float

    def __str__(self) -> str:
        return f"Order {self.order:.60} is {self.pieces:,g} of {self.ordered:,g} pieces short after scrap."


def shortfalls(plan: Plan) -> list[Shortfall]:
    """Those that are neither being made again nor accepted."""
    lost, ordered = dict[str, float](), dict[str, float]()
    for loss in plan.scrap:
        lost[loss.order] = lost.get(loss.order, 0.0) + loss.unsettled
        ordered[loss.order] = max(loss.of, ordered.get(loss.order, 0.0))
    return [Shortfall(order, pieces, ordered[order]) for order, pieces in lost.items() if pieces]


def with_shortfall_settled(plan: Plan, order: str) -> Plan:
    return plan.replace(
        scrap=[each.replace(settled=each.pieces) if each.order == order else each for each in plan.scrap]
    )


def remake_id(plan: Plan, order: str) -> str:
    taken = {*plan.ids, *plan.problem.routing.index_of, *(each.order.id for each in plan.history.orders)}
    return next(name for number in count(1) if (name := f"{order}-R{number}") not in taken)


def with_remake(plan: Plan, order: str) -> Plan:
    """With a new order for the missing pieces, due with the old one, through each step that plan or history has.

    Run times go by the piece. Setups, waits and suppliers' times stay. It counts as made by hand.
    """
    if (short := next((each for each in shortfalls(plan) if each.order == order), None)) is None:
        raise InputError(f'Order "{order:.60}" is not short of any pieces.')
    finished, closed = work_of(plan, last_records(plan.history, {order}))
    steps = {job.id: job for job in (*finished, *plan.jobs) if (job.order or job.id) == order}
    if not steps:
        raise InputError(f'Neither the plan nor its history has the steps of order "{order:.60}".')
    name, machines = remake_id(plan, order), by_name_or_centre(plan)

    def again(job: Job) -> Job:
        is_outside = bool(job.machines) and all(m.unlimited for each in job.machines or () for m in machines[each])
        share = 1.0 if is_outside else short.pieces / (job.quantity or short.ordered)
        return job.replace(
            id=name + (job.id.removeprefix(order) if job.id.startswith(order) else f"-{job.id}"),
            order=job.order and name,
            duration=job.duration * share,
            durations={machine: time * share for machine, time in job.durations.items()},
            max_resource=job.max_resource * share,
            quantity=short.pieces,
            **{"release": 0.0, "after": (), "position": None, "pinned_at": None},
        )

    jobs = [again(job) for job in sorted(steps.values(), key=lambda job: job.step)]
    orders = [each.replace(id=name, quantity=short.pieces) for each in (*closed, *plan.orders) if each.id == order]
    larger = with_jobs(plan, [*plan.jobs, *jobs], orders=[*plan.orders, *orders])
    return with_shortfall_settled(with_typed(larger, {job.id: ["id"] for job in jobs}), order)
