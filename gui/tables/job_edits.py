"""Edits of the job list, as the table makes them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from gui.formats import Formats
from gui.tables.job_columns import column_of, retyped
from gui.tables.regrouping import regrouped
from solver.files.tables.recipe import some_of
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.edits.editing import with_jobs, with_typed
from solver.plan.edits.machines import machine_named

Cells = Mapping[str, str]  # typed text, by the key of its column


class CellErrors(InputError):
    """Every cell of an edit that could not be taken, as (job, column key, cause)."""

    def __init__(self, cells: Sequence[tuple[str, str, str]]) -> None:
        super().__init__(cells[0][2])
        self.cells = cells


def with_cells(plan: Plan, edits: Mapping[str, Cells], new_rows: Sequence[Cells] = ()) -> Plan:
    """With cells of existing jobs typed over, and new jobs added. It is all or nothing.

    A cell that shows a field of the job's order changes that order.
    """
    formats, taken = Formats(plan), _names(plan)
    blanks: list[Job] = []
    for _ in new_rows:
        blanks.append(Job(id=free_id(blanks[-1].id if blanks else _last_id(plan), taken), duration=formats.hour))
        taken.add(blanks[-1].id)
    before = [*plan.jobs, *blanks]
    texts = {**edits, **{job.id: cells for job, cells in zip(blanks, new_rows, strict=True)}}
    jobs, orders = _retyped(plan, before, texts)

    pairs = [(old, new) for old, new in zip(before, jobs, strict=True) if old is not new]
    if len({job.id for job in jobs}) < len(jobs):
        ids = [job.id for job in jobs]
        repeated = ((old, new) for old, new in pairs if old.id != new.id and ids.count(new.id) > 1)
        raise CellErrors([(old.id, "id", f'another job is already called "{new.id}"') for old, new in repeated])
    if any(old.machines != new.machines for old, new in pairs if old.id in plan.index_of):
        plan = plan.replace(schedule=in_force(plan))  # or a job that gains a machine could move by itself
    try:
        renamed = {old.id: new.id for old, new in pairs if old.id != new.id and old.id in plan.index_of}
        edited = with_jobs(plan, jobs, renamed, orders)
    except InputError as error:
        if not (typed := [pair for pair in pairs if texts.get(pair[0].id)]):
            raise
        old, new = next((pair for pair in typed if pair[1].id == error.job), typed[0])
        # Of two jobs pinned to one place, the model blames the later one, which may not be the one typed in.
        cause = error.cause.replace(f'job "{new.id}"', f'job "{error.job}"') if error.job else str(error)
        key = next((key for key in texts[old.id] if key in error.place), next(iter(texts[old.id])))
        raise CellErrors([(old.id, key, cause)]) from None

    changed = {new.id: _changed_fields(old, new) for old, new in pairs}
    were = {order.id: order for order in plan.orders}
    of_orders = {each.id: _changed_fields(were.get(each.id, each), each) for each in edited.orders}
    for job in jobs:
        changed[job.id] = [*changed.get(job.id, ()), *of_orders.get(job.order, ())]
    made = {job.id: ["id", *changed[job.id]] for job in jobs[len(plan.jobs) :]}
    return with_typed(edited, {job: fields for job, fields in changed.items() if fields} | made, plan)


def _retyped(plan: Plan, before: list[Job], texts: Mapping[str, Cells]) -> tuple[list[Job], list[Order]]:
    """The jobs and the orders with these cells typed over. A job joins its new order before its other cells count."""
    formats, faults = Formats(plan), []
    typed_orders = ((job, texts[job.id]["order"].strip()) for job in before if "order" in texts.get(job.id, ()))
    targets = {job.id: order for job, order in typed_orders if order != job.order}
    try:
        jobs, listed = regrouped(before, list(plan.orders), targets) if targets else (list(before), list(plan.orders))
    except InputError as error:
        cause = "a job by itself needs a duration of more than 0" if "duration" in error.place else error.cause
        raise CellErrors([(next(iter(targets)), "order", cause)]) from None
    shown = {order.id: order for order in listed}
    orders, agreed = dict(shown), dict[tuple[str, str], str]()
    for index, job in enumerate(jobs):
        if not (cells := texts.get(job.id)):
            continue
        order, shared = shown.get(job.order), dict[str, str]()
        own = {
            key: text for key, text in cells.items() if not order or column_of(key).holder(job, order, formats) is job
        }
        try:
            for key in cells.keys() - own.keys():
                assert order
                if (text := cells[key].strip()) != column_of(key).entry(order, formats):
                    if agreed.setdefault((order.id, key), text) != text:
                        raise InputError(f'another row gives order "{order.id:.60}" a different value', (key,))
                    shared[key] = text
            if shared:
                orders[job.order] = retyped(orders[job.order], shared, formats)
            if own:
                jobs[index] = _with_names_known(retyped(job, own, formats), plan)
        except InputError as error:
            faults.append((job.id, str(error.place[0]), error.cause))
    if faults:
        raise CellErrors(faults)
    return jobs, list(orders.values())


def _changed_fields(old: Job | Order, new: Job | Order) -> list[str]:
    names = () if old is new else type(new).model_fields
    return [name for name in names if name != "id" and getattr(old, name) != getattr(new, name)]


def _with_names_known(job: Job, plan: Plan) -> Job:
    """With its machines and work centres spelt as the plan has them."""
    centres = {machine_key(each.work_centre): each.work_centre for each in plan.machines if each.work_centre}
    if {*(job.machines or ()), *job.durations} <= set(plan.problem.names):
        return job

    def known(text: str, key: str) -> str:
        if name := machine_named(plan, text) or (key == "machines" and centres.get(machine_key(text))):
            return name
        listed = some_of(filter(None, plan.problem.names))
        raise InputError(f'"{text:.60}" is not among the machines' + f": {listed}" * bool(listed), (key,))

    anywhere = job.machines is None or [text.casefold() for text in job.machines if not machine_named(plan, text)] == [
        "any"
    ]
    return job.replace(
        machines=None if anywhere else list(dict.fromkeys(known(text, "machines") for text in job.machines or ())),
        durations={known(text, "durations"): time for text, time in job.durations.items()},
    )


def with_copies(plan: Plan, ids: Iterable[str]) -> Plan:
    """An order of which every job is copied is copied too. Any other copy joins its original's order and step."""
    chosen, routing, taken = [plan.index_of[job] for job in ids], plan.problem.routing, _names(plan)
    among, orders, copies = set(chosen), dict[str, Order](), []
    for order in plan.orders:
        if order.id in routing.index_of and among.issuperset(routing.jobs_of[routing.index_of[order.id]]):
            orders[order.id] = order.replace(id=free_id(order.id, taken))
            taken.add(orders[order.id].id)
    for job in (plan.jobs[index] for index in chosen):
        order_id = orders[job.order].id if job.order in orders else job.order
        name = order_id + job.id.removeprefix(job.order) if job.id.startswith(job.order) else job.id
        name = free_id(name, taken) if name in taken else name
        copies.append(job.replace(id=name, order=order_id, position=None, pinned_at=None))
        taken.add(copies[-1].id)
    larger = with_jobs(plan, [*plan.jobs, *copies], orders=[*plan.orders, *orders.values()])
    return with_typed(larger, {job.id: ["id"] for job in copies})


def _names(plan: Plan) -> set[str]:
    """The ids of all jobs and orders."""
    return {*plan.ids, *(order.id for order in plan.orders)}


def free_id(like: str, taken: Collection[str]) -> str:
    """The next unused id in the same pattern: after A-009 comes A-010."""
    found = re.fullmatch(r"(.*?)(\d{1,18})", like, re.DOTALL)
    stem, digits = found.groups() if found else (f"{like} ", "1")
    return next(job for n in count(int(digits) + 1) if (job := f"{stem}{n:0{len(digits)}}") not in taken)


def next_id(plan: Plan) -> str:
    """The one that a new job gets."""
    return free_id(_last_id(plan), _names(plan))


def _last_id(plan: Plan) -> str:
    return plan.ids[-1] if plan.jobs else "J0"
