"""For the operator of each machine whose next shifts a recovery changes, one page on what to stop, add and put off."""

from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from PySide6.QtCore import QSizeF

from gui.charts.gantt_layout import Window, whole_window
from gui.formats import day_text, machine_label, time_text
from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.schedule_blocks import gantt_block
from gui.tables.dispatch import Dispatch
from gui.tables.work_list import Section, WorkList, work_lists
from gui.views.operator_sheets import work_table
from gui.views.schedule import View
from gui.wording.figures import listed, sentence
from gui.wording.orders import counted_jobs
from gui.wording.recoveries import by_machine, crossings, outcome, overtime, what_happened
from solver.model.calendar import WEEKDAYS
from solver.model.shifts import Shift
from solver.plan.floor.breakdowns import Option
from solver.plan.floor.next_shifts import NEXT_SHIFTS, ShiftChanges, changes_in_next_shifts
from solver.plan.floor.recording import with_recorded

_MOST_LINES, _MOST_NAMED = 14, 12


def change_sheets(title: str, view: View, trial: bool, size: QSizeF) -> list[list[Block]]:
    """The broken machine's comes first."""
    assert view.option
    plan = with_recorded(view.option) if trial else view.option.plan
    changes = changes_in_next_shifts(view.option)
    lists = zip(work_lists(plan, plan.reference, [each.machine for each in changes]), changes, strict=True)
    return [_sheet(title, work, own, view.of_machine(own.machine), trial, size) for work, own in lists]


def _sheet(title: str, work: WorkList, changes: ShiftChanges, view: View, trial: bool, size: QSizeF) -> list[Block]:
    """It lists what fits, and says how many changes come after that."""
    (dispatch,), option = view.dispatches, view.option
    assert option
    width, lane, breakdown = size.width(), dispatch.lane, option.recovery.breakdown
    broken, now = lane.machine == breakdown.machine, breakdown.at
    first = lane.place_at(now)
    if not broken:  # its operator goes on as before until then
        first = next((row for row in range(first, len(dispatch)) if dispatch.retimed[row]), len(dispatch))
    sections = _next_shifts(work, first)
    rows = [item.row for section in sections for item in section.items if item.row is not None]

    of = f" for {name:.40}" if (name := machine_label(lane.problem, lane.machine)) else ""
    blocks = [paragraph(f"{title:.80}: change sheet{of}{' (a trial, not recorded)' * trial}", width, 22, bold=True)]
    told = [*_stop(option, work), _instruction(work, first, broken)]
    blocks.append(paragraph(" ".join(told), width, 14, bold=True, after=6))
    for text in (*_handovers(dispatch, option), *_changes(option, changes, work)):
        blocks.append(paragraph(f"{text:.400}", width, 13, bold=True, after=2))
    happened = what_happened(option, shares=False, work=broken)
    for text in filter(None, [_delays(option, changes, work), happened, _outlook(dispatch, option, work) * broken]):
        blocks.append(paragraph(f"{text:.500}", width, 13, after=3))
    if rows:
        blocks.append(
            _gantt(view, now if broken else float(lane.start[rows].min()), float(lane.end[rows].max()), width)
        )
    room = size.height() - paragraph("More", width).height - 8
    page = pages.paginated(blocks + work_table(work, sections, width), room)[0]

    items = [item for section in sections for item in section.items][: sum(bool(block.heading) for block in page)]
    last = max((item.row for item in items if item.kind == "job" and item.row is not None), default=first - 1)
    if later := range(last + 1, len(lane)):
        changed = sum(map(work.dispatch.changed, later))
        among = f", {changed} of them changed" if changed else ", in the same sequence as before"
        more = paragraph(
            f"After these: {counted_jobs(lane.problem, len(later))}{among}. See the operator's sheet.", width, bold=True
        )
        page += [Block(6, lambda *_: None), more]
    return page


def _stop(option: Option, work: WorkList) -> list[str]:
    stop = option.recovery.breakdown
    return [f"Stop {option.plan.ids[stop.job]:.80}."] * (stop.running and stop.machine == work.lane.machine)


