"""What more capacity would save. Each change is replanned with the effort that the shop as it is gets too."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, load_the_pass, outset_of, timed
from solver.engine.replay import MOST_ERROR, urgency_of, usual_rule
from solver.engine.timetable import Timetable
from solver.engine.timing import NO_LIMIT, Rules
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_schedule
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.weighing import SURE_ERRORS, tallies_of
from solver.plan.floor.what_if_changes import Change, changes_to_try
from solver.plan.solving import stability_of
from solver.reliability.draws import Draws
from solver.search.solve import best_choices
from solver.search.stopping import Limits
from solver.search.task import Task

#: For all searches together: so long for each job, within these limits.
_SECONDS_FOR_A_JOB, _SECONDS = 0.2, (4.0, 44.0)
#: The first round gives an answer soon. It gets this share of the time, and no search in it gets longer than this.
_FIRST_SHARE, _LONGEST_FIRST_SEARCH = 0.3, 0.6
#: By round, how often the shop as it is gets searched. How far those searches differ is part of the noise.
_BASELINES = (2, 3)
#: A timetable's replays time so many jobs, within these counts. No search has seen their draws.
_WORK, _REPLAYS, _DRAWS = 500_000, (128, 4_096), Draws(0xCA9AC1)
#: An order is rescued if its chance of being on time rises by this much, to over a half. The reverse endangers it.
_RESCUE = 0.25


class Prospect(NamedTuple):
    """What a shop should expect under a schedule."""

    timetable: Timetable
    totals: np.ndarray  # by replay
    on_time: np.ndarray  # by order

    @property
    def total(self) -> float:
        return float(self.totals.mean())

    @property
    def expected_late(self) -> float:
        return float((1 - self.on_time).sum())


class Benefit(NamedTuple):
    """What a change comes to, against the baseline."""

    change: Change
    prospect: Prospect
    #: It is net of the cost, which is known only for overtime.
    saving: float
    cost: float | None
    #: A smaller saving or loss could be down to the luck of the searches and the draws.
    noise: float
    #: Orders, by their indices in the routing, the greatest change first.
    rescued: tuple[int, ...]
    endangered: tuple[int, ...]

    @property
    def is_noise(self) -> bool:
        return abs(self.saving) <= self.noise

    @property
    def helps(self) -> bool:
        return self.saving > self.noise

    def taken(self) -> Plan:
        """The plan with the change, and with the schedule that was found for it."""
        return with_schedule(self.change.plan, self.prospect.timetable.schedule)


class WhatIf(NamedTuple):
    #: The plan that was asked about, started from now as planned.
    plan: Plan
    #: Under the schedule in force, and as the mean of replans without any change. None if no work is left.
    in_force: Prospect | None = None
    baseline: Prospect | None = None
    benefits: tuple[Benefit, ...] = ()  # by falling saving
    done: float = 1.0  # the share of the searches
    #: Whether the figures come from the short searches of the first round.
    is_rough: bool = False


def what_would_help(
    plan: Plan,
    now: float | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Iterator[WhatIf]:
    """Rough figures for one change after another, and at the end closer ones for all. It is long work.

    `seconds` is for all searches together, and `evaluations` for each.
    """
    plan = _from_now(plan, max(plan.now, now or 0.0))
    if not len(plan.timetable.ahead):
        yield WhatIf(plan)
        return
    load_the_pass()
    seconds = seconds or float(np.clip(_SECONDS_FOR_A_JOB * len(plan.jobs), *_SECONDS))
    stability, seeds = stability_of(plan), count(plan.search.seed)

    def replanned(shop: Plan, starts: Sequence[Timetable], time: float) -> Prospect:
        settings, usable = plan.search.replace(seed=next(seeds) % 2**63), [Choices.of(each) for each in starts]
        task, limits = Task(shop.timetable, stability), Limits(evaluations, None, should_stop)
        choices = best_choices(task, settings, limits, usable, None if evaluations else time)
        return prospect_of(timed(outset_of(shop.problem), choices))

    opening = min(_LONGEST_FIRST_SEARCH, seconds / 20)
    answer, first = WhatIf(plan, prospect_of(plan.timetable)), replanned(plan, [], opening)
    changes = [_best_of(each, first.timetable) for each in changes_to_try(plan, first.timetable, first.on_time)]
    searches = [len(changes) + baselines for baselines in _BASELINES]
    short = min(_LONGEST_FIRST_SEARCH, _FIRST_SHARE * seconds / searches[0])
    times = short, (seconds - opening - short * searches[0]) / searches[1]

    # Every search starts from all that the round before has found, so that a lucky find helps the baseline too.
    shared, own, spent = [first.timetable], dict[int, list[Timetable]](), opening
    for number, (baselines, time) in enumerate(zip(_BASELINES, times, strict=True)):
        runs, benefits, is_last = list[Prospect](), list[Benefit](), number == len(times) - 1
        for index, change in enumerate([None] * baselines + changes, -baselines):
            prospect = replanned(change.plan if change else plan, shared + own.get(index, []), time)
            if should_stop():
                return
            spent += time
            if change:
                benefits.append(_benefit(change, prospect, runs))
            else:
                runs.append(prospect)
            if index >= 0 and not is_last:
                answer = _with_figures(answer, runs, benefits)._replace(is_rough=True)
            if answer.benefits:
                yield answer._replace(done=min(spent / seconds, 0.99))
        found = [each.timetable for each in (*runs, *(benefit.prospect for benefit in benefits))]
        shared = [each for each in found if each.machine.max() < len(plan.machines)]
        own = {index: [each] for index, each in enumerate(found[baselines:]) if each not in shared}
    yield _with_figures(answer, runs, benefits)._replace(is_rough=False)


def _from_now(plan: Plan, now: float) -> Plan:
    """Hours that are added must not reach back into what has been worked, so the calendar has to start now."""
    if not plan.jobs or now <= (0.0 if plan.calendar else plan.now):
        return plan
    return started_from_now(plan, [as_planned(plan, now, machine) for machine in range(len(plan.machines))])


def prospect_of(timetable: Timetable, share: float = 1.0) -> Prospect:
    """From this share of the usual replays."""
    problem = timetable.problem
    if not problem.is_uncertain:
        return Prospect(timetable, np.array([timetable.operating_cost]), 1.0 - timetable.late)
    every, urgency = problem.counts_every_failure, urgency_of(timetable, usual_rule(problem))
    rules = Rules(urgency, _DRAWS, NO_LIMIT if every else 1, keeps_plan=not every)
    tallies = tallies_of(timetable, rules, int(share * np.clip(_WORK // len(problem.jobs), *_REPLAYS)))
    totals = timetable.operating_cost + np.concatenate([each.costs for each in tallies])
    return Prospect(timetable, totals, 1 - np.sum([each.late for each in tallies], axis=0) / len(totals))


def _best_of(alternatives: Sequence[Change], timetable: Timetable) -> Change:
    """The one that does most for this timetable's sequences. More hours have to save more than a trifle."""
    if len(alternatives) == 1:
        return alternatives[0]
    choices = Choices.of(timetable)
    totals = [prospect_of(timed(outset_of(each.plan.problem), choices), 1 / 8).total for each in alternatives]
    enough = min(totals) + MOST_ERROR * abs(min(totals))
    return next(change for change, total in zip(alternatives, totals, strict=True) if total <= enough)


