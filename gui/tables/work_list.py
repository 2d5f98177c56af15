"""What the operator of one machine has to do, shift by shift. It has no costs and no chances."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from gui.formats import day_text, pieces, weekday_text
from gui.tables.dispatch import Dispatch
from solver.model.shifts import Shift, next_shift, shift_at
from solver.model.timetable import Timetable
from solver.plan.document import Plan
from solver.plan.floor.interruptions import interruptions

#: A job that runs for months is listed again in so many of its shifts, and in its last.
_MOST_SHIFTS_CARRIED = 42


class Step(NamedTuple):
    """With a calendar its times are instants, and without one the machine's working time."""

    start: float
    end: float
    kind: Literal["job", "service", "buffer", "stop"]
    row: int | None = None  # of its job, or of the job that it comes before
    name: str = ""  # of what is not a job
    carried: bool = False  # it was begun in an earlier shift


class Section(NamedTuple):
    shift: Shift | None
    steps: list[Step]


class WorkList:
    """From the time that the plan has reached. Changes are against `olds`."""

    def __init__(self, plan: Plan, machine: int, olds: Sequence[Timetable]) -> None:
        self.plan, self.timetable = plan, plan.timetables[machine]
        self.dispatch = Dispatch(self.timetable, olds)
        self.formats, self.clock = self.dispatch.formats, self.timetable.clock
        self._interruptions = interruptions(plan)
        self.now = self._instant(self.timetable.past.now)
        steps = [step for step in self._steps() if step.kind == "job" or step.end > self.now]
        listed = sorted((entry for step in steps for entry in self._in_each_shift(step)), key=_in_order)
        self.sections = [Section(shift, [s for _, s in group]) for shift, group in groupby(listed, lambda e: e[0])]

    @property
    def gone(self) -> dict[str, str]:
        """By job that was listed for this machine and no longer is, the machine that has it."""
        old, here = self.dispatch.old, set(self.timetable.ids)
        return {job: self.plan.timetable_of(job).name for job in (old.ids if old else ()) if job not in here}

    def caption(self, shift: Shift | None) -> str:
        if not (shift and self.clock):
            return ""
        hours = f", {self.clock.minute(shift.start):%H:%M}–{self.clock.minute(shift.end):%H:%M}"
        day = day_text(self.clock.minute(shift.start), year=True)
        return day + (", overtime" if shift.start == shift.end else "" if shift.is_whole_day else hours)

    def time(self, step: Step, shift: Shift | None, *, ending: bool = False) -> str:
        """The day is named only if it is not the shift's own."""
        time = step.end if ending else step.start
        if step.carried and not ending:
            return "go on" if step.kind == "job" else ""
        if not self.clock:
            return self.formats.amount(time)
        moment = self.clock.minute(time)
        if not shift or moment.date() == shift.day or shift_at(self.clock, time, ending=ending) == shift:
            return f"{moment:%H:%M}"
        soon = abs((moment.date() - shift.day).days) < 7
        return f"{weekday_text(moment)} {moment:%H:%M}" if soon else self.formats.stamp(time)

    def quantity(self, row: int, carried: bool) -> str:
        job = self.dispatch.job(row)
        if job.quantity is None:
            return ""
        stop = self._interruptions.get(job.id)
        good = stop.good_pieces if stop else None if self._is_resumed(row) else 0.0
        if good is None or carried:
            return f"rest of {pieces(job.quantity)}"
        return (
            f"{pieces(max(0.0, job.quantity - good))} left of {pieces(job.quantity)}" if good else pieces(job.quantity)
        )

    def setup_and_run(self, row: int) -> tuple[str, str]:
        stop, timetable = self._interruptions.get(self.timetable.ids[row]), self.timetable
        setup = 0.0 if stop and stop.setup_kept else float(self.dispatch.setup[row])
        run = float(timetable.end[row] - timetable.start[row]) - setup
        return self._length(setup) if setup > 1e-9 * run else "", self._length(run)

    def instruction(self, row: int, carried: bool) -> str:
        said, stop = [], self._interruptions.get(self.timetable.ids[row])
        if stop and not carried and (stop.setup_kept or stop.good_pieces == 0):
            said.append("already set up" if stop.setup_kept else "start over")
        if saved := self.faster_by(row):
            said.append(f"run {saved} faster")
        return ", ".join(said)

    def faster_by(self, row: int) -> str:
        """Nothing for seconds off a long job."""
        saved, length = self.dispatch.saved[row], self.timetable.end[row] - self.timetable.start[row]
        return self._length(saved) if saved >= min(self.formats.hour / 60, 0.02 * length) else ""

    def _length(self, time: float) -> str:
        minute = self.formats.hour / 60
        return self.formats.duration(round(time / minute) * minute if time >= 3 * minute else time)

    def _is_resumed(self, row: int) -> bool:
        """It was running when the plan started from now."""
        began = self.plan.recorded[0].timetables if self.plan.recorded else self.plan.progresses
        return any(row < each.started for each in began if each.machine == self.timetable.name)

    def _instant(self, time: float, *, ending: bool = False) -> float:
        return round(float(self.clock.stamps(time, ending=ending)), 2) if self.clock else time

    def _steps(self) -> Iterator[Step]:
        timetable = self.timetable

        def timed(start: float, end: float) -> tuple[float, float]:
            return self._instant(start), self._instant(end, ending=True)

        if (repair_end := timetable.past.repair_end or 0) > timetable.past.now:
            yield Step(*timed(timetable.past.now, repair_end), "stop", name="Repair")
        for span in timetable.past.services:
            yield Step(*timed(*span), "service", name="Service")
        for row in range(timetable.row_at(timetable.past.now), len(timetable)):
            if timetable.buffer[row] >= self.formats.hour / 60:
                yield Step(*timed(*self.dispatch.span(row, "buffer")), "buffer", row, "Spare time")
            if timetable.service[row]:
                yield Step(*timed(*self.dispatch.span(row, "service")), "service", row, "Service")
            yield Step(*timed(*self.dispatch.span(row, "job")), "job", row)
        for stop in self.clock.calendar.stops if self.clock and len(timetable) else ():
            start, end = self.clock.calendar.span((stop.start, stop.end))  # type: ignore[union-attr]
            if start < self._instant(timetable.finish, ending=True):
                yield Step(start, end, "stop", name=stop.name or "Planned stop")

    def _in_each_shift(self, step: Step) -> Iterator[tuple[Shift | None, Step]]:
        step = step._replace(carried=step.start < self.now)
        if not (clock := self.clock):
            yield None, step
            return
        shift, last = shift_at(clock, max(step.start, self.now)), shift_at(clock, step.end, ending=True)
        yield shift, step
        for count in range(_MOST_SHIFTS_CARRIED if step.kind in ("job", "service") else 0):
            if shift >= last:
                return
            shift = min(next_shift(clock, shift), last) if count + 1 < _MOST_SHIFTS_CARRIED else last
            yield shift, step._replace(carried=True)


def _in_order(entry: tuple[Shift | None, Step]) -> tuple[float, float]:
    return entry[0].until if entry[0] else 0.0, entry[1].start
