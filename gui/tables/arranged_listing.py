"""The schedule's list as the screen has it: what a scheduler looks at first comes first, sorted and filtered."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gui.tables.dispatch import Dispatch
from gui.tables.listing import Line, Listing

#: These are in view without scrolling.
LEADING = ("machine", "place", "id", "name", "start", "end", "due", "status")


class Arrangement(NamedTuple):
    sort_by: str = ""  # a column's key
    descending: bool = False
    only_trouble: bool = False


class Trouble(NamedTuple):
    """How many orders there are of each kind."""

    late: int
    at_risk: int
    due: int


def in_trouble(line: Line) -> bool:
    return line.part == "job" and line.dispatch.concern(line.row) is not None


def trouble_of(dispatches: Sequence[Dispatch]) -> Trouble:
    late = sum(int((each.lateness > 0).sum()) for each in dispatches)
    at_risk = sum(int((each.at_risk & (each.lateness == 0)).sum()) for each in dispatches)
    return Trouble(late, at_risk, sum(int((each.timetable.jobs["due"] < math.inf).sum()) for each in dispatches))


def natural(text: str) -> list[str]:
    """So that J9 sorts before J10."""
    return [part.zfill(24) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]


class ArrangedListing(Listing):
    """Buffers and services are listed only in running order, since elsewhere they stand before nothing."""

    def __init__(self, dispatches: Sequence[Dispatch], arrangement: Arrangement) -> None:
        super().__init__(*dispatches)
        if arrangement.only_trouble:
            self.lines = list(filter(in_trouble, self.lines))
        self.sorted_by = next((each for each in self.columns if each.key == arrangement.sort_by), None)
        if column := self.sorted_by:
            jobs = [line for line in self.lines if line.part == "job"]
            filled = [line for line in jobs if column.text(line)]
            value = _VALUES.get(column.key, lambda line: natural(column.text(line)))
            filled.sort(key=value, reverse=arrangement.descending)
            self.lines = filled + [line for line in jobs if not column.text(line)]


def _when(dispatch: Dispatch, time: float, ending: bool) -> float:
    """Comparable between machines with different hours."""
    clock = dispatch.timetable.clock
    return float(clock.stamps(time, ending=ending)) if clock else time


def _old_time(line: Line, ending: bool) -> float:
    dispatch = line.dispatch
    if dispatch.old is None or dispatch.changes is None:
        return math.inf
    old, row = dispatch.arrivals.get(line.row, (dispatch.old, dispatch.changes.old_row[line.row]))
    time = (old.end if ending else old.start)[row] if row >= 0 else math.inf
    return float(old.clock.stamps(time, ending=ending)) if old.clock and row >= 0 else time


#: What a column is sorted by, where that is not its text. The status has the worst first.
_VALUES: dict[str, Callable[[Line], Any]] = {
    "start": lambda line: _when(line.dispatch, line.dispatch.timetable.start[line.row], False),
    "end": lambda line: _when(line.dispatch, line.dispatch.timetable.end[line.row], True),
    "safe_end": lambda line: _when(line.dispatch, line.dispatch.safe_end[line.id], True),
    "old_start": lambda line: _old_time(line, False),
    "old_end": lambda line: _old_time(line, True),
    "due": lambda line: line.dispatch.timetable.jobs["due"][line.row],
    "status": lambda line: (-line.dispatch.lateness[line.row], line.dispatch.on_time.get(line.id, 1.0)),
    "saved": lambda line: line.dispatch.saved[line.row],
    "setup": lambda line: line.dispatch.setup[line.row],
    "quantity": lambda line: line.dispatch.job(line.row).quantity,
}
