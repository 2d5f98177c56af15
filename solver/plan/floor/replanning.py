"""Recovering by another sequence or other machines: the search, with a mask, a firm period and a limit on moves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.engine.building import Choices, Outset, outset_after, runs_to_keep, timed
from solver.engine.cost import CostParts, at_stake
from solver.engine.figures import changed_jobs
from solver.engine.hours import slack
from solver.engine.moves import moved_jobs
from solver.engine.records import UNPLANNED
from solver.engine.recovery import Aftermath, Recovery, advanced, settled
from solver.engine.shop import NONE
from solver.engine.timetable import Timetable
from solver.plan.floor.breakdowns import Option, moves_of
from solver.plan.floor.needless_moves import without_needless_moves
from solver.plan.records import Choice
from solver.plan.solving import firm_after, starting_before
from solver.search.solve import best_choices
from solver.search.stopping import Limits
from solver.search.task import Stability, Task

#: Someone is waiting at a stopped machine. A move has far fewer schedules to look at. All the searches
#: for one breakdown take 2.7 s together.
REPLAN_SECONDS, _MOVE_SECONDS = 1.2, 0.3

#: Beyond so many jobs those times grow with the plan, up to this factor, or no search would get going.
_JOBS_IN_TIME, _MOST_STRETCH = 2_000, 4.0

#: Of a replan's time, what goes to the search without the breakdown that it is charged against.
_BASELINE_SHARE = 0.3


def within_limit(option: Option, most_moves: int | None) -> int | None:
    """The lower of this limit and the plan's own."""
    return min((limit for limit in (most_moves, option.plan.search.most_moves) if limit is not None), default=None)


def firm_at_the_breakdown(option: Option) -> frozenset[str]:
    """The repair may push these jobs out of the firm period. The floor has prepared them all the same."""
    plan, at = option.plan, option.recovery.breakdown.at
    return starting_before(option.recovery.baseline, firm_after(plan, at)) if plan.search.firm_period else frozenset()


def moves_firm_jobs(option: Option) -> bool:
    firm, recovery = firm_at_the_breakdown(option), option.recovery
    heads = (
        (old.ids[: len(firm.intersection(old.ids))], new)
        for old, new in zip(recovery.baseline.lanes, recovery.adjusted.lanes, strict=True)
    )
    return any(set(head) - set(new.ids) if new.unlimited else head != new.ids[: len(head)] for head, new in heads)


def replan_option(
    base: Option,
    should_stop: Callable[[], bool] = lambda: False,
    evaluations: int | None = None,
    most_moves: int | None = None,
    seconds: float = REPLAN_SECONDS,
) -> Option:
    """The best sequence for the jobs that have not started. An interrupted job that has to start over may wait."""
    stability = Stability(within_limit(base, most_moves), firm_at_the_breakdown(base))
    return _searched(base, "replan", [_unbound(base)], stability, Limits(evaluations, seconds, should_stop))


def move_option(
    base: Option, should_stop: Callable[[], bool] = lambda: False, evaluations: int | None = None
) -> Option:
    """The best that giving the broken machine's jobs to others achieves. If that saves nothing, none moves.

    It keeps to the plan's limit on moves. Firm jobs may go too, since they are the ones that a breakdown hits.
    """
    lane = base.recovery.adjusted.lanes[base.recovery.breakdown.machine]
    able = np.isfinite(lane.timetable.shop.durations[lane.jobs]).sum(axis=1) > 1
    leaving = frozenset(job for job, can in zip(lane.ids, able.tolist(), strict=True) if can)
    staying = replace(base, choice="move")
    if not leaving or within_limit(base, None) == 0:
        return staying
    stability = Stability(within_limit(base, None), leaving=leaving)
    starts = [base.recovery.adjusted, *_with_interrupted_elsewhere(base)]
    found = _searched(base, "move", starts, stability, Limits(evaluations, _MOVE_SECONDS, should_stop))
    return (
        found if moves_of(found) and found.recovery.cost < base.recovery.cost - slack(base.recovery.cost) else staying
    )


