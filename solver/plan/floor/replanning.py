"""Recovering by a new order for the jobs that have not started, within the plan's firm period and limit on moves."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from solver.model.stability import Stability, firm_rows, moved_jobs
from solver.plan.floor.breakdowns import Option, with_recorded
from solver.plan.net_cost import net_option
from solver.plan.solving import searching, with_result

#: Someone is waiting at a stopped machine.
REPLAN_SECONDS = 3.0


def moves_of(option: Option) -> set[str]:
    olds, news = zip(*option.changed, strict=True)
    return moved_jobs(olds, news)


def within_limit(option: Option, most_moves: int | None) -> int | None:
    """The lower of this limit and the plan's own."""
    return min((limit for limit in (most_moves, option.plan.search.most_moves) if limit is not None), default=None)


def firm_places(option: Option) -> list[int]:
    """By machine, how many rows had started or were firm when the breakdown came."""
    plan, breakdown = option.plan, option.recovery.breakdown
    if not plan.search.firm_period:
        return [0] * len(plan.machines)
    until = plan.problem.plan_time(breakdown.machine, breakdown.at) + plan.search.firm_period
    return [firm_rows(each, until) for each in plan.timetables]


def moves_firm_jobs(option: Option) -> bool:
    places = firm_places(option)
    return any(old.ids[: places[old.machine]] != new.ids[: places[old.machine]] for old, new in option.changed)


def replan_option(
    base: Option,
    should_stop: Callable[[], bool] = lambda: False,
    evaluations: int | None = None,
    most_moves: int | None = None,
    seconds: float = REPLAN_SECONDS,
) -> Option:
    """Let the interrupted job end as in `base`, and search a new schedule for the rest."""
    recorded = with_recorded(base)
    if len(recorded.started) == len(recorded.jobs):
        return replace(base, choice="replan")
    # The repair may have pushed firm jobs out of the firm period. The floor has prepared them all the same.
    pins = {
        job: place + 1
        for each, firm in zip(recorded.timetables, firm_places(base), strict=True)
        for place, job in enumerate(each.ids[:firm])
        if place >= each.started
    }
    if pins:
        recorded = recorded.replace(jobs=[j.replace(position=pins[j.id]) if j.id in pins else j for j in recorded.jobs])
    period = recorded.search.firm_period
    results = searching(
        recorded.replace(search=recorded.search.replace(algorithm="auto", seconds=None)),
        evaluations=evaluations,
        stability=Stability(within_limit(base, most_moves), period and recorded.now + period),
        most_seconds=None if evaluations else seconds,
        should_stop=should_stop,
    )
    return net_option(base, "replan", with_result(recorded, deque(results, maxlen=1).pop()).timetables)
