"""The planner's report on the schedule on show, or the change sheets of its breakdown."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QSizeF

from gui.charts.gantt_layout import Window, whole_window
from gui.formats import about, cost, counted
from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.printout import Printout
from gui.printing.schedule_blocks import (
    board_blocks,
    dispatch_list,
    gantt_block,
    is_small,
    order_table,
    routing_list,
)
from gui.tables.arranged_listing import Arrangement
from gui.tables.dispatch import Dispatch
from gui.tables.listing import Listing
from gui.tables.order_list import OrderList, finished_steps
from gui.theme import LIGHT
from gui.views.change_sheets import change_sheets
from gui.views.schedule import View, close_up
from gui.wording import figures as wording
from gui.wording import recoveries as recovery_wording
from gui.wording import services as service_wording
from solver.engine.figures import key_figures
from solver.model.history import History
from solver.plan.assessment import Assessment, Score

_JOBS_TO_A_STRIP, _MOST_STRIPS = 45, 3
_MONEY = ("Operating cost", "Expected recovery", "Total")


@dataclass(frozen=True)
class Report(Printout):
    title: str
    view: View
    assessment: Assessment | None
    trial: bool = False  # the view is of a breakdown that is not recorded
    change_sheet: bool = False
    history: History = field(default_factory=History)

    @property
    def name(self) -> str:
        return self.title + " change sheet" * self.change_sheet

    @property
    def machine(self) -> Dispatch | None:
        """The machine that it is for, if it leaves others out."""
        dispatches = self.view.dispatches
        return dispatches[0] if len(dispatches) < len(self.view.standing.problem.machines) else None

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        if self.change_sheet:
            return change_sheets(self.title, self.view, self.trial, size)
        return pages.paginated(list(_schedule(self, size)), size.height())


def _schedule(report: Report, size: QSizeF) -> Iterator[Block]:
    """A whole shop with routings is told order by order. Any other is told machine by machine."""
    view, width, standing = report.view, size.width(), report.view.standing
    yield from _summary(report, width)
    orders = None
    if report.machine is None and len(standing.orders) < len(standing.problem.jobs):
        orders = OrderList(standing, report.history, finished_steps(report.history), Arrangement())
        yield from order_table(orders, width)
    if view.scene:
        yield from _gantts(view, size)
        yield paragraph(_notes(view, by_order=orders is not None), width, pages.SMALL, colour=LIGHT.muted, after=8)
    if orders is not None:
        yield from routing_list(Listing(*view.dispatches), orders.orders, width)
        return
    for dispatch in filter(len, view.dispatches):
        caption = f"{dispatch.lane.name}: {_extent([dispatch], zone=False)}" if len(view.dispatches) > 1 else ""
        yield from dispatch_list(Listing(dispatch), width, caption)


def _summary(report: Report, width: float) -> Iterator[Block]:
    view, assessment, machine = report.view, report.assessment, report.machine
    of = "" if machine is None else f" of {machine.lane.name}"
    yield paragraph(f"{report.title}: {'adjusted ' * bool(view.option)}schedule{of}", width, 22, bold=True, after=2)
    trial = " A trial: this breakdown is not recorded." if report.trial else ""
    yield paragraph(_extent(view.dispatches) + trial, width, colour=LIGHT.muted)
    figures = _figures(report)
    if machine is None and not report.trial and (headline := _headline(view)):
        figures.pop("Orders late", None)
        yield paragraph(headline, width, 17, bold=True, before=6, after=0)
    yield from pages.tiles(figures, width)
    if option := view.option:
        yield paragraph(recovery_wording.what_happened(option), width)
        yield paragraph(f"{recovery_wording.title(option)}. {recovery_wording.in_full(option)}", width)
    if assessment and not report.trial:
        whole = "" if machine is None else "All machines together: "
        if bought := service_wording.what_they_buy(assessment):
            yield paragraph(whole + bought, width)
        outlook = whole + _against_due_dates(assessment) + wording.outlook(assessment)
        yield paragraph(outlook, width, pages.SMALL, colour=LIGHT.bad if assessment.refusal else LIGHT.muted)


def _headline(view: View) -> str:
    late, at_risk, due = view.standing.trouble(np.arange(len(view.standing.orders)))
    trouble = [f"{count:,} {word}" for count, word in ((at_risk, "at risk"), (late, "late")) if count]
    return ", ".join([f"{due - late - at_risk:,} of {counted(due, 'order')} on time", *trouble]) if due else ""


def _extent(dispatches: Sequence[Dispatch], zone: bool = True) -> str:
    problem, formats, jobs = dispatches[0].lane.problem, dispatches[0].formats, sum(map(len, dispatches))
    orders = len(np.unique(np.concatenate([each.orders for each in dispatches])))
    text = f"{counted(jobs, 'operation')} of {counted(orders, 'order')}" if problem.orders else counted(jobs, "job")
    text += f" on {len(dispatches)} machines" * (len(dispatches) > 1)
    if busy := [each.lane for each in dispatches if len(each)]:
        first, last = min(lane.start.min() for lane in busy), max(lane.finish for lane in busy)
        text += f", from {formats.moment(first)} to {formats.moment(last)}"
    return text + (f" ({problem.calendar.time_zone})." if zone and problem.calendar else ".")


def _figures(report: Report) -> dict[str, str]:
    assessment, option, timetable = report.assessment, report.view.option, report.view.standing.timetable
    score = assessment.in_force if assessment and not report.trial else Score(key_figures(timetable), math.nan)
    currency = option.plan.currency if option else assessment.plan.currency if assessment else ""
    if report.machine is not None:
        cells = wording.machine_cells(report.machine)
    else:
        shown = score._replace(expected_recovery_cost=math.nan) if option else score
        cells = wording.figure_cells(shown, timetable.problem, currency)
    if assessment and wording.costs_are_guessed(assessment.plan):
        cells = {title: text for title, text in cells.items() if title not in _MONEY}
    return cells | ({"Recovery cost": cost(option.recovery.cost, currency)} if option else {})


def _gantts(view: View, size: QSizeF) -> Iterator[Block]:
    """The whole plan in strips of time, and a breakdown close up as well."""
    scene, width = view.scene, size.width()
    assert scene
    whole = whole_window(scene)
    strips = min(_MOST_STRIPS, math.ceil(max(1, *map(len, view.dispatches)) / _JOBS_TO_A_STRIP))
    strips = 1 if any(lane.reference for lane in scene.lanes) else strips
    windows = [Window(*ends) for ends in pairwise(np.linspace(*whole, strips + 1).tolist())]
    close = [each for each in [close_up(view)] if np.ptp(each) < 0.5 * np.ptp(whole)] if view.option else []
    if not is_small(scene):
        yield from board_blocks(scene, windows + close, width, size.height() - 2 * paragraph("Notes", width).height)
    elif view.option and close:
        lanes, touched = scene.lanes, view.option.changed_machines
        yield gantt_block(replace(scene, lanes=tuple(x for x in lanes if not x.reference)), whole, width, False)
        yield gantt_block(replace(scene, lanes=tuple(x for x in lanes if x.machine in touched)), close[0], width, True)
    else:
        yield from (gantt_block(scene, window, width, legend=window is windows[-1]) for window in windows)


def _notes(view: View, by_order: bool) -> str:
    standing = view.standing
    notes = {
        "▶ marks a job whose place, speed or shift has changed.": any(
            not standing.revisions.keys().isdisjoint(each.lane.ids) for each in view.dispatches
        ),
        "Due and On time are those of the job's order.": not by_order
        and standing.problem.orders
        and np.isfinite(standing.due).any(),
        "On time is the share of replays in which the order is on time.": standing.on_time,
        "A safe end is kept in 9 replays of 10.": standing.safe_end and not by_order,
    }
    return " ".join(note for note, applies in notes.items() if applies)


def _against_due_dates(assessment: Assessment) -> str:
    plan = assessment.plan
    if not (other := assessment.by_due_date) or plan.recorded:
        return ""
    late = about(other.orders_late) if plan.problem.is_uncertain else f"{other.figures.orders_late or 'none'}"
    price = "" if wording.costs_are_guessed(plan) else f", and it would cost {cost(other.total, plan.currency)} in all"
    return f"With the orders run as they are due, {late} would be late{price}. "
