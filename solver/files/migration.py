"""Fronts that version 1.0 saved, whose fingerprint has no version of its own."""

import hashlib

import numpy as np

from solver.model.risk import first_failure_risk
from solver.plan.document import Plan

_JOB_FIELDS = ["duration", "compression_rate", "max_resource", "resource_cost", "completion_cost"]
_JOB_FIELDS += ["due", "late_cost", "release"]
_MACHINE_FIELDS = {"wear_rate", "repair_base", "repair_growth", "age", "resumes", "changeover", "changeovers", "family"}
_ROW_FIELDS = {"id", "start", "end", "setup", "resource", "age", "left"}


def with_front_migrated(plan: Plan) -> Plan:
    """A front that was current stays so. That version left out two things, and a front that they touch is priced again.

    They are the risk to a running job, and a planned stop that takes the wear off a recovery.
    """
    front = plan.front
    if not front or ":" in front.solved or plan.version > 1 or front.solved != _first_fingerprint(plan):
        return plan
    running = any(row.end > plan.now for row in plan.started)
    points = front.points
    if plan.breakdown and (running or (len(plan.shop.stops) and plan.machine.wear_rate)):
        risks = (first_failure_risk(plan.timed(front.schedule(index))) for index in range(len(points)))
        pairs = zip(points, risks, strict=True)
        points = tuple(point.replace(expected_recovery_cost=risk.expected_recovery_cost) for point, risk in pairs)
    return plan.replace(front=front.replace(solved=plan.fingerprint, points=points))


def _first_fingerprint(plan: Plan) -> str:
    """Byte for byte as that version made it, so nothing here may change."""
    shop, by_id = plan.shop, sorted(range(len(plan.jobs)), key=plan.ids.__getitem__)
    jobs = [(plan.ids[j], plan.jobs[j].family, plan.jobs[j].position) for j in by_id]
    numbers = np.column_stack([*(shop.jobs[field][by_id] for field in _JOB_FIELDS), np.zeros(len(by_id))])
    machine = plan.machine.model_dump(include=_MACHINE_FIELDS)
    law = plan.breakdown and plan.breakdown.model_dump()
    rows = [row.model_dump(include=_ROW_FIELDS) for row in plan.started]
    past = plan.now, rows, plan.problem.past_of(0).repair_end
    facts = repr((jobs, machine, law, shop.match_up, shop.stops.tolist(), past))
    return hashlib.sha256(facts.encode() + numbers.tobytes()).hexdigest()[:32]
