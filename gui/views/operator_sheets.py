"""The sheet that an operator works from. Each machine's begins on a new page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSizeF

from gui.formats import machine_label
from gui.printing.pages import Block, paginated, paragraph
from gui.printing.printout import Printout
from gui.printing.tables import Head, Table, TableRow
from gui.tables.dispatch import detail_names, ids_hide_orders
from gui.tables.work_list import Item, Section, WorkList, work_lists
from gui.theme import LIGHT
from gui.wording.figures import listed
from solver.engine.timetable import Timetable
from solver.model.shifts import Shift
from solver.plan.document import Plan

#: It is read standing up.
_TYPE_SIZE = 12

_Cell = Callable[[Item, Shift | None], str]


@dataclass(frozen=True)
class OperatorSheets(Printout):
    title: str
    plan: Plan
    machine: int | None  # or all that have work, or have had some taken away
    old: Timetable | None  # what the floor had before

    @property
    def name(self) -> str:
        whose = "" if self.machine is None else f" for {self.plan.problem.names[self.machine]}"
        return f"{self.title} operator's sheet{whose}"

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        machines = range(len(self.plan.machines)) if self.machine is None else [self.machine]
        lists = work_lists(self.plan, self.old, machines)
        sheets = (
            _sheet(self.title, work, size.width()) for work in [w for w in lists if w.sections or w.gone] or lists[:1]
        )
        return [page for sheet in sheets for page in paginated(list(sheet), size.height(), whole_tables=True)]


def _sheet(title: str, work: WorkList, width: float) -> Iterator[Block]:
    name = work.lane.name
    yield paragraph(f"{name or title:.80}: operator's sheet", width, 22, bold=True, after=2)
    items = [item for section in work.sections for item in section.items]
    marked = any(work.dispatch.changed(item.row) for item in items if item.kind == "job" and item.row is not None)
    notes = [f"{title:.80}."] * (name not in ("", title))
    notes.append("Work down the list, and tick each line when it is done." if items else "There is nothing to run.")
    notes += ["▶ marks a job whose place, speed or shift has changed since the last sheet."] * marked
    yield paragraph(" ".join(notes), width, colour=LIGHT.muted)
    if gone := [f"{job:.80} (now on {machine:.40})" for job, machine in work.gone.items()]:
        yield paragraph(f"No longer on this machine: {listed(gone, 20)}.", width, bold=True)
    yield from work_table(work, work.sections, width)


def work_table(work: WorkList, sections: Sequence[Section], width: float) -> list[Block]:
    """With only the columns that have something to say."""
    heads, cells = zip(*_columns(work), strict=True)
    texts = [[[cell(item, shift) for cell in cells] for item in items] for shift, items in sections]
    used = [k for k in range(len(heads)) if any(row[k] for part in texts for row in part)]
    if not used:
        return []

    def row_of(item: Item, text: list[str]) -> TableRow:
        marked = item.kind == "job" and item.row is not None and not item.carried and work.dispatch.changed(item.row)
        shown = [text[k] for k in used]
        shown[0] = "▶ " * marked + shown[0]
        strong = [used.index(1)] * (item.kind != "buffer")
        return TableRow(shown, marked, (), item.kind in ("buffer", "stop"), strong, item.kind in ("job", "service"))

    rows = [list(map(row_of, section.items, part)) for section, part in zip(sections, texts, strict=True)]
    table = Table([heads[k] for k in used], [row for part in rows for row in part], width, _TYPE_SIZE)
    whose = f"{machine_label(work.plan.problem, work.lane.machine):.60}"
    captions = (": ".join(filter(None, [whose, work.caption(shift)])) for shift, _ in sections)
    return [block for part, caption in zip(rows, captions, strict=True) for block in table.blocks(part, caption)]


def _columns(work: WorkList) -> list[tuple[Head, _Cell]]:
    dispatch, unit = work.dispatch, "" if work.clock else f" ({work.formats.symbol})"
    names_orders, details = work.plan.problem.worked_out(ids_hide_orders), work.plan.problem.worked_out(detail_names)

    def of_job(text: Callable[[int], str], again: bool = True) -> _Cell:
        """`again` in the later shifts that the job runs into."""
        return lambda s, _: text(s.row) if s.kind == "job" and s.row is not None and (again or not s.carried) else ""

    def with_progress(text: Callable[[int, bool], str]) -> _Cell:
        return lambda s, _: text(s.row, s.carried) if s.kind == "job" and s.row is not None else ""

    def what(item: Item, _: Shift | None) -> str:
        return item.name or work.lane.ids[item.row or 0]

    return [
        (Head("Start" + unit, True), work.time),
        (Head("Job", whole=True), what),
        (Head("Name"), of_job(dispatch.name)),
        (Head("Order", optional=True), of_job(lambda row: dispatch.job(row).order * names_orders)),
        (Head("Quantity", True), with_progress(work.quantity)),
        (Head("Setup", True), of_job(lambda row: work.setup_and_run(row)[0], again=False)),
        (Head("Run", True), of_job(lambda row: work.setup_and_run(row)[1], again=False)),
        (Head("End" + unit, True), partial(work.time, ending=True)),
        (Head("Due" + unit, True), of_job(dispatch.due)),
        (Head("How", optional=True), with_progress(work.instruction)),
        (Head("Changed", optional=True), of_job(dispatch.revision, again=False)),
        *((Head(key, optional=True), of_job(partial(dispatch.detail, key=key))) for key in details),
        (Head("Family", optional=True, dispensable=True), of_job(lambda row: dispatch.job(row).family or "")),
    ]
