"""One machine's lane with all that there is to say of its rows, for the screen and for paper alike."""

from functools import cached_property
from typing import Literal

import numpy as np

from gui.formats import machine_label, number, pieces
from gui.tables.lane_times import LaneTimes, times_of
from gui.tables.standing import Concern, Standing
from solver.engine.shop import NONE
from solver.model.hours import Span
from solver.model.job import Job, detail_keys
from solver.model.order import Order
from solver.model.problem import Problem

_MOST_DETAILS = 12

#: What a row of a lane holds, in running order.
Part = Literal["buffer", "service", "job"]


class Dispatch:
    """A machine's share of a standing. A row is a place in its lane, and is late or at risk if its order is."""

    def __init__(self, standing: Standing, machine: int) -> None:
        self.standing, self.formats, self.lane = standing, standing.formats, standing.timetable.lanes[machine]
        self.orders, self.retimed = self.lane.orders, standing.retimed[self.lane.jobs]

    def __len__(self) -> int:
        return len(self.lane)

    @cached_property
    def times(self) -> LaneTimes:
        return times_of(self.lane)

    @cached_property
    def saved(self) -> np.ndarray:
        return self.lane.saved

    @cached_property
    def arrivals(self) -> dict[int, int]:
        """By row, the machine that each job has come from, if that is another."""
        if (old := self.standing.old) is None:
            return {}
        were_on = old.machine[self.lane.jobs]
        rows = np.flatnonzero((were_on != self.lane.machine) & (were_on != NONE))
        return dict(zip(rows.tolist(), were_on[rows].tolist(), strict=True))

    def job(self, row: int) -> Job:
        return self.lane.problem.jobs[self.lane.jobs[row]]

    def order(self, row: int) -> Order:
        return self.standing.orders[self.orders[row]]

    def name(self, row: int) -> str:
        """What is made, and what this job does to it."""
        return ", ".join(dict.fromkeys(filter(None, (self.order(row).name, self.job(row).name))))

    def quantity(self, row: int) -> float | None:
        return self.job(row).quantity or self.order(row).quantity

    def detail(self, row: int, key: str) -> str:
        return self.job(row).details.get(key) or self.order(row).details.get(key, "")

    def changed(self, row: int) -> bool:
        """Whether the job has another place, speed or shift."""
        return self.lane.ids[row] in self.standing.revisions

    def revision(self, row: int) -> str:
        if row in self.arrivals:
            return f"from {self.lane.problem.names[self.arrivals[row]]}"
        return ", ".join(self.standing.revisions.get(self.lane.ids[row], ()))

    def concern(self, row: int) -> Concern:
        return self.standing.concern(self.orders[row])

    def is_late(self, row: int) -> bool:
        return bool(self.standing.late[self.orders[row]])

    def status(self, row: int) -> str:
        return self.standing.status(self.orders[row])

    def due(self, row: int) -> str:
        return self.standing.due_text(self.orders[row])

    def span(self, row: int, part: Part) -> Span:
        if part == "job":
            return float(self.lane.start[row]), float(self.lane.end[row])
        return self.lane.service_span(row) if part == "service" else self.lane.buffer_span(row)

    def describe(self, row: int, part: Part = "job") -> list[str]:
        """The lines of a tooltip."""
        job, formats, (start, end) = self.job(row), self.formats, self.span(row, part)
        times = f"{formats.moment(start)} to {formats.moment(end)}"
        if part == "job":
            title = f"{row + 1}. {job.id}  {self.name(row)}".rstrip()
            return [title, times, *self._about_the_work(row), *self._about_the_order(row), *self._about_the_place(row)]
        purpose = "It makes the machine new." if part == "service" else "Idle time, which a breakdown uses up first."
        length = formats.duration(self.lane.placements[part][row])
        return [f"{part.capitalize()} of {length} before {job.id}", times, purpose]

    def _about_the_work(self, row: int) -> list[str]:
        job, lane, formats = self.job(row), self.lane, self.formats
        lines = [f"Quantity {pieces(quantity)}"] if (quantity := self.quantity(row)) else []
        parts = (("Setup", lane.setup), ("Sped up by", self.saved), ("Wear adds", lane.wear))
        lines += [f"{name} {formats.duration(times[row])}" for name, times in parts if times[row] > 1e-9]
        if (since := float(self.times.waiting_start[row])) < lane.start[row]:
            lines.append(f"Waits for a setter from {formats.moment(since)}")
        if job.wait:
            lines.append(f"Then a wait of {formats.elapsed(job.wait)}")
        details = {**self.order(row).details, **job.details}
        lines += [f"{key:.60}: {text:.200}" for key, text in details.items() if text][:_MOST_DETAILS]
        return lines + [f"Family {job.family}"] * bool(job.family)

    def _about_the_order(self, row: int) -> list[str]:
        job, problem, order = self.job(row), self.lane.problem, int(self.orders[row])
        lines = []
        if earlier := problem.routing.follows[self.lane.jobs[row]]:
            lines.append(f"Follows {', '.join(problem.ids[each] for each in earlier):.120}")
        if job.order:
            end = self.formats.moment(self.standing.timetable.order_end[order])
            lines.append(f"Step {number(job.step)} of order {job.order:.60}, which ends {end}")
        return lines + self.standing.describe(order)

    def _about_the_place(self, row: int) -> list[str]:
        job, lines = self.job(row), []
        if job.position:
            lines.append(f"Pinned to place {job.position}")
        if job.pinned_at is not None:
            lines.append(f"Pinned to {self.formats.due(job.pinned_at, ending=False)}")
        if job.machines and machine_label(self.lane.problem, self.lane.machine):
            lines.append(f"Runs only on {', '.join(job.machines):.120}")
        if row in self.arrivals:
            lines.append(f"Moved here {self.revision(row)}")
        elif self.changed(row):
            lines.append("New in the schedule" if self.revision(row) == "new" else f"Changed: {self.revision(row)}")
        return lines


def dispatches_of(standing: Standing) -> tuple[Dispatch, ...]:
    """Beside the problem's machines."""
    return tuple(Dispatch(standing, machine) for machine in range(len(standing.problem.machines)))


def detail_names(problem: Problem) -> list[str]:
    """The details that any order or job has filled in."""
    return detail_keys([*problem.orders, *problem.jobs])


def ids_hide_orders(problem: Problem) -> bool:
    """Whether a list needs a column for the order. An id such as 4100-10 already tells it."""
    return not all(job.id.startswith(job.order) for job in problem.jobs)
