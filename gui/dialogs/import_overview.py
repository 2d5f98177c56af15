"""What an import comes to: its totals, the load of each work centre, and a few orders written out."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gui.dialogs.tables.choices import heading, plain_label
from gui.dialogs.tables.grids import Grid, Shown
from gui.formats import Formats, counted, date_entry, number
from gui.theme import colours, translucent
from gui.widgets import column, row
from solver.files.job_import.merging import Outcome
from solver.files.job_import.working_hours import week_of
from solver.model.job import Job
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.centres import by_name_or_centre
from solver.plan.loads import Load, loads, totals

_SAMPLES = 3
_MOST_STEPS = 12
_LOAD_HEADERS = ("Work centre", "Machines", "Operations", "Work (h)", "Capacity (h)", "Load")


class Overview(NamedTuple):
    headline: str
    loads: list[Load]
    samples: list[tuple[str, str]]  # an order, and its routing


def overview_of(outcome: Outcome) -> Overview | None:
    """For the worker's thread."""
    if not (plan := outcome.plan) or not outcome.jobs:
        return None
    ids, routing = {job.id for job in outcome.jobs.values()}, plan.problem.routing
    listed = [index for index, jobs in enumerate(routing.jobs_of) if any(plan.ids[job] in ids for job in jobs)]
    finished = set(outcome.news.finished)
    away = {machine.centre for machine in plan.machines if machine.unlimited}

    def jobs_of(order: int) -> list[Job]:
        return [plan.jobs[job] for job in routing.jobs_of[order] if plan.ids[job] not in finished]

    # A wrong unit shows best in the longest order, and a supplier is the likeliest step to be misread.
    longest = max(
        listed, key=lambda order: sum(job.duration for job in jobs_of(order) if away.isdisjoint(job.machines or ()))
    )
    sent = [order for order in listed if any(away.intersection(job.machines or ()) for job in jobs_of(order))]
    chosen = list(dict.fromkeys([listed[0], *sent[:1], longest, *listed[:_SAMPLES]]))[:_SAMPLES]
    return Overview(totals(plan, ids), loads(plan, finished), [_written_out(plan, jobs_of(order)) for order in chosen])


def _written_out(plan: Plan, jobs: Sequence[Job]) -> tuple[str, str]:
    formats, order, machines = Formats(plan), plan.problem.order_of(jobs[0].id), by_name_or_centre(plan)
    facts = [f"{order.id:.40}", f"{order.name:.40}", *(f"{text:.40}" for text in list(order.details.values())[:2])]
    facts += [f"{number(order.quantity)} pieces"] if order.quantity else []
    for word, moment in (("not before", order.release), ("due", order.due)):
        facts += (
            [f"{word} {date_entry(moment) if isinstance(moment, str) else formats.duration(moment)}"] if moment else []
        )

    def step(job: Job) -> str:
        there = [machine for name in job.machines or () for machine in machines[name]]
        time = formats.duration(job.duration) + f" + {formats.duration(job.setup or 0)} setup" * bool(job.setup)
        if there and there[0].unlimited and there[0].shifts:
            days = convert(job.duration, plan.time_unit, "days") / week_of(there[0].shifts).day
            time = f"{number(days, 2)} working day{'s' * (days != 1)} outside"
        where = " or ".join(job.machines or ())[:60]
        parts = [f"{job.name:.40}" * bool(job.order), where, time]
        parts += [f"then waits {formats.duration(job.wait)}"] * bool(job.wait)
        parts += [f"after {', '.join(job.after):.60}"] * bool(job.after)
        return f"{number(job.step)}  " * bool(job.order and job.step) + ", ".join(filter(None, parts))

    lines = [step(job) for job in jobs[:_MOST_STEPS]]
    lines += [f"and {counted(len(jobs) - _MOST_STEPS, 'more operation')}"] * (len(jobs) > _MOST_STEPS)
    return " · ".join(filter(None, facts)), "\n".join(lines)


def load_text(load: Load) -> str:
    if load.outside:
        return "outside"
    if load.available is None:
        return "nothing is due"
    return "all overdue" if load.share is None else f"{load.share:.0%}"


class _LoadBars(QStyledItemDelegate):
    shares: Sequence[float | None] = ()

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if share := self.shares[index.row()]:
            bar = option.rect.adjusted(2, 3, -2, -3)
            bar.setWidth(max(2, round(bar.width() * min(share, 1))))
            painter.fillRect(bar, translucent(colours().late if share > 1 else colours().job, 0.8))
        super().paint(painter, option, index)


class OverviewPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline, self.origin = plain_label(), plain_label(colour=colours().muted)
        self.headline.setStyleSheet(f"font-weight: bold; font-size: {1.4 * self.font().pointSizeF():.1f}pt")
        self.loads, self._bars = Grid("The load of each work centre"), _LoadBars(self)
        self.loads.setItemDelegateForColumn(len(_LOAD_HEADERS) - 1, self._bars)
        self.samples = Grid("Some orders as they will be imported")
        self.samples.horizontalHeader().hide()
        self.samples.setShowGrid(False)
        self._samples_heading = heading("")
        self._hint = hint = plain_label(
            "Load is the work that is due, against the capacity up to the last due date.", colours().muted
        )
        self._body = QWidget()
        self._body.setLayout(
            row(column(heading("Work centres"), self.loads, hint), column(self._samples_heading, self.samples))
        )
        self._empty = plain_label("The totals will show here once the table can be read.", colours().muted)
        layout = column(self.headline, self.origin, self._body, self._empty, margin=10)
        layout.setStretchFactor(self._body, 1)
        layout.setStretchFactor(self._empty, 1)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(layout)

    def show_overview(self, overview: Overview | None, origin: str = "") -> None:
        for widget in (self.headline, self._body):
            widget.setVisible(overview is not None)
        self._empty.setVisible(overview is None)
        self.origin.setText(origin)
        self.origin.setVisible(bool(origin))
        if overview is None:
            return
        self.headline.setText(overview.headline)
        rows = [_cells(load) for load in overview.loads]
        self._bars.shares = [load.share for load in overview.loads]
        is_dated = any(load.available is not None for load in overview.loads)
        self._hint.setVisible(is_dated)
        self.loads.show_cells(
            _LOAD_HEADERS if is_dated else _LOAD_HEADERS[:-2], len(rows), lambda index, place: rows[index][place]
        )
        lines = []
        for title, routing in overview.samples:
            lines += [Shown(title, bold=True), *(Shown(f"    {step}") for step in routing.split("\n"))]
        self._samples_heading.setText(f"{counted(len(overview.samples), 'order')} written out")
        self.samples.show_cells([""], len(lines), lambda index, _: lines[index])


def _cells(load: Load) -> list[Shown]:
    def hours(value: float | None) -> Shown:
        return Shown("" if value is None or load.outside else number(round(value, 1 if value < 100 else 0)), right=True)

    counts = (Shown("" if load.outside else number(load.machines), right=True), Shown(number(load.jobs), right=True))
    is_over = not load.outside and load.available is not None and load.due_hours > load.available
    name = Shown(load.centre or "The machine")
    return [name, *counts, hours(load.hours), hours(load.available), Shown(load_text(load), bold=is_over)]
