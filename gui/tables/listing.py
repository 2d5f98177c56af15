"""The dispatch list of one machine or several, as lines and columns, for the screen and for paper alike."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from gui.formats import pieces
from gui.tables.dispatch import Dispatch, Part, detail_names, ids_hide_orders
from gui.tables.standing import Trouble
from solver.engine.shop import NONE
from solver.model.hours import Span


class Line(NamedTuple):
    """A job, the buffer or the service before it, or a planned stop that comes up there."""

    dispatch: Dispatch
    row: int
    part: Part | Literal["stop"]
    #: A stop's name, start and end.
    stop: tuple[str, float, float] = ("", 0.0, 0.0)

    @property
    def span(self) -> Span:
        return self.stop[1:] if self.part == "stop" else self.dispatch.span(self.row, self.part)

    def describe(self) -> list[str]:
        """The lines of a tooltip."""
        if self.part != "stop":
            return self.dispatch.describe(self.row, self.part)
        return [self.stop[0] or "Planned stop", " to ".join(map(self.dispatch.formats.moment, self.span))]

    @property
    def id(self) -> str:
        return self.dispatch.lane.ids[self.row]

    @property
    def order(self) -> int:
        return int(self.dispatch.orders[self.row])

    @property
    def changed(self) -> bool:
        """A buffer or a service changes with its job."""
        return self.part != "stop" and self.dispatch.changed(self.row)

    @property
    def retimed(self) -> bool:
        return bool(self.dispatch.retimed[self.row])


class Column(NamedTuple):
    key: str
    title: str
    text: Callable[[Line], str]
    numeric: bool = True


def lines_of(dispatch: Dispatch) -> list[Line]:
    lines, stops = [], _stops_of(dispatch)
    for row, (buffer, service) in enumerate(dispatch.lane.placements[["buffer", "service"]].tolist()):
        while stops and stops[0][1] <= dispatch.lane.start[row]:
            lines.append(Line(dispatch, row, "stop", stops.pop(0)))
        if buffer:
            lines.append(Line(dispatch, row, "buffer"))
        if service:
            lines.append(Line(dispatch, row, "service"))
        lines.append(Line(dispatch, row, "job"))
    return lines + [Line(dispatch, len(dispatch) - 1, "stop", stop) for stop in stops]


def _stops_of(dispatch: Dispatch) -> list[tuple[str, float, float]]:
    """The machine's planned stops between now and its last end, the first one first."""
    lane = dispatch.lane
    if not (clock := lane.clock) or not len(lane):
        return []
    stops = ((s.name, clock.time_named(s.start), clock.time_named(s.end, day_ends=True)) for s in clock.calendar.stops)
    return sorted((s for s in stops if s[2] > lane.timetable.past.now and s[1] < lane.finish), key=lambda s: s[1])