def _mean(runs: Sequence[Prospect]) -> Prospect:
    """With the timetable of the best."""
    totals, on_time = (np.mean([getattr(run, field) for run in runs], axis=0) for field in ("totals", "on_time"))
    return Prospect(min(runs, key=lambda run: run.total).timetable, totals, on_time)


def _with_figures(answer: WhatIf, runs: Sequence[Prospect], benefits: Sequence[Benefit]) -> WhatIf:
    return answer._replace(baseline=_mean(runs), benefits=tuple(sorted(benefits, key=lambda each: -each.saving)))


def _benefit(change: Change, prospect: Prospect, runs: Sequence[Prospect]) -> Benefit:
    baseline = _mean(runs)
    savings, gains = baseline.totals - prospect.totals, prospect.on_time - baseline.on_time
    of_searches = float(np.var([run.total for run in runs], ddof=1)) * (1 + 1 / len(runs))
    noise = SURE_ERRORS * math.sqrt(of_searches + float(savings.var()) / len(savings))
    least = abs(baseline.total) * (MOST_ERROR if change.plan.problem.is_uncertain else 1e-9)
    by_change = np.argsort(-np.abs(gains), kind="stable").tolist()
    return Benefit(
        change=change,
        prospect=prospect,
        saving=float(savings.mean()),
        cost=_overtime_cost(change, prospect.timetable) if change.kind == "overtime" else None,
        noise=max(noise, least),
        rescued=tuple(order for order in by_change if gains[order] >= _RESCUE and prospect.on_time[order] > 0.5),
        endangered=tuple(order for order in by_change if gains[order] <= -_RESCUE and prospect.on_time[order] < 0.5),
    )


def _overtime_cost(change: Change, timetable: Timetable) -> float:
    """Of the time for which the machine is planned to run in the added periods."""
    lane = timetable.lanes[timetable.problem.machine_index(change.name)]
    assert lane.clock
    busy = np.array([*zip(lane.start, lane.end, strict=True), *lane.services]).reshape(-1, 2)
    spans = (lane.clock.time_at(lane.clock.calendar.span(period)) for period in change.overtime)
    run = sum(lane.hours.overtime(*busy.clip(start, end).T).sum() for start, end in spans)
    return float(timetable.problem.costs.overtime * run)
