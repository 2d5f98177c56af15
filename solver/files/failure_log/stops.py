"""From a row for each stop to the running times between them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.files.failure_log.fields import LogRecipe
from solver.files.tables.columns import ColumnReader, at_time
from solver.files.tables.recipe import counted, row_list
from solver.files.tables.sheet import cell_text
from solver.model.calendar import parse_moment
from solver.model.clock import Clock
from solver.model.units import SECONDS, TimeUnit
from solver.reading.machine_names import machine_key

#: Logs end one part of a stop at 13:59:59 and begin the next at 14:00:00.
_TOUCHING_SECONDS = 1.001
#: A last run so many times as long as any other means that the log is old, not that the machine has lasted.
_IMPLAUSIBLE_AGE = 3
_LONGEST_STOP = 10 * 366 * 86400


@dataclass
class Runs:
    failures: list[float] = field(default_factory=list)  # ages at failure
    running: list[float] = field(default_factory=list)  # ages reached without one
    repairs: list[float] = field(default_factory=list)
    age: float | None = None  # at the plan's start or, without a calendar, now


class _Stop(NamedTuple):
    """In seconds: POSIX as read, and then of running time."""

    start: float
    end: float
    row: int
    open: bool = False  # its end is not known, and `end` is the least that it can be
    day_only: bool = False  # it began at some time of the day that begins at `start`


def runs_between_stops(reader: ColumnReader, recipe: LogRecipe, unit: TimeUnit, clock: Clock | None) -> Runs:
    """Stops are sorted and joined, and only then filtered by length, since logs split one at each change of shift."""
    notes, seconds = reader.findings.notes, SECONDS[unit]
    zone = clock.calendar.zone if clock else UTC
    shifts = None if recipe.wall_clock else clock

    def running_time(stamps: list[float]) -> np.ndarray:
        return shifts.working_time(stamps) * seconds if shifts else np.array(stamps)

    by_machine = _read_stops(reader, zone)
    _note_clock(notes, [stop for stops in by_machine.values() for stop in stops], running_time, shifts is not None)
    runs, joined, short, after_open = Runs(), 0, 0, []
    last: _Stop | None = None
    for stops in by_machine.values():
        whole = _joined(stops)
        long = [stop for stop in whole if stop.open or stop.end - stop.start >= recipe.least_seconds - 1e-6]
        # Two stops with no working time between them are one failure.
        failures = _joined(_in_running_time(long, running_time))
        joined, short = joined + len(stops) - len(whole) + len(long) - len(failures), short + len(whole) - len(long)
        for before, stop in pairwise(failures):
            if before.open:
                after_open.append(before.row)
            else:
                runs.failures.append((stop.start - before.end) / seconds)
        runs.repairs += [
            (stop.end - stop.start) / seconds for stop in failures if not stop.open and stop.end > stop.start
        ]
        last = failures[-1] if failures else None

    if joined:
        notes.append(f"Stops that touch or overlap are joined, which leaves {joined:,} fewer.")
    if short:
        notes.append(f"Left out as shorter than the least length: {counted(short, 'stop')}.")
    elif brief := sum(repair * seconds < 60 for repair in runs.repairs):
        notes.append(f"Stops of under a minute count as failures: {brief:,}. A least length leaves them out.")
    if after_open:
        notes.append(f"The stop has no end in {row_list(sorted(after_open))}, so the run after it is not counted.")
    _note_reasons(reader)
    if last and len(by_machine) == 1:
        until = recipe.until and _stamp(parse_moment(recipe.until, day_ends=True), zone)
        present = clock.origin if clock else until or _stamp(datetime.now(), zone)
        age, lasted = (running_time([present, until or present]) - last.end) / seconds
        _add_present(runs, notes, last, age, lasted, bool(until))
    return runs


def _read_stops(reader: ColumnReader, zone: tzinfo) -> dict[str, list[_Stop]]:
    columns = reader.recipe.columns
    starts, lengths = reader.moments("start"), reader.durations("duration", "seconds")
    ends = reader.moments("end") if "end" in columns else _same_day_ends(starts, reader.times_of_day("end_time"))
    has_ends = bool(columns.keys() & {"end", "end_time", "duration"})
    if not has_ends:
        reader.findings.notes.append(
            "The log gives no end and no length, so times run from one stop's start to the next."
        )
    by_machine, unread = defaultdict(list), reader.findings.bad_rows | reader.unclear
    for row, machine, start, end, length in zip(
        reader.row_numbers, reader.cells("machine"), starts, ends, lengths, strict=True
    ):
        if row in unread:
            continue
        if not isinstance(start, date) or not 1971 <= start.year <= 2900:
            reader.fault(row, "start", "is empty" if start is None else "must lie between the years 1971 and 2900")
            continue
        began, day_only = _stamp(start, zone), not isinstance(start, datetime)
        # An end with its time of day is surer than a length, whose unit may be a guess.
        if (
            isinstance(end, date)
            and end.year <= 2900
            and (length is None or (isinstance(end, datetime) and not day_only))
        ):
            length = _stamp(end, zone) - began
        if length is not None and not 0 <= length <= _LONGEST_STOP:
            culprit = next(
                name for name in ("end", "end_time", "duration") if name in columns and (end or name == "duration")
            )
            reader.fault(
                row, culprit, "the stop ends before it begins" if length < 0 else "the stop lasts over ten years"
            )
            continue
        stop = _Stop(began, began + (length or 0), row, has_ends and length is None, day_only and not end)
        by_machine[machine_key(cell_text(machine))].append(stop)
    return by_machine


def _same_day_ends(starts: list[date | float | None], times: list[timedelta | None]) -> list[date | float | None]:
    """An end before the start is on the next day."""
    ends = [None if since is None else at_time(start, since) for start, since in zip(starts, times, strict=True)]
    return [
        end + timedelta(days=1)
        if isinstance(end, datetime) and isinstance(start, datetime) and end.time() < start.time()
        else end
        for start, end in zip(starts, ends, strict=True)
    ]


def _stamp(moment: date, zone: tzinfo) -> float:
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time.min)
    return (exact if exact.tzinfo else exact.replace(tzinfo=zone)).timestamp()


def _joined(stops: list[_Stop]) -> list[_Stop]:
    joined: list[_Stop] = []
    for stop in sorted(stops):
        if not joined or stop.start > joined[-1].end + _TOUCHING_SECONDS:
            joined.append(stop)
        elif stop.day_only:  # two stops on one day need not have overlapped
            joined[-1] = joined[-1]._replace(end=joined[-1].end + stop.end - stop.start)
        elif stop.end >= joined[-1].end:
            joined[-1] = joined[-1]._replace(end=stop.end, open=stop.open)
    return joined


def _in_running_time(stops: list[_Stop], running_time: Callable[[list[float]], np.ndarray]) -> list[_Stop]:
    """A stop with a day and a length took that length out of the day's work, not out of the night before it."""
    starts, ends = running_time([stop.start for stop in stops]), running_time([stop.end for stop in stops])
    return [
        stop._replace(start=start, end=start + stop.end - stop.start if stop.day_only else end)
        for stop, start, end in zip(stops, starts.tolist(), ends.tolist(), strict=True)
    ]


