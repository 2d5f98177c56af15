"""The planner's report on the schedule on show, or the change sheets of its breakdown."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QSizeF

from gui.charts.gantt_layout import Window, whole_window
from gui.formats import Formats, cost, counted, tenths
from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.printout import Printout
from gui.printing.schedule_blocks import dispatch_list, gantt_block, in_page_lengths
from gui.tables.listing import Listing
from gui.theme import LIGHT
from gui.views.change_sheets import change_sheets
from gui.views.schedule import View, close_up
from gui.wording import figures as wording
from gui.wording import recoveries as recovery_wording
from gui.wording import services as service_wording
from solver.model.figures import key_figures
from solver.model.timetable import Timetable
from solver.plan.assessment import Assessment, Score

_JOBS_TO_A_STRIP, _MOST_STRIPS = 45, 3


@dataclass(frozen=True)
class Report(Printout):
    title: str
    view: View
    assessment: Assessment | None
    trial: bool = False  # the view is of a breakdown that is not recorded
    change_sheet: bool = False

    @property
    def name(self) -> str:
        return self.title + " change sheet" * self.change_sheet

    @property
    def machine(self) -> Timetable | None:
        """The one machine of a cell that it is for."""
        first, *others = self.view.timetables
        return first if first.problem.is_cell and not others else None

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        if self.change_sheet:
            return change_sheets(self.title, self.view, self.trial, size)
        return pages.paginated(list(_schedule(self, size.width())), size.height())


def _schedule(report: Report, width: float) -> Iterator[Block]:
    view, assessment, machine = report.view, report.assessment, report.machine
    of = "" if machine is None else f" of {machine.name}"
    yield paragraph(f"{report.title}: {'adjusted ' * bool(view.option)}schedule{of}", width, 22, bold=True, after=2)
    trial = " A trial: this breakdown is not recorded." if report.trial else ""
    yield paragraph(_extent(view.timetables) + trial, width, colour=LIGHT.muted)
    yield from pages.tiles(_figures(report), width)
    if option := view.option:
        yield paragraph(recovery_wording.what_happened(option), width)
        yield paragraph(f"{recovery_wording.title(option)}. {recovery_wording.in_full(option)}", width)
    if assessment and not report.trial:
        whole = "" if machine is None else "All machines together: "
        if bought := service_wording.what_they_buy(assessment):
            yield paragraph(whole + bought, width)
        outlook = whole + _against_due_dates(assessment) + wording.outlook(assessment)
        yield paragraph(outlook, width, pages.SMALL, colour=LIGHT.bad if assessment.refusal else LIGHT.muted)
    if view.scene:
        yield from _gantts(view, width)
        yield paragraph(_notes(view), width, pages.SMALL, colour=LIGHT.muted, after=0)
    for dispatch in filter(len, view.dispatches):
        listing, timetable = Listing(dispatch), dispatch.timetable
        caption = f"{timetable.name}: {_extent([timetable], zone=False)}" if len(view.dispatches) > 1 else ""
        yield from dispatch_list(listing, width, caption)


def _extent(timetables: list[Timetable], zone: bool = True) -> str:
    text = counted(sum(map(len, timetables)), "job") + f" on {len(timetables)} machines" * (len(timetables) > 1)
    problem = timetables[0].problem
    if busy := [each for each in timetables if len(each)]:
        first = min(busy, key=lambda each: problem.plan_time(each.machine, each.start[0], ending=False))
        last = max(busy, key=lambda each: problem.plan_time(each.machine, each.finish))
        text += f", from {Formats(first).moment(first.start[0])} to {Formats(last).moment(last.finish, ending=True)}"
    return text + (f" ({problem.calendar.time_zone})." if zone and problem.calendar else ".")


def _figures(report: Report) -> dict[str, str]:
    assessment, option, timetables = report.assessment, report.view.option, report.view.timetables
    score = Score(key_figures(*timetables), math.nan)
    if assessment and not report.trial:
        score = assessment.in_force if report.machine is None else assessment.of_machine(report.machine.machine)
    if not option:
        return wording.figure_cells(score, timetables, assessment.plan.currency if assessment else "")
    cells = wording.figure_cells(score._replace(expected_recovery_cost=math.nan), timetables, option.plan.currency)
    return cells | {"Recovery cost": cost(option.recovery.cost, option.plan.currency)}


def _gantts(view: View, width: float) -> Iterator[Block]:
    assert view.scene
    whole, parts = whole_window(view.scene), list(in_page_lengths(view.scene))
    strips = min(_MOST_STRIPS, math.ceil(max(1, *map(len, view.dispatches)) / _JOBS_TO_A_STRIP))
    strips = 1 if any(lane.reference for lane in view.scene.lanes) else strips
    windows = [Window(*ends) for ends in pairwise(np.linspace(*whole, strips + 1).tolist())]
    if view.option and len(parts) == 1 and np.ptp(close := close_up(view)) < 0.5 * (whole.right - whole.left):
        lanes, touched = view.scene.lanes, {new.machine for _, new in view.option.changed}
        yield gantt_block(replace(view.scene, lanes=tuple(x for x in lanes if not x.reference)), whole, width, False)
        parts, windows = [replace(view.scene, lanes=tuple(x for x in lanes if x.machine in touched))], [close]
    for part in parts:
        yield from (
            gantt_block(part, window, width, legend=window is windows[-1] or len(part.lanes) > 3) for window in windows
        )


def _notes(view: View) -> str:
    dispatches = view.dispatches
    notes = {
        "▶ marks a job whose place, speed or shift has changed.": any(each.revisions for each in dispatches),
        "On time is the share of replays, with breakdowns, in which the order is on time.": dispatches[0].on_time,
        "A safe end is kept in 9 replays of 10.": dispatches[0].safe_end,
        "A job marked ⚠ is planned to start before an earlier operation of its order ends.": any(
            each.any_too_early for each in dispatches
        ),
    }
    return " ".join(note for note, applies in notes.items() if applies)


def _against_due_dates(assessment: Assessment) -> str:
    plan = assessment.plan
    if not (other := assessment.by_due_date) or plan.recorded:
        return ""
    late = (
        f"{tenths(other.orders_late)} orders expected"
        if plan.problem.can_fail
        else counted(other.figures.jobs_late, "order")
    )
    return f"Plain due-date order would cost {cost(other.total, plan.currency)} in all, with {late} late. "
