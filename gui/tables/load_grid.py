"""The load of each work centre and crew by day or week, in words and shares."""

import numpy as np

from gui.formats import Formats, counted, day_text, number, percent
from gui.tables.arranged_listing import natural
from solver.engine.timetable import Timetable
from solver.plan.bookings import Booking, Period, bookings, bottleneck, period_edges

_MOST_ORDERS = 12


class LoadGrid:
    """It has a row for each booking, and a column for each period in which anything in the shop works."""

    def __init__(self, timetable: Timetable, period: Period) -> None:
        self.timetable, self.period, self.formats = timetable, period, Formats(timetable.problem)
        self.edges = period_edges(timetable, period)
        self.rows = bookings(timetable, self.edges) if len(timetable) else []
        self.bottleneck = bottleneck(self.rows)
        own = [row for row in self.rows if row.kind != "unlimited"] or self.rows
        self._nothing = 1e-6 * self.formats.hour
        self.periods: list[int] = np.flatnonzero(sum(row.capacity for row in own) > self._nothing).tolist()

    def span(self, period: int) -> tuple[float, float]:
        return float(self.edges[period]), float(self.edges[period + 1])

    def title(self, period: int) -> str:
        since, until = self.span(period)
        if not (clock := self.formats.clock):
            return f"{number(since / self.formats.hour, 4)} to {number(until / self.formats.hour, 4)} h"
        return "From " * (self.period == "week") + day_text(clock.local(float(clock.instant(since))))

    def name(self, row: Booking) -> str:
        return row.name or "Machine"

    def size(self, row: Booking) -> str:
        return (
            "unlimited" if row.kind == "unlimited" else counted(row.size, "setter" if row.kind == "crew" else "machine")
        )

    def share(self, row: Booking, period: int) -> float | None:
        """None where it is closed, or has no limit."""
        limited = row.kind != "unlimited" and row.capacity[period] > self._nothing
        return min(1.0, max(0.0, round(float(row.booked[period] / row.capacity[period]), 2))) if limited else None

    def cell(self, row: Booking, period: int) -> tuple[str, str]:
        """Its two lines."""
        if row.kind == "unlimited":
            return "", counted(count, "order") if (count := len(self.orders(row, period))) else ""
        if (share := self.share(row, period)) is None:
            return "", "closed"
        booked, capacity = (float(each[period]) / self.formats.hour for each in (row.booked, row.capacity))
        if booked <= 1e-6:
            return "", "free"
        digits = int(capacity < 10)
        return percent(share), f"{number(round(booked, digits))} of {number(round(capacity, digits))} h"

    def orders(self, row: Booking, period: int) -> list[str]:
        """Those that it works on then."""
        (since, until), found = self.span(period), set[int]()
        for lane in (self.timetable.lanes[machine] for machine in row.machines):
            end = lane.setup_end if row.kind == "crew" else lane.end
            found.update(lane.orders[(lane.start < until) & (end > since) & (end > lane.start)].tolist())
        return sorted((self.timetable.problem.routing.orders[order].id for order in found), key=natural)

    def describe(self, row: Booking, period: int) -> list[str]:
        """The lines of a tooltip."""
        lines, orders = [f"{self.name(row):.60}, {self.title(period)}"], self.orders(row, period)
        if self.share(row, period) is not None:
            booked, capacity = float(row.booked[period]), float(row.capacity[period])
            free = max(0.0, capacity - booked)
            lines.append(f"{self.formats.hours(booked)} booked, and {self.formats.hours(free)} free")
        more = f" and {len(orders) - _MOST_ORDERS} more" * (len(orders) > _MOST_ORDERS)
        return lines + [f"Orders: {', '.join(f'{each:.30}' for each in orders[:_MOST_ORDERS])}{more}"] * bool(orders)

    def backlog(self, row: Booking) -> tuple[str, str]:
        """All its work, and how long that lasts."""
        if row.kind == "unlimited" or row.work <= self._nothing:
            return "", "" if row.kind == "unlimited" else "no work"
        return self.formats.hours(row.work), f"lasts to {self.formats.day(row.lasts_until)}"

    def verdict(self) -> tuple[str, str]:
        """A headline, and the sentences under it."""
        if not (worst := self.bottleneck):
            return "No load yet", "The hours booked of each work centre appear here once there are orders."
        work, until = self.formats.hours(worst.work), self.formats.day(worst.lasts_until)
        said = f"Even if it never stood idle, its {work} of work would last to {until}."
        if not (second := bottleneck([row for row in self.rows if row is not worst])):
            return f"{self.name(worst):.60} has {work} of work", f"If it never stands idle, that lasts to {until}."
        following = f"Next comes {self.name(second):.60}, with work to {self.formats.day(second.lasts_until)}."
        return f"The bottleneck is {self.name(worst):.60}", f"{said} {following}"
