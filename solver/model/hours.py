"""Working hours on the clock, and the working time that passes in them.

A time on the clock counts the plan's unit from the plan's start, through nights and weekends alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Span = tuple[float, float]

#: What goes on between two edges of a calendar.
CLOSED, REGULAR, OVERTIME = range(3)


@dataclass(frozen=True, eq=False)
class Hours:
    """The periods in which a machine, a crew or the plan works. Beyond `reach`, either way, the last week repeats.

    Methods take a number or an array, and answer in kind.
    """

    opens: np.ndarray
    closes: np.ndarray
    is_overtime: np.ndarray
    reach: float
    week: float

    @classmethod
    def between(cls, edges: np.ndarray, kinds: np.ndarray, reach: float, week: float) -> "Hours":
        """From what goes on between each edge and the next."""
        changes = np.flatnonzero(np.diff(kinds, prepend=-1, append=-1))
        first, stop = changes[:-1], changes[1:]
        worked = kinds[first] != CLOSED
        return cls(edges[first[worked]], edges[stop[worked]], kinds[first[worked]] == OVERTIME, reach, week)

    @property
    def never_close(self) -> bool:
        return not len(self.opens)

    @cached_property
    def worked_at_opening(self) -> np.ndarray:
        return self._total_before(np.ones(len(self.opens)))

    @cached_property
    def overtime_at_opening(self) -> np.ndarray:
        return self._total_before(self.is_overtime)

    @cached_property
    def weekly(self) -> float:
        """The working time of an ordinary week."""
        return self.week if self.never_close else float(self.worked(self.reach) - self.worked(self.reach - self.week))

    def worked(self, times: ArrayLike) -> Any:
        """The working time from the plan's start to each time on the clock; negative before it."""
        times = np.asarray(times, dtype=float)
        if self.never_close:
            return times[()]
        finite = np.where(np.isfinite(times), times, 0.0)
        weeks = np.sign(finite) * np.ceil(np.maximum(np.abs(finite) - self.reach, 0) / self.week)
        index, into = self._located(finite - weeks * self.week)
        worked = self.worked_at_opening[index] + into + (weeks * self.weekly if weeks.any() else 0.0)
        return np.where(np.isfinite(times), worked, times)[()]

    def moment(self, worked: ArrayLike, *, ending: bool = False) -> Any:
        """The time on the clock by which so much has been worked. At a break, what is `ending` comes before it."""
        worked = np.asarray(worked, dtype=float)
        if self.never_close:
            return worked[()]
        finite = np.where(np.isfinite(worked), worked, 0.0)
        nudged = finite + (-1e-9 if ending else 1e-9) * np.maximum(1.0, np.abs(finite))
        lowest, highest = self._worked_within_reach
        weeks = np.ceil(np.maximum(nudged - highest, 0) / self.weekly)
        weeks -= np.ceil(np.maximum(lowest - nudged, 0) / self.weekly)
        index = np.maximum(np.searchsorted(self.worked_at_opening, nudged - weeks * self.weekly) - 1, 0)
        into = finite - weeks * self.weekly - self.worked_at_opening[index]
        times = np.clip(self.opens[index] + into, self.opens[index], self.closes[index]) + weeks * self.week
        return np.where(np.isfinite(worked), times, worked)[()]

    def next_open(self, time: float) -> float:
        """The first moment of work from a time on the clock on. For one time, it is far quicker than `moment`."""
        if self.never_close:
            return time
        if -self.reach < time < self.closes.item(-1) - self.week:
            return max(time, self.opens.item(self.closes.searchsorted(time + 1e-9 * max(1.0, abs(time)), "right")))
        return float(self.moment(self.worked(time)))

    def after(self, times: ArrayLike, length: ArrayLike) -> Any:
        """When work of this length ends if it may begin at these times."""
        return np.maximum(times, self.moment(self.worked(times) + np.asarray(length), ending=True))[()]

    def overtime(self, start: ArrayLike, end: ArrayLike) -> Any:
        """The working time between two times on the clock that lies outside the shifts."""
        if not self.is_overtime.any():
            return np.zeros(np.shape(start))[()]
        (first, begun), (last, reached) = self._located(np.asarray(start)), self._located(np.asarray(end))
        whole = self.overtime_at_opening[last] - self.overtime_at_opening[first]
        return whole + reached * self.is_overtime[last] - begun * self.is_overtime[first]

    def pauses(self, start: float, end: float) -> list[Span]:
        """The periods without work that touch the time between two times on the clock."""
        begins, ends = self.closes[:-1], self.opens[1:]
        touching = (ends > start) & (begins < end) & (begins < ends)
        return list(zip(begins[touching].tolist(), ends[touching].tolist(), strict=True))

    def shared_with(self, other: "Hours") -> "Hours":
        """The hours that both work, which count as overtime where these do. Both must reach equally far."""
        edges = np.unique(np.concatenate([self.opens, self.closes, other.opens, other.closes]))
        ours, theirs = (covered(each.opens, each.closes, edges) for each in (self, other))
        extra = covered(self.opens[self.is_overtime], self.closes[self.is_overtime], edges)
        return Hours.between(edges, (ours & theirs) * np.where(extra, OVERTIME, REGULAR), self.reach, self.week)

    @cached_property
    def _worked_within_reach(self) -> np.ndarray:
        return self.worked([-self.reach, self.reach])

    def _located(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The last period that opens by each time, and how much of it has passed."""
        index = np.maximum(np.searchsorted(self.opens, times, side="right") - 1, 0)
        return index, np.clip(times, self.opens[index], self.closes[index]) - self.opens[index]

    def _total_before(self, counted: np.ndarray) -> np.ndarray:
        """Summed outward from the plan's start, so that the times near it keep every digit."""
        lengths, first = (self.closes - self.opens) * counted, int(np.searchsorted(self.closes, 0.0, side="right"))
        earlier = -np.cumsum(lengths[:first][::-1])[::-1]
        later = np.append(0.0, np.cumsum(lengths[first:-1]))
        return np.append(earlier, later) + min(0.0, self.opens[first]) * counted[first]


#: Those of a plan without a calendar, whose working time is the clock's.
ALWAYS = Hours(np.empty(0), np.empty(0), np.empty(0, bool), np.inf, 1.0)


def covered(starts: np.ndarray, ends: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Whether the time from each edge to the next lies in one of the periods, which may overlap."""
    return np.searchsorted(np.sort(starts), edges[:-1], "right") > np.searchsorted(np.sort(ends), edges[:-1], "right")
