"""The list of orders: for whom each is, when it ships, how far it has got and what holds it up."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gui.formats import counted
from gui.tables.arranged_listing import Arrangement, natural
from gui.tables.dispatch import detail_names
from gui.tables.standing import Standing
from solver.engine.waits import span_text
from solver.model.history import History
from solver.model.problem import Problem


class Steps(NamedTuple):
    """How many of an order's steps there are of each kind."""

    done: int
    running: int
    ahead: int


class Column(NamedTuple):
    key: str
    title: str
    text: Callable[[int], str]
    #: What it is sorted by, where that is not its text.
    value: Callable[[int], Any] | None = None


def finished_steps(history: History) -> Counter[str]:
    """By open order, how many of its jobs are in the history. An id that is used again starts anew."""
    counts = Counter[str]()
    for period in history.periods:
        counts.update(record.job.order for record in period.jobs)
        for record in period.orders:
            counts.pop(record.order.id, None)
    return counts


def detail_of(problem: Problem, order: int, name: str) -> str:
    """The order's own, or else that of the first of its jobs that has one."""
    routing, name = problem.routing, name.casefold()
    holders = [routing.orders[order].details, *(problem.jobs[job].details for job in routing.jobs_of[order])]
    return next((text for details in holders for key, text in details.items() if text and key.casefold() == name), "")


class OrderList:
    """Orders are given by their indices in the routing. A cell's text is worked out only when it is asked for."""

    def __init__(self, standing: Standing, history: History, finished: Counter[str], arrangement: Arrangement) -> None:
        self.standing, self.problem, self.formats = standing, standing.problem, standing.formats
        self._finished, self._under_way = finished, {record.job.id for record in history.under_way}
        self.end, self._holdups = standing.timetable.order_end, dict[int, str]()
        self.orders: list[int] = self._trouble_first()
        if arrangement.only_trouble:
            self.orders = [order for order in self.orders if standing.concern(order)]
        self.sorted_by = next((each for each in self.columns if each.key == arrangement.sort_by), None)
        if column := self.sorted_by:
            filled = [order for order in self.orders if column.text(order)]
            filled.sort(key=column.value or (lambda each: natural(column.text(each))), reverse=arrangement.descending)
            self.orders = filled + [order for order in self.orders if not column.text(order)]

    def __len__(self) -> int:
        return len(self.orders)

    def _trouble_first(self) -> list[int]:
        """The latest order leads, then the least likely. The others follow as they are due."""
        standing = self.standing
        behind = np.where(standing.late, standing.due - self.end, 0.0)
        return np.lexsort((self.end, standing.due, np.where(standing.at_risk, standing.chance, 1.0), behind)).tolist()

    @cached_property
    def columns(self) -> list[Column]:
        """Only those that have something to say."""
        standing, known = self.standing, self.problem.worked_out(_what_is_known)
        due, unit = bool(np.isfinite(standing.due).any()), "" if self.formats.clock else f" ({self.formats.symbol})"
        every = [
            (True, Column("id", "Order", lambda order: standing.orders[order].id)),
            ("customer" in known, Column("customer", "Customer", self.customer)),
            ("part" in known, Column("part", "Part", self.part)),
            (True, Column("due", "Due" + unit, standing.due_text, standing.due.__getitem__)),
            (True, Column("ships", "Ships" + unit, self.ships, self.end.__getitem__)),
            (due, Column("status", "On time", standing.status, self._worst_first)),
            ("steps" in known or self._finished, Column("steps", "Steps", self.progress, self._share_done)),
            (due, Column("holdup", "What holds it up", self.holdup)),
        ]
        return [column for wanted, column in every if wanted]

    def customer(self, order: int) -> str:
        return detail_of(self.problem, order, "Customer")

    def part(self, order: int) -> str:
        return self.standing.orders[order].name or detail_of(self.problem, order, "Part")

    def ships(self, order: int) -> str:
        """The day, unless the time of day matters: for the due date, or where an order is a single job."""
        due, end = self.standing.orders[order].due, float(self.end[order])
        by_day = self.problem.routing.has_links and (due is None or (isinstance(due, str) and len(due) <= 10))
        return self.formats.day(end) if by_day and self.formats.clock else self.formats.cell(end)

    def steps(self, order: int) -> Steps:
        timetable, jobs = self.standing.timetable, self.problem.routing.jobs_of[order]
        started = [job for job in jobs if timetable.has_started[job] or self.problem.ids[job] in self._under_way]
        ended = sum(bool(timetable.has_started[job] and timetable.end[job] <= timetable.past.now) for job in started)
        before = self._finished[self.standing.orders[order].id]
        return Steps(before + ended, len(started) - ended, len(jobs) - len(started))

    def progress(self, order: int) -> str:
        steps = self.steps(order)
        return f"{steps.done} of {counted(sum(steps), 'step')} done" + f", {steps.running} running" * bool(
            steps.running
        )

    def holdup(self, order: int) -> str:
        """For an order that is safe, the time that it has to spare."""
        if order not in self._holdups:
            spare, reason = float(self.standing.due[order] - self.end[order]), self.standing.reason(order)
            safe = f"{span_text(self.problem, spare).capitalize()} to spare" if np.isfinite(spare) else ""
            self._holdups[order] = reason[1] if reason else safe
        return self._holdups[order]

    def describe(self, order: int) -> list[str]:
        """The lines of a tooltip."""
        facts = self.standing.orders[order]
        about = (self.customer(order), detail_of(self.problem, order, "Part"), facts.name)
        lines = [f"Order {facts.id:.80}", ", ".join(f"{text:.80}" for text in about if text), self.progress(order)]
        lines.append(f"Ships {self.formats.moment(float(self.end[order]))}")
        return [line for line in lines if line] + self.standing.describe(order)

    def _worst_first(self, order: int) -> tuple[float, float]:
        return min(0.0, self.standing.due[order] - self.end[order]), self.standing.chance[order]

    def _share_done(self, order: int) -> float:
        steps = self.steps(order)
        return (steps.done + steps.running / 2) / sum(steps)


def _what_is_known(problem: Problem) -> set[str]:
    known = {name.casefold() for name in problem.worked_out(detail_names)} & {"customer", "part"}
    known |= {"part"} if any(order.name for order in problem.routing.orders) else set()
    return known | ({"steps"} if problem.routing.has_links else set())
