"""Which jobs follow which."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order

#: Each of k equal steps follows each of the k before them, so a few thousand jobs could make millions of links.
MAX_LINKS = 500_000


@dataclass(frozen=True, eq=False)
class Routing:
    """The links between a problem's jobs. Jobs and orders are given by their indices."""

    #: The orders that have a job, with the jobs that are orders by themselves, as their first jobs are listed.
    orders: tuple[Order, ...]
    #: By order, its jobs in the order of their steps.
    jobs_of: tuple[tuple[int, ...], ...]
    #: By job: its order, and the jobs that it follows.
    order_of: tuple[int, ...]
    follows: tuple[tuple[int, ...], ...]

    @cached_property
    def followers(self) -> tuple[tuple[int, ...], ...]:
        """By job, the jobs that follow it."""
        found: list[list[int]] = [[] for _ in self.follows]
        for job, earlier in enumerate(self.follows):
            for each in earlier:
                found[each].append(job)
        return tuple(map(tuple, found))

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Of an order, by its id."""
        return {order.id: index for index, order in enumerate(self.orders)}

    @cached_property
    def has_links(self) -> bool:
        return any(self.follows)

    def upstream(self, job: int) -> set[int]:
        """All the jobs that must end before this one starts."""
        return _reached(self.follows, job)

    def downstream(self, job: int) -> set[int]:
        """All the jobs that wait for this one."""
        return _reached(self.followers, job)


def _reached(links: Sequence[Sequence[int]], job: int) -> set[int]:
    found, coming = set[int](), [job]
    while coming:
        fresh = set(links[coming.pop()]) - found
        found |= fresh
        coming += fresh
    return found


def routing_of(jobs: Sequence[Job], orders: Sequence[Order]) -> Routing:
    """Raises InputError for an unknown order or a circle."""
    listed = _orders_by_id(orders)
    members: dict[str, list[int]] = {}
    for index, job in enumerate(jobs):
        if job.order and job.order not in listed:
            raise InputError(f'"{job.order:.60}" is not among the orders', ("jobs", index, "order"), job=job.id)
        if not job.order and job.id in listed:
            cause = "is also the id of an order; name that as the job's order, or give the job another id"
            raise InputError(cause, ("jobs", index, "id"), job=job.id)
        members.setdefault(job.order or job.id, []).append(index)

    order_of, follows, last_step = [0] * len(jobs), [tuple[int, ...]()] * len(jobs), {}
    for number, (name, own) in enumerate(members.items()):
        own.sort(key=lambda job: jobs[job].step)
        earlier: tuple[int, ...] = ()
        for _, alongside in groupby(own, key=lambda job: jobs[job].step):
            for index in (step := tuple(alongside)):
                order_of[index], follows[index] = number, earlier
            earlier = step
        last_step[name] = earlier

    links = sum(map(len, follows))
    for index, job in enumerate(jobs):
        for name in dict.fromkeys(job.after):
            if name not in members and name not in listed:
                raise InputError(f'"{name:.60}" is not among the orders', ("jobs", index, "after"), job=job.id)
            links += len(last_step.get(name, ()))
            follows[index] += last_step.get(name, ()) if links <= MAX_LINKS else ()
    if links > MAX_LINKS:
        cause = f"have {links:,} links from a job to one that it follows, and a plan may have {MAX_LINKS:,}"
        raise InputError(cause, ("jobs",))
    if any(job.after for job in jobs):
        _refuse_circles(jobs, follows)
    whole = tuple(listed.get(name) or jobs[own[0]].as_order() for name, own in members.items())
    return Routing(whole, tuple(map(tuple, members.values())), tuple(order_of), tuple(follows))


def _orders_by_id(orders: Sequence[Order]) -> dict[str, Order]:
    listed: dict[str, Order] = {}
    for index, order in enumerate(orders):
        if order.id in listed:
            raise InputError(f'another order has the id "{order.id:.60}"', ("orders", index, "id"))
        listed[order.id] = order
    return listed


def _refuse_circles(jobs: Sequence[Job], follows: Sequence[Sequence[int]]) -> None:
    try:
        TopologicalSorter(dict(enumerate(follows))).prepare()
    except CycleError as error:
        circle: list[int] = error.args[1][::-1]
        names = [name for name, _ in groupby(jobs[job].order or jobs[job].id for job in circle)]
        shown = [f'"{name:.60}"' for name in (names if names[1:] else names * 2)]
        chain = " waits for ".join(shown if len(shown) < 9 else [*shown[:6], "…", shown[-1]])
        index = next(job for job in circle if jobs[job].after)
        raise InputError(f"makes a circle: order {chain}", ("jobs", index, "after"), job=jobs[index].id) from None