class Listing:
    """One machine after another."""

    def __init__(self, *dispatches: Dispatch) -> None:
        self.dispatches, self.standing = dispatches, dispatches[0].standing
        self.lines = [line for dispatch in dispatches for line in lines_of(dispatch)]

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def trouble(self) -> Trouble:
        """Of the orders that have a job on these machines."""
        return self.standing.trouble(np.concatenate([dispatch.orders for dispatch in self.dispatches]))

    def index_of(self, job: str, part: Part = "job") -> int | None:
        if not (dispatch := next((each for each in self.dispatches if job in each.lane.ids), None)):
            return None
        line = Line(dispatch, dispatch.lane.ids.index(job), part)
        return next((index for index, other in enumerate(self.lines) if other == line), None)

    @cached_property
    def columns(self) -> list[Column]:
        """Only those that have something to say. The due time, the chance and the safe end are the order's."""
        dispatches, standing, problem = self.dispatches, self.standing, self.standing.problem
        formats, jobs = standing.formats, standing.timetable.shop.jobs
        time = "" if formats.clock else f" ({formats.symbol})"
        due, old = np.isfinite(standing.due).any(), standing.old is not None
        named = any(order.name for order in problem.orders) or any(job.name for job in problem.jobs)
        counted = any(order.quantity for order in problem.orders) or any(job.quantity for job in problem.jobs)
        revised = old and any(not standing.revisions.keys().isdisjoint(each.lane.ids) for each in dispatches)
        ends_apart = len(standing.orders) < len(jobs) or jobs["wait"].any()
        safe_end = "Order's safe end" if ends_apart else "Safe end"

        def of_job(key: str, title: str, text: Callable[[Dispatch, int], str], numeric: bool = True) -> Column:
            return Column(key, title, lambda line: text(line.dispatch, line.row) if line.part == "job" else "", numeric)

        every = [
            (len(dispatches) > 1, Column("machine", "Machine", lambda line: line.dispatch.lane.name, False)),
            (True, of_job("place", "#", lambda _, row: str(row + 1))),
            (True, Column("id", "Job", partial(_title, with_length=not named), False)),
            (named, Column("name", "Name", _name, False)),
            (True, Column("start", "Start" + time, partial(_time, ending=False))),
            (True, Column("end", "End" + time, partial(_time, ending=True))),
            (due, of_job("due", "Due" + time, Dispatch.due)),
            (due, of_job("status", "On time", Dispatch.status)),
            (revised, of_job("revision", "Changed", Dispatch.revision, False)),
            (problem.worked_out(ids_hide_orders), of_job("order", "Order", lambda d, row: d.job(row).order, False)),
            (counted, of_job("quantity", "Quantity", _quantity)),
            (old, of_job("old_start", "Old start" + time, partial(_old, ending=False))),
            (old, of_job("old_end", "Old end" + time, partial(_old, ending=True))),
            (ends_apart, of_job("order_end", "Order ends" + time, _order_end)),
            (standing.replayed, of_job("safe_end", safe_end + time, _safe_end)),
            (jobs["max_resource"].any(), of_job("saved", "Sped up by", lambda d, row: _amount(d, d.saved[row]))),
            (
                any(each.lane.setup.any() for each in dispatches),
                of_job("setup", "Setup", lambda d, row: _amount(d, d.lane.setup[row])),
            ),
            ((jobs["family"] >= 0).any(), of_job("family", "Family", lambda d, row: d.job(row).family or "", False)),
        ]
        keys = problem.worked_out(detail_names)
        details = (of_job(f"detail {key}", key, partial(Dispatch.detail, key=key), False) for key in keys)
        return [column for wanted, column in every if wanted] + list(details)


def _title(line: Line, with_length: bool) -> str:
    if line.part == "job":
        return line.id
    return ("Planned stop" if line.part == "stop" else line.part.capitalize()) + f" {_name(line)}" * with_length


def _name(line: Line) -> str:
    """A buffer or a service has its length there."""
    if line.part == "stop":
        return line.stop[0]
    if line.part == "job":
        return line.dispatch.name(line.row)
    return line.dispatch.formats.duration(line.dispatch.lane.placements[line.part][line.row])


def _time(line: Line, ending: bool) -> str:
    return line.dispatch.formats.cell(line.span[ending])


def _amount(dispatch: Dispatch, time: float) -> str:
    return dispatch.formats.duration(time) if time >= dispatch.formats.hour / 36_000 else ""


def _order_end(dispatch: Dispatch, row: int) -> str:
    return dispatch.formats.cell(dispatch.standing.timetable.order_end[dispatch.orders[row]])


def _safe_end(dispatch: Dispatch, row: int) -> str:
    end = dispatch.standing.safe_end.get(dispatch.order(row).id)
    return "" if end is None else dispatch.formats.cell(end)


def _quantity(dispatch: Dispatch, row: int) -> str:
    return "" if (quantity := dispatch.quantity(row)) is None else pieces(quantity)


def old_time(dispatch: Dispatch, row: int, ending: bool) -> float | None:
    """The start or the end that a job had in the old timetable, if it was there and has changed."""
    old, job = dispatch.standing.old, dispatch.lane.jobs[row]
    if old is None or not dispatch.retimed[row] or old.machine[job] == NONE:
        return None
    return float((old.end if ending else old.start)[job])


def _old(dispatch: Dispatch, row: int, ending: bool) -> str:
    return "" if (time := old_time(dispatch, row, ending)) is None else dispatch.formats.cell(time)
