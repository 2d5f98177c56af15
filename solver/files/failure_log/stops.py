"""From a row for each stop to the running times between them."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.files.failure_log.hours import Context, Hours, Readings, Source
from solver.files.failure_log.kinds import ALL_ROWS, ONLY_BREAKDOWNS, check_back_to_back, no_failures
from solver.files.failure_log.recipe import LogRecipe
from solver.files.failure_log.rows import MachineKey, RunningTime, Span, has_ends, read_spans, stamp
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, counted, row_list
from solver.files.tables.sheet import cell_text
from solver.model.calendar import parse_moment
from solver.model.clock import Clock
from solver.model.units import SECONDS, TimeUnit

#: Logs end one part of a stop at 13:59:59 and begin the next at 14:00:00.
_TOUCHING_SECONDS = 1.001
#: A last run so many times as long as any other means that the log is old, not that the machine has lasted.
_IMPLAUSIBLE_AGE = 3
#: A column that has the machine run for less of the time than this may leave out the days without a stop.
_LEAST_RUNNING_SHARE = 0.1


@dataclass
class Runs:
    failures: list[float] = field(default_factory=list)  # ages at failure
    running: list[float] = field(default_factory=list)  # ages reached without one
    repairs: list[float] = field(default_factory=list)
    age: float | None = None  # at the plan's start or, without a calendar, now
    in_own_unit: bool = False  # whether the times are plain numbers, of a unit that nobody has named
    logged_hours: bool = False  # whether the ages are by the log's own running hours


class _Failure(NamedTuple):
    span: Span
    repair: float  # in seconds of working time
    run: float | None  # since the failure before it, if that is known


def runs_between_stops(
    reader: ColumnReader, recipe: LogRecipe, unit: TimeUnit, clock: Clock | None, *, one_of_several: bool = False
) -> Runs:
    """Stops are sorted and joined, and only then filtered by length, since logs split one at each change of shift."""
    notes, seconds = reader.findings.notes, SECONDS[unit]
    zone = clock.calendar.zone if clock else UTC
    shifts = None if recipe.wall_clock else clock

    def running_time(stamps: list[float]) -> np.ndarray:
        return shifts.working_time(stamps) * seconds if shifts else np.array(stamps)

    context = Context(reader, recipe, zone, running_time)
    reader.set_aside(others := no_failures(reader, recipe, least=0 if one_of_several else 2))
    stops = read_spans(reader, zone, running_time)
    stops = {key: [context.states.get(span.row, span) for span in spans] for key, spans in stops.items()}
    if not has_ends(reader) and not context.states:
        notes.append("The log gives no end and no length, so times run from one stop's start to the next.")
    check_back_to_back(reader, recipe, stops.values())
    stops = _without_empty(reader, recipe, stops)
    whole = {key: _joined(spans) for key, spans in stops.items()}
    least = recipe.least_seconds - 1e-6
    long = {key: [s for s in spans if s.open or s.end - s.start >= least] for key, spans in whole.items()}
    source = None if recipe.wall_clock else _own_hours(reader, recipe, context, long)
    hours = source.by_machine if source else {}
    failures = {key: _failures(spans, running_time, hours.get(key)) for key, spans in long.items() if spans}

    every = [failure for each in failures.values() for failure in each]
    runs = Runs(
        [failure.run / seconds for failure in every if failure.run],
        repairs=[failure.repair / seconds for failure in every if failure.repair > 0 and not failure.span.open],
        logged_hours=bool(source),
    )
    every_stop = [span for spans in stops.values() for span in spans]
    _note_clock(notes, every_stop, running_time, shifts is not None, source)
    short = sum(map(len, whole.values())) - sum(map(len, long.values()))
    _note_counts(notes, list(failures.values()), len(every_stop) - short - len(every), short)
    _note_reasons(reader, bool(others))
    if every and len(stops) == 1:
        until = recipe.until and stamp(parse_moment(recipe.until, day_ends=True), zone)
        present = clock.origin if clock else until or stamp(datetime.now(), zone)
        last, own = every[-1].span, hours.get(next(iter(stops)))
        age, lasted = (_run_since(last, moment, running_time, own) / seconds for moment in (present, until or present))
        _add_present(runs, notes, last, age, lasted, bool(until))
    return runs


def _without_empty(
    reader: ColumnReader, recipe: LogRecipe, stops: dict[MachineKey, list[Span]]
) -> dict[MachineKey, list[Span]]:
    """A report has a row for each day or shift, and a downtime of 0 where nothing failed."""
    every = [span for spans in stops.values() for span in spans]
    empty = [span.row for span in every if span.end == span.start and not span.open]
    if not empty or "duration" not in recipe.columns or recipe.stops == "all" or recipe.least_seconds:
        return stops
    is_report = "hours" in recipe.columns or any(span.day_only for span in every)
    if recipe.stops or (is_report and len(every) - len(empty) > 1):
        reader.set_aside(dict.fromkeys(empty, "no stop, having a length of 0"))
        return {key: [span for span in spans if span.open or span.end > span.start] for key, spans in stops.items()}
    if is_report or len(empty) > len(every) / 5:
        reader.findings.check(
            f"Stops with a length of 0 count as failures: {row_list(empty)}.", ALL_ROWS, ONLY_BREAKDOWNS
        )
    return stops


def _own_hours(
    reader: ColumnReader, recipe: LogRecipe, context: Context, stops: dict[MachineKey, list[Span]]
) -> Source | None:
    """The first record of running hours that covers most of the gaps between the stops."""
    gaps = [(key, *pair) for key, spans in stops.items() for pair in pairwise(spans)]
    for source in context.sources(stops) if gaps else ():
        hours = source.by_machine
        known = [(run, b.start - a.end) for key, a, b in gaps if key in hours and (run := hours[key].between(a, b))]
        if 3 * len(known) < len(gaps):
            continue
        by_column = "hours" in recipe.columns and isinstance(next(iter(hours.values())), Readings)
        if by_column:
            reader.ask_unit(["hours"])
            reader.findings.readings["hours"] = reader.unit_of("hours")
            _check_column(reader, recipe, source, sum(run for run, _ in known) / sum(gap for _, gap in known))
        return source
    if "hours" in recipe.columns and gaps:
        reader.findings.notes.append(f'"{reader.header("hours")}" is not used: it is missing between most stops.')
    return None


def _check_column(reader: ColumnReader, recipe: LogRecipe, source: Source, share: float) -> None:
    if recipe.stops is None and (source.is_report or not _LEAST_RUNNING_SHARE <= share <= 1.5):
        doubt = "This looks like a report by day or shift, not a log of stops. " * source.is_report
        reader.findings.check(
            f'{doubt}By "{reader.header("hours")}" the machine runs for {share:.0%} of the time between its failures, '
            "and only that is counted.",
            Option("That is right", "--stops unplanned", {"stops": "unplanned"}),
            recipe.without("Leave the column out", "hours"),
        )


def _joined(stops: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for stop in sorted(stops):
        if not joined or stop.start > joined[-1].end + _TOUCHING_SECONDS:
            joined.append(stop)
        elif stop.day_only:  # two stops on one day need not have overlapped
            joined[-1] = joined[-1]._replace(end=joined[-1].end + stop.end - stop.start)
        elif stop.end >= joined[-1].end:
            joined[-1] = joined[-1]._replace(end=stop.end, open=stop.open)
    return joined


def _failures(stops: list[Span], running_time: RunningTime, hours: Hours | None) -> list[_Failure]:
    """Two stops with no running time between them are one failure."""
    starts, ends = running_time([stop.start for stop in stops]), running_time([stop.end for stop in stops])
    failures: list[_Failure] = []
    resumed = -np.inf
    for stop, start, end in zip(stops, starts.tolist(), ends.tolist(), strict=True):
        # A stop with a day and a length took that length out of the day's work, not out of the night before it.
        end = start + stop.end - stop.start if stop.net else end
        before = failures[-1] if failures else None
        run = before and (hours.between(before.span, stop) if hours else start - resumed)
        if before and run is not None and run <= _TOUCHING_SECONDS:
            end = resumed + end - start if stop.day_only and not hours else max(end, resumed)
            more = end - (max(start, resumed) if hours else resumed)
            span = before.span._replace(end=max(before.span.end, stop.end), open=stop.open)
            failures[-1] = before._replace(span=span, repair=before.repair + more)
        else:
            failures.append(_Failure(stop, end - start, None if before is None or before.span.open else run))
        resumed = end
    return failures


def _run_since(last: Span, moment: float, running_time: RunningTime, hours: Hours | None) -> float:
    """By the log's own hours as far as they reach, and by the clock after that."""
    if hours and last.end <= hours.last.end <= moment and (logged := hours.between(last, hours.last)) is not None:
        return logged + float(np.diff(running_time([hours.last.end, moment]))[0])
    began, ended, now = running_time([last.start, last.end, moment]).tolist()
    return now - (began + last.end - last.start if last.net else ended)


