"""How much later than planned a machine's jobs end, by their planned end.

That hardly depends on which jobs they are, so one table prices the lateness of any order of them.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel, native
from solver.model.shop import Record, Shop, is_late
from solver.search.estimated.catching_up import CatchingUp, Replayed, catching_up_of

_MOST_TIMES, _MARGINS, _TIME_CELLS = 96, 96, 1024
#: The width of the smoothing, as a share of the rows.
_SMOOTHING = 0.1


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
    catching_up: CatchingUp
    any: bool = True

    @classmethod
    def none(cls) -> "Delays":
        index = np.zeros(1, int)
        return cls(np.zeros((1, 2, 2)), 0.0, index, index, 0.0, 0.0, 0.0, CatchingUp(np.zeros(1)), any=False)


def delays_of(shop: Shop, rows: np.ndarray, ends: np.ndarray, replayed: Replayed) -> Delays:
    """From timed rows, and their `ends` by replay."""
    count = min(len(rows), _MOST_TIMES)
    chosen = np.linspace(0, len(rows) - 1, count).round().astype(int)
    planned, table = rows["end"][chosen], np.zeros((count, _MARGINS + 1, 2))
    if (margins_per_time := native(_tabulate)(ends, chosen, planned, table)) == 0:
        return Delays.none()
    start, span = shop.ready.time, planned[-1] - shop.ready.time
    cells = start + (np.arange(_TIME_CELLS) + 0.5) * span / _TIME_CELLS
    line_at = np.searchsorted((planned[1:] + planned[:-1]) / 2, cells)
    exposure = _smoothed(table[:, 0, 1])[line_at]
    own_cells = np.searchsorted(cells, rows["end"]).clip(max=_TIME_CELLS - 1)
    catching_up = catching_up_of(shop, rows, exposure, own_cells, replayed)
    delays = Delays(table, margins_per_time, chosen, line_at, start, _TIME_CELLS / span, 0.0, catching_up)
    rest = max(0.0, replayed.cost - native(_lateness_risk)(shop, delays, rows))
    return delays._replace(time_cost=rest / span * exposure[-1] / exposure.mean())


def _smoothed(values: np.ndarray) -> np.ndarray:
    """What is left is the course of the failures in time, and not that of the jobs which happen to be there."""
    offsets = np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
    weights = np.exp(-((offsets / (1 + _SMOOTHING * len(values))) ** 2))
    return weights @ values / weights.sum(axis=1)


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
def cell_for(delays: Delays, end: float) -> int:
    return int(min(max((end - delays.start) * delays.cells_per_time, 0.0), len(delays.line_at) - 1.0))


@inline_kernel
def line_for(delays: Delays, end: float) -> int:
    return delays.line_at[cell_for(delays, end)]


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


@inline_kernel
def slope_of_risk(delays: Delays, line: int, job: Record, end: float) -> float:
    """Of `lateness_risk` in time, for a job that is planned to be on time."""
    margin = max(0.0, job["own_due"] - end) * delays.margins_per_time
    if not margin < delays.table.shape[1] - 1:
        return 0.0
    near, far = delays.table[line, int(margin)], delays.table[line, int(margin) + 1]
    beyond, chance = near[0] - far[0], near[1] - far[1]
    return (job["late_cost"] * beyond + job["late_penalty"] * chance) * delays.margins_per_time


@kernel
def _lateness_risk(shop: Shop, delays: Delays, rows: np.ndarray) -> float:
    total = 0.0
    for k in range(len(rows)):
        total += lateness_risk(delays, line_for(delays, rows[k]["end"]), shop.jobs[rows[k]["job"]], rows[k]["end"])
    return total
