"""Putting a recovery in force with a record of its breakdown, and reading that record again."""

import hashlib
from collections.abc import Sequence

import numpy as np

from solver.engine.hours import slack
from solver.engine.recovery import Breakdown, Recovery
from solver.engine.timetable import Timetable
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.floor.breakdowns import Option
from solver.plan.holding import held_for, open_rows, with_derived_times
from solver.plan.records import RecordedBreakdown


def with_timetable(plan: Plan, timetable: Timetable, **changes: object) -> Plan:
    """With a timetable in force, and with its hours and its past."""
    problem = timetable.problem.replace(past=timetable.past)
    return plan.replace(problem=problem, schedule=timetable.schedule, held=held_for(problem, timetable), **changes)


def with_recorded(option: Option, most_overtime: float | None = None) -> Plan:
    """The plan that the option was made for, with the adjusted timetable in force."""
    plan, recovery, breakdown = option.plan, option.recovery, option.recovery.breakdown
    ahead = with_derived_times(plan.problem, in_force(plan), open_rows(recovery.baseline))
    record = RecordedBreakdown.parse(
        {
            "machine": plan.problem.names[breakdown.machine],
            "job": plan.ids[breakdown.job] if breakdown.running else None,
            **{name: getattr(breakdown, name) for name in ("at", "repair_end", "good_share", "good_pieces")},
            "recovery": option.choice,
            "match_up_at": recovery.match_up_at,
            "matched": recovery.matched,
            **{f"{part}_cost": float(cost) for part, cost in recovery.parts._asdict().items() if part != "completion"},
            "overtime": option.overtime,
            "overtime_on": [plan.problem.names[machine] for machine in option.overtime_on],
            "end_was_given": breakdown.repair is None,
            "most_overtime": most_overtime,
            "past": plan.past,
            "ahead": ahead,
            "outcome": digest_of(recovery.adjusted, [row.id for row in ahead]),
        }
    )
    return with_timetable(plan, recovery.adjusted, recorded=(*plan.recorded, record))


def digest_of(timetable: Timetable, jobs: Sequence[str]) -> str:
    """Of where these jobs run, in which order and how fast. Their names play no part."""
    number = {job: index for index, job in enumerate(jobs)}
    lanes = (zip(lane.ids, lane.resource.round(6).tolist(), strict=True) for lane in timetable.lanes)
    facts = [[(number[job], resource) for job, resource in lane if job in number] for lane in lanes]
    return hashlib.sha256(repr(list(filter(None, facts))).encode()).hexdigest()[:16]


def last_recorded(plan: Plan) -> Option | None:
    """The last recorded breakdown, with the timetable in force as its outcome."""
    if not plan.recorded:
        return None
    record, adjusted = plan.recorded[-1], plan.timetable
    machine, baseline = plan.problem.machine_index(record.machine), record.baseline(plan.problem)
    if not len(lane := baseline.lanes[machine]):
        return None
    job = int(lane.jobs[min(lane.place_at(record.at), len(lane) - 1)])
    facts = record.job is not None, record.good_share, record.good_pieces
    breakdown = Breakdown(machine, record.at, record.repair_end, job, *facts)
    # A search or an edit since then may have changed the jobs that were to start as planned.
    error = convert(1, "seconds", plan.time_unit) + slack(record.match_up_at)
    later = baseline.start >= record.match_up_at - error
    matched = record.matched and bool(np.all(np.abs(adjusted.start[later] - baseline.start[later]) <= error))
    recovery = Recovery(baseline, adjusted, breakdown, record.match_up_at, matched, record.parts)
    overtime_on = tuple(map(plan.problem.machine_index, record.overtime_machines))
    return Option(plan, record.recovery, recovery, record.overtime, overtime_on)
