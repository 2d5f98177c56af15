"""How much later than planned a machine's jobs end, by their planned end.

That hardly depends on which jobs they are, so one table prices the lateness of any order of them.
"""

from typing import NamedTuple

import numpy as np

from solver.model.kernel import inline_kernel, kernel, native
from solver.model.shop import Record, Shop, is_late

_MOST_TIMES, _MARGINS, _TIME_CELLS = 96, 96, 1024


class Delays(NamedTuple):
    #: For some of the rows, and each margin to a due time: the mean delay beyond it, and the chance of any.
    table: np.ndarray
    margins_per_time: float
    rows: np.ndarray  # the row that each line of the table is about
    line_at: np.ndarray  # the line for each cell of planned time
    start: float
    cells_per_time: float
    #: What recoveries cost besides lateness, for each unit of time until the machine's last job ends.
    time_cost: float
    any: bool = True

    @classmethod
    def none(cls) -> "Delays":
        return cls(np.zeros((1, 2, 2)), 0.0, np.zeros(1, int), np.zeros(1, int), 0.0, 0.0, 0.0, any=False)


def delays_of(shop: Shop, rows: np.ndarray, ends: np.ndarray, recovery_cost: float) -> Delays:
    """From timed rows, their `ends` by replay, and the mean cost of those replays."""
    count = min(len(rows), _MOST_TIMES)
    chosen = np.linspace(0, len(rows) - 1, count).round().astype(int)
    planned, table = rows["end"][chosen], np.zeros((count, _MARGINS + 1, 2))
    if (margins_per_time := native(_tabulate)(ends, chosen, planned, table)) == 0:
        return Delays.none()
    start, span = shop.ready.time, planned[-1] - shop.ready.time
    cells = start + (np.arange(_TIME_CELLS) + 0.5) * span / _TIME_CELLS
    line_at = np.searchsorted((planned[1:] + planned[:-1]) / 2, cells)
    delays = Delays(table, margins_per_time, chosen, line_at, start, _TIME_CELLS / span, 0.0)
    return delays._replace(time_cost=max(0.0, recovery_cost - native(_lateness_risk)(shop, delays, rows)) / span)


@kernel
def _tabulate(ends: np.ndarray, rows: np.ndarray, planned: np.ndarray, table: np.ndarray) -> float:
    """Returns the margins to a unit of time, or 0 if nothing was ever delayed."""
    longest, margins = 0.0, table.shape[1] - 1
    for replay in range(len(ends)):
        for line in range(len(rows)):
            longest = max(longest, ends[replay, rows[line]] - planned[line])
    if longest <= 0:
        return 0.0
    scale = (margins - 0.001) / longest
    for replay in range(len(ends)):
        for line in range(len(rows)):
            delay = ends[replay, rows[line]] - planned[line]
            if delay > 1e-9 * longest:
                table[line, int(delay * scale), 0] += delay / len(ends)
                table[line, int(delay * scale), 1] += 1 / len(ends)
    for line in range(len(rows)):
        total = chance = 0.0
        for margin in range(margins - 1, -1, -1):
            total, chance = total + table[line, margin, 0], chance + table[line, margin, 1]
            table[line, margin, 0], table[line, margin, 1] = total - chance * margin / scale, chance
    return scale


@inline_kernel
def line_for(delays: Delays, end: float) -> int:
    cell = min(max((end - delays.start) * delays.cells_per_time, 0.0), len(delays.line_at) - 1.0)
    return delays.line_at[int(cell)]


@inline_kernel
def lateness_risk(delays: Delays, line: int, job: Record, end: float) -> float:
    """What failures are expected to add to a job's cost of lateness."""
    margin = max(0.0, job["own_due"] - end) * delays.margins_per_time
    if not margin < delays.table.shape[1] - 1:
        return 0.0
    table, index = delays.table, int(margin)
    share = margin - index
    beyond = table[line, index, 0] + share * (table[line, index + 1, 0] - table[line, index, 0])
    chance = table[line, index, 1] + share * (table[line, index + 1, 1] - table[line, index, 1])
    return job["late_cost"] * beyond + (0.0 if is_late(job, end) else job["late_penalty"] * chance)


@kernel
def _lateness_risk(shop: Shop, delays: Delays, rows: np.ndarray) -> float:
    total = 0.0
    for k in range(len(rows)):
        total += lateness_risk(delays, line_for(delays, rows[k]["end"]), shop.jobs[rows[k]["job"]], rows[k]["end"])
    return total
