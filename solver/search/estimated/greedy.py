"""The best single move, again and again: where only a few jobs may move, that is the start to beat."""

from collections.abc import Iterator, Sequence

from solver.model.kernel import kernel, native
from solver.search.estimated.handing_over import Places, hand_over
from solver.search.estimated.lane import Change, Lane, adopt_trial, drop_trial, estimated_change
from solver.search.estimated.sequencing import change_of_both
from solver.search.layout import free_among, relocate, spanning

#: Rows of one machine to try before handing back control.
_ROWS_AT_A_TIME = 8


def greedy_moves(lanes: Sequence[Lane], count: int) -> Iterator[int]:
    """Make up to so many, each of which lowers the goal. It yields the work as it goes."""
    for _ in range(count):
        best: tuple[float, Lane, Lane, Places] | None = None
        least = -1e-9 * abs(sum(lane.goal for lane in lanes))
        for source, target in ((source, target) for source in lanes for target in lanes):
            for first in range(0, source.size[0], _ROWS_AT_A_TIME):
                rows = first, min(first + _ROWS_AT_A_TIME, int(source.size[0]))
                if source is target:
                    rise, places, work = native(_best_insertion)(source, rows, least)
                else:
                    rise, places, work = native(_best_handover)(source, target, rows, least)
                if rise < least:
                    least, best = rise, (rise, source, target, places)
                yield work + 1_000
        if not best:
            return
        native(_make)(*best[1:], best[1] is best[2])


@kernel
def _insert(lane: Lane, places: Places) -> Change:
    rank, size = lane.layout.rank, lane.size[0]
    relocate(
        lane.layout.free[: free_among(lane.layout, size)],
        lane.trial,
        rank[places.row],
        rank[places.row] + 1,
        rank[places.place],
    )
    first, stop = spanning(places.row, places.place)
    return Change(first, stop, size)


@kernel
def _best_insertion(lane: Lane, rows: tuple[int, int], least: float) -> tuple[float, Places, int]:
    best, work = Places(0, 0), 0
    for row in range(rows[0], rows[1]):
        for place in range(lane.size[0] if lane.layout.rank[row] >= 0 else 0):
            if place != row and lane.layout.rank[place] >= 0:
                change = _insert(lane, Places(row, place))
                rise, timed = estimated_change(lane, change, least)
                drop_trial(lane, change.first, max(timed, change.stop))
                work += 2 * (timed - change.first)
                if rise < least:
                    least, best = rise, Places(row, place)
    return least, best, work


@kernel
def _best_handover(source: Lane, target: Lane, rows: tuple[int, int], least: float) -> tuple[float, Places, int]:
    best, work = Places(0, 0), 0
    for row in range(rows[0], rows[1]):
        movable = source.layout.rank[row] >= 0 and target.shop.jobs[source.rows[row]["job"]]["can_run"]
        for place in range(target.size[0] + 1 if movable else 0):
            leaving, arriving = hand_over(source, target, Places(row, place), 1)
            if leaving.first < leaving.stop:
                rise, spent = change_of_both(source, leaving, target, arriving, least)
                drop_trial(source, leaving.first, source.size[0])
                drop_trial(target, arriving.first, target.size[0])
                work += 2 * spent
                if rise < least:
                    least, best = rise, Places(row, place)
    return least, best, work


@kernel
def _make(source: Lane, target: Lane, places: Places, within: bool) -> None:
    if within:
        adopt_trial(source, Change(_insert(source, places).first, source.size[0], source.size[0]))
        return
    leaving, arriving = hand_over(source, target, places, 1)
    adopt_trial(source, Change(leaving.first, leaving.size, leaving.size))
    adopt_trial(target, Change(arriving.first, arriving.size, arriving.size))