def _changes(option: Option, changes: ShiftChanges, work: WorkList) -> list[str]:
    """A line for what is put off from each shift, for what is added to each, and for any overtime."""
    clock, ids, said = work.lane.clock, option.plan.ids, []

    def named(shift: Shift) -> str:
        assert clock
        several = len(clock.calendar.shifts.get(WEEKDAYS[shift.day.weekday()], ())) > 1
        return day_text(shift.day) + f" {time_text(clock.local(shift.start))}" * several

    put_off = [(slide.source, slide.target, slide.jobs) for slide in changes.put_off]
    added = [(slide.target, slide.source, slide.jobs) for slide in changes.added]
    for slides, head, tail in ((put_off, "Put off from", "to"), (added, "Add to", "from")):
        for shift, own in groupby(sorted(slides), key=itemgetter(0)):
            parts = (f"{listed([ids[k] for k in jobs], _MOST_NAMED)} ({tail} {named(other)})" for _, other, jobs in own)
            said.append(f"{head} {named(shift)}: {'; '.join(parts)}.")
    hours = overtime(option, changes.machine)
    return said + [sentence(f"Work {hours}")] * bool(hours)


def _next_shifts(work: WorkList, first: int) -> list[Section]:
    """From the row `first` on, with the repair that it waits for."""
    sections, lines, working = [], _MOST_LINES, 0
    for shift, every in work.sections:
        items = [item for item in every if item.row is None or item.row >= first][:lines]
        if items and working < NEXT_SHIFTS:
            sections.append(Section(shift, items))
            lines, working = lines - len(items), working + any(item.kind == "job" for item in items)
    return sections


def _gantt(view: View, start: float, end: float, width: float) -> Block:
    """The new schedule alone: lines to where each job used to be are for the planner."""
    assert view.scene
    whole, (left, right) = whole_window(view.scene), view.scene.scale.x([start, end]).tolist()
    margin = 0.04 * (right - left) or 1.0
    lanes = tuple(replace(lane, title="") for lane in view.scene.lanes if not lane.reference)
    window = Window(max(whole.left, left - margin), min(whole.right, right + margin))
    return gantt_block(replace(view.scene, lanes=lanes, match_ups=()), window, width, legend=False)


def _handovers(dispatch: Dispatch, option: Option) -> list[str]:
    lane, going_to = dispatch.lane, crossings(option)
    leaving = {job: going_to[job] for job in option.recovery.baseline.lanes[lane.machine].ids if job in going_to}
    coming = {lane.ids[row]: lane.problem.names[machine] for row, machine in dispatch.arrivals.items()}
    handed = (("Hand over", by_machine(leaving, "to", 8)), ("Take over", by_machine(coming, "from", 8)))
    return [f"{verb} {jobs}." for verb, jobs in handed if jobs]


def _delays(option: Option, changes: ShiftChanges, work: WorkList) -> str:
    later = [f"{option.plan.ids[job]} by {work.formats.hours(delay)}" for job, delay in changes.later]
    return f"Later in the same shift: {listed(later, _MOST_NAMED // 2)}." * bool(later)


def _outlook(dispatch: Dispatch, option: Option, work: WorkList) -> str:
    recovery, said = option.recovery, outcome(option)
    differs = _handovers(dispatch, option) or _changed_from(work, recovery.match_up_at)
    holds = "From then on, the printed schedule holds" * (recovery.matched and not differs)
    return " ".join(map(sentence, filter(None, [said.back_on_plan, holds, said.late])))


def _changed_from(work: WorkList, time: float) -> bool:
    """The plan that a recovery returns to may itself have changed since it was issued."""
    return any(work.dispatch.changed(row) for row, start in enumerate(work.lane.start) if start >= time)


def _instruction(work: WorkList, row: int, broken: bool) -> str:
    dispatch, lane, formats = work.dispatch, work.lane, work.formats
    if row >= len(dispatch):
        return "Nothing is left to run on this machine." if broken else "Go on with the other jobs as printed."
    speed = f"{saved} faster than normal" if (saved := work.faster_by(row)) else "at normal speed"
    job = f"{lane.ids[row]} {dispatch.name(row)}".strip()
    said = [] if broken else ["Go on as printed at first."]
    if lane.service[row] and lane.service_span(row)[0] >= work.plan.now:
        said.append(f"At {formats.moment(dispatch.span(row, 'service')[0])}, service the machine.")
    return " ".join(
        [*said, f"At {formats.moment(lane.start[row])}, run {job:.160}, {speed}. Then go on down the list."]
    )
