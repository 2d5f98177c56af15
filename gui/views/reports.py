"""What goes on paper: the schedule, and the operator's change sheet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QIODevice, QSizeF
from PySide6.QtGui import QPagedPaintDevice, QPdfWriter

from gui.charts.gantt_layout import Window, whole_window
from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.schedule_blocks import dispatch_list, gantt_block
from gui.state import wording
from gui.state.formats import counted, day_text, money
from gui.theme import LIGHT
from gui.views.schedule import View, recovery_span
from solver.files.disk import write_atomically
from solver.model.figures import key_figures
from solver.plan.assessment import Assessment, Score

_JOBS_TO_A_STRIP, _MOST_STRIPS = 45, 3


@dataclass(frozen=True)
class Report:
    title: str
    view: View
    assessment: Assessment | None
    trial: bool = False  # the view is of a breakdown that is not recorded
    change_sheet: bool = False

    def paint(self, device: QPagedPaintDevice, first: int = 0, last: int = 0) -> Iterator[int]:
        """Pages count from 1, and 0 means no limit. It yields as each page is done."""
        size = pages.body_size(device.pageLayout())
        blocks = _change_sheet(self, size) if self.change_sheet else list(_schedule(self, size))
        laid_out, now = pages.paginated(blocks, size.height()), datetime.now()
        footer = f"{self.title}  ·  printed {day_text(now, year=True)} {now:%H:%M} by Matchup"
        return pages.paint_pages(device, laid_out, footer, range(len(laid_out))[max(0, first - 1) : last or None])

    def write_pdf(self, path: Path) -> Iterator[int]:
        """It needs no window, so it can run in the worker."""
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageLayout(pages.usual_layout())
        writer.setTitle(self.title)
        writer.setCreator("Matchup")
        yield from self.paint(writer)
        write_atomically(path, bytes(buffer.data().data()))


def _schedule(report: Report, size: QSizeF) -> Iterator[Block]:
    dispatch, scene, option = report.view
    width, formats, timetable = size.width(), dispatch.formats, dispatch.timetable
    kind = "Adjusted schedule" if option else "Schedule"
    yield paragraph(f"{report.title}: {kind.lower()}", width, 22, bold=True, after=2)
    span = (
        f", from {formats.moment(timetable.start[0])} to {formats.moment(timetable.finish, ending=True)}"
        if scene
        else ""
    )
    zone = f" ({formats.clock.calendar.time_zone})" if formats.clock else ""
    trial = " A trial: this breakdown is not recorded." if report.trial else ""
    yield paragraph(f"{counted(len(dispatch), 'job')}{span}{zone}.{trial}", width, colour=LIGHT.muted)

    assessment, figures = report.assessment, {}
    if assessment:
        score = Score(key_figures(timetable), 0) if report.trial else assessment.in_force
        figures = wording.figure_cells(score, formats, assessment)
    if option:
        said = wording.outcome(option)
        figures = {name: text for name, text in figures.items() if name not in ("Expected recovery", "Total")}
        figures["Recovery cost"] = said.cost
    yield from pages.tiles(figures, width)
    if option:
        parts = ", ".join(f"{name.lower()} {cost}" for name, cost in said.parts)
        told = [
            wording.CHOICE_TITLES[option.choice] + f": {said.slip.lower()}",
            said.late,
            said.back_on_plan,
            said.extra,
        ]
        told.append(parts and f"The cost is made of {parts}")
        yield paragraph(wording.what_happened(option), width)
        yield paragraph(" ".join(map(wording.sentence, filter(None, told))), width)
    if assessment and not report.trial:
        yield paragraph(
            _against_due_dates(assessment) + wording.outlook(assessment), width, pages.SMALL, colour=LIGHT.muted
        )
    if not scene:
        return
    whole = whole_window(scene)
    strips = 1 if len(scene.lanes) > 1 else min(_MOST_STRIPS, math.ceil(len(dispatch) / _JOBS_TO_A_STRIP))
    windows = [Window(*ends) for ends in pairwise(np.linspace(*whole, strips + 1).tolist())]
    if option and np.ptp(close := _close_up(report.view)) < 0.5 * (whole.right - whole.left):
        yield gantt_block(replace(scene, lanes=scene.lanes[-1:]), whole, legend=False)
        windows = [close]
    yield from (gantt_block(scene, window, legend=window is windows[-1]) for window in windows)
    notes = ["Rows marked ▶ have changed."] * bool(dispatch.changes and dispatch.changes.changed.any())
    notes += ["On time is the share of replays, with breakdowns, in which the order is on time."] * bool(
        dispatch.on_time
    )
    yield paragraph(" ".join(notes), width, pages.SMALL, colour=LIGHT.muted, after=0)
    yield from dispatch_list(dispatch, range(len(dispatch)), width)


def _against_due_dates(assessment: Assessment) -> str:
    if not (other := assessment.by_due_date) or assessment.plan.recorded:
        return ""
    late = counted(other.figures.jobs_late, "job")
    return f"Plain due-date order would cost {money(other.total)} in all, with {late} late. "


def _change_sheet(report: Report, size: QSizeF) -> list[Block]:
    """Always one page: it lists the changed jobs that fit, and says how many more there are."""
    dispatch, scene, option = report.view
    assert option and scene
    width, said, formats = size.width(), wording.outcome(option), dispatch.formats
    timetable, breakdown = dispatch.timetable, option.recovery.breakdown
    first = min(timetable.row_at(breakdown.at), len(dispatch) - 1)
    speed = (
        f"{formats.duration(dispatch.saved[first])} faster than normal"
        if dispatch.saved[first] > formats.hour / 1200
        else "at normal speed"
    )
    action = (
        f"At {formats.moment(timetable.start[first])}, run {timetable.ids[first]} {dispatch.job(first).name}".strip()
    )
    holds = f"{said.back_on_plan}." + (" From then on, the printed schedule holds." if option.recovery.matched else "")
    trial = " (a trial, not recorded)" if report.trial else ""
    blocks = [paragraph(f"{report.title:.80}: change sheet{trial}", width, 22, bold=True, after=8)]
    for heading, text in (
        ("What happened", wording.what_happened(option)),
        ("When the plan holds again", " ".join([holds, *(wording.sentence(t) for t in (said.late, said.extra) if t)])),
    ):
        blocks += [paragraph(heading, width, 14, bold=True, after=1), paragraph(f"{text:.500}", width, 13, after=8)]
    blocks.append(gantt_block(scene, _close_up(report.view), legend=True))
    blocks.append(paragraph("What to run now", width, 14, bold=True, after=1))
    blocks.append(paragraph(f"{action:.200}, {speed}. Then go on down the list.", width, 13))

    changed = [row for row in range(first, len(dispatch)) if dispatch.changed(row)]
    rows = range(first, min(len(dispatch), max(changed, default=first) + 2))
    listed = dispatch_list(dispatch, rows[:60], width, without=("old_end",))
    room = size.height() - paragraph("More", width).height - 6
    shown = [block for block in pages.paginated(blocks + listed, room)[0] if block.heading]
    if more := sum(row >= first + len(shown) for row in changed):
        shown.append(
            paragraph(f"\n{counted(more, 'more job')} changed: see the full schedule.".strip(), width, bold=True)
        )
    return blocks + shown


def _close_up(view: View) -> Window:
    assert view.scene and view.option
    first, last = recovery_span(view.option.recovery)
    whole, scale = whole_window(view.scene), view.scene.scale
    return Window(max(whole.left, float(scale.x(first))), min(whole.right, float(scale.x(last, ending=True))))
