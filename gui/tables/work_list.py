"""What the operator of one machine has to do, shift by shift. It has no costs and no chances."""

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import Literal, NamedTuple

from gui.formats import day_text, pieces, time_text, weekday_text
from gui.tables.dispatch import Dispatch
from gui.tables.handovers import Handovers
from gui.tables.standing import Standing
from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.model.shifts import Shift, next_shift, shift_at
from solver.plan.document import Plan
from solver.plan.floor.interruptions import Interruption, interruptions

#: A job that runs for months is listed again in so many of its shifts, and in its last.
_MOST_SHIFTS_CARRIED = 42


class Item(NamedTuple):
    """A line of a work list. Its times are on the clock."""

    start: float
    end: float
    kind: Literal["job", "service", "buffer", "stop"]
    row: int | None = None  # of its job, or of the job that it comes before
    name: str = ""  # of what is not a job
    carried: bool = False  # it was begun in an earlier shift


class Section(NamedTuple):
    shift: Shift | None
    items: list[Item]


class WorkList:
    """A machine's work from the time that the plan has reached."""

    def __init__(
        self, plan: Plan, dispatch: Dispatch, interrupted: Mapping[str, Interruption], handovers: Handovers
    ) -> None:
        self.plan, self.dispatch, self.lane, self._interrupted = plan, dispatch, dispatch.lane, interrupted
        self.formats, self.clock, self.handovers = dispatch.formats, self.lane.clock, handovers
        self._resumed = {row.id for row in (plan.recorded[0].past if plan.recorded else plan.past).started}
        items = [item for item in self._items() if item.kind == "job" or item.end > plan.now + slack(plan.now)]
        listed = sorted((entry for item in items for entry in self._in_each_shift(item)), key=_in_order)
        self.sections = [Section(shift, [s for _, s in group]) for shift, group in groupby(listed, lambda e: e[0])]

    @property
    def gone(self) -> dict[str, str]:
        """By job that was listed for this machine and no longer is, the machine that has it."""
        old, here = self.dispatch.standing.old, set(self.lane.ids)
        listed = () if old is None else old.lanes[self.lane.machine].ids
        return {job: self.plan.timetable.lane_of(job).name for job in listed if job not in here}

    def sections_until(self, last: date) -> list[Section]:
        return [section for section in self.sections if not section.shift or section.shift.day <= last]

    def caption(self, shift: Shift | None) -> str:
        if not (shift and self.clock):
            return ""
        hours = f", {time_text(self.clock.minute(shift.start))}–{time_text(self.clock.minute(shift.end))}"
        day = day_text(self.clock.minute(shift.start), year=True)
        return day + (", overtime" if shift.start == shift.end else "" if shift.is_whole_day else hours)

    def time(self, item: Item, shift: Shift | None, *, ending: bool = False) -> str:
        """The start or the end. The day is named only if it is not the shift's own."""
        time = item.end if ending else item.start
        if item.carried and not ending:
            return "go on" if item.kind == "job" else ""
        if not self.clock:
            return self.formats.amount(time)
        moment = self.clock.minute(stamp := float(self.clock.instant(time)))
        if not shift or moment.date() == shift.day or shift_at(self.clock, stamp, ending=ending) == shift:
            return time_text(moment)
        soon = abs((moment.date() - shift.day).days) < 7
        return f"{weekday_text(moment)} {time_text(moment)}" if soon else self.formats.cell(time)

    def quantity(self, row: int, carried: bool) -> str:
        job, whole = self.lane.ids[row], self.dispatch.quantity(row)
        if whole is None:
            return ""
        stop = self._interrupted.get(job)
        good = stop.good_pieces if stop else None if job in self._resumed else 0.0
        if good is None or carried:
            return f"rest of {pieces(whole)}"
        return (
            f"{pieces(min(whole, max(0, math.ceil(whole - good - 1e-9))))} left of {pieces(whole)}"
            if good
            else pieces(whole)
        )

    def setup_and_run(self, row: int) -> tuple[str, str]:
        stop = self._interrupted.get(self.lane.ids[row])
        setup = 0.0 if stop and stop.setup_kept else float(self.lane.setup[row])
        run = float(self.lane.length[row]) - setup
        return self.formats.on_the_floor(setup) if setup > 1e-9 * run else "", self.formats.on_the_floor(run)

    def instruction(self, row: int, carried: bool) -> str:
        said, stop = [], self._interrupted.get(self.lane.ids[row])
        if stop and not carried and (stop.setup_kept or stop.good_pieces == 0):
            said.append("already set up" if stop.setup_kept else "start over")
        if saved := self.faster_by(row):
            said.append(f"run {saved} faster")
        return ", ".join(said)

    def faster_by(self, row: int) -> str:
        """The time saved, or nothing for seconds off a long job."""
        saved, length = self.dispatch.saved[row], self.lane.length[row]
        return self.formats.on_the_floor(saved) if saved and saved >= min(self.formats.hour / 60, 0.02 * length) else ""

    def _items(self) -> Iterator[Item]:
        lane, now, clock = self.lane, self.plan.now, self.clock
        if lane.repair_end:
            yield Item(
                min(float(lane.hours.moment(lane.hours.worked(now))), lane.repair_end),
                lane.repair_end,
                "stop",
                name="Repair",
            )
        for begun in self.plan.past.services:
            if begun.machine == lane.name:
                yield Item(begun.start, begun.end, "service", name="Service")
        started = lane.started
        for row in range(len(lane)):
            if row < started and lane.end[row] <= now + slack(now):
                continue
            if lane.buffer[row] >= self.formats.hour / 60:
                yield Item(*lane.buffer_span(row), "buffer", row, "Spare time")
            if lane.service[row]:
                yield Item(*lane.service_span(row), "service", row, "Service")
            yield Item(*self.dispatch.span(row, "job"), "job", row)
        if clock and len(lane):
            for stop in clock.calendar.stops:
                start, end = clock.time_at(clock.calendar.span((stop.start, stop.end))).tolist()
                if start < lane.finish:
                    yield Item(start, end, "stop", name=stop.name or "Planned stop")

    def _in_each_shift(self, item: Item) -> Iterator[tuple[Shift | None, Item]]:
        """Nobody has to go on with a job at an unlimited machine, so that is listed once."""
        now = self.plan.now
        item = item._replace(carried=item.start < now - slack(now))
        if not (clock := self.clock):
            yield None, item
            return
        first = float(self.lane.hours.moment(self.lane.hours.worked(now))) if item.carried else item.start
        shift = shift_at(clock, float(clock.instant(min(first, item.end))))
        last = shift_at(clock, float(clock.instant(item.end)), ending=True)
        yield shift, item
        for count in range(_MOST_SHIFTS_CARRIED if item.kind in ("job", "service") and not self.lane.unlimited else 0):
            if shift >= last:
                return
            shift = min(next_shift(clock, shift), last) if count + 1 < _MOST_SHIFTS_CARRIED else last
            yield shift, item._replace(carried=True)


def work_lists(plan: Plan, old: Timetable | None, machines: Iterable[int]) -> list[WorkList]:
    """Those of these machines, with their changes against an old timetable."""
    standing, interrupted, handovers = Standing(plan.timetable, old), interruptions(plan), Handovers(plan)
    return [WorkList(plan, Dispatch(standing, machine), interrupted, handovers) for machine in machines]


def _in_order(entry: tuple[Shift | None, Item]) -> tuple[float, float]:
    return entry[0].until if entry[0] else 0.0, entry[1].start
