"""A timetable as the rows of a dispatch list, for the screen and for paper alike."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gui.state.formats import Formats, percent
from solver.model.figures import Changes, changes, overdue_rows
from solver.model.job import Job
from solver.model.timetable import Timetable

#: An order with less chance than this of being on time is at risk, and with less than the second, unlikely.
AT_RISK, UNLIKELY = 0.9, 0.5

Concern = Literal["late", "risk"] | None


class DispatchColumn(NamedTuple):
    key: str
    title: str
    text: Callable[[int], str]
    numeric: bool = True


class Dispatch:
    """`old` is a timetable of the same jobs to show changes against, and `on_time` gives chances by job."""

    def __init__(
        self, timetable: Timetable, old: Timetable | None = None, on_time: Mapping[str, float] | None = None
    ) -> None:
        self.timetable, self.old, self.on_time = timetable, old, on_time or {}
        self.formats = Formats(timetable.problem)
        self.changes: Changes | None = changes(old, timetable) if old else None
        self.lateness, self.saved, self.setup = timetable.lateness, timetable.saved, timetable.setup
        self.overdue = overdue_rows(timetable)
        chances = np.array([on_time.get(job, 1.0) for job in timetable.ids]) if on_time else np.ones(len(timetable))
        self.likely_late, self.at_risk = (self.lateness > 0) | (chances < UNLIKELY), chances < AT_RISK

    def __len__(self) -> int:
        return len(self.timetable)

    def job(self, row: int) -> Job:
        return self.timetable.problem.jobs[self.timetable.rows["job"][row]]

    def changed(self, row: int) -> bool:
        return bool(self.changes and self.changes.changed[row])

    def concern(self, row: int) -> Concern:
        return "late" if self.likely_late[row] else "risk" if self.at_risk[row] else None

    @cached_property
    def columns(self) -> list[DispatchColumn]:
        """Only those that have something to say."""
        timetable, formats, jobs = self.timetable, self.formats, self.timetable.problem.jobs
        unit = f" ({formats.symbol})"
        time = "" if formats.clock else unit
        due = bool(np.isfinite(timetable.jobs["due"]).any())
        every = [
            (True, DispatchColumn("place", "#", lambda row: str(row + 1))),
            (True, DispatchColumn("id", "Job", timetable.ids.__getitem__, False)),
            (any(job.name for job in jobs), DispatchColumn("name", "Name", lambda row: self.job(row).name, False)),
            (True, DispatchColumn("start", "Start" + time, lambda row: formats.cell(timetable.start[row]))),
            (True, DispatchColumn("end", "End" + time, lambda row: formats.cell(timetable.end[row], ending=True))),
            (due, DispatchColumn("status", "On time", self._status)),
            (self.old is not None, DispatchColumn("old_start", "Old start" + time, lambda row: self._old(row, False))),
            (self.old is not None, DispatchColumn("old_end", "Old end" + time, lambda row: self._old(row, True))),
            (
                timetable.jobs["max_resource"].any(),
                DispatchColumn("saved", "Sped up by" + unit, self._amount(self.saved)),
            ),
            (due, DispatchColumn("due", "Due" + time, lambda row: formats.due(self.job(row).due))),
            (self.setup.any(), DispatchColumn("setup", "Setup" + unit, self._amount(self.setup))),
            (
                any(j.family for j in jobs),
                DispatchColumn("family", "Family", lambda r: self.job(r).family or "", False),
            ),
        ]
        return [column for wanted, column in every if wanted]

    def _amount(self, times: np.ndarray) -> Callable[[int], str]:
        nothing = self.formats.amount(0)

        def text(row: int) -> str:
            shown = self.formats.amount(times[row])
            return "" if shown == nothing else shown

        return text

    def _old(self, row: int, ending: bool) -> str:
        assert self.changes
        if self.changes.old_row[row] < 0:
            return "" if ending else "new"
        if not self.changed(row):
            return ""
        if self.old is not None and self.old.instants:
            return self.formats.stamp(self.old.instants[ending][self.changes.old_row[row]])
        return self.formats.cell((self.changes.old_end if ending else self.changes.old_start)[row], ending=ending)

    def _status(self, row: int) -> str:
        if self.job(row).due is None:
            return ""
        if self.overdue[row]:
            return "overdue"
        if self.lateness[row]:
            return f"{self.formats.duration(self.lateness[row])} late"
        chance = self.on_time.get(self.timetable.ids[row])
        return "yes" if chance is None else percent(chance)

    def describe(self, row: int) -> list[str]:
        """The lines of a job's tooltip."""
        job, timetable, formats = self.job(row), self.timetable, self.formats
        lines = [f"{row + 1}. {job.id}" + (f"  {job.name}" if job.name else "")]
        lines.append(f"{formats.moment(timetable.start[row])} to {formats.moment(timetable.end[row], ending=True)}")
        parts = (("Setup", self.setup), ("Sped up by", self.saved), ("Wear adds", timetable.wear))
        lines += [f"{name} {formats.duration(times[row])}" for name, times in parts if times[row] > 1e-9]
        if job.family:
            lines.append(f"Family {job.family}")
        if job.due is not None:
            status = self._status(row)
            outlook = "on time" if status == "yes" else f"on time in {status} of replays" if "%" in status else status
            lines.append(f"Due {formats.due(job.due)}: {outlook}")
        if job.position:
            lines.append(f"Pinned to place {job.position}")
        return lines
