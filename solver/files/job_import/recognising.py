"""Knowing a row again whose id only says where it stands, and so changes when a row above it is finished."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from solver.files.job_import.fields import Entry
from solver.files.tables.columns import ColumnReader
from solver.files.tables.headers import words_of
from solver.files.tables.recipe import some_of
from solver.model.job import Job
from solver.plan.document import Plan

_NUMBERED = re.compile(r"(.*) \(\d+\)", re.DOTALL)
_ROW = re.compile(r"Row \d+")
_OF_A_PLACE = {"no", "nr", "n", "row", "line", "pos", "seq", "index", "zeile", "lfd", "ligne"}


class _Work(NamedTuple):
    """What a row is known by."""

    name: str
    whose: tuple[str, str]
    duration: float
    due: object


#: From the surest to the loosest. None says that there is too little to go by.
_LIKENESSES: tuple[Callable[[_Work], object], ...] = (
    lambda work: work,
    lambda work: work[:3],
    lambda work: (*work[:2], work.due) if work.name or any(work.whose) or work.due is not None else None,
    lambda work: work[:2] if work.name or any(work.whose) else None,
)


def with_known_ids(reader: ColumnReader, entries: list[Entry], plan: Plan) -> tuple[list[Entry], set[str]]:
    """The entries with the ids of the jobs whose work they list, and the jobs of such ids that no row lists."""
    ids, columns = [entry.values["id"] for entry in entries], reader.recipe.columns
    groups: list[tuple[list[Entry], list[Job], str]] = []
    if not columns.keys() & {"id", "order", "operation", "step"}:
        groups.append((entries, [job for job in plan.jobs if _ROW.fullmatch(job.id)], "Row {}"))
    elif _are_running_numbers(reader, ids):
        groups.append((entries, [job for job in plan.jobs if job.id.isdecimal()], "{}"))
    else:
        written, rows, jobs = set(reader.texts("id")), defaultdict(list), defaultdict(list)
        for entry, job in zip(entries, ids, strict=True):
            rows[job if job in written else _stem(job)].append(entry)
        for each in plan.jobs:
            jobs[each.id if each.id in written else _stem(each.id)].append(each)
        for stem, own in rows.items():
            if {*(entry.values["id"] for entry in own), *(job.id for job in jobs[stem])} != {stem}:
                groups.append((own, jobs[stem], stem.replace("{", "{{").replace("}", "}}") + " ({})"))
    groups = [group for group in groups if group[1]]
    used = {*plan.ids, *(record.job.id for record in plan.history.jobs)} if groups else set()
    renamed, unlisted, taken = dict[int, str](), set[str](), used.union(ids)
    for own, known, pattern in groups:
        found, free = _matched(own, known, plan), (name for name in map(pattern.format, count(1)) if name not in taken)
        unlisted |= {job.id for job in known}.difference(found.values())
        for row, values in own:
            renamed[row] = found.get(row) or (next(free) if values["id"] in used else values["id"])
    if others := [
        f"{e.values['id']} is {job}" for e in entries if (job := renamed.get(e.row)) and job != e.values["id"]
    ]:
        reader.findings.notes.append(f"Rows that are numbered by place are known by their work: {some_of(others, 3)}.")
    return [entry.changed(id=renamed[entry.row]) if entry.row in renamed else entry for entry in entries], unlisted


def _stem(job: str) -> str:
    return found[1] if (found := _NUMBERED.fullmatch(job)) else job


def _are_running_numbers(reader: ColumnReader, ids: Sequence[str]) -> bool:
    """From 1 on, under a header such as `No.`, or beside names that tell the rows apart."""
    if reader.recipe.columns.keys() & {"order", "operation", "step"}:
        return False
    is_place = _OF_A_PLACE.issuperset(words_of(reader.header("id"))) or "name" in reader.recipe.columns
    every = reader.table.column(reader.recipe.columns["id"])
    return is_place and all(map(str.isdecimal, ids)) and all(cell in (k, str(k)) for k, cell in enumerate(every, 1))


def _matched(entries: Sequence[Entry], jobs: Sequence[Job], plan: Plan) -> dict[int, str]:
    """By row. Of several that are alike, the first are taken to be finished."""
    names = ("process", "name") if jobs[0].order else ("name", "process", "part")
    rows, known, found = {}, {}, dict[int, str]()
    for row, values in entries:
        name = next(filter(None, map(values.get, names)), "")
        whose = values.get("customer") or "", values.get("part") or ""
        rows[row] = _Work(name, whose, round(values.get("duration") or 0, 6), values.get("due"))
    for job in jobs:
        order = plan.problem.order_of(job.id)
        whose = order.details.get("Customer", ""), order.details.get("Part", "")
        known[job.id] = _Work(job.name or order.name, whose, round(job.duration, 6), order.due)
    for likeness in _LIKENESSES:
        alike = defaultdict[object, tuple[list[int], list[str]]](lambda: ([], []))
        for row, work in rows.items():
            alike[likeness(work)][0].append(row)
        for name, work in known.items():
            alike[likeness(work)][1].append(name)
        alike.pop(None, None)
        for own, old in alike.values():
            for row, name in zip(own, old[-len(own) :], strict=False):
                found[row] = name
                del rows[row], known[name]
    # Where no row has moved, one that stands where it stood has only been edited.
    if all(found.get(row, values["id"]) == values["id"] for row, values in entries):
        for row, values in entries:
            if row in rows and (was := known.get(values["id"])) and was.name == rows[row].name:
                found[row] = values["id"]
    return found