def _add_present(runs: Runs, notes: list[str], last: Span, age: float, lasted: float, vouched: bool) -> None:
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


def _note_counts(notes: list[str], by_machine: list[list[_Failure]], joined: int, short: int) -> None:
    pairs = [pair for failures in by_machine for pair in pairwise(failures)]
    if joined:
        notes.append(f"Stops that touch or overlap are joined, which leaves {joined:,} fewer.")
    if short:
        notes.append(f"Left out as shorter than the least length: {counted(short, 'stop')}.")
    elif brief := sum(0 < each.repair < 60 and not each.span.open for failures in by_machine for each in failures):
        notes.append(f"Stops of under a minute count as failures: {brief:,}. A least length leaves them out.")
    if after_open := sorted(before.span.row for before, _ in pairs if before.span.open):
        notes.append(f"The stop has no end in {row_list(after_open)}, so the run after it is not counted.")
    if unknown := sorted(after.span.row for before, after in pairs if after.run is None and not before.span.open):
        notes.append(f"The log's running hours miss the run before {row_list(unknown)}, so it is not counted.")


def _note_clock(
    notes: list[str], stops: list[Span], running_time: RunningTime, in_shifts: bool, source: Source | None
) -> None:
    if source:
        notes.append(f"Only {source.what} count as running time, unless you count every hour.")
        return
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


def _note_reasons(reader: ColumnReader, some_left_out: bool) -> None:
    column = reader.recipe.columns.get("reason")
    reasons = {cell_text(cell) for cell in reader.cells("reason")}
    if len(reasons) > 1 and all(entry.column != column for entry in reader.recipe.filters):
        reader.findings.notes.append(
            f'{"The other" if some_left_out else "All"} {len(reasons):,} kinds of stop in "{reader.header("reason")}" '
            "count as failures. A filter leaves out any that are none."
        )
