"""The `jobs` and `orders` of a command's answer, for JSON and as tables. Numbers are in the plan's working time."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from operator import itemgetter
from typing import Any

import numpy as np

from solver.cli.console import print_table
from solver.engine.timetable import Timetable
from solver.model.clock import unambiguous
from solver.model.problem import Problem
from solver.plan.reasons import reason_for

Entry = dict[str, Any]
Columns = Mapping[str, tuple[str, Callable[[Entry], object]]]


def time_entries(problem: Problem, name: str, times: Sequence[float] | np.ndarray) -> list[Entry]:
    """Each time on the clock as a working time and, with a calendar, as a local date and time."""
    entries: list[Entry] = [{name: worked} for worked in np.asarray(problem.hours.worked(times)).tolist()]
    if clock := problem.clock:
        for entry, stamp in zip(entries, clock.instant(times).tolist(), strict=True):
            entry[f"{name}_clock"] = unambiguous(clock.local(stamp)).isoformat()
    return entries


def job_entries(
    timetable: Timetable, on_time: np.ndarray | None = None, safe_end: np.ndarray | None = None
) -> list[Entry]:
    """One machine after another, each in running order. `on_time` is by order, and `safe_end` by job."""
    problem, jobs = timetable.problem, np.concatenate([lane.jobs for lane in timetable.lanes])
    starts, ends = (time_entries(problem, name, getattr(timetable, name)[jobs]) for name in ("start", "end"))
    entries = []
    for job, start, end in zip(jobs.tolist(), starts, ends, strict=True):
        buffer, order = float(timetable.buffer[job]), problem.jobs[job].order
        entries.append(
            {"id": problem.ids[job], **start, **end, "resource": float(timetable.resource[job])}
            | ({"buffer": buffer} if buffer else {})
            | ({"service": True} if timetable.service[job] else {})
            | ({"machine": problem.names[timetable.machine[job]]} if len(problem.names) > 1 else {})
            | ({"order": order} if order else {})
            | ({} if on_time is None else {"on_time_probability": float(on_time[problem.routing.order_of[job]])})
        )
    return entries if safe_end is None else _joined(entries, time_entries(problem, "safe_end", safe_end[jobs]))


def order_entries(
    timetable: Timetable, on_time: np.ndarray | None = None, safe_end: np.ndarray | None = None
) -> list[Entry]:
    """Both arrays are by order."""
    problem = timetable.problem
    ends, late = time_entries(problem, "end", timetable.order_end), timetable.late.tolist()
    entries: list[Entry] = []
    for index, order in enumerate(problem.routing.orders):
        entries.append({"id": order.id, **ends[index], "late": late[index]})
        entries[-1] |= {"customer": order.customer} if order.customer else {}
        if late[index] and (clock := problem.clock):
            due, end = float(timetable.shop.orders["due"][index]), float(timetable.order_end[index])
            entries[-1]["days_late"] = clock.days_late(due, end)
    for index, chance in enumerate(() if on_time is None else on_time.tolist()):
        entries[index] |= {"on_time_probability": chance, "reason": reason_for(timetable, index, chance)}
    return entries if safe_end is None else _joined(entries, time_entries(problem, "safe_end", safe_end))


def _joined(entries: Sequence[Entry], more: Sequence[Entry]) -> list[Entry]:
    return [entry | own for entry, own in zip(entries, more, strict=True)]


def _time(name: str) -> Callable[[Entry], object]:
    """To the nearest minute, as the window has it."""

    def shown(entry: Entry) -> object:
        if f"{name}_clock" not in entry:
            return entry[name]
        return (datetime.fromisoformat(entry[f"{name}_clock"]) + timedelta(seconds=30)).isoformat(" ", "minutes")

    return shown


def _chance(entry: Entry) -> str:
    chance = entry["on_time_probability"]
    return f"{'>99%' if 0.99 < chance < 1 else '<1%' if 0 < chance < 0.01 else f'{chance:.0%}':>7}"


def _lateness(order: Entry) -> str:
    days = order.get("days_late")
    return f"{days:,} day{'s' * (days > 1)}" if days else "yes" * order["late"]


_CHANCES: Columns = {
    "on_time_probability": ("On time", _chance),
    "safe_end": ("Safe end", _time("safe_end")),
}
_JOB_COLUMNS: Columns = {
    "machine": ("Machine", itemgetter("machine")),
    "id": ("Job", itemgetter("id")),
    "buffer": ("Buffer before", lambda job: job.get("buffer", "")),
    "service": ("Service before", lambda job: "yes" if job.get("service") else ""),
    "start": ("Start", _time("start")),
    "end": ("End", _time("end")),
    "resource": ("Resource", lambda job: job["resource"] or ""),
    **_CHANCES,
}
_ORDER_COLUMNS: Columns = {
    "id": ("Order", itemgetter("id")),
    "customer": ("Customer", lambda order: order.get("customer", "")),
    "end": ("End", _time("end")),
    "late": ("Late", _lateness),
    **_CHANCES,
    "reason": ("What holds it up", lambda order: order["reason"] or ""),
}


def print_headline(timetable: Timetable) -> None:
    """How many orders are on time. It says nothing where none has a due date."""
    if due := int(np.isfinite(timetable.shop.orders["due"]).sum()):
        print(f"As planned, {due - int(timetable.late.sum()):,} of {due:,} order{'s' * (due > 1)} on time.")


def print_entries(jobs: Sequence[Entry], orders: Sequence[Entry]) -> None:
    """The orders get a table of their own only where they are not just the jobs again. Trouble comes first."""
    _print(jobs, _JOB_COLUMNS)
    if any("order" in job for job in jobs):
        print()
        _print(sorted(orders, key=lambda each: (not each["late"], each.get("on_time_probability", 1))), _ORDER_COLUMNS)


def _print(entries: Sequence[Entry], every: Columns) -> None:
    columns = [column for key, column in every.items() if any(key in entry for entry in entries)]
    columns = [(title, cell) for title, cell in columns if any(cell(entry) != "" for entry in entries)]
    print_table([title for title, _ in columns], ([cell(entry) for _, cell in columns] for entry in entries))
