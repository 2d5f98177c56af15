"""A review in words and figures, for the page in the window and for the one on paper."""

from typing import NamedTuple

from gui.formats import Formats, counted, day_text, percent
from solver.plan.history.causes import TITLES
from solver.plan.history.review import Review, Tally
from solver.plan.history.stamps import time_of

LATE_HEADS = ("Order", "Customer", "Due", "Late by", "Main cause")
MACHINE_HEADS = ("Machine", "Running", "Setups", "Stops", "Stopped")


class Figure(NamedTuple):
    title: str
    value: str
    #: What it is to be compared with.
    note: str
    is_bad: bool = False


def _hours(review: Review, seconds: float) -> str:
    formats = Formats(review.plan)
    return formats.hours(seconds / 3600 * formats.hour)


def span(review: Review, start: float, end: float) -> str:
    if clock := review.plan.clock:
        return f"{day_text(clock.local(start))} to {day_text(clock.local(max(start, end - 1)), year=True)}"
    return " to ".join(Formats(review.plan).moment(time_of(review.plan.problem, each)) for each in (start, end))


def headline(tally: Tally) -> str:
    if not tally.due:
        return f"{counted(tally.finished, 'order')} finished" if tally.finished else "No order was finished"
    return f"{tally.due - tally.late:,} of {counted(tally.due, 'order')} on time" + f", {tally.late:,} late" * bool(
        tally.late
    )


def caveats(review: Review) -> str:
    """What the figures leave out, or only assume."""
    tally, assumed = review.tally, sum(each.assumed for each in review.orders)
    said = {
        f"{counted(review.overdue, 'open order')} overdue at the end of the period.": review.overdue,
        f"{counted(tally.finished - tally.due, 'order')} had no due date.": tally.finished > tally.due,
        f"For {counted(assumed, 'order')} nobody reported the end, so it is assumed to be as planned.": assumed,
    }
    return " ".join(sentence for sentence, applies in said.items() if applies)


def figures(review: Review) -> list[Figure]:
    tally, machines = review.tally, review.machines
    share, before = tally.on_time_share, review.before.on_time_share
    running, setup = sum(each.running for each in machines), sum(each.setup for each in machines)
    stops, stopped = sum(each.stops for each in machines), sum(each.stopped for each in machines)
    promises = Figure("Promises kept", "–", "No finished order had a promised date")
    if (stated := tally.stated_chance) is not None:
        verdict = "worse than stated" if tally.promises_fall_short else "in line with that"
        verdict = "better than stated" if tally.kept > tally.expected_kept + 0.5 else verdict
        note = f"{percent(tally.kept / tally.promised)} against a stated {percent(stated)}: {verdict}"
        promises = Figure("Promises kept", f"{tally.kept:,} of {tally.promised:,}", note, tally.promises_fall_short)
    compared = "No earlier period to compare with" if before is None else f"{percent(before)} in the period before"
    return [
        Figure("Orders on time", "–" if share is None else percent(share), compared),
        promises,
        Figure(
            "Breakdowns", f"{stops:,}", f"Machines stood for {_hours(review, stopped)}" if stops else "None recorded"
        ),
        Figure("Setups", _hours(review, setup), f"{percent(setup / running)} of the running time" if running else ""),
    ]


def late_rows(review: Review) -> list[tuple[str, ...]]:
    formats, rows = Formats(review.plan), list[tuple[str, ...]]()
    for record, _, _, cause in review.late_orders:
        assert cause and record.due is not None
        due, end = (time_of(review.plan.problem, stamp) for stamp in (record.due, record.end))
        rows.append(
            (record.order.id, record.order.customer, formats.day(due), formats.late_by(due, end), cause.sentence)
        )
    return rows


def machine_rows(review: Review) -> list[tuple[str, ...]]:
    """Those that lost most to setups and stops come first."""
    return [
        (
            each.name or "The machine",
            *(_hours(review, length) if length else "" for length in (each.running, each.setup)),
            *((f"{each.stops:,}", _hours(review, each.stopped)) if each.stops else ("", "")),
        )
        for each in sorted(review.machines, key=lambda each: -each.setup - each.stopped)
    ]


def cause_counts(review: Review) -> list[tuple[str, int]]:
    """The commonest first."""
    counts = review.causes
    return sorted(((title, counts[kind]) for kind, title in TITLES.items()), key=lambda entry: -entry[1])
