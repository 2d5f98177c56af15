"""For the operator of each machine that a recovery touches, one page."""

from PySide6.QtCore import QSizeF

from gui.printing import pages
from gui.printing.pages import Block, paragraph
from gui.printing.schedule_blocks import dispatch_list, gantt_block
from gui.state.dispatch import Dispatch
from gui.state.formats import counted
from gui.state.listing import Listing
from gui.state.recovery_wording import crossings, outcome, what_happened
from gui.state.wording import listed, sentence
from gui.views.schedule import View, close_up
from solver.plan.breakdowns import Option, same_instant

_MOST_LINES = 60


def change_sheets(title: str, view: View, trial: bool, size: QSizeF) -> list[list[Block]]:
    """The broken machine's comes first."""
    assert view.option
    return [_sheet(title, view.of_machine(new.machine), trial, size) for _, new in view.option.changed]


def _sheet(title: str, view: View, trial: bool, size: QSizeF) -> list[Block]:
    """It lists the changed jobs that fit, and says how many more there are."""
    (dispatch,), scene, option = view
    assert option and scene
    width, timetable, breakdown = size.width(), dispatch.timetable, option.recovery.breakdown
    now = same_instant(option.plan.problem, breakdown, timetable.machine)
    first = timetable.row_at(now)
    changed = [row for row in range(first, len(dispatch)) if dispatch.changed(row)]
    if timetable.machine != breakdown.machine:  # its operator goes on as before until then
        first = min(changed, default=len(dispatch))

    of = f" for {timetable.name:.40}" if timetable.problem.is_cell else ""
    heading = f"{title:.80}: change sheet{of}{' (a trial, not recorded)' * trial}"
    blocks = [paragraph(heading, width, 22, bold=True, after=8)]
    for heading, text in {"What happened": what_happened(option), **_consequences(dispatch, option)}.items():
        blocks += [paragraph(heading, width, 14, bold=True, after=1), paragraph(f"{text:.500}", width, 13, after=8)]
    blocks.append(gantt_block(scene, close_up(view), width, legend=True))
    blocks.append(paragraph("What to run now", width, 14, bold=True, after=1))
    blocks.append(paragraph(_instruction(dispatch, first, timetable.machine == breakdown.machine), width, 13))

    listing, last = Listing(dispatch), max(changed, default=first) + 1
    lines = [line for line in listing.lines if first <= line.row <= last][:_MOST_LINES]
    table = dispatch_list(listing, lines, width, without=("old_end", "safe_end"))
    room = size.height() - paragraph("More", width).height - 6
    page = pages.paginated(blocks + table, room)[0]
    shown = {line.row for line in lines[: sum(block.heading is not None for block in page)] if line.part == "job"}
    if more := len(set(changed) - shown):
        page.append(paragraph(f"{counted(more, 'more job')} changed: see the full schedule.", width, bold=True))
    return page


def _consequences(dispatch: Dispatch, option: Option) -> dict[str, str]:
    """By heading."""
    assert dispatch.old is not None
    going_to, said, told = crossings(option), outcome(option), {}
    leaving = [f"{job} to {going_to[job]}" for job in dispatch.old.ids if job in going_to]
    coming = [f"{dispatch.timetable.ids[row]} from {old.name}" for row, (old, _) in dispatch.arrivals.items()]
    moves = [f"{verb} {listed(jobs, 8)}." for verb, jobs in (("Hand over", leaving), ("Take over", coming)) if jobs]
    if dispatch.timetable.machine == option.recovery.breakdown.machine:
        holds = f"{said.back_on_plan}." + " From then on, the printed schedule holds." * (
            option.recovery.matched and not moves
        )
        more = [said.late] if moves else [said.late, said.extra]
        told["When the plan holds again"] = " ".join([holds, *map(sentence, filter(None, more))])
    return told | ({"Jobs that change machines": " ".join(moves)} if moves else {})


def _instruction(dispatch: Dispatch, row: int, broken: bool) -> str:
    if row >= len(dispatch):
        return "Nothing is left to run on this machine." if broken else "Go on with the other jobs as printed."
    timetable, formats = dispatch.timetable, dispatch.formats
    faster = dispatch.saved[row] > formats.hour / 1200
    speed = f"{formats.duration(dispatch.saved[row])} faster than normal" if faster else "at normal speed"
    job = f"{timetable.ids[row]} {dispatch.job(row).name}".strip()
    steps = [] if broken else ["Go on as printed at first."]
    if timetable.service[row] and timetable.start[row] >= timetable.past.now:
        steps.append(f"At {formats.moment(dispatch.span(row, 'service')[0])}, service the machine.")
    return " ".join(
        [*steps, f"At {formats.moment(timetable.start[row])}, run {job:.160}, {speed}. Then go on down the list."]
    )
