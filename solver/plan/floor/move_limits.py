"""Searching a plan that the floor already works from: what stays, and how many moves are worth making."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from solver.engine.figures import key_figures
from solver.engine.moves import moved_jobs
from solver.model.data import InputError
from solver.plan.document import Plan
from solver.plan.edits.arranging import in_force
from solver.plan.expectation import expectation
from solver.plan.front import Front, FrontPoint
from solver.plan.solving import firm_after, stability_of, starting_before
from solver.search.task import Stability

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
        moved = moved_jobs(plan.timetable, plan.timed(front.schedule(front.recommended)), new)
        return cls(front, len(moved), float(front.costs[front.recommended].sum()))


def steadied(plan: Plan, front: Front) -> Front:
    """An issued schedule stays the recommended one, unless another is worth a new sheet.

    That is one that places new jobs, saves an order, or saves more than a trifle.
    `plan` is the one that was searched. It is long work.
    """
    if not plan.issued or front.algorithm != "auto":
        return front
    timetable, found = map(plan.timed, (in_force(plan), front.schedule(front.recommended)))
    places_new_jobs = waiting_jobs(plan) and moved_jobs(timetable, found)
    if places_new_jobs or key_figures(found).orders_late < key_figures(timetable).orders_late:
        return front
    try:
        own = np.array([timetable.operating_cost, expectation(timetable).recovery_cost])
    except InputError:  # a machine fails too often to get through it
        return front
    costs = front.costs
    if costs.sum(axis=1).min() < (1 - _LEAST_SAVING) * own.sum():
        return front
    stays = (costs.sum(axis=1) > (1 + 1e-9) * own.sum()) & (costs < own).any(axis=1)
    points = [*compress(front.points, stays), FrontPoint.of(timetable, *own.tolist())]
    return front.replace(points=sorted(points, key=lambda point: point.operating_cost))


def is_under_way(plan: Plan, now: float | None) -> bool:
    """Whether the real time, on the plan's clock, lies between what the plan has reached and its end."""
    return now is not None and plan.now < now < plan.timetable.finish


def firm_until(plan: Plan, now: float | None) -> float:
    """On the clock, or 0 if nothing is firm. What should have begun by now stays, and the period counts from now."""
    if now is not None and is_under_way(plan, now):
        return firm_after(plan, now)
    return firm_after(plan, plan.now) if plan.search.firm_period else 0.0


def firm_jobs(plan: Plan, now: float | None) -> frozenset[str]:
    """A new job is not firm just because its machine runs out of other work."""
    return starting_before(plan.timetable, firm_until(plan, now)).difference(waiting_jobs(plan))


def begun_by(plan: Plan, now: float) -> frozenset[str]:
    """The jobs that an issued schedule has started by a later time than the plan's own, or that are firm then."""
    if not plan.issued or plan.reference is None or now <= plan.now:
        return frozenset()
    begun = {job for job in starting_before(plan.reference, now) if plan.reference.has(job)}
    return starting_before(plan.timetable, firm_after(plan, now)).difference(waiting_jobs(plan)) | begun


def replan_stability(plan: Plan, now: float | None) -> Stability:
    """The clock plays no part in a draft without a firm period, which the floor cannot have begun."""
    return stability_of(plan)._replace(firm=firm_jobs(plan, now if plan.issued or plan.search.firm_period else None))


def fitting_stability(plan: Plan, now: float | None) -> Stability:
    """The new jobs may go to any open place, and the rest keep their order."""
    return Stability(0, firm_jobs(plan, now), new_jobs(plan))


def new_jobs(plan: Plan) -> list[str]:
    """Those that the floor has not been told of or, in a draft, that have come since the last search."""
    if plan.reference is not None:
        known = {job for lane in plan.reference.lanes for job in lane.ids}
    else:
        known = set(plan.front.ids if plan.front else plan.ids)
    known |= {row.id for row in plan.started}
    return [job for job in plan.ids if job not in known]


def waiting_jobs(plan: Plan) -> list[str]:
    """The new jobs that stand last on their machines, where no search has seen them."""
    unseen, found = set(new_jobs(plan)).difference(plan.front.ids if plan.front else ()), list[str]()
    for lane in plan.lanes if unseen else ():
        last_known = max((place for place, job in enumerate(lane.ids) if job not in unseen), default=-1)
        found += lane.ids[last_known + 1 :]
    return found


def steps_of(plan: Plan, stability: Stability) -> list[Stability]:
    """The searches of a replan, fewest moves first. The last is `stability` itself."""
    if not plan.issued or plan.search.algorithm != "auto":
        return [stability]
    most = len(set(plan.ids).difference(stability.firm, stability.new, (row.id for row in plan.started)))
    most = most if stability.most_moves is None else min(most, stability.most_moves)
    return [*(stability._replace(most_moves=few) for few in FEW_MOVES if few < most), stability]


def worth_offering(replans: Sequence[Replan]) -> list[Replan]:
    """The first, and each later one that saves something on those before it."""
    kept = list(replans[:1])
    for replan in replans[1:]:
        if replan.total < (1 - _LEAST_SAVING) * kept[-1].total:
            kept = [kept[0], *(each for each in kept[1:] if each.moves < replan.moves), replan]
    return kept