def _unbound(base: Option) -> Timetable:
    """The recovered timetable. An interrupted job of which nothing is good, and which is not firm, has not started."""
    recovery, stop = base.recovery, base.recovery.breakdown
    whole = stop.running and recovery.adjusted.left[stop.job] == 1 and not stop.good_pieces
    # A step before it may have been reopened, which only a job that has started does not wait for.
    whole = whole and all(recovery.adjusted.has_started[job] for job in base.plan.problem.routing.follows[stop.job])
    if not whole or base.plan.search.firm_period or base.plan.jobs[stop.job].position:
        return recovery.adjusted
    choices = Choices.of(recovery.adjusted)
    choices.buffer[stop.job] = 0.0
    return timed(Aftermath(recovery.baseline, stop).unstarted, choices)


def _with_interrupted_elsewhere(base: Option) -> Iterator[Timetable]:
    """With the interrupted job next on the other machine where that costs least, if there is one."""
    baseline, stop = base.recovery.baseline, base.recovery.breakdown
    if not stop.running or base.plan.jobs[stop.job].position:
        return
    pinned = {int(baseline.machine[index]) for index, job in enumerate(base.plan.jobs) if job.position}
    able = set(np.flatnonzero(np.isfinite(baseline.shop.durations[stop.job])).tolist()) - {stop.machine}
    if stop.machine not in pinned:
        hosts = sorted(able - pinned, key=lambda host: baseline.lanes[host].finish)[:4]
        tried = [Aftermath(baseline, stop, host=host) for host in hosts]
        yield from sorted((settled(each.timed()) for each in tried), key=lambda each: at_stake(each.parts))[:1]


def _searched(
    base: Option, choice: Choice, starts: Sequence[Timetable], stability: Stability, limits: Limits
) -> Option:
    """The least in cost of what a search finds from each start, charged against what it finds without the breakdown."""
    baseline, settings = base.recovery.baseline, base.plan.search
    stretch = min(max(1.0, len(baseline) / _JOBS_IN_TIME), _MOST_STRETCH)
    limits = limits._replace(most_seconds=limits.most_seconds and stretch * limits.most_seconds)
    share = (1 - _BASELINE_SHARE) / len(starts)
    kept, found = base.recovery.adjusted, list[Timetable]()
    for start in starts:
        used = len(moved_jobs(baseline, start))
        left = stability._replace(most_moves=None if stability.most_moves is None else stability.most_moves - used)
        choices = best_choices(Task(start, left), settings, limits.shared(share))
        found += _timings(base, outset_after(start.problem, start.past), choices)
    most = len(baseline) if stability.most_moves is None else stability.most_moves
    allowed = [each for each in found if len(moved_jobs(baseline, each)) <= most]
    # A replan may cost more now for the risk that it removes, which is for its caller to weigh.
    for_less_risk = choice == "replan" and baseline.problem.is_uncertain
    others = [each for each in allowed if moved_jobs(baseline, each)] if for_less_risk else []
    best = min(others or [kept, *allowed], key=lambda each: sum(_net_cost(base, each, baseline)))
    best = best if for_less_risk else _without_needless_moves(base, best)
    if best is kept:
        return replace(base, choice=choice)

    past, planned = advanced(baseline, base.recovery.breakdown.at)
    calm = timed(outset_after(baseline.problem, past), planned)
    searched = best_choices(Task(calm, stability), settings, limits.shared(_BASELINE_SHARE), seeds=[Choices.of(best)])
    return _priced(base, choice, best, [timed(outset_after(baseline.problem, past), searched)])


def _without_needless_moves(base: Option, timetable: Timetable) -> Timetable:
    baseline, outset = base.recovery.baseline, outset_after(timetable.problem, timetable.past)
    most = sum(_net_cost(base, timetable, baseline))

    def if_as_good(choices: Choices) -> Timetable | None:
        back = min(_timings(base, outset, choices), key=lambda each: sum(_net_cost(base, each, baseline)))
        return back if sum(_net_cost(base, back, baseline)) <= most + slack(most) else None

    several = len(moved_jobs(baseline, timetable)) > 1
    return without_needless_moves(baseline, timetable, if_as_good) if several else timetable


