"""The ways to go on after a breakdown that keep the sequence, each with its price."""

import math

import numpy as np

from solver.engine.figures import differ
from solver.engine.recovery import Aftermath, Breakdown
from solver.engine.replay import URGENCIES, Rule
from solver.engine.timetable import Timetable
from solver.model.data import InputError
from solver.paper.first_failure import cheapest_amounts
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import Option, breakdown_in
from solver.plan.floor.taking_back import without_last_recorded

RULES: tuple[Rule, ...] = ("cheapest", "full", "none")

#: Where a delay reaches other machines, so many of the sped-up jobs are each tried without their speed-up, and so
#: many of the others with one. Long plans get fewer, as each try is a pass.
_MOST_TRIES, _TRIED_RUNS = 40, 100_000


def ruled_option(plan: Plan, breakdown: Breakdown, rule: Rule, aftermath: Aftermath | None = None) -> Option:
    aftermath = aftermath or Aftermath(plan.timetable, breakdown)
    if rule == "cheapest":
        timetable = _cheapest(aftermath)
    else:
        timetable = aftermath.timed(urgency=math.inf if rule == "full" else 0.0)
    return Option(plan, rule, aftermath.recovery(timetable))


def as_if_unaided(plan: Plan) -> Timetable:
    """The timetable after the last recorded breakdown, had nothing been done about it.

    Where edits since then leave no room for that breakdown, it is the one in force.
    """
    record = plan.recorded[-1]
    try:
        before, machine = without_last_recorded(plan), plan.problem.machine_index(record.machine)
        stop = breakdown_in(before, record.at, None, record.good_share, machine, record.good_pieces, record.repair_end)
    except InputError:
        return plan.timetable
    return Aftermath(before.timetable, stop).timed()


def _cheapest(aftermath: Aftermath) -> Timetable:
    """One machine's linear programs are exact while the delay stays there. They know no penalty, so rules follow."""
    unhurried = aftermath.timed()
    most = unhurried.shop.jobs["max_resource"]
    hit = unhurried.runs["hit"][: len(most)]
    if not (most > unhurried.resource)[hit].any():
        return unhurried
    best, least = unhurried, sum(aftermath.cost_of(unhurried))

    def offer(timetable: Timetable) -> None:
        nonlocal best, least
        if (cost := sum(aftermath.cost_of(timetable))) < least - 1e-9 * abs(least):
            best, least = timetable, cost

    offer(aftermath.timed(cheapest_amounts(aftermath)))
    for urgency in URGENCIES[1:]:
        offer(aftermath.timed(urgency=urgency))
    if (unhurried.machine[hit] != aftermath.breakdown.machine).any():
        spare = np.flatnonzero(hit & (most > aftermath.baseline.resource))
        for job in spare[np.argsort(unhurried.start[spare])][: min(_MOST_TRIES, _TRIED_RUNS // len(most))].tolist():
            for amount in {0.0, float(most[job])} - {float(best.resource[job])}:
                wanted = best.resource.copy()
                wanted[job] = amount
                offer(aftermath.timed(wanted))
    return best


def same_outcome(one: Option, other: Option) -> bool:
    same_hours = (one.overtime, one.overtime_on) == (other.overtime, other.overtime_on)
    return same_hours and not differ(one.recovery.adjusted, other.recovery.adjusted)
