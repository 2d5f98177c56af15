"""What is left of the jobs that breakdowns have interrupted."""

from typing import NamedTuple

from solver.engine.recovery import Breakdown, setup_is_kept
from solver.plan.document import Plan


class Interruption(NamedTuple):
    #: 0 if the job starts over, and None if some of it is good but nobody has counted.
    good_pieces: float | None
    setup_kept: bool


def interruptions(plan: Plan) -> dict[str, Interruption]:
    """By job, as its last recorded breakdown has left it."""
    found: dict[str, Interruption] = {}
    for record in plan.recorded:
        if record.job is None or record.job not in plan.index_of:
            continue
        machine, job = plan.problem.machine_index(record.machine), plan.index_of[record.job]
        baseline = record.baseline(plan.problem)
        if baseline.machine[job] != machine:
            continue
        pieces = record.good_pieces
        if pieces is None and not record.good_share:  # only this run is lost
            pieces = found[record.job].good_pieces if record.job in found else None if baseline.left[job] < 1 else 0.0
        stop = Breakdown(machine, record.at, record.repair_end, job, True, record.good_share, record.good_pieces)
        stays = plan.timetable.machine[job] == machine
        found[record.job] = Interruption(pieces, bool(stays) and setup_is_kept(baseline, stop))
    return found
