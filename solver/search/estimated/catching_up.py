"""What a job's place and speed add to the cost of catching up, to a first order.

A job that can still be sped up is worth most where a recovery is likely to reach it, and a long job that must start
over is best run where a failure is not. Each job's part is taken relative to the average job's, so the parts of the
schedule that was replayed add up to nothing.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel, native
from solver.model.shop import Record, Shop


class CatchingUp(NamedTuple):
    exposure: np.ndarray  # for each cell of planned time, the chance that a job there is in a recovery
    delay_price: float = 0.0  # what a unit of delay has cost
    price_of_square: float = 0.0  # of a job's length, for the work that a failure loses
    price_of_length: float = 0.0  # which makes the average job's part 0
    at_any_price: bool = False  # a recovery speeds up even where that does not pay
    longest_delay: float = 1.0  # that a job in a recovery meets, roughly


class Replayed(NamedTuple):
    """The means of a schedule's replays."""

    cost: float
    failures: float
    delay: float  # that one failure causes
    at_any_price: bool


def catching_up_of(
    shop: Shop, rows: np.ndarray, exposure: np.ndarray, cells: np.ndarray, replayed: Replayed
) -> CatchingUp:
    """`cells` are those of the rows."""
    lengths, exposed = rows["end"] - rows["start"], exposure[cells]
    in_recovery, price = float(exposed @ lengths), replayed.cost / (replayed.failures * replayed.delay)
    square = 0.0 if shop.resumes else price * replayed.failures / in_recovery / 2
    raw = CatchingUp(exposure, price, square, 0.0, replayed.at_any_price, replayed.delay)
    return raw._replace(price_of_length=-native(_total)(shop, raw, rows, cells) / in_recovery)


@inline_kernel
def catching_up_risk(prices: CatchingUp, cell: int, job: Record, resource: float, length: float) -> float:
    reserve = (job["max_resource"] - resource) * (job["resource_cost"] - prices.delay_price * job["compression_rate"])
    if not prices.at_any_price:
        reserve = min(reserve, 0.0)
    return prices.exposure[cell] * (reserve + length * (prices.price_of_length + prices.price_of_square * length))


@inline_kernel
def gain_of_waiting(prices: CatchingUp, cell: int, wait: float) -> float:
    """Waiting for a release takes up a delay for free. That counts only where each delay is soon caught up."""
    wait = min(wait, prices.longest_delay) * prices.at_any_price
    return prices.exposure[cell] * prices.delay_price * wait * (1 - wait / prices.longest_delay / 2)


@kernel
def _total(shop: Shop, prices: CatchingUp, rows: np.ndarray, cells: np.ndarray) -> float:
    total = 0.0
    for k in range(len(rows)):
        row = rows[k]
        total += catching_up_risk(prices, cells[k], shop.jobs[row["job"]], row["resource"], row["end"] - row["start"])
    return total
