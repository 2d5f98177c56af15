"""The list of the setups that one crew has to do, across all its machines."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gui.formats import counted, day_text
from gui.printing.pages import Block
from gui.printing.tables import Head, TableRow
from gui.tables.work_list import Item, WorkList
from gui.views.sheet_parts import INITIALS, footnote, heading, in_sections, job_cell, name_cell, reach
from solver.engine.hours import slack
from solver.model.crew import Crew
from solver.model.shifts import Shift


class _Setup(NamedTuple):
    work: WorkList
    row: int
    shift: Shift | None
    item: Item  # from its start to the end of the setup


def setter_sheet(title: str, crew: Crew | None, lists: Sequence[WorkList], last: date, width: float) -> Iterator[Block]:
    """For the setups of these machines. With no crew, it is for whoever does them."""
    every = sorted((setup for work in lists for setup in _setups(work)), key=lambda setup: setup.item.start)
    setups = [setup for setup in every if not setup.shift or setup.shift.day <= last]
    formats = lists[0].formats
    total = formats.hours(sum(setup.work.lane.setup[setup.row] for setup in setups))
    notes = [f"{title:.80}.", reach(last)]
    notes.append(f"{counted(len(setups), 'setup')}, {total} in all." if setups else "There is nothing to set up.")
    if any(setup.work.dispatch.changed(setup.row) for setup in setups):
        notes.append("▶ marks what has changed since the last sheet.")
    yield from heading(f"{crew.name:.80}: setup list" if crew else "Setup list", notes, width)

    unit = "" if formats.clock else f" ({formats.symbol})"
    heads = [Head("Start" + unit, True), Head("Setter", True), Head("Machine"), Head("Job", whole=True), Head("Name")]
    heads += [Head("Setup", True), Head("Ready by" + unit, True), Head("Takes down"), Head("Parts from")]
    heads += [Head("Family", optional=True, dispensable=True), INITIALS]
    setters = _shared_out(setups, crew.size if crew else 1)

    def row_of(index: int) -> TableRow:
        work, row, shift, item = setups[index]
        job, order, marked = work.dispatch.job(row), work.dispatch.order(row), work.dispatch.changed(row)
        before = work.lane.ids[row - 1] if row else work.plan.machines[work.lane.machine].family or ""
        cells = ["▶ " * marked + work.time(item, shift), setters[index], work.lane.name, job_cell(job, order)]
        cells += [name_cell(job, order), work.setup_and_run(row)[0], work.time(item, shift, ending=True), before]
        cells += [work.handovers.source(work.lane.jobs[row]), job.family or "", ""]
        return TableRow(cells, marked, strong=(2, 3), boxes=[len(heads) - 1])

    def caption(index: int) -> str:
        return day_text(shift.day, year=True) if (shift := setups[index].shift) else ""

    yield from in_sections(heads, range(len(setups)), caption, row_of, width)
    if later := len(every) - len(setups):
        yield footnote(f"After this list: {counted(later, 'setup')}.", width)


def _setups(work: WorkList) -> Iterator[_Setup]:
    """Those that are ahead or under way, each in the first shift that lists its job."""
    now, seen = work.plan.now, set[int]()
    for shift, items in work.sections:
        for item in items:
            if item.kind == "job" and (row := item.row) is not None and row not in seen:
                seen.add(row)
                if work.setup_and_run(row)[0] and (end := float(work.lane.setup_end[row])) > now + slack(now):
                    yield _Setup(work, row, shift, item._replace(end=end))


def _shared_out(setups: Sequence[_Setup], size: int) -> list[str]:
    """Which setter does each: the one who has been free for longest. A single one needs no number."""
    free, numbers = [-float("inf")] * min(size, len(setups)), []
    for setup in setups:
        setter = free.index(min(free))
        free[setter] = setup.item.end
        numbers.append(str(setter + 1) * (size > 1))
    return numbers
