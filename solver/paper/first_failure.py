"""The paper's exact answers for a timetable: the risk of each machine's first failure, and the cheapest recovery."""

from typing import NamedTuple

import numpy as np

from solver.engine.recovery import Aftermath
from solver.engine.timetable import Lane, Timetable
from solver.jit.kernel import native
from solver.paper.cheapest import cheapest_speed_ups
from solver.paper.closed_form import expected_cost
from solver.paper.lanes import rows_ahead, rows_of, single_of
from solver.reliability.tail import tail_of

#: Up to here plain Python answers sooner than numba loads.
_PLAIN_JOBS = 60


class FirstFailureRisk(NamedTuple):
    expected_recovery_cost: float
    on_time: np.ndarray  # by order


def first_failure_risk(timetable: Timetable, plain_up_to: int = _PLAIN_JOBS) -> FirstFailureRisk:
    """The risk from now on, to running jobs too. It may compile, so keep it out of the window's thread."""
    total, on_time = 0.0, 1.0 - timetable.late
    for lane in timetable.lanes:
        cost, changes = lane_risk(lane, plain_up_to)
        total += cost
        on_time[lane.orders] += changes
    return FirstFailureRisk(total, on_time.clip(0, 1))


def lane_risk(lane: Lane, plain_up_to: int = _PLAIN_JOBS) -> tuple[float, np.ndarray]:
    """One machine's part, and by place what its failure changes each chance of being on time by."""
    (first, rows, elapsed), law, changes = (
        rows_ahead(lane),
        lane.problem.machines[lane.machine].law,
        np.zeros(len(lane)),
    )
    if not len(rows) or law is None:
        return 0.0, changes
    compute = expected_cost if len(rows) <= plain_up_to else native(expected_cost)
    tails = tail_of(law, rows[0]["age"] + elapsed), tail_of(law, 0)
    return float(compute(single_of(lane, lane.jobs[first:]), *tails, rows, changes[first:])), changes


def cheapest_amounts(aftermath: Aftermath) -> np.ndarray:
    """By job, the resource with which the broken machine, taken by itself, catches up at the least cost."""
    stop = aftermath.breakdown
    lane = aftermath.baseline.lanes[stop.machine]
    first = lane.jobs.tolist().index(stop.job)
    rows, jobs, amounts = rows_of(lane, first), lane.jobs[first:], np.zeros(len(lane.problem.jobs))
    rows["service"] *= aftermath.choices.serviced[jobs]
    if stop.running:
        rows[0]["left"], rows[0]["setup"] = aftermath.outset.placements[["left", "setup"]][stop.job]
    free = aftermath.outset.runs["end_worked"][len(amounts) + stop.machine]
    amounts[jobs] = cheapest_speed_ups(single_of(lane, jobs), rows, float(free))
    return amounts
