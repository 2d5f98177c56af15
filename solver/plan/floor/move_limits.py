"""Searching a plan that the floor already works from: what stays, and how many moves are worth making."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from solver.model.data import InputError
from solver.model.expectation import expectation
from solver.model.figures import finish_of, key_figures
from solver.model.stability import Stability, firm_rows, moved_jobs
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.front import Front, FrontPoint
from solver.plan.solving import stability_of

#: The limits on moves that a replan of an issued schedule tries before the plan's own.
FEW_MOVES = (3, 10)
#: A change to an issued schedule, or more moves, are worth offering if they save this share of the total.
_LEAST_SAVING = 0.002


class Replan(NamedTuple):
    """The outcome of a search, by its recommended schedule."""

    front: Front
    moves: int
    total: float

    @classmethod
    def of(cls, plan: Plan, front: Front, new: Collection[str] = ()) -> "Replan":
        """`plan` is the one that was searched, and its `new` jobs are not counted."""
        found, free = plan.timetables_for(front.schedule(front.recommended)), set(new)
        counted = [each.with_rows(each.rows[[job not in free for job in each.ids]]) for each in found]
        return cls(front, len(moved_jobs(plan.timetables, counted)), float(front.costs[front.recommended].sum()))


def steadied(plan: Plan, front: Front) -> Front:
    """An issued schedule stays the recommended one, unless another is worth a new sheet.

    That is one that places new jobs, saves an order, or saves more than a trifle.
    `plan` is the one that was searched. It is long work.
    """
    if not plan.issued or front.algorithm != "auto":
        return front
    timetables, found = map(plan.timetables_for, (in_force(plan), front.schedule(front.recommended)))
    places_new_jobs = waiting_jobs(plan) and [each.ids for each in found] != [each.ids for each in timetables]
    if places_new_jobs or key_figures(*found).jobs_late < key_figures(*timetables).jobs_late:
        return front
    try:
        own = np.array([sum(each.operating_cost for each in timetables), expectation(timetables).recovery_cost])
    except InputError:  # a machine fails too often to get through it
        return front
    costs = front.costs
    if costs.sum(axis=1).min() < (1 - _LEAST_SAVING) * own.sum():
        return front
    stays = (costs.sum(axis=1) > (1 + 1e-9) * own.sum()) & (costs < own).any(axis=1)
    points = [*compress(front.points, stays), FrontPoint.of(timetables, *own.tolist())]
    return front.replace(points=sorted(points, key=lambda point: point.operating_cost))


def is_under_way(plan: Plan, now: float | None) -> bool:
    """Whether the real time, as the plan's working time, lies between what the plan has reached and its end."""
    return now is not None and plan.now < now < finish_of(*plan.timetables)


def with_past_firm(plan: Plan, now: float | None) -> Plan:
    """For a search or a promise: what should have begun by now stays, and the firm period counts from now."""
    if now is None or not is_under_way(plan, now):
        return plan
    return plan.replace(search=plan.search.replace(firm_period=plan.search.firm_period + now - plan.now))


def firm_until(plan: Plan, now: float | None) -> float:
    """In the plan's time, or 0 if nothing is firm."""
    period = with_past_firm(plan, now).search.firm_period
    return period and plan.now + period


def replan_stability(plan: Plan, now: float | None) -> Stability:
    """The clock plays no part in a draft without a firm period, which the floor cannot have begun."""
    until = firm_until(plan, now if plan.issued or plan.search.firm_period else None)
    return stability_of(plan)._replace(firm_until=_before_the_waiting(plan, until))


def fitting_stability(plan: Plan, now: float | None) -> Stability:
    """The new jobs may go to any open place, and the rest keep their order."""
    return Stability(0, _before_the_waiting(plan, firm_until(plan, now)), new_jobs(plan))


def _before_the_waiting(plan: Plan, until: float) -> float | tuple[float, ...]:
    """A new job is not firm just because its machine runs out of other work."""
    if not (until and (waiting := set(waiting_jobs(plan)))):
        return until
    starts = (each.in_plan_time(each.start)[[job in waiting for job in each.ids]] for each in plan.timetables)
    return tuple(float(own.min(initial=until)) for own in starts)


def new_jobs(plan: Plan) -> list[str]:
    """Those that the floor has not been told of or, in a draft, that have come since the last search."""
    if plan.issued or any(plan.references):
        known = {job for each in plan.references if each for job in each.ids}
    else:
        known = set(plan.front.ids if plan.front else plan.ids)
    known |= {row.id for row in plan.started}
    return [job for job in plan.ids if job not in known]


def waiting_jobs(plan: Plan) -> list[str]:
    """The new jobs that stand last on their machines, where no search has seen them."""
    unseen, found = set(new_jobs(plan)).difference(plan.front.ids if plan.front else ()), list[str]()
    for timetable in plan.timetables if unseen else ():
        last_known = max((row for row, job in enumerate(timetable.ids) if job not in unseen), default=-1)
        found += timetable.ids[last_known + 1 :]
    return found


def steps_of(plan: Plan, stability: Stability) -> list[Stability]:
    """The searches of a replan, fewest moves first. The last is `stability` itself."""
    if not plan.issued or plan.search.algorithm != "auto":
        return [stability]
    movable = {job for each in plan.timetables for job in each.ids[firm_rows(each, stability.firm_until) :]}
    most = len(movable.difference(stability.new))
    most = most if stability.most_moves is None else min(most, stability.most_moves)
    return [*(stability._replace(most_moves=few) for few in FEW_MOVES if few < most), stability]


def worth_offering(replans: Sequence[Replan]) -> list[Replan]:
    """The first, and each later one that saves something on those before it."""
    kept = list(replans[:1])
    for replan in replans[1:]:
        if replan.total < (1 - _LEAST_SAVING) * kept[-1].total:
            kept = [kept[0], *(each for each in kept[1:] if each.moves < replan.moves), replan]
    return kept
