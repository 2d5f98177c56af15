"""How the orders and jobs of a timetable stand: what is late or at risk, and what has changed."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gui.formats import Formats, day_text, percent
from solver.engine.figures import changed_jobs, overdue_orders
from solver.engine.revisions import Revision, revisions
from solver.engine.timetable import Timetable
from solver.model.data import FrozenDict

#: An order with less chance than this of being on time is at risk, and with less than the second, unlikely to be.
AT_RISK, UNLIKELY = 0.9, 0.5

Concern = Literal["late", "risk"] | None
#: From a timetable, an order, its chance of being on time and a way to write a day, to what holds the order up, if
#: anything does: as a sentence, and in brief.
Reason = Callable[[Timetable, int, float, Callable[[float], str] | None], tuple[str, str] | None]


class Chances(NamedTuple):
    """What replays say of each order, by its id. Both are empty while those are still running."""

    on_time: Mapping[str, float] = FrozenDict()
    safe_end: Mapping[str, float] = FrozenDict()


class Trouble(NamedTuple):
    """How many orders there are of each kind."""

    late: int
    at_risk: int
    due: int


class Standing:
    """The whole shop's timetable, with its chances and against an `old` one of the same problem.

    Orders are given by their indices in the problem's routing.
    """

    def __init__(
        self,
        timetable: Timetable,
        old: Timetable | None = None,
        chances: Chances | None = None,
        reason: Reason | None = None,
    ) -> None:
        self.timetable, self.old, self.problem, self._reason = timetable, old, timetable.problem, reason
        self.replayed, (self.on_time, self.safe_end) = chances is not None, chances or Chances()
        self.formats, self.orders = Formats(self.problem), self.problem.routing.orders
        # These are by order.
        self.due, self.late, self.overdue = timetable.shop.orders["due"], timetable.late, overdue_orders(timetable)
        self.chance = np.array([self.on_time.get(order.id, 1.0) for order in self.orders])
        self.likely_late, self.at_risk = self.late | (self.chance < UNLIKELY), self.chance < AT_RISK
        #: By job, whether it runs at another time or speed, or on another machine.
        self.retimed = np.zeros(len(self.problem.jobs), bool) if old is None else changed_jobs(old, timetable)

    @cached_property
    def revisions(self) -> dict[str, tuple[Revision, ...]]:
        return revisions(self.old, self.timetable)

    @cached_property
    def revised(self) -> np.ndarray:
        """By job, whether it has any revision."""
        revised = np.zeros(len(self.problem.jobs), bool)
        revised[[self.problem.index_of[job] for job in self.revisions]] = True
        return revised

    @cached_property
    def old_place(self) -> np.ndarray:
        """By job, its place on its machine in the old timetable, or -1."""
        places = np.full(len(self.problem.jobs), -1)
        for lane in () if self.old is None else self.old.lanes:
            places[lane.jobs] = np.arange(len(lane))
        return places

    def trouble(self, orders: np.ndarray) -> Trouble:
        """Among these orders, each of which counts once."""
        own = np.unique(orders)
        late, at_risk, due = self.late[own], self.at_risk[own], np.isfinite(self.due[own])
        return Trouble(int(late.sum()), int((at_risk & ~late).sum()), int(due.sum()))

    def concern(self, order: int) -> Concern:
        return "late" if self.likely_late[order] else "risk" if self.at_risk[order] else None

    def due_text(self, order: int) -> str:
        return self.formats.due(self.orders[order].due)

    def late_by(self, order: int) -> str:
        return self.formats.late_by(float(self.due[order]), float(self.timetable.order_end[order]))

    def status(self, order: int) -> str:
        """The answer to "On time?"."""
        if self.orders[order].due is None:
            return ""
        if self.overdue[order]:
            return "overdue"
        if self.late[order]:
            return f"{self.late_by(order)} late"
        return percent(self.chance[order]) if self.orders[order].id in self.on_time else "yes"

    def describe(self, order: int) -> list[str]:
        """The lines of a tooltip on when an order is due and safe, and on what holds it up."""
        facts, lines = self.orders[order], []
        if facts.due is not None:
            status = self.status(order)
            outlook = "on time" if status == "yes" else f"on time in {status} of replays" if "%" in status else status
            lines.append(f"Due {self.due_text(order)}: {outlook}")
        if facts.id in self.safe_end:
            lines.append(f"Safe end {self.formats.moment(self.safe_end[facts.id])}, kept 9 times in 10")
        return [*lines, reason[0]] if (reason := self.reason(order)) else lines

    def outlook(self, order: int) -> str:
        """When an order ships, and what holds it up, in a sentence or two."""
        formats, end = self.formats, float(self.timetable.order_end[order])
        said = f"Ships {formats.moment(end)}"
        if (safe := self.safe_end.get(self.orders[order].id)) is not None:
            same_day = formats.day(safe) == formats.day(end)
            said += f", and 9 times in 10 by {formats.moment(safe) if same_day else formats.day(safe)}"
        return f"{said}. {reason[0]}" if (reason := self.reason(order)) else f"{said}."

    def reason(self, order: int) -> tuple[str, str] | None:
        """What holds an order in trouble up: as a sentence, and in brief."""
        clock = self.formats.clock
        day = (lambda time: day_text(clock.local(float(clock.instant(time))))) if clock else None
        return self._reason(self.timetable, order, float(self.chance[order]), day) if self._reason else None
