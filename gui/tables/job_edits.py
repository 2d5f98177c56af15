"""Edits of the job list, as the table makes them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from gui.formats import Formats
from gui.tables.job_columns import retyped
from solver.files.tables.recipe import some_of
from solver.model.data import InputError
from solver.model.job import Job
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
    """With cells of existing jobs typed over, and new jobs added. It is all or nothing."""
    formats, taken = Formats(plan), set(plan.ids)
    blanks: list[Job] = []
    for _ in new_rows:
        blanks.append(Job(id=free_id(blanks[-1].id if blanks else _last_id(plan), taken), duration=formats.hour))
        taken.add(blanks[-1].id)
    before = [*plan.jobs, *blanks]
    texts = {**edits, **{job.id: cells for job, cells in zip(blanks, new_rows, strict=True)}}

    jobs, faults = [], []
    for job in before:
        try:
            jobs.append(_with_names_known(retyped(job, texts[job.id], formats), plan) if texts.get(job.id) else job)
        except InputError as error:
            faults.append((job.id, str(error.place[0]), error.cause))
    if faults:
        raise CellErrors(faults)
    pairs = [(old, new) for old, new in zip(before, jobs, strict=True) if old is not new]
    if len({job.id for job in jobs}) < len(jobs):
        ids = [job.id for job in jobs]
        repeated = ((old, new) for old, new in pairs if old.id != new.id and ids.count(new.id) > 1)
        raise CellErrors([(old.id, "id", f'another job is already called "{new.id}"') for old, new in repeated])
    if plan.problem.is_cell and any(old.machines != new.machines for old, new in pairs):
        plan = plan.replace(schedule=in_force(plan))  # or a job that gains a machine could move by itself
    try:
        edited = with_jobs(
            plan, jobs, {old.id: new.id for old, new in pairs if old.id != new.id and old.id in plan.index_of}
        )
    except InputError as error:
        if not pairs:
            raise
        old, new = pairs[0]
        # Of two jobs pinned to one place, the model blames the later one, which may not be the one typed in.
        cause = error.cause.replace(f'job "{new.id}"', f'job "{error.job}"') if error.job else str(error)
        raise CellErrors([(old.id, next(iter(texts[old.id])), cause)]) from None
    changed = {
        new.id: [f for f in Job.model_fields if f != "id" and getattr(old, f) != getattr(new, f)] for old, new in pairs
    }
    made = {job.id: ["id", *changed.get(job.id, ())] for job in jobs[len(plan.jobs) :]}
    return with_typed(edited, changed | made)


def _with_names_known(job: Job, plan: Plan) -> Job:
    """With its machines spelt as the plan has them."""
    if {*(job.machines or ()), *job.durations} <= set(plan.problem.names):
        return job

    def known(text: str, key: str) -> str:
        if name := machine_named(plan, text):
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
    taken, copies = set(plan.ids), []
    for job in (plan.jobs[plan.index_of[job]] for job in ids):
        copies.append(job.replace(id=free_id(job.id, taken), position=None))
        taken.add(copies[-1].id)
    return with_typed(with_jobs(plan, [*plan.jobs, *copies]), {job.id: ["id"] for job in copies})


def free_id(like: str, taken: Collection[str]) -> str:
    """The next unused id in the same pattern: after A-009 comes A-010."""
    found = re.fullmatch(r"(.*?)(\d{1,18})", like, re.DOTALL)
    stem, digits = found.groups() if found else (f"{like} ", "1")
    return next(job for n in count(int(digits) + 1) if (job := f"{stem}{n:0{len(digits)}}") not in taken)


def next_id(plan: Plan) -> str:
    """The one that a new job gets."""
    return free_id(_last_id(plan), plan.index_of)


def _last_id(plan: Plan) -> str:
    return plan.ids[-1] if plan.jobs else "J0"
