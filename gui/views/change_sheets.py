"""For the operator of each machine that a recovery touches, one page on the next shifts."""

from dataclasses import replace

from PySide6.QtCore import QSizeF

from gui.charts.gantt_layout import Window, whole_window
from gui.formats import counted
from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.schedule_blocks import gantt_block
from gui.tables.dispatch import Dispatch
from gui.tables.work_list import Section, WorkList
from gui.views.operator_sheets import work_table
from gui.views.schedule import View
from gui.wording.figures import sentence
from gui.wording.recoveries import by_machine, crossings, outcome, overtime, what_happened
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, same_instant, with_recorded

_SHIFTS, _MOST_LINES = 3, 14


def change_sheets(title: str, view: View, trial: bool, size: QSizeF) -> list[list[Block]]:
    """The broken machine's comes first."""
    assert view.option
    plan = with_recorded(view.option) if trial else view.option.plan
    return [_sheet(title, plan, view.of_machine(new.machine), trial, size) for _, new in view.option.changed]


def _sheet(title: str, plan: Plan, view: View, trial: bool, size: QSizeF) -> list[Block]:
    """It lists what fits, and says how many changes come after that."""
    (dispatch,), option = view.dispatches, view.option
    assert option
    width, timetable, breakdown = size.width(), dispatch.timetable, option.recovery.breakdown
    broken, now = timetable.machine == breakdown.machine, same_instant(plan.problem, breakdown, timetable.machine)
    first = timetable.row_at(now)
    if not broken:  # its operator goes on as before until then
        first = next((row for row in range(first, len(dispatch)) if dispatch.retimed(row)), len(dispatch))
    work = WorkList(plan, timetable.machine, [old for old in plan.references if old is not None])
    sections = _next_shifts(work, first)
    rows = [step.row for section in sections for step in section.steps if step.row is not None]

    of = f" for {timetable.name:.40}" if timetable.problem.is_cell else ""
    blocks = [paragraph(f"{title:.80}: change sheet{of}{' (a trial, not recorded)' * trial}", width, 22, bold=True)]
    blocks.append(paragraph(_instruction(work, first, broken), width, 14, bold=True, after=6))
    for text in (what_happened(option, shares=False), *_consequences(dispatch, option, work)):
        blocks.append(paragraph(f"{text:.500}", width, 13, after=3))
    if rows:
        blocks.append(_gantt(view, now if broken else float(timetable.start[min(rows)]), max(rows), width))
    room = size.height() - paragraph("More", width).height - 8
    page = pages.paginated(blocks + work_table(work, sections, width), room)[0]

    steps = [step for section in sections for step in section.steps][: sum(bool(block.heading) for block in page)]
    last = max((step.row for step in steps if step.kind == "job" and step.row is not None), default=first - 1)
    if later := range(last + 1, len(timetable)):
        changed = sum(map(work.dispatch.changed, later))
        among = f", {changed} of them changed" if changed else ", in the same order as before"
        more = paragraph(
            f"After these: {counted(len(later), 'job')}{among}. See the operator's sheet.", width, bold=True
        )
        page += [Block(6, lambda *_: None), more]
    return page


def _next_shifts(work: WorkList, first: int) -> list[Section]:
    """From the row `first` on, with the repair that it waits for."""
    sections, lines, working = [], _MOST_LINES, 0
    for shift, every in work.sections:
        steps = [step for step in every if step.row is None or step.row >= first][:lines]
        if steps and working < _SHIFTS:
            sections.append(Section(shift, steps))
            lines, working = lines - len(steps), working + any(step.kind == "job" for step in steps)
    return sections


def _gantt(view: View, start: float, last_row: int, width: float) -> Block:
    """The new schedule alone: lines to where each job used to be are for the planner."""
    assert view.scene
    timetable, scale, whole = view.timetables[0], view.scene.scale, whole_window(view.scene)
    left = float(scale.x(start, timetable.machine))
    right = float(scale.x(timetable.end[last_row], timetable.machine, ending=True))
    margin = 0.04 * (right - left)
    lanes = tuple(replace(lane, title="") for lane in view.scene.lanes if not lane.reference)
    window = Window(max(whole.left, left - margin), min(whole.right, right + margin))
    return gantt_block(replace(view.scene, lanes=lanes), window, width, legend=False)


def _consequences(dispatch: Dispatch, option: Option, work: WorkList) -> list[str]:
    old = next(old for old, _ in option.changed if old.machine == dispatch.timetable.machine)
    was_on = {job: each.name for each, _ in option.changed for job in each.ids}
    going_to, said = crossings(option), outcome(option)
    leaving = by_machine({job: going_to[job] for job in old.ids if job in going_to}, "to", 8)
    coming = by_machine({job: was_on[job] for job in dispatch.timetable.ids if job in going_to}, "from", 8)
    moves = [f"{verb} {jobs}." for verb, jobs in (("Hand over", leaving), ("Take over", coming)) if jobs]
    told = [" ".join(moves)] * bool(moves)
    if old.machine == option.recovery.breakdown.machine:
        as_printed = option.recovery.matched and not moves and not _changed_from(work, option.recovery.match_up_at)
        holds = "From then on, the printed schedule holds" * as_printed
        told.append(" ".join(map(sentence, filter(None, [overtime(option), said.back_on_plan, holds, said.late]))))
    return told


def _changed_from(work: WorkList, time: float) -> bool:
    """The plan that a recovery returns to may itself have changed since it was issued."""
    return any(work.dispatch.changed(row) for row, start in enumerate(work.timetable.start) if start >= time)


def _instruction(work: WorkList, row: int, broken: bool) -> str:
    dispatch, timetable, formats = work.dispatch, work.timetable, work.formats
    if row >= len(dispatch):
        return "Nothing is left to run on this machine." if broken else "Go on with the other jobs as printed."
    speed = f"{saved} faster than normal" if (saved := work.faster_by(row)) else "at normal speed"
    job = f"{timetable.ids[row]} {dispatch.job(row).name}".strip()
    steps = [] if broken else ["Go on as printed at first."]
    if timetable.service[row] and timetable.start[row] >= timetable.past.now:
        steps.append(f"At {formats.moment(dispatch.span(row, 'service')[0])}, service the machine.")
    return " ".join(
        [*steps, f"At {formats.moment(timetable.start[row])}, run {job:.160}, {speed}. Then go on down the list."]
    )
