"""A log that lists the times between failures."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from solver.files.failure_log import words
from solver.files.failure_log.kinds import ALL_ROWS, no_failures
from solver.files.failure_log.machines import logged_machines
from solver.files.failure_log.recipe import LogRecipe
from solver.files.failure_log.stops import Runs
from solver.files.tables.cells import holds_dates
from solver.files.tables.columns import ColumnReader, Numbers
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Option, row_list
from solver.files.tables.sheet import Cell, cell_text
from solver.model.data import LARGEST, InputError
from solver.model.text import folded
from solver.model.units import TimeUnit

_FAILED = {"f", "ausgefallen"}
_RUNNING = {"s", "c", "still running", "censored", "right censored", "suspended", "suspension", "ok"}


def listed_runs(reader: ColumnReader, recipe: LogRecipe, unit: TimeUnit) -> Runs:
    """A run that planned work ended counts as one that is still going."""
    times = _since_last_reading(reader, reader.durations("time", unit))
    repairs = reader.durations("duration", unit)
    flag = "running" if "running" in recipe.columns else "failed"
    flags = reader.read(flag, lambda cell: _has_failed(cell, flag == "failed"), blank=lambda cell: cell == "")
    is_report = _is_report(reader, recipe, times, repairs, flags)
    if flag in recipe.columns:
        reader.findings.readings[flag] = "failed or still running"
    elif not is_report and (others := no_failures(reader, recipe, least=1)):
        flags = [row not in others for row in reader.row_numbers]
        for reason in dict.fromkeys(others.values()):
            rows = row_list([row for row in others if others[row] == reason])
            reader.findings.notes.append(f"Counted as runs without a failure, being {reason}: {rows}.")
    runs, unread = Runs(), reader.findings.bad_rows | reader.unclear
    for row, time, failed, repair in zip(reader.row_numbers, times, flags, repairs, strict=True):
        if row in unread:
            continue
        if failed is None and "failed" in recipe.columns:
            reader.fault(row, "failed", "is empty; write 1 for a failure, or 0 for still running")
        elif time is None or not 0 <= time <= LARGEST or (time == 0 and failed is not False):
            reader.fault(
                row, "time", "has no value" if time is None else "is too large" if time > 0 else "must be more than 0"
            )
        elif repair is not None and not 0 <= repair <= LARGEST:
            reader.fault(row, "duration", "is too large" if repair > 0 else "must not be negative")
        elif failed is False:
            runs.running.append(time)
        else:
            runs.failures.append(time)
            runs.repairs += [repair] if repair else []
    return runs


def _since_last_reading(reader: ColumnReader, times: Numbers) -> Numbers:
    """An hour meter gives a run only as the difference of two readings, so each machine's first row gives none."""
    if not words.METER.search(words.plain(reader.header("time"))):
        return times
    readings = defaultdict(list)
    for index, machine in enumerate(logged_machines(reader.table, reader.recipe, reader.kept)):
        if (time := times[index]) is not None:
            readings[machine.key].append((time, index))
    times, rows = list(times), reader.row_numbers
    for listed in readings.values():
        for (earlier, _), (later, index) in pairwise(sorted(listed)):
            times[index] = later - earlier
    first = {rows[min(listed)[1]] for listed in readings.values()}
    reader.set_aside(dict.fromkeys(first, "the first reading of the meter"))
    reader.findings.readings["time"] += ", as readings of a meter"
    return [time for row, time in zip(rows, times, strict=True) if row not in first]


def _is_report(
    reader: ColumnReader, recipe: LogRecipe, times: Numbers, repairs: Numbers, flags: Sequence[bool | None]
) -> bool:
    """In a report by shift, running time ends with the shift and not with a failure. If it is one, say so."""
    rows = [entry[:3] for entry in zip(reader.row_numbers, times, repairs, flags, strict=True) if entry[3] is not False]
    stops = [row for row, time, repair in rows if repair and not time]
    quiet = sum(bool(time) and (repair == 0 or (repair is None and bool(stops))) for _, time, repair in rows)
    if recipe.stops == "all" or 4 * quiet < len(rows) or not quiet:
        return False
    text = (
        f'This looks like a report by day or shift, not a log of failures: "{reader.header("time")}" is listed '
        f'for {quiet:,} of {len(rows):,} rows without any "{reader.header("duration")}"'
    )
    if stops and not recipe.skip_bad:
        reader.findings.ask(
            "columns",
            f"{text}, and the stops, {row_list(stops)}, have none of it. With each row's date as its start, "
            "the time between the stops is added up. Which column holds the start?",
            *_as_report(reader.table, recipe),
        )
        return True
    skipped = f", and the stops, {row_list(stops)}, are skipped" if stops else ""
    reader.findings.check(f"{text}. They count as failures{skipped}.", ALL_ROWS, *_as_report(reader.table, recipe))
    return True


def _as_report(table: Table, recipe: LogRecipe) -> list[Option]:
    """The choice to read the rows by their dates, if they have dates, a running time and a downtime."""
    day = next((column for column in table.used if holds_dates(table.sample(column))), None)
    if day is None or not {"time", "duration"} <= recipe.columns.keys():
        return []
    columns = {"hours" if field == "time" else field: column for field, column in recipe.columns.items()}
    flag = f'--column "start={table.headers[day]}"'
    return [Option("Add up the time between stops", flag, {"columns": columns | {"start": day}})]


def _has_failed(cell: Cell, yes_is_failure: bool) -> bool:
    word = folded(cell_text(cell)).removesuffix(".0").removesuffix(",0").rstrip(".")
    if word in words.YES | words.NO:
        return (word in words.YES) == yes_is_failure
    kind = words.kind_of(word)
    if word in _RUNNING or kind in ("running", "producing", "planned", "routine"):
        return False
    if word in _FAILED or kind == "failure":
        return True
    raise InputError(f"{cell_text(cell)!r:.40} is neither 1 nor 0, nor a word like failed or running")
