"""The dispatch list of one machine or several, as lines and columns, for the screen and for paper alike."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from gui.formats import Formats, pieces
from gui.tables.dispatch import Dispatch, Part
from solver.model.job import detail_keys


class Line(NamedTuple):
    """A job, or the buffer or the service before it."""

    dispatch: Dispatch
    row: int
    part: Part

    @property
    def id(self) -> str:
        return self.dispatch.timetable.ids[self.row]

    @property
    def changed(self) -> bool:
        """A buffer or a service changes with its job."""
        return self.dispatch.changed(self.row)

    @property
    def retimed(self) -> bool:
        return self.dispatch.retimed(self.row)


class Column(NamedTuple):
    key: str
    title: str
    text: Callable[[Line], str]
    numeric: bool = True


def lines_of(dispatch: Dispatch) -> list[Line]:
    lines = []
    for row, (buffer, service) in enumerate(dispatch.timetable.rows[["buffer", "service"]].tolist()):
        if buffer:
            lines.append(Line(dispatch, row, "buffer"))
        if service:
            lines.append(Line(dispatch, row, "service"))
        lines.append(Line(dispatch, row, "job"))
    return lines


class Listing:
    """One machine after another."""

    def __init__(self, *dispatches: Dispatch) -> None:
        self.dispatches = dispatches
        self.lines = [line for dispatch in dispatches for line in lines_of(dispatch)]

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def any_late(self) -> bool:
        return any(dispatch.lateness.any() for dispatch in self.dispatches)

    def index_of(self, job: str, part: Part = "job") -> int | None:
        if not (dispatch := next((each for each in self.dispatches if job in each.timetable.ids), None)):
            return None
        line = Line(dispatch, dispatch.timetable.ids.index(job), part)
        return next((index for index, other in enumerate(self.lines) if other == line), None)

    @cached_property
    def columns(self) -> list[Column]:
        """Only those that have something to say."""
        dispatches, problem = self.dispatches, self.dispatches[0].timetable.problem
        formats, jobs = Formats(problem), problem.shops[0].jobs
        unit = f" ({formats.symbol})"
        time = "" if formats.clock else unit
        due, old = np.isfinite(jobs["due"]).any(), any(each.old is not None for each in dispatches)
        named = any(job.name for job in problem.jobs)

        def of_job(key: str, title: str, text: Callable[[Dispatch, int], str], numeric: bool = True) -> Column:
            return Column(key, title, lambda line: text(line.dispatch, line.row) if line.part == "job" else "", numeric)

        every = [
            (len(dispatches) > 1, Column("machine", "Machine", lambda line: line.dispatch.timetable.name, False)),
            (True, of_job("place", "#", lambda _, row: str(row + 1))),
            (True, Column("id", "Job", partial(_title, with_length=not named), False)),
            (named, Column("name", "Name", _name, False)),
            (True, Column("start", "Start" + time, partial(_time, ending=False))),
            (True, Column("end", "End" + time, partial(_time, ending=True))),
            (due, of_job("due", "Due" + time, Dispatch.due)),
            (due, of_job("status", "On time", Dispatch.status)),
            (any(each.revisions for each in dispatches), of_job("revision", "Changed", Dispatch.revision, False)),
            (any(job.quantity for job in problem.jobs), of_job("quantity", "Quantity", _quantity)),
            (old, of_job("old_start", "Old start" + time, partial(_old, ending=False))),
            (old, of_job("old_end", "Old end" + time, partial(_old, ending=True))),
            (dispatches[0].replayed, of_job("safe_end", "Safe end" + time, _safe_end)),
            (jobs["max_resource"].any(), of_job("saved", "Sped up by" + unit, lambda d, row: _amount(d, d.saved[row]))),
            (
                any(each.setup.any() for each in dispatches),
                of_job("setup", "Setup" + unit, lambda d, row: _amount(d, d.setup[row])),
            ),
            ((jobs["family"] >= 0).any(), of_job("family", "Family", lambda d, row: d.job(row).family or "", False)),
            (any(each.any_too_early for each in dispatches), of_job("too_early", "Should follow", _too_early, False)),
        ]
        details = (of_job(f"detail {key}", key, partial(_detail, key), False) for key in detail_keys(problem.jobs))
        return [column for wanted, column in every if wanted] + list(details)


def _title(line: Line, with_length: bool) -> str:
    if line.part == "job":
        return line.id + " ⚠" * (line.id in line.dispatch.too_early)
    return line.part.capitalize() + f" {_name(line)}" * with_length


def _name(line: Line) -> str:
    """A buffer or a service has its length there."""
    if line.part == "job":
        return line.dispatch.job(line.row).name
    return line.dispatch.formats.duration(line.dispatch.timetable.rows[line.part][line.row])


def _time(line: Line, ending: bool) -> str:
    return line.dispatch.formats.cell(line.dispatch.span(line.row, line.part)[ending], ending=ending)


def _amount(dispatch: Dispatch, time: float) -> str:
    shown = dispatch.formats.amount(time)
    return "" if shown == dispatch.formats.amount(0) else shown


def _safe_end(dispatch: Dispatch, row: int) -> str:
    end = dispatch.safe_end.get(dispatch.timetable.ids[row])
    return "" if end is None else dispatch.formats.cell(end, ending=True)


def _quantity(dispatch: Dispatch, row: int) -> str:
    return "" if (quantity := dispatch.job(row).quantity) is None else pieces(quantity)


def _detail(key: str, dispatch: Dispatch, row: int) -> str:
    return dispatch.job(row).details.get(key, "")


def _too_early(dispatch: Dispatch, row: int) -> str:
    return dispatch.too_early.get(dispatch.timetable.ids[row], "")


def _old(dispatch: Dispatch, row: int, ending: bool) -> str:
    if dispatch.old is None or not (dispatch.changes and dispatch.retimed(row)):
        return ""
    old, old_row = dispatch.arrivals.get(row, (dispatch.old, dispatch.changes.old_row[row]))
    if old_row < 0:
        return ""
    if old.instants:
        return dispatch.formats.stamp(old.instants[ending][old_row])
    return Formats(old).cell((old.end if ending else old.start)[old_row], ending=ending)
