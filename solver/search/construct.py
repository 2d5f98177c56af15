"""First schedules, by dispatching: at each step, the job and machine with the best mix of start, setup and urgency."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices
from solver.engine.records import settle
from solver.engine.sequencing import arranged
from solver.engine.shop import NONE
from solver.engine.timing import Rules, time_job
from solver.jit.kernel import kernel, native
from solver.model.data import InputError
from solver.search.retiming import pass_of
from solver.search.state import MOVABLE, PLAN, Goal, Scope, State, choices_in, load
from solver.search.task import Task

#: The runs that one schedule may try, and the most ready jobs that it chooses among.
_RUNS, _MOST_CANDIDATES = 400_000, 80


class Rule(NamedTuple):
    """What a unit of each counts for, beside a unit of the job's start."""

    urgency: float  # of the time by which it should start
    setup: float
    duration: float


#: Each with how far orders are taken by their weight over their work, from 0 to 1, rather than by their due times.
_RULES = (
    (Rule(0.03, 1, 0.3), 0.0),
    (Rule(0.1, 4, 0.3), 0.0),
    (Rule(0.1, 2, 0.1), 1.0),
    (Rule(0.03, 6, 0.5), 0.5),
    (Rule(0.01, 12, 1), 0.0),
    (Rule(0.3, 2, 0.1), 1.0),
    (Rule(0.02, 2, 0.0), 1.0),
    (Rule(1, 4, 0.5), 0.0),
)


