"""The order that sales asks about: like an earlier one, or typed step by step."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order
from solver.model.text import machine_key
from solver.model.units import convert
from solver.plan.document import Plan


class NewOrder(NamedTuple):
    """Its jobs are in the order of their steps. One job that names no order is an order by itself."""

    jobs: tuple[Job, ...]
    listed: Order | None = None

    @property
    def order(self) -> Order:
        return self.listed or self.jobs[0].as_order()

    def with_fields(self, **fields: Any) -> "NewOrder":
        """With fields of the order changed, but not its id."""
        if self.listed:
            return self._replace(listed=self.listed.replace(**fields))
        return self._replace(jobs=(self.jobs[0].replace(**fields),))


class Step(NamedTuple):
    """Without `machines`, any machine can do it."""

    machines: tuple[str, ...] | None
    duration: float
    setup: float | None = None
    family: str | None = None


def taken_ids(plan: Plan) -> set[str]:
    return {*plan.ids, *(order.id for order in plan.orders)}


def free_order_id(plan: Plan) -> str:
    """New, or New 2. One that the history knows is not used again, or its promises would be mixed up."""
    taken = taken_ids(plan) | {each.order for each in plan.history.promises}
    return next(name for number in count(1) if (name := "New" + f" {number}" * (number > 1)) not in taken)


def machines_named(plan: Plan, text: str) -> tuple[str, ...] | None:
    """Machines and work centres with ; between, as the plan spells them. None for an empty text, or for "any"."""
    names = [*(each.work_centre for each in plan.machines), *plan.problem.names]
    known = {machine_key(name): name for name in names if name}
    wanted = [part.strip() for part in text.split(";") if part.strip()]
    if not wanted or ([part.casefold() for part in wanted] == ["any"] and machine_key("any") not in known):
        return None
    for part in wanted:
        if machine_key(part) not in known:
            listed = ", ".join(list(known.values())[:12])
            raise InputError(f'"{part:.60}" is not among the machines' + f": {listed}" * bool(listed), ("machines",))
    return tuple(dict.fromkeys(known[machine_key(part)] for part in wanted))


def order_of_steps(plan: Plan, name: str, steps: Sequence[Step]) -> NewOrder:
    """Where the shop's jobs all name their machines, so must these: a saw cannot do a milling job."""
    bound = len({each.centre for each in plan.machines}) > 1 and all(job.machines for job in plan.jobs)
    if bound and plan.problem.routing.has_links and not all(step.machines for step in steps):
        centres = ", ".join(list(dict.fromkeys(each.centre for each in plan.machines))[:12])
        raise InputError(f"say which machine or work centre does the work: {centres}", ("machines",))
    own = tuple(each.name for each in plan.machines if not each.unlimited)
    anywhere = own if 0 < len(own) < len(plan.machines) else None  # nothing goes to a supplier unasked
    fields = [step._asdict() | {"machines": step.machines or anywhere} for step in steps]
    if len(steps) == 1:
        return NewOrder((Job(id=name, **fields[0]),))
    numbered = zip(count(10, 10), fields)
    return NewOrder(tuple(Job(id=f"{name}-{k}", order=name, step=k, **each) for k, each in numbered), Order(id=name))


def order_like(plan: Plan, name: str, like: str, quantity: float | None = None) -> NewOrder:
    """With the routing of an order, or of a part, that the plan or its history has.

    With another quantity run times scale, and setups, waits and suppliers' times do not.
    """
    model, jobs = _routing_called(plan, like)
    whole = model.quantity or jobs[0].quantity
    if quantity is not None and not whole:
        raise InputError(f'order "{model.id:.60}" has no quantity to scale from', ("quantity",))
    if quantity is not None and not 0 < quantity < 1e12:
        raise InputError(f"must be more than 0, not {quantity:g}", ("quantity",))
    wanted, copies = quantity or whole, []
    for number, job in enumerate(jobs, 1):
        if job.machines:
            job = job.replace(machines=[plan.former_names.get(each, each) for each in job.machines])
        if not (hosts := [each for each in plan.machines if each.runs(job)]):
            raise InputError(f'no machine of the plan can run job "{job.id:.60}" of that order any more', ("like",))
        # A job's own quantity is less than its order's where some pieces were done before it was imported.
        share = wanted / min(job.quantity or whole, whole) if wanted and whole else 1.0
        copy = _scaled(job, 1.0 if all(each.unlimited for each in hosts) else share)
        named = {"id": f"{name}-{10 * number}", "order": name} if job.order else {"id": name, "due": None}
        amount = job.quantity and job.quantity * share
        copies.append(copy.replace(**named, release=0.0, position=None, pinned_at=None, after=(), quantity=amount))
    # Whose order it is, and what was noted on it, is not handed on.
    details = {key: text for key, text in model.details.items() if key == "Part"}
    listed = Order(id=name, name=model.name) if jobs[0].order else None
    return NewOrder(tuple(copies), listed).with_fields(quantity=wanted, details=details)


def _scaled(job: Job, share: float, every: bool = False) -> Job:
    """Its run times or, for another unit, `every` time."""
    times: dict[str, Any] = {"duration": job.duration * share}
    times["durations"] = {machine: time * share for machine, time in job.durations.items()}
    if every:
        times |= {"setup": job.setup and job.setup * share, "wait": job.wait * share}
        return job.replace(**times, compression_rate=job.compression_rate * share)
    return job.replace(**times, max_resource=job.max_resource * share)


def known_routings(plan: Plan) -> Iterator[tuple[Order, list[Job]]]:
    """The open orders and then the finished ones, each with the steps that are already in the history too."""
    done: dict[str, dict[str, Job]] = {}
    for record in plan.history.jobs:
        share = convert(1.0, record.time_unit, plan.time_unit)
        job = record.job if share == 1 else _scaled(record.job, share, every=True)
        done.setdefault(job.order or job.id, {})[job.id] = job
    routing = plan.problem.routing
    for order, own in zip(routing.orders, routing.jobs_of, strict=True):
        jobs = done.pop(order.id, {}) | {plan.ids[job]: plan.jobs[job] for job in own}
        yield order, sorted(jobs.values(), key=lambda job: job.step)
    for finished in reversed(list(plan.history.orders)):
        if jobs := done.pop(finished.order.id, {}):
            yield finished.order, sorted(jobs.values(), key=lambda job: job.step)


def _routing_called(plan: Plan, text: str) -> tuple[Order, list[Job]]:
    """Of several orders for a part, the one with the most steps: an export leaves out those that are done."""
    known, key = list(known_routings(plan)), text.strip().casefold()
    for found in (
        [each for each in known if each[0].id == text],
        [each for each in known if each[0].id.casefold() == key],
        [each for each in known if key and each[0].details.get("Part", "").casefold() == key],
    ):
        if found:
            return max(found, key=lambda each: len(each[1]))
    raise InputError(f'"{text:.60}" is no order and no part of the plan or its history', ("like",))
