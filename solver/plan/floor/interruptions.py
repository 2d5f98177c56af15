"""What is left of the jobs that breakdowns have interrupted."""

from typing import NamedTuple

from solver.model.recovery import Breakdown, setup_is_kept
from solver.model.timetable import restored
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
        machine = plan.problem.machine_index(record.machine)
        run = restored(plan.problem, machine, [row for row in record.before.timetable if row.id == record.job])
        if not len(run):
            continue
        pieces = record.good_pieces
        if pieces is None and not record.good_share:  # only this run is lost
            pieces = found[record.job].good_pieces if record.job in found else None if run.rows["left"][0] < 1 else 0.0
        stop = Breakdown(record.at, record.repair_end, 0, True, record.good_share, machine, record.good_pieces)
        stays = record.job in plan.timetables[machine].ids
        found[record.job] = Interruption(pieces, stays and setup_is_kept(run, stop))
    return found
