"""The running hours that a log holds itself: in its running rows, in a column, or on a sheet of shifts."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import tzinfo
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from solver.files.failure_log import words
from solver.files.failure_log.fields import VOCABULARY, guess_recipe, lists_shifts
from solver.files.failure_log.kinds import row_kinds
from solver.files.failure_log.recipe import KIND_FIELDS, TIMED, LogRecipe
from solver.files.failure_log.rows import MachineKey, RunningTime, Span, has_ends, read_spans
from solver.files.tables.columns import ColumnReader
from solver.files.tables.layout import table_of
from solver.files.tables.recipe import Option

_DAY = 86400
#: So many rising values in a row are no chance.
_SURELY_RISING = 6


class Hours(Protocol):
    """How long one machine has run, in seconds, by its log."""

    @property
    def last(self) -> Span:
        """Where the record ends."""

    def between(self, before: Span, after: Span) -> float | None:
        """None if the log does not say."""


class Periods:
    def __init__(self, spans: list[Span]) -> None:
        spans = sorted(spans)
        ends = np.maximum.accumulate([span.end for span in spans])
        starts = np.maximum([span.start for span in spans], [-np.inf, *ends[:-1]])
        self._edges = np.column_stack([starts, ends]).ravel()
        self._run = np.repeat(np.cumsum([0, *(ends - starts)]), 2)[1:-1]
        self.last = Span(float(ends[-1]), float(ends[-1]), 0)

    def between(self, before: Span, after: Span) -> float | None:
        if before.end < self._edges[0] - _DAY or after.start > self._edges[-1] + _DAY:
            return None
        first, second = np.interp([before.end, after.start], self._edges, self._run)
        return float(second - first)

    def hold(self, span: Span) -> bool:
        return bool(self.between(span._replace(end=span.start - 1), span._replace(start=span.start + 1)))


class Readings(NamedTuple):
    by_row: dict[int, float]
    last: Span

    def between(self, before: Span, after: Span) -> float | None:
        run = self.by_row.get(after.row, -np.inf) - self.by_row.get(before.row, np.inf)
        return run if run >= 0 else None


class Source(NamedTuple):
    by_machine: dict[MachineKey, Hours]
    what: str  # for "Only … count as running time"
    is_report: bool = False  # whether the rows are days or shifts, in which the order of events is not known


class Context:
    """All rows of the log's machines, whatever kinds of stop the filters keep."""

    def __init__(self, kept: ColumnReader, recipe: LogRecipe, zone: tzinfo, running_time: RunningTime) -> None:
        self._zone, self._running_time, self._findings = zone, running_time, kept.findings
        of_kinds = {recipe.columns.get(field) for field in KIND_FIELDS}
        recipe = replace(recipe, filters=tuple(entry for entry in recipe.filters if entry.column not in of_kinds))
        self._reader = reader = ColumnReader(kept.table, recipe, kept.bare_unit, ("duration",), counts_rows=False)
        kinds = {} if recipe.stops == "all" else row_kinds(reader)
        self._running = {row for row, (kind, _) in kinds.items() if kind == "running"}
        self._spans = read_spans(reader, zone, running_time) if self._running or "hours" in recipe.columns else {}
        for spans in self._spans.values():
            spans.sort(key=lambda span: (span.start, span.row))
        self.states: dict[int, Span] = {}  # by row, if each row lasts until the next
        if self._running and not has_ends(reader):
            for spans in (spans for spans in self._spans.values() if not spans[0].day_only):
                spans[:] = [*(a._replace(end=b.start) for a, b in pairwise(spans)), spans[-1]._replace(open=True)]
                self.states |= {span.row: span for span in spans}

    def sources(self, stops: dict[MachineKey, list[Span]]) -> Iterator[Source]:
        """The surest first."""
        if "hours" in self._reader.recipe.columns:
            yield self._column()
        if self._running:
            yield Source({key: self._of_running_rows(spans) for key, spans in self._spans.items()}, "the running rows")
        yield from self._shifts(stops)

    def _column(self) -> Source:
        reader, header = self._reader, self._reader.header("hours")
        with reader.unless_unreadable() as causes:
            values = dict(zip(reader.row_numbers, reader.durations("hours", "seconds"), strict=True))
        if causes:
            text = f"Running hours that cannot be read are taken as empty: {'; '.join(causes[:3])}."
            self._findings.check(
                text, Option("Take them as empty"), reader.recipe.without("Do not read the column", "hours")
            )
        known = [[(span, value) for span in spans if (value := values[span.row])] for spans in self._spans.values()]
        steps = [pair for pairs in known for pair in pairwise(pairs)]
        rising = sum(earlier < later for (_, earlier), (_, later) in steps)
        falling = sum(earlier > later for (_, earlier), (_, later) in steps)
        too_long = sum(value > later.start - earlier.start + _DAY for (earlier, _), (later, value) in steps)
        is_meter = bool(words.METER.search(words.plain(header))) or 2 * too_long > len(steps)
        by_machine: dict[MachineKey, Hours] = {}
        if is_meter or (rising >= _SURELY_RISING and falling <= rising / 20):
            for key, pairs in zip(self._spans, known, strict=True):
                if pairs:
                    by_machine[key] = Readings({span.row: value for span, value in pairs}, pairs[-1][0])
            return Source(by_machine, f'the hours on the meter in "{header}"')
        for key, spans in self._spans.items():
            by_machine[key] = _added_up(spans, [values[span.row] or 0 for span in spans])
        is_report = any(s.day_only and s.end == s.start for spans in self._spans.values() for s in spans)
        return Source(by_machine, f'the times in "{header}", added up from one failure to the next,', is_report)

    def _of_running_rows(self, spans: list[Span]) -> Hours:
        running = [span for span in spans if span.row in self._running]
        if running and not any(span.day_only for span in running):
            return Periods(running)
        return _added_up(spans, [(span.end - span.start) * (span.row in self._running) for span in spans])

    def _shifts(self, stops: dict[MachineKey, list[Span]]) -> Iterator[Source]:
        """Another sheet is believed only if nearly all stops begin within its rows."""
        for sheet in self._reader.table.sheet.others:
            if sheet.hidden or not lists_shifts(sheet):
                continue
            table = table_of(sheet, VOCABULARY)
            recipe = replace(guess_recipe(table), date_order=self._reader.recipe.date_order)
            if "start" not in recipe.columns or not recipe.columns.keys() & {"end", "end_time"}:
                continue
            columns = {field: column for field, column in recipe.columns.items() if field != "duration"}
            reader = ColumnReader(table, replace(recipe, columns=columns), "hours", TIMED)
            shifts = {key: Periods(spans) for key, spans in read_spans(reader, self._zone, self._running_time).items()}
            if reader.findings.faults or reader.unclear:
                continue
            own = {key: found for key in stops if (found := shifts.get(key) or shifts.get(("", "")))}
            inside = [key in own and own[key].hold(span) for key, spans in stops.items() for span in spans]
            if sum(inside) >= 0.9 * len(inside):
                yield Source(dict(own), f'the hours on the sheet "{sheet.name}"')


def _added_up(spans: list[Span], seconds: list[float]) -> Readings:
    """What a row has run comes before its stop."""
    return Readings(dict(zip((span.row for span in spans), accumulate(seconds), strict=True)), spans[-1])
