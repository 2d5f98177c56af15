"""The schedule's list as the screen has it: what a scheduler looks at first comes first, sorted and filtered."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gui.tables.dispatch import Dispatch
from gui.tables.listing import Line, Listing, old_time

#: These are in view without scrolling.
LEADING = ("machine", "place", "id", "name", "start", "end", "due", "status")


class Arrangement(NamedTuple):
    sort_by: str = ""  # a column's key
    descending: bool = False
    only_trouble: bool = False

    def clicked(self, key: str) -> "Arrangement":
        """After a click on a column's head: sorted by it, then reversed, then as at first."""
        if key == self.sort_by:
            return self._replace(sort_by="" if self.descending else key, descending=not self.descending)
        return self._replace(sort_by=key, descending=False)


def in_trouble(line: Line) -> bool:
    return line.part == "job" and line.dispatch.concern(line.row) is not None


def natural(text: str) -> list[str]:
    """So that J9 sorts before J10."""
    return [part.zfill(24) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]


def _worst_first(line: Line) -> tuple[float, float]:
    standing, order = line.dispatch.standing, line.order
    return min(0.0, standing.due[order] - standing.timetable.order_end[order]), standing.chance[order]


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


#: What a column is sorted by, where that is not its text.
_VALUES: dict[str, Callable[[Line], Any]] = {
    "start": lambda line: line.dispatch.lane.start[line.row],
    "end": lambda line: line.dispatch.lane.end[line.row],
    "order_end": lambda line: line.dispatch.standing.timetable.order_end[line.order],
    "safe_end": lambda line: line.dispatch.standing.safe_end[line.dispatch.order(line.row).id],
    "old_start": lambda line: old_time(line.dispatch, line.row, False),
    "old_end": lambda line: old_time(line.dispatch, line.row, True),
    "due": lambda line: line.dispatch.standing.due[line.order],
    "status": _worst_first,
    "saved": lambda line: line.dispatch.saved[line.row],
    "setup": lambda line: line.dispatch.lane.setup[line.row],
    "quantity": lambda line: line.dispatch.quantity(line.row),
}
