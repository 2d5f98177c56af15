"""A schedule on its walk, with the running sums and the statistics that guide its moves."""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import by_reference, inline_kernel, kernel
from solver.paper.pricing import SUMS, Pricing, retime, sum_risk
from solver.paper.single_machine import MachineState, SingleMachine
from solver.paper.timing import ROW
from solver.paper.walk.layout import Layout, Touched, copy_choices
from solver.paper.walk.parameters import EXACT
from solver.reliability.tail import NEVER


@by_reference
class SearchSpace(NamedTuple):
    """What all walkers share."""

    pricing: Pricing
    layout: Layout


@by_reference
class PricedRows(NamedTuple):
    """A schedule on its walk. Between moves, the trial arrays equal the current ones."""

    rows: np.ndarray
    sums: np.ndarray
    trial: np.ndarray
    trial_sums: np.ndarray
    leverage: np.ndarray  # what a unit of time at each position adds to the cost of completions
    drift: np.ndarray  # how the risk of failures from each row on grows if that row starts later
    exposure: np.ndarray  # the chance that a failure or its recovery comes as late as each row
    spots: np.ndarray  # positions to try moves at, the more often the more exposed
    rises: np.ndarray  # what the first moves would have added to the goal

    @classmethod
    def empty(cls, jobs: int) -> "PricedRows":
        rows, sums = np.zeros(jobs, ROW), np.zeros(jobs + 1, SUMS)
        leverage, drift, exposure = np.zeros((3, jobs + 1))
        spots = np.zeros(max(512, 2 * jobs), int)
        return cls(rows, sums, rows.copy(), sums.copy(), leverage, drift, exposure, spots, np.zeros(64))


@inline_kernel
def _copy(array: np.ndarray, to: np.ndarray, first: int, stop: int) -> None:
    for k in range(first, stop):
        to[k] = array[k]


@inline_kernel
def first_affected(sums: np.ndarray, row: int) -> int:
    """The first row whose failure may be recovered differently if `row` changes."""
    low, high = 0, row
    while low < high:
        middle = (low + high) // 2
        if sums[middle + 1]["reach"] < row - 1:  # a recovery looks at the start of the row after its last
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def accept_trial(single: SingleMachine, priced: PricedRows, affected: int, touched: Touched) -> None:
    """`affected` is the first row whose failures the move has changed the cost of."""
    _copy(priced.trial, priced.rows, touched.first, len(priced.rows))
    _copy(priced.trial_sums, priced.sums, affected + 1, len(priced.sums))
    _weigh(single, priced, touched.stop)


@inline_kernel
def reject_trial(priced: PricedRows, affected: int, touched: Touched, timed: int) -> None:
    """The trial has been timed up to before row `timed`."""
    copy_choices(priced.rows, priced.trial, timed, touched.stop)
    _copy(priced.rows, priced.trial, touched.first, timed)
    _copy(priced.sums, priced.trial_sums, affected + 1, timed + 1)


@inline_kernel
def _weigh(single: SingleMachine, priced: PricedRows, stop: int) -> None:
    for k in range(stop - 1, -1, -1):
        weight = single.jobs[priced.rows[k]["job"]]["completion_cost"]
        priced.leverage[k] = weight + (1 + single.wear_rate) * priced.leverage[k + 1]


@kernel
def refresh(space: SearchSpace, priced: PricedRows) -> int:
    """Price the schedule afresh, and bring up to date all that guides the moves. Returns the work done."""
    pricing, size = space.pricing, len(priced.rows)
    retime(pricing.single, priced.rows, priced.sums, 0, pricing.single.ready)
    steps = sum_risk(pricing, priced.rows, priced.sums, 0, size)
    _weigh(pricing.single, priced, size)
    _measure_drift(pricing, priced)
    _measure_exposure(pricing, priced)
    _place_spots(space, priced)
    return 6 * steps + 10 * size + len(priced.spots) // 2


@inline_kernel
def _measure_drift(pricing: Pricing, priced: PricedRows) -> None:
    """By pricing the same schedule on a machine that is a little later and older."""
    rows, sums, trial, trial_sums, size = priced.rows, priced.sums, priced.trial, priced.trial_sums, len(priced.rows)
    ready, delay = pricing.single.ready, 0.1 * (rows[0]["end"] - rows[0]["start"])
    copy_choices(rows, trial, 0, size)
    later = MachineState(rows[0]["start"] + delay, ready.age + delay, ready.family, ready.last_start)
    retime(pricing.single, trial, trial_sums, 0, later)
    sum_risk(pricing, trial, trial_sums, 0, size)
    for k in range(size):
        change = trial_sums[size]["risk"] - trial_sums[k]["risk"] - (sums[size]["risk"] - sums[k]["risk"])
        priced.drift[k] = change / max(trial[k]["age"] - rows[k]["age"], delay)
    _copy(rows, trial, 0, size)
    _copy(sums, trial_sums, 0, size + 1)


@inline_kernel
def _measure_exposure(pricing: Pricing, priced: PricedRows) -> None:
    first = 0  # the first row whose recovery reaches row k
    for k in range(len(priced.rows)):
        while first < k and priced.sums[first + 1]["reach"] < k:
            first += 1
        priced.exposure[k] = max(priced.sums[first]["lasting"], 1e-9) if pricing.tail.kind != NEVER else 1e-9


@inline_kernel
def _place_spots(space: SearchSpace, priced: PricedRows) -> None:
    """By systematic sampling of the rows' weights."""
    size, total, spare = len(priced.rows), 0.0, 0.0
    for k in range(size):
        total, spare = total + _move_weight(priced, k), spare + _spare_weight(space, priced, k)
    boost = EXACT.spare_moves * total / max(spare, 1e-300)
    total += boost * spare
    k, reached = 0, _move_weight(priced, 0) + boost * _spare_weight(space, priced, 0)
    offset = np.random.random()
    for spot in range(len(priced.spots)):
        while k < size - 1 and reached < total * (spot + offset) / len(priced.spots):
            k += 1
            reached += _move_weight(priced, k) + boost * _spare_weight(space, priced, k)
        priced.spots[spot] = k


@inline_kernel
def influence_of(priced: PricedRows) -> float:
    """The largest share of all failures whose recoveries pass through any one row."""
    sums, size, most = priced.sums, len(priced.rows), 0.0
    for k in range(size):
        most = max(most, priced.exposure[k] - sums[k + 1]["lasting"])
    return most / max(1 - sums[size]["lasting"], most, 1e-300)


@inline_kernel
def _move_weight(priced: PricedRows, k: int) -> float:
    return 0.5 * (priced.exposure[k] + priced.sums[k]["lasting"]) + 2 / len(priced.rows)


@inline_kernel
def _spare_weight(space: SearchSpace, priced: PricedRows, k: int) -> float:
    """The exposure of a job that a recovery could still speed up. Where such jobs are few, they decide the risk."""
    job = space.pricing.single.jobs[priced.rows[k]["job"]]
    return priced.exposure[k] * (priced.rows[k]["resource"] < 0.9 * job["most_planned"])
