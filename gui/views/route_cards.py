"""The card that travels with an order's parts: every step, with boxes to sign it off."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QSizeF

from gui.formats import Formats, number, pieces
from gui.printing.pages import Block, paginated, paragraph, tiles
from gui.printing.printout import Printout
from gui.printing.tables import Cell, Head, TableRow
from gui.tables.handovers import Handovers
from gui.views.sheet_parts import GOOD, INITIALS, SCRAP, footnote, heading, in_sections
from gui.wording.figures import listed
from solver.model.history import JobRecord
from solver.model.job import Job
from solver.plan.document import Plan

_HEADS = [Head("Step", True), Head("Job", whole=True), Head("Machine"), Head("Pieces", True)]
_HEADS += [Head("Setup", True), Head("Run", True)]
_HEADS += [Head("Start", True), Head("End", True), Head("Notes", optional=True), Head("Date", blank=True)]
_HEADS += [GOOD, SCRAP, INITIALS]


@dataclass(frozen=True)
class RouteCards(Printout):
    title: str
    plan: Plan
    orders: Sequence[str]

    @property
    def name(self) -> str:
        return f"Route card {self.orders[0]}" if len(self.orders) == 1 else f"{self.title} route cards"

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        handovers, index_of = Handovers(self.plan), self.plan.problem.routing.index_of
        cards = (_card(handovers, index_of[order], size.width()) for order in self.orders)
        return [page for card in cards for page in paginated(list(card), size.height())]


def _card(handovers: Handovers, index: int, width: float) -> Iterator[Block]:
    plan, formats, routing = handovers.plan, handovers.formats, handovers.routing
    order, jobs = routing.orders[index], routing.jobs_of[index]
    notes = ["Keep this card with the parts, and fill in each step when it is done."]
    yield from heading(f"Route card: {order.id:.200}", notes, width)
    quantity = order.quantity or plan.jobs[jobs[0]].quantity
    facts = {
        "Customer": f"{order.customer:.40}",
        "Part": " ".join(filter(None, [f"{order.part:.30}", f"{order.name:.40}"])),
        "Pieces": pieces(quantity) if quantity else "",
        "Material": formats.due(order.release or None, ending=False),
        "Due": formats.due(order.due),
        "Planned to ship": formats.day(float(plan.timetable.order_end[index])),
    }
    yield from tiles({title: text for title, text in facts.items() if text}, width)
    others = {key: text for key, text in order.details.items() if text and key.casefold() not in ("part", "customer")}
    yield from (paragraph(f"{key}: {text}", width) for key, text in others.items())
    done = [_finished_row(record, formats) for record in handovers.finished.get(order.id, ())]
    rows = done + [_open_row(plan, job, formats) for job in jobs]
    yield from in_sections(_HEADS, rows, lambda _: "Routing", lambda row: row, width)
    assemblies = (plan.jobs[each] for job in jobs for each in routing.followers[job] if routing.order_of[each] != index)
    if into := list(dict.fromkeys(job.order or job.id for job in assemblies)):
        yield footnote(f"The parts then go into {listed(into, 8)}.", width)


def _named(job: Job) -> list[Cell]:
    return [number(job.step) * bool(job.order), (job.name, job.id) if job.name else job.id]


def _open_row(plan: Plan, index: int, formats: Formats) -> TableRow:
    job, timetable = plan.jobs[index], plan.timetable
    lane = timetable.lanes[timetable.machine[index]]
    setup = float(lane.setup[lane.ids.index(job.id)])
    lengths = [formats.on_the_floor(time) * (time > 0) for time in (setup, float(timetable.length[index]) - setup)]
    notes = [f"Needs {listed(job.after, 8)} first"] * bool(job.after)
    notes += [f"Then wait {formats.elapsed(job.wait)}"] * bool(job.wait)
    notes += [f"{key}: {text}" for key, text in job.details.items() if text and job.order]
    cells = [
        *_named(job),
        (lane.name, "outside" * lane.unlimited),
        pieces(job.quantity) if job.quantity else "",
        *lengths,
    ]
    cells += [formats.moment(float(times[index])) for times in (timetable.start, timetable.end)]
    return TableRow([*cells, ". ".join(notes), "", "", "", ""], strong=[1], boxes=range(len(_HEADS) - 4, len(_HEADS)))


def _finished_row(record: JobRecord, formats: Formats) -> TableRow:
    scrap = f", {pieces(record.scrap)} scrapped" * bool(record.scrap)
    return TableRow([*_named(record.job), record.machine, *[""] * 4, f"done{scrap}", *[""] * 5], aside=True)
