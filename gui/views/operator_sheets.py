"""The sheet that the operator of one machine works from."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial

from gui.formats import counted, machine_label
from gui.printing.pages import Block, paragraph
from gui.printing.tables import Cell, Head, TableRow
from gui.tables.dispatch import detail_names
from gui.tables.work_list import Item, Section, WorkList
from gui.views.sheet_parts import GOOD, INITIALS, SCRAP, footnote, heading, in_sections, job_cell, name_cell, reach
from gui.wording.figures import listed
from solver.model.shifts import Shift

_Column = tuple[Head, Callable[[Item, Shift | None], Cell]]


def operator_sheet(title: str, work: WorkList, last: date, width: float) -> Iterator[Block]:
    """With the shifts up to those of the `last` day."""
    name, sections = work.lane.name, work.sections_until(last)
    rows = {item.row for each in sections for item in each.items if item.kind == "job" and item.row is not None}
    notes = [f"{title:.80}." * (name not in ("", title)), reach(last)]
    notes.append("Work down the list, and fill in each line when you leave it." if rows else "There is nothing to run.")
    if any(map(work.dispatch.changed, rows)):
        notes.append("▶ marks what has changed since the last sheet.")
    yield from heading(f"{name or title:.80}: operator's sheet", notes, width)
    if gone := [f"{job:.80} (now on {machine:.40})" for job, machine in work.gone.items()]:
        yield paragraph(f"No longer on this machine: {listed(gone, 20)}.", width, bold=True)
    yield from work_table(work, sections, width)
    later = (item for each in work.sections[len(sections) :] for item in each.items)
    if coming := [item for item in later if item.kind == "job" and not item.carried]:
        first = f"{work.lane.ids[coming[0].row or 0]:.80} on {work.formats.moment(coming[0].start)}"
        yield footnote(f"After this sheet: {counted(len(coming), 'operation')}, beginning with {first}.", width)


def work_table(work: WorkList, sections: Sequence[Section], width: float) -> list[Block]:
    """With only the columns that have something to say, and with boxes to fill in."""
    heads, cells = zip(*_columns(work), strict=True)
    whose, end = f"{machine_label(work.plan.problem, work.lane.machine):.60}", len(heads) + 3

    def row_of(line: tuple[Shift | None, Item]) -> TableRow:
        shift, item = line
        marked = item.kind == "job" and item.row is not None and not item.carried and work.dispatch.changed(item.row)
        texts = ["▶ " * marked + work.time(item, shift), *(cell(item, shift) for cell in cells[1:]), "", "", ""]
        boxes = range(end - {"job": 3, "service": 1}.get(item.kind, 0), end)
        return TableRow(texts, marked, (), item.kind in ("buffer", "stop"), [1] * (item.kind != "buffer"), boxes)

    def caption(line: tuple[Shift | None, Item]) -> str:
        return ": ".join(filter(None, [whose, work.caption(line[0])]))

    lines = [(shift, item) for shift, items in sections for item in items]
    return in_sections([*heads, GOOD, SCRAP, INITIALS], lines, caption, row_of, width)


def _columns(work: WorkList) -> list[_Column]:
    dispatch, unit = work.dispatch, "" if work.clock else f" ({work.formats.symbol})"
    handovers, jobs = work.handovers, work.lane.jobs

    def of_job(text: Callable[[int], Cell], again: bool = True) -> Callable[[Item, Shift | None], Cell]:
        """`again` in the later shifts that the job runs into."""
        return lambda s, _: text(s.row) if s.kind == "job" and s.row is not None and (again or not s.carried) else ""

    def with_progress(text: Callable[[int, bool], str]) -> Callable[[Item, Shift | None], Cell]:
        return lambda s, _: text(s.row, s.carried) if s.kind == "job" and s.row is not None else ""

    def what(item: Item, _: Shift | None) -> Cell:
        return item.name or job_cell(dispatch.job(item.row or 0), dispatch.order(item.row or 0))

    def detail(row: int, key: str) -> str:
        """An order's part and customer stand under the name and the id."""
        text, order = dispatch.detail(row, key), dispatch.order(row)
        is_shown = key.casefold() in ("part", "customer") and text in (order.part, order.customer)
        return "" if dispatch.job(row).order and is_shown else text

    details = work.plan.problem.worked_out(detail_names)
    return [
        (Head("Start" + unit, True), work.time),
        (Head("Job", whole=True), what),
        (Head("Name"), of_job(lambda row: name_cell(dispatch.job(row), dispatch.order(row)))),
        (Head("Pieces", True), with_progress(work.quantity)),
        (Head("Setup", True), of_job(lambda row: work.setup_and_run(row)[0], again=False)),
        (Head("Run", True), of_job(lambda row: work.setup_and_run(row)[1], again=False)),
        (Head("End" + unit, True), partial(work.time, ending=True)),
        (Head("Due" + unit, True), of_job(dispatch.due)),
        (Head("From"), of_job(lambda row: handovers.source(jobs[row]), again=False)),
        (Head("To"), of_job(lambda row: handovers.destination(jobs[row]))),
        (Head("How", optional=True), with_progress(work.instruction)),
        (Head("Changed", optional=True), of_job(dispatch.revision, again=False)),
        *((Head(key, optional=True), of_job(partial(detail, key=key))) for key in details),
        (Head("Family", optional=True, dispensable=True), of_job(lambda row: dispatch.job(row).family or "")),
    ]