def first_schedules(task: Task, scope: Scope, state: State) -> Iterator[list[Choices]]:
    """Two at a time, or none where most jobs have to stay as they are."""
    if scope.most_moves != NONE or scope.only_leaving or task.machine is not None:
        return
    by_due, by_weight = _latest_starts(task)
    width = int(np.clip(_RUNS // (len(state.sequence) * scope.hosts.shape[1]), 2, _MOST_CANDIDATES))

    def dispatched(rule: Rule, share: float) -> Choices | None:
        load(state, task, task.choices)
        keys = by_due + share * (by_weight - by_due)
        native(_dispatch)(scope, state, Goal(Rules(), 0, 0.0, False, False), keys, Rule(*map(float, rule)), width)
        return with_pins_in_place(task, choices_in(task, state.sequence, state.placements))

    for first in range(0, len(_RULES), 2):
        yield [choices for rule in _RULES[first : first + 2] if (choices := dispatched(*rule))]


def with_pins_in_place(task: Task, choices: Choices) -> Choices | None:
    """None if its machines leave a pinned job no such place."""
    if not task.pins:
        return choices
    if any(np.count_nonzero(choices.machine == machine) <= place for machine, place in task.pins):
        return None
    problem, fixed = task.timetable.problem.replace(past=task.timetable.past), task.is_fixed[choices.sequence]
    try:
        sequence = arranged(
            problem, [*choices.sequence[fixed].tolist(), *choices.sequence[~fixed].tolist()], choices.machine, task.pins
        )
    except InputError:
        return None
    return choices._replace(sequence=np.array(sequence, np.int32))


def _latest_starts(task: Task) -> tuple[np.ndarray, np.ndarray]:
    """By job, in the plan's working time: to meet the due times, and to keep Smith's order of weight over work."""
    timetable = task.timetable
    shop, problem = timetable.shop, timetable.problem
    paces = np.array([problem.hours.weekly / hours.weekly for hours in problem.machine_hours])
    lengths, order_of = timetable.length * paces[timetable.machine], shop.jobs["order"]
    work = np.bincount(order_of, lengths, len(shop.orders))
    smith = np.argsort(
        work / np.maximum(shop.orders["completion_cost"] + shop.orders["late_cost"], 1e-100), kind="stable"
    )
    in_turn = np.empty(len(work))
    in_turn[smith] = np.cumsum(work[smith]) / len(shop.machines)
    dues = np.where(np.isfinite(shop.orders["due"]), shop.orders["due_worked"].clip(0, 2 * work.sum()), np.nan)
    ends = np.where(np.isnan(dues), np.nanmax(np.append(dues, 0)) + in_turn, dues)
    still_takes = [0.0] * len(lengths)
    for job in timetable.ahead[::-1].tolist():
        still_takes[job] = lengths[job] + max((still_takes[each] for each in problem.routing.followers[job]), default=0)
    return ends[order_of] - 1.5 * np.array(still_takes), np.fmax(in_turn, 0.3 * dues)[order_of]


@kernel
def _dispatch(scope: Scope, state: State, goal: Goal, keys: np.ndarray, rule: Rule, width: int) -> None:
    shop, spots, size = scope.shop, state.placements, len(scope.terms)
    course, untimed, ready, count = pass_of(scope, state, goal, PLAN), state.spare[0], state.spare[1], 0
    for machine in range(len(shop.machines)):
        spots[size + machine]["before"] = size + machine
    for setter in range(shop.setters):
        state.setters[setter] = 0.0
    for job in range(size):
        untimed[job] = -1
    fixed = 0
    for job in state.sequence:  # the fixed jobs come first, as they are
        untimed[job], facts = 0, shop.jobs[job]
        for link in range(facts["earlier"], facts["later"]):
            untimed[job] += untimed[shop.links[link]] >= 0
        if scope.terms[job]["freedom"] != MOVABLE:
            state.log.sequence[fixed], fixed = job, fixed + 1
        elif not untimed[job]:
            count = _make_ready(ready, count, keys, job)

    for place in range(len(state.sequence)):
        chosen, job, host, least = NONE, state.log.sequence[place], NONE, np.inf
        tries = 0 if place < fixed else min(count, width) * scope.hosts.shape[1]
        for attempt in range(tries + 1):
            index = count - 1 - attempt // scope.hosts.shape[1]
            if attempt < tries:
                candidate, machine = ready[index], scope.hosts[ready[index], attempt % scope.hosts.shape[1]]
            else:  # the last attempt is the one that stands
                candidate, machine = job, spots[job]["machine"] if host == NONE else host
            if machine == NONE:
                continue
            spot, run = spots[candidate], course.runs[candidate]
            spot["machine"], spot["before"] = machine, spots[size + machine]["before"]
            if place >= fixed:
                spot["service"] = min(spot["service"], shop.machines[machine]["service_time"])
            settle(shop, spots, candidate)
            for setter in range(shop.setters):
                state.queue.earliest[setter] = state.setters[setter]
            time_job(course, candidate)
            if attempt < tries:
                for setter in range(shop.setters):
                    state.setters[setter] = state.queue.earliest[setter]
                score = run["start"] * scope.pace + rule.urgency * keys[candidate]
                score += rule.setup * spot["setup"] + rule.duration * spot["duration"]
                if score < least:
                    chosen, job, host, least = index, candidate, machine, score
        state.sequence[place] = job
        if not shop.machines[spots[job]["machine"]]["unlimited"]:
            spots[size + spots[job]["machine"]]["before"] = job
        if chosen != NONE:
            count -= 1
            for index in range(chosen, count):
                ready[index] = ready[index + 1]
        for link in range(shop.jobs[job]["later"], shop.jobs[job]["links_end"]):
            waiting = shop.links[link]
            untimed[waiting] -= 1
            if untimed[waiting] == 0 and scope.terms[waiting]["freedom"] == MOVABLE:
                count = _make_ready(ready, count, keys, waiting)


@kernel
def _make_ready(ready: np.ndarray, count: int, keys: np.ndarray, job: int) -> int:
    """The list runs from the least urgent to the most."""
    index = count
    while index > 0 and keys[ready[index - 1]] < keys[job]:
        ready[index], index = ready[index - 1], index - 1
    ready[index] = job
    return count + 1
