"""A stretch of a machine's rows, as a lane of its own.

A long schedule falls into parts that hardly touch each other. A walk over all of it must be lucky in every part at
once, while what is gained in one stretch can be kept whatever happens in the next. So iterated local search works
on stretches: a kick, a short anneal to mend it, and a test. The rows after a stretch are priced by their slope alone.
"""

import numpy as np

from solver.jit.kernel import native
from solver.model.shop import MachineState
from solver.model.timing import state_after
from solver.search.estimated.lane import Change, Lane, adopt_trial, time_cost
from solver.search.layout import Layout, OrderMove
from solver.search.parameters import STRETCHES
from solver.search.population import log_uniform


def drawn_rows(lane: Lane, rng: np.random.Generator) -> tuple[int, int]:
    """The first row of a stretch, and the one after it. The ends of the schedule get their share."""
    size, length = int(lane.size[0]), int(log_uniform(rng, *STRETCHES.rows))
    first = max(0, min(int(rng.integers(size + 1)) - length // 2, size - length))
    return first, min(size, first + length)


def stretch_of(lane: Lane, first: int, stop: int) -> Lane:
    """A copy of these rows, and of a few more that stay in their places."""
    size, shop = int(lane.size[0]), lane.shop
    end = min(size, stop + STRETCHES.rows_after)
    rows, last = lane.rows[first:end].copy(), lane.scores[end - 1]
    pinned = np.append(lane.layout.rank[first:end] < 0, False)
    pinned[stop - first : end - first] = True
    passed = lane.scores[first - 1]["pauses"] if first else 0
    slope = last["by_time"]["least_loss"] + last["by_age"]["least_loss"]
    ready = _plain(state_after(lane.rows[first - 1])) if first else shop.ready
    stretch = lane._replace(
        shop=shop._replace(ready=ready, time_cost=float(shop.time_cost + slope - time_cost(lane))),
        layout=Layout.of(pinned, lane.layout.moves),
        idle=lane.idle._replace(first=max(0, lane.idle.first - first)),
        pauses=lane.pauses[passed:],
        rows=rows,
        trial=rows.copy(),
        scores=lane.scores[first:end].copy(),
        size=np.array([len(rows)]),
    )
    native(adopt_trial)(stretch, Change(0, len(rows), len(rows)))
    return stretch


def _plain(state: MachineState) -> MachineState:
    return MachineState(float(state.time), float(state.age), int(state.family), float(state.last_start))


def kick(stretch: Lane, rng: np.random.Generator) -> None:
    """Move a run of one family, or an end of it, past a few other runs, whatever that costs.

    Such a move pays only once single jobs have followed it, and annealing would undo it before they could.
    """
    free = stretch.layout.free[:-1]
    runs = np.split(free, 1 + np.flatnonzero(np.diff(stretch.shop.jobs["family"][stretch.rows["job"][free]])))
    cuts, step = np.array([len(run) * (len(run) - 1) for run in runs]), int(rng.choice((-1, 1)))
    if cuts.any() and rng.random() < STRETCHES.split_share:
        index = int(rng.choice(len(runs), p=cuts / cuts.sum()))
        runs[index], moved = np.split(runs[index], [rng.integers(1, len(runs[index]))])[::step]
        index += step > 0
    else:
        moved = runs.pop(index := int(rng.integers(len(runs))))
    runs.insert(max(0, index + step * int(log_uniform(rng, 1, STRETCHES.most_runs_passed + 1))), moved)
    stretch.trial[free] = stretch.rows[np.concatenate(runs)]
    native(adopt_trial)(stretch, Change(0, len(stretch.rows), len(stretch.rows)))


def with_runs_in_place(stretch: Lane) -> Lane:
    """The same rows, without the move that shifts runs."""
    moves = stretch.layout.moves
    moves = moves._replace(order=moves.order[moves.order != OrderMove.SHIFT_RUN])
    return stretch._replace(layout=stretch.layout._replace(moves=moves))


def adopt_stretch(lane: Lane, first: int, stretch: Lane, allowed: float) -> None:
    """Unless it adds more than allowed to the goal of the whole lane."""
    size, before, old = int(lane.size[0]), lane.goal, lane.filled[first:].copy()
    lane.trial[first : first + len(stretch.rows)] = stretch.rows
    native(adopt_trial)(lane, Change(first, size, size))
    if lane.goal > before + allowed:
        lane.trial[first:size] = old
        native(adopt_trial)(lane, Change(first, size, size))
