"""Between the clock and working time, as look-ups that kernels can make. `Hours` does the same for arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, read_only
from solver.model.hours import Hours

#: In place of a table's number: hours that never close.
ALWAYS_OPEN = -1

#: `worked` and `overtime` are the totals at its opening, and `paid` is 1 if it is overtime itself.
PERIOD = np.dtype([(name, "f8") for name in ("open", "close", "worked", "worked_out", "overtime", "paid")])
TABLE = np.dtype(
    [(name, "f8") for name in ("reach", "worked_reach", "week", "weekly", "cells_per_time", "cells_per_worked")]
    + [("first_cell", "i8")]
)

#: With fewer, a look-up often has to step on from the period that its cell names.
_CELLS_FOR_A_PERIOD = 4


@by_reference
class HourTables(NamedTuple):
    """Several sets of hours from the plan's start on. Each is cut into equal cells, which name their first period."""

    tables: np.ndarray  # of TABLE
    periods: np.ndarray  # of PERIOD
    by_time: np.ndarray
    by_worked: np.ndarray


@lru_cache(maxsize=4)
def tables_of(*every: Hours) -> HourTables:
    tables, periods = np.zeros(len(every), TABLE), [np.empty(0, PERIOD)]
    by_time, by_worked = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    for index, hours in enumerate(every):
        own, first = _periods_of(hours), sum(map(len, periods))
        cells, worked_reach = _CELLS_FOR_A_PERIOD * len(own), float(hours.worked(hours.reach))
        shares = np.arange(cells + 1) * (1 - 1e-12) / cells
        facts = hours.reach, worked_reach, hours.week, hours.weekly, cells / hours.reach, cells / worked_reach
        tables[index] = *facts, sum(map(len, by_time))
        by_time.append((first + np.searchsorted(own["close"], shares * hours.reach)).astype(np.int32))
        by_worked.append((first + np.searchsorted(own["worked_out"], shares * worked_reach)).astype(np.int32))
        periods.append(own)
    return HourTables(read_only(tables), *(read_only(np.concatenate(part)) for part in (periods, by_time, by_worked)))


def _periods_of(hours: Hours) -> np.ndarray:
    periods = np.zeros(len(hours.opens), PERIOD)
    periods["open"], periods["close"], periods["paid"] = hours.opens, hours.closes, hours.is_overtime
    periods["worked"], periods["overtime"] = hours.worked_at_opening, hours.overtime_at_opening
    periods["worked_out"] = periods["worked"] + (hours.closes - hours.opens)
    return periods[hours.closes > 0]


@inline_kernel
def slack(time: float) -> float:
    """How far a time may be overshot and still count as met, so that rounding decides no tie."""
    return 1e-9 * max(1.0, abs(time))


@inline_kernel
def worked_by(hours: HourTables, number: int, time: float) -> float:
    """The working time from the plan's start to a time on the clock."""
    if number == ALWAYS_OPEN:
        return time
    table, beyond, time = hours.tables[number], 0.0, max(time, 0.0)
    if time > table["reach"]:
        weeks = np.ceil((time - table["reach"]) / table["week"])
        time, beyond = min(max(time - weeks * table["week"], 0.0), table["reach"]), weeks * table["weekly"]
    index = np.uint32(hours.by_time[np.uint64(table["first_cell"] + int(time * table["cells_per_time"]))])
    while hours.periods[index]["close"] < time:
        index += np.uint32(1)
    period = hours.periods[index]
    return period["worked"] + max(0.0, time - period["open"]) + beyond


@inline_kernel
def _period_of(hours: HourTables, number: int, worked: float) -> tuple[np.uint32, float]:
    """The period in which so much has been worked, and the weeks by which that lies past the table's reach."""
    table, weeks, worked = hours.tables[number], 0.0, max(worked, 0.0)
    if worked > table["worked_reach"]:
        weeks = np.ceil((worked - table["worked_reach"]) / table["weekly"])
        worked = min(max(worked - weeks * table["weekly"], 0.0), table["worked_reach"])
    index = np.uint32(hours.by_worked[np.uint64(table["first_cell"] + int(worked * table["cells_per_worked"]))])
    while hours.periods[index]["worked_out"] < worked:
        index += np.uint32(1)
    return index, weeks


@inline_kernel
def _moment(hours: HourTables, number: int, worked: float, nudge: float) -> float:
    if number == ALWAYS_OPEN:
        return worked
    index, weeks = _period_of(hours, number, worked + nudge)
    table, period = hours.tables[number], hours.periods[index]
    into = max(0.0, worked - weeks * table["weekly"] - period["worked"])
    return min(period["open"] + into, period["close"]) + weeks * table["week"]


@inline_kernel
def starting_at(hours: HourTables, number: int, worked: float) -> float:
    """The time on the clock at which work goes on after so much: a shift includes its start, and not its end."""
    return _moment(hours, number, worked, slack(worked))


@inline_kernel
def ending_at(hours: HourTables, number: int, worked: float) -> float:
    """The time on the clock at which so much work is done: what ends at closing ends then."""
    return _moment(hours, number, worked, -slack(worked))


@inline_kernel
def overtime_within(hours: HourTables, number: int, worked: float, length: float) -> float:
    """How much of the work of this length, which follows so much, is overtime."""
    first = hours.periods[_period_of(hours, number, worked)[0]]
    last = hours.periods[_period_of(hours, number, worked + length)[0]]
    begun, reached = first["paid"] * (worked - first["worked"]), last["paid"] * (worked + length - last["worked"])
    return last["overtime"] - first["overtime"] + reached - begun
