"""The list for whoever sends work out to suppliers, and collects it."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gui.formats import counted, day_text, pieces, time_text
from gui.printing.pages import Block
from gui.printing.tables import Head, TableRow
from gui.tables.work_list import WorkList
from gui.views.sheet_parts import GOOD, INITIALS, SCRAP, footnote, heading, in_sections, job_cell, name_cell, reach
from solver.engine.hours import slack

_SEND, _COLLECT = "Send", "Collect"


class _Errand(NamedTuple):
    time: float
    verb: str
    work: WorkList
    row: int

    @property
    def day(self) -> date:
        if not (clock := self.work.clock):
            return date.min
        return clock.day_of(self.time) if self.verb == _COLLECT else clock.minute(clock.instant(self.time)).date()


def outside_sheet(title: str, lists: Sequence[WorkList], last: date, width: float) -> Iterator[Block]:
    """For these unlimited machines. What is away already is listed however late it comes back."""
    every = sorted((errand for work in lists for errand in _errands(work)), key=lambda each: (each.time, each.verb))
    unsent = {(each.work, each.row) for each in every if each.verb == _SEND}
    errands = [each for each in every if each.day <= last or (each.work, each.row) not in unsent]
    sent, collected = (sum(each.verb == verb and each.day <= last for each in errands) for verb in (_SEND, _COLLECT))
    notes = [f"{title:.80}.", reach(last), f"{counted(sent, 'operation')} to send, and {collected} to collect."]
    if any(each.verb == _SEND and each.work.dispatch.changed(each.row) for each in errands):
        notes.append("▶ marks what has changed since the last sheet.")
    yield from heading("Outside work: send and collect", notes, width)

    formats = lists[0].formats
    unit = "" if formats.clock else f" ({formats.symbol})"
    heads = [Head("Time" + unit, True), Head("What"), Head("Supplier"), Head("Job", whole=True), Head("Name")]
    heads += [Head("Pieces", True), Head("From"), Head("Back"), Head("To"), Head("Due" + unit, True)]
    heads += [GOOD, SCRAP, INITIALS]

    def row_of(errand: _Errand) -> TableRow:
        time, verb, work, row = errand
        dispatch, index, sending, clock = work.dispatch, work.lane.jobs[row], verb == _SEND, work.clock
        job, order, marked = dispatch.job(row), dispatch.order(row), sending and dispatch.changed(row)
        when = time_text(clock.minute(clock.instant(time))) if clock and errand.day <= last else formats.cell(time)
        cells = ["▶ " * marked + when, verb, work.lane.name, job_cell(job, order), name_cell(job, order)]
        cells.append(pieces(quantity) if (quantity := dispatch.quantity(row)) else "")
        if sending:
            cells += [work.handovers.source(index), formats.day(float(work.lane.end[row])), ""]
        else:
            cells += ["", "", work.handovers.destination(index)]
        boxes = range(len(heads) - (1 if sending else 3), len(heads))
        return TableRow([*cells, dispatch.due(row), "", "", ""], marked, strong=(1, 3), boxes=boxes)

    def caption(errand: _Errand) -> str:
        return "Still away" if errand.day > last else day_text(errand.day, year=True) * bool(formats.clock)

    yield from in_sections(heads, errands, caption, row_of, width)
    if later := len(unsent) - sent:
        yield footnote(f"After this list: {counted(later, 'operation')} to send.", width)


def _errands(work: WorkList) -> Iterator[_Errand]:
    lane, now = work.lane, work.plan.now
    for row, (start, end) in enumerate(zip(lane.start.tolist(), lane.end.tolist(), strict=True)):
        if row >= lane.started:
            yield _Errand(start, _SEND, work, row)
        if row >= lane.started or end > now + slack(now):
            yield _Errand(end, _COLLECT, work, row)
