"""What moves work on: a machine's rows, of which the pinned ones never change their job."""

import math
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import Record, by_reference, inline_kernel, kernel
from solver.paper.single_machine import SingleMachine


class OrderMove(IntEnum):
    """The functions of `order_moves`."""

    INSERT = auto()
    SWAP = auto()
    SHIFT_BLOCK = auto()


class SpeedMove(IntEnum):
    """The functions of `speed_moves`."""

    CHANGE_SPEED = auto()
    TRANSFER_SPEED = auto()
    FETCH_JOB = auto()
    CHANGE_SPEED_AND_SORT = auto()
    REPLACE_JOB = auto()


class Mix(NamedTuple):
    """The kinds of move, each as often as it is to be drawn."""

    order: np.ndarray
    speed: np.ndarray


@by_reference
class Layout(NamedTuple):
    free: np.ndarray  # the positions that are not pinned, with the place after the last job
    rank: np.ndarray  # each position's index in `free`; -1 if it is pinned
    moves: Mix

    @classmethod
    def of(cls, pinned: np.ndarray, moves: Mix) -> "Layout":
        """`pinned` says so for each position, and for the place after the last job."""
        rank = np.where(pinned, -1, np.cumsum(~pinned) - 1)
        return cls(np.flatnonzero(~pinned), rank, moves)


class Draft(NamedTuple):
    """Rows that a move may change. Rearrangements count along `free`."""

    single: SingleMachine
    layout: Layout
    rows: np.ndarray
    free: np.ndarray  # among these rows
    leverage: np.ndarray  # what a unit of time at each position adds to the operating cost


class Touched(NamedTuple):
    """The rows that a move has changed lie in this range, which is empty if there are none."""

    first: int
    stop: int


class Exchange(NamedTuple):
    """The rows from `a` to before `a_stop` trade places with those from `b` to before `b_stop`."""

    a: int
    a_stop: int
    b: int
    b_stop: int


NOTHING, NO_EXCHANGE = Touched(0, 0), Exchange(0, 0, 0, 0)


@inline_kernel
def spanning(one: int, other: int) -> Touched:
    return Touched(min(one, other), max(one, other) + 1)


@inline_kernel
def below(limit: int) -> int:
    return int(np.random.random() * limit)


@inline_kernel
def near(index: int, count: int) -> int:
    """Another index, at a distance whose logarithm is uniform."""
    draw = 2 * np.random.random() - 1
    distance = int(math.exp(abs(draw) * math.log(count)))
    other = index + distance if draw > 0 else index - distance
    if not 0 <= other < count:
        other = 2 * index - other
    return other if 0 <= other < count else below(count)


@inline_kernel
def allowed_rise(temperature: float) -> float:
    """Metropolis's rule, drawn before the move is priced, so that pricing can give up early."""
    return -temperature * math.log(1 - np.random.random())


@inline_kernel
def copy_choice(row: Record, to: Record) -> None:
    to["job"], to["resource"] = row["job"], row["resource"]


@inline_kernel
def copy_choices(rows: np.ndarray, to: np.ndarray, first: int, stop: int) -> None:
    for k in range(first, stop):
        copy_choice(rows[k], to[k])


@inline_kernel
def exchange(one: Record, other: Record) -> None:
    """Two jobs trade places."""
    one["job"], other["job"] = other["job"], one["job"]
    one["resource"], other["resource"] = other["resource"], one["resource"]


@inline_kernel
def reverse(free: np.ndarray, rows: np.ndarray, first: int, stop: int) -> None:
    for k in range((stop - first) // 2):
        exchange(rows[free[first + k]], rows[free[stop - 1 - k]])


@kernel
def relocate(free: np.ndarray, rows: np.ndarray, first: int, stop: int, to: int) -> None:
    """Move the block from `first` to before `stop` over to `to`, which lies outside it."""
    if stop - first == 1:
        row, step = rows[free[first]], 1 if to > first else -1
        choice = row["job"], row["resource"]
        for k in range(first, to, step):
            copy_choice(rows[free[k + step]], rows[free[k]])
        row = rows[free[to]]
        row["job"], row["resource"] = choice
        return
    low, middle, high = (to, first, stop) if to < first else (first, stop, to + 1)
    reverse(free, rows, low, middle)  # three reversals make a rotation
    reverse(free, rows, middle, high)
    reverse(free, rows, low, high)