def _timings(base: Option, outset: Outset, choices: Choices) -> Iterator[Timetable]:
    """Each job as soon as it can, and then each job that has not moved at its planned time if it can."""
    baseline, free = base.recovery.baseline, timed(outset, choices)
    yield free
    planned = runs_to_keep(baseline, outset.problem)
    moved = [baseline.problem.index_of[job] for job in moved_jobs(baseline, free)]
    other = ~np.isclose(free.setup, baseline.setup) | ~np.isclose(free.resource, baseline.resource)
    planned["start"][[*moved, *np.flatnonzero(other | (free.service != baseline.service))]] = UNPLANNED
    yield timed(outset, choices, planned)


def replan_in_other_hours(replan: Option, aftermath: Aftermath) -> Option:
    """The same sequence after the same breakdown, in the hours of the aftermath's problem."""
    adjusted, job = replan.recovery.adjusted, aftermath.interrupted
    outset = aftermath.unstarted
    if job != NONE and adjusted.has_started[job]:
        resumed = settled(aftermath.timed(adjusted.resource))
        outset = outset_after(aftermath.problem, resumed.past)
    base = replace(replan, recovery=replace(replan.recovery, breakdown=aftermath.breakdown))
    timings = list(_timings(base, outset, Choices.of(adjusted)))
    best = min(timings, key=lambda each: (each.late.sum(), sum(_net_cost(base, each, base.recovery.baseline))))
    return _priced(base, "replan", best, replan.calm)


def calm_timetable(option: Option, timetable: Timetable) -> Timetable:
    """The same choices in the same hours, had the machine not stopped."""
    past, _ = advanced(option.recovery.baseline, option.recovery.breakdown.at)
    return timed(outset_after(timetable.problem, past), Choices.of(timetable))


def _priced(base: Option, choice: Choice, timetable: Timetable, without: Sequence[Timetable]) -> Option:
    """Against the best timetable without the breakdown. The same choices are among those, so a stop saves nothing."""
    baseline = base.recovery.baseline
    same = calm_timetable(base, timetable)
    runs = same.runs.copy()
    for field in ("end", "end_worked", "overtime"):  # a repair takes the wear off, and that is not counted as a gain
        runs[field] = np.minimum(runs[field], timetable.runs[field])
    best = min([baseline, replace(same, runs=runs), *without], key=lambda each: at_stake(each.parts))
    option = _option(base, choice, timetable, _net_cost(base, timetable, best))
    return replace(option, calm=(*without, same), saved_anyway=float(at_stake(baseline.parts) - at_stake(best.parts)))


def _net_cost(base: Option, timetable: Timetable, against: Timetable) -> CostParts:
    """Every change counts net. Each machine is off plan from the breakdown to the last end that has moved there."""
    problem, at = timetable.problem, base.recovery.breakdown.at
    spans = problem.hours.worked(np.maximum(_last_changes(base, timetable), at)) - problem.hours.worked(at)
    return timetable.parts.excess_over(against.parts)._replace(off_plan=problem.costs.match_up * float(spans.sum()))


def _last_changes(base: Option, timetable: Timetable) -> np.ndarray:
    """By machine, the last end that has changed there, or 0."""
    baseline, stop = base.recovery.baseline, base.recovery.breakdown
    changed, ends = changed_jobs(baseline, timetable), np.zeros(len(baseline.lanes))
    stays = baseline.machine == timetable.machine
    np.maximum.at(ends, timetable.machine[changed], np.maximum(timetable.end, baseline.end * stays)[changed])
    if changed[baseline.machine == stop.machine].any():
        ends[stop.machine] = max(ends[stop.machine], stop.repair_end)
    return ends * ~timetable.shop.machines["unlimited"]


def _option(base: Option, choice: Choice, timetable: Timetable, parts: CostParts) -> Option:
    baseline, stop = base.recovery.baseline, base.recovery.breakdown
    match_up_at = max(stop.repair_end, float(_last_changes(base, timetable).max()))
    old, new = (each.lanes[stop.machine].finish for each in (baseline, timetable))
    return Option(base.plan, choice, Recovery(baseline, timetable, stop, match_up_at, new <= old + slack(old), parts))