def _add_present(runs: Runs, notes: list[str], last: _Stop, age: float, lasted: float, vouched: bool) -> None:
    """Only if the user has `vouched` for the time since the last repair is it a record too."""
    if last.open:
        notes.append(f"The last stop (row {last.row}) has not ended, so the machine's age is 0.")
        runs.age = 0.0
    elif age < 0:
        notes.append("The last repair ends after the plan's start, so the log gives no age for the machine.")
    elif vouched or age <= _IMPLAUSIBLE_AGE * max(runs.failures, default=0):
        runs.age = float(age)
    else:
        notes.append("The log ends too long ago to give the machine's age, unless you say up to when it is complete.")
    if vouched and lasted > 0 and not last.open:
        runs.running.append(float(lasted))


def _note_clock(
    notes: list[str], stops: list[_Stop], running_time: Callable[[list[float]], np.ndarray], in_shifts: bool
) -> None:
    if any(stop.day_only for stop in stops):
        notes.append("Where the log has no time of day, a stop is taken to begin with its day.")
    if not in_shifts:
        notes.append("Every hour between two stops counts as running time, nights and weekends too.")
        return
    notes.append("Only the plan's working hours count, between stops and in repairs.")
    starts = [stop.start for stop in stops if not stop.day_only]
    outside = int(
        np.sum(running_time([start + 1 for start in starts]) - running_time([start - 1 for start in starts]) < 0.5)
    )
    if outside > len(starts) / 10:
        notes.append(
            f"{outside:,} of {len(starts):,} stops begin outside them; if the machine ran then, count every hour."
        )


def _note_reasons(reader: ColumnReader) -> None:
    column = reader.recipe.columns.get("reason")
    reasons = {cell_text(cell) for cell in reader.cells("reason")}
    if len(reasons) > 1 and all(entry.column != column for entry in reader.recipe.filters):
        reader.findings.notes.append(
            f'All {len(reasons):,} kinds of stop in "{reader.header("reason")}" count as failures. '
            "A filter leaves out planned ones."
        )
