"""When each row of a log began and ended."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from solver.files.failure_log.machines import logged_machines
from solver.files.tables.cells import is_bare
from solver.files.tables.columns import ColumnReader, Moments, Numbers, at_time
from solver.files.tables.recipe import Option, row_list
from solver.model.units import SECONDS

_LONGEST_STOP = 10 * 366 * 86400

#: From POSIX times to seconds of running time.
RunningTime = Callable[[list[float]], np.ndarray]
MachineKey = tuple[str, str]


class Span(NamedTuple):
    """In POSIX seconds."""

    start: float
    end: float
    row: int
    open: bool = False  # its end is not known, and `end` is the least that it can be
    day_only: bool = False  # it began at some time of the day that begins at `start`
    net: bool = False  # its length is working time, whatever the calendar says of the hours after its start


def has_ends(reader: ColumnReader) -> bool:
    return bool(reader.recipe.columns.keys() & {"end", "end_time", "duration"})


def read_spans(reader: ColumnReader, zone: tzinfo, running_time: RunningTime) -> dict[MachineKey, list[Span]]:
    columns = reader.recipe.columns
    starts, lengths = reader.moments("start"), reader.durations("duration", "seconds")
    ends = reader.moments("end") if "end" in columns else _same_day_ends(starts, reader.times_of_day("end_time"))
    machines = logged_machines(reader.table, reader.recipe, reader.kept)
    keys = {machine: machine.key for machine in set(machines)}
    if _are_sums_by_period(reader, starts, ends, lengths):
        return {}
    lengths, overruling = _reconciled(reader, starts, ends, lengths, zone, running_time)
    by_machine, unread, ending = defaultdict(list), reader.findings.bad_rows | reader.unclear, has_ends(reader)
    for row, machine, start, end, length in zip(reader.row_numbers, machines, starts, ends, lengths, strict=True):
        if row in unread:
            continue
        if not isinstance(start, date) or not 1971 <= start.year <= 2900:
            reader.fault(row, "start", "is empty" if start is None else "must lie between the years 1971 and 2900")
            continue
        began, day_only = stamp(start, zone), not isinstance(start, datetime)
        exact = isinstance(end, datetime) and not day_only and row not in overruling
        if isinstance(end, date) and end.year <= 2900 and (length is None or exact):
            length = stamp(end, zone) - began
        if length is not None and not 0 <= length <= _LONGEST_STOP:
            by_end = end and row not in overruling
            culprit = next(f for f in ("end", "end_time", "duration") if f in columns and (by_end or f == "duration"))
            reader.fault(row, culprit, f"the stop {'ends before it begins' if length < 0 else 'lasts over ten years'}")
            continue
        day_only = day_only and not end
        span = Span(
            began, began + (length or 0), row, ending and length is None, day_only, day_only or row in overruling
        )
        by_machine[keys[machine]].append(span)
    return by_machine


def _are_sums_by_period(reader: ColumnReader, starts: Moments, ends: Moments, lengths: Numbers) -> bool:
    """Whether all rows span the same time, of which each gives a part as lost. If they do, say so."""
    rows = [
        ((end.replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds(), length)
        for start, end, length in zip(starts, ends, lengths, strict=True)
        if isinstance(start, datetime) and isinstance(end, datetime) and length is not None
    ]
    spans, lost = {round(span / 300) * 300 for span, _ in rows}, {length for _, length in rows}
    if getattr(reader.recipe, "stops", None) == "all" or len(rows) < 4 or len(spans) > 1 or len(lost) < 2:
        return False
    if (span := spans.pop()) < 1800 or max(lost) > span:
        return False
    period = "hour" if span == 3600 else f"periods of {span / 3600:g} hours"
    reader.findings.ask(
        "nothing",
        f'These rows are sums by {period} and not stops: "{reader.header("duration")}" is all the time lost in each, '
        "however many stops that was. Use a log with a row for each stop.",
        Option("Count each row as one stop", "--stops all", {"stops": "all"}),
    )
    return True


def _reconciled(
    reader: ColumnReader, starts: Moments, ends: Moments, lengths: Numbers, zone: tzinfo, running_time: RunningTime
) -> tuple[Numbers, set[int]]:
    """The lengths, in the unit that the ends bear out, and the rows whose length overrules an end that disagrees.

    A ticket is often closed long after the machine runs again, so a length in a known unit is the surer.
    """
    both = [
        (row, stamp(start, zone), stamp(end, zone), length)
        for row, start, end, length in zip(reader.row_numbers, starts, ends, lengths, strict=True)
        if isinstance(start, datetime) and isinstance(end, datetime) and length is not None
        if min(start.year, end.year) >= 1971 and max(start.year, end.year) <= 2900 and abs(length) <= _LONGEST_STOP
    ]
    if not both:
        reader.ask_unit(["duration"])
        return lengths, set()
    rows, began, ended, given = map(np.array, zip(*both, strict=True))
    spans = (ended - began, running_time(ended.tolist()) - running_time(began.tolist()))

    def disagreeing(factor: float, unit_seconds: float) -> np.ndarray:
        scaled = given * factor
        steps = (step for step in (86400, 8640, 3600, 1800, 900, 864, 360) if step <= unit_seconds)
        rounding = next((step for step in steps if np.allclose(scaled / step, np.round(scaled / step))), 0)
        return np.all([np.abs(scaled - span) > np.maximum(61 + rounding / 2, 0.02 * span) for span in spans], axis=0)

    read_in = SECONDS[reader.unit_of("duration")]
    sure = _unit_is_known(reader)
    wrong = disagreeing(1, read_in)
    if not sure and 2 * wrong.sum() > len(wrong):
        unit = min(SECONDS, key=lambda unit: disagreeing(SECONDS[unit] / read_in, SECONDS[unit]).sum())
        if 2 * (fewer := disagreeing(factor := SECONDS[unit] / read_in, SECONDS[unit])).sum() <= len(wrong):
            wrong, lengths = fewer, [length and length * factor for length in lengths]
            reader.findings.readings["duration"] = f"{unit}, as the ends show"
    if 2 * wrong.sum() > len(wrong) and len(both) < sum(length is not None for length in lengths):
        reader.ask_unit(["duration"])
    if not wrong.any():
        return lengths, set()
    by_length = sure or 2 * wrong.sum() <= len(wrong) or reader.recipe.unit is not None
    _ask_which(reader, rows[wrong].tolist(), by_length)
    return lengths, set(rows[wrong].tolist()) if by_length else set()


def _unit_is_known(reader: ColumnReader) -> bool:
    """`--unit` is that of the result too, so the ends may overrule it."""
    column = reader.recipe.columns["duration"]
    is_named = reader.table.units[column] or reader.other_unit("duration")
    if is_named or "duration" in reader.recipe.units or reader.unit_column("duration"):
        return True
    return not any(map(is_bare, reader.table.sample(column)))


def _ask_which(reader: ColumnReader, rows: list[int], by_length: bool) -> None:
    end, length = reader.header("end") or reader.header("end_time"), reader.header("duration")
    options = [
        reader.recipe.without("Use the length", "end", "end_time"),
        reader.recipe.without("Use the end", "duration"),
    ]
    reader.findings.check(
        f'The end in "{end}" disagrees with the length in "{length}" in {row_list(rows)}. '
        + ("The length is used." if by_length else "The end is used, since the length has no unit."),
        *(options if by_length else reversed(options)),
    )


def _same_day_ends(starts: Moments, times: list[timedelta | None]) -> Moments:
    """An end before the start is on the next day."""
    ends = [None if since is None else at_time(start, since) for start, since in zip(starts, times, strict=True)]
    return [
        end + timedelta(days=1)
        if isinstance(end, datetime) and isinstance(start, datetime) and end.time() < start.time()
        else end
        for start, end in zip(starts, ends, strict=True)
    ]


def stamp(moment: date, zone: tzinfo) -> float:
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time.min)
    return (exact if exact.tzinfo else exact.replace(tzinfo=zone)).timestamp()
