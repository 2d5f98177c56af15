"""One machine's timetable with all that there is to say of its rows, for the screen and for paper alike."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gui.formats import Formats, percent, pieces
from solver.model.data import FrozenDict
from solver.model.figures import Changes, changes, overdue_rows
from solver.model.job import Job
from solver.model.revisions import Revision, revisions
from solver.model.timetable import Timetable

#: An order with less chance than this of being on time is at risk, and with less than the second, unlikely.
AT_RISK, UNLIKELY = 0.9, 0.5
_MOST_DETAILS = 12

Concern = Literal["late", "risk"] | None
#: What a row of a timetable holds, in running order.
Part = Literal["buffer", "service", "job"]


class Chances(NamedTuple):
    """From replays, by job. Both are empty while those are still running."""

    on_time: Mapping[str, float] = FrozenDict()
    safe_end: Mapping[str, float] = FrozenDict()  # in its machine's own time


class Dispatch:
    """`olds` are the timetables, of any machines, to show changes against.

    `too_early` gives, by job, an earlier operation of its order that has not ended when it starts.
    """

    def __init__(
        self,
        timetable: Timetable,
        olds: Sequence[Timetable] = (),
        chances: Chances | None = None,
        too_early: Mapping[str, str] = FrozenDict(),
    ) -> None:
        self.timetable, self.olds, self.too_early = timetable, olds, too_early
        self.old = next((each for each in olds if each.machine == timetable.machine), None)
        self.replayed, (self.on_time, self.safe_end) = chances is not None, chances or Chances()
        self.formats = Formats(timetable)
        self.changes: Changes | None = None if self.old is None else changes(self.old, timetable)
        self.lateness, self.saved, self.setup = timetable.lateness, timetable.saved, timetable.setup
        self.overdue = overdue_rows(timetable)
        shares = np.array([self.on_time.get(job, 1.0) for job in timetable.ids])
        self.likely_late, self.at_risk = (self.lateness > 0) | (shares < UNLIKELY), shares < AT_RISK

    def __len__(self) -> int:
        return len(self.timetable)

    def job(self, row: int) -> Job:
        return self.timetable.problem.jobs[self.timetable.rows["job"][row]]

    def retimed(self, row: int) -> bool:
        return bool(self.changes and self.changes.changed[row])

    @cached_property
    def revisions(self) -> dict[str, tuple[Revision, ...]]:
        """A machine that the old timetables know nothing of has none: a recovery has left it alone."""
        known = self.old is not None or any(not set(old.ids).isdisjoint(self.timetable.ids) for old in self.olds)
        return revisions(self.olds, self.timetable) if known else {}

    def changed(self, row: int) -> bool:
        """In its place, speed or shift."""
        return self.timetable.ids[row] in self.revisions

    def revision(self, row: int) -> str:
        job = self.timetable.ids[row]
        if (found := self.revisions.get(job, ())) == ("machine",):
            return next(f"from {old.name}" for old in self.olds if job in old.ids)
        return ", ".join(found)

    def concern(self, row: int) -> Concern:
        return "late" if self.likely_late[row] else "risk" if self.at_risk[row] else None

    @property
    def any_too_early(self) -> bool:
        return bool(self.too_early) and not self.too_early.keys().isdisjoint(self.timetable.ids)

    @cached_property
    def arrivals(self) -> dict[int, tuple[Timetable, int]]:
        """By row, the old timetable and row of each job that has come from another machine."""
        new = np.flatnonzero(self.changes.old_row < 0).tolist() if self.changes else []
        rows = {self.timetable.ids[row]: row for row in new}
        found = {rows[job]: (old, k) for old in self.olds if rows for k, job in enumerate(old.ids) if job in rows}
        return dict(sorted(found.items()))

    def span(self, row: int, part: Part) -> tuple[float, float]:
        start, end, buffer, service = self.timetable.rows[["start", "end", "buffer", "service"]][row].tolist()
        spans = {"job": (start, end), "service": (start - service, start)}
        return spans.get(part, (start - service - buffer, start - service))

    def late_by(self, row: int) -> str:
        due, clock = self.job(row).due, self.timetable.clock
        if due is None or not clock:
            return self.formats.duration(self.lateness[row])
        return Formats(self.timetable.problem).late_by(due, float(clock.stamps(self.timetable.end[row], ending=True)))

    def status(self, row: int) -> str:
        if self.job(row).due is None:
            return ""
        if self.overdue[row]:
            return "overdue"
        if self.lateness[row]:
            return f"{self.late_by(row)} late"
        chance = self.on_time.get(self.timetable.ids[row])
        return "yes" if chance is None else percent(chance)

    def due(self, row: int) -> str:
        return Formats(self.timetable.problem).due(self.job(row).due)

    def describe(self, row: int, part: Part = "job") -> list[str]:
        """The lines of a tooltip."""
        job, formats, (start, end) = self.job(row), self.formats, self.span(row, part)
        times = f"{formats.moment(start)} to {formats.moment(end, ending=True)}"
        if part == "job":
            return [f"{row + 1}. {job.id}" + (f"  {job.name}" if job.name else ""), times, *self._details(row)]
        purpose = "It makes the machine new." if part == "service" else "Idle time, which a breakdown uses up first."
        return [f"{part.capitalize()} of {formats.duration(end - start)} before {job.id}", times, purpose]

    def _details(self, row: int) -> list[str]:
        job, timetable, formats = self.job(row), self.timetable, self.formats
        parts = (("Setup", self.setup), ("Sped up by", self.saved), ("Wear adds", timetable.wear))
        lines = [f"{name} {formats.duration(times[row])}" for name, times in parts if times[row] > 1e-9]
        if job.quantity is not None:
            lines.insert(0, f"Quantity {pieces(job.quantity)}")
        lines += [f"{key:.60}: {text:.200}" for key, text in job.details.items() if text][:_MOST_DETAILS]
        if job.family:
            lines.append(f"Family {job.family}")
        if job.due is not None:
            status = self.status(row)
            outlook = "on time" if status == "yes" else f"on time in {status} of replays" if "%" in status else status
            lines.append(f"Due {self.due(row)}: {outlook}")
        if job.id in self.safe_end:
            lines.append(f"Safe end {formats.moment(self.safe_end[job.id], ending=True)}, kept 9 times in 10")
        if job.position:
            lines.append(f"Pinned to place {job.position}")
        if timetable.problem.is_cell and job.machines:
            lines.append(f"Runs only on {', '.join(job.machines):.120}")
        if row in self.arrivals:
            lines.append(f"Moved here from {self.arrivals[row][0].name}")
        elif self.changed(row):
            lines.append("New in the schedule" if self.revision(row) == "new" else f"Changed: {self.revision(row)}")
        if job.id in self.too_early:
            lines.append(f"⚠ Starts before {self.too_early[job.id]}, an earlier operation of its order, ends")
        return lines
