"""Searching a plan, and taking the result into it."""

from collections import deque
from collections.abc import Callable, Generator

import numpy as np

from solver.engine.building import load_the_pass
from solver.engine.hours import slack
from solver.engine.timetable import Timetable
from solver.model.data import InputError
from solver.paper.running import PaperSearch, method_of, walker_serves
from solver.plan.document import Plan
from solver.plan.edits.arranging import with_schedule
from solver.plan.expectation import expectation
from solver.plan.front import Front
from solver.search.result import Result
from solver.search.run import Search, run
from solver.search.settings import ALGORITHMS, Algorithm, SearchSettings
from solver.search.solve import ShopSearch
from solver.search.stopping import Limits
from solver.search.task import Stability, Task


def searching(
    plan: Plan,
    *,
    algorithm: Algorithm | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    machine: str | None = None,
    stability: Stability | None = None,
    most_seconds: float | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Generator[Result, None, None]:
    """The front as it grows. What is not given comes from the plan's search settings.

    With a `machine`, which a published algorithm needs, the others stay as they are. `most_seconds` cuts off a search
    that would stop by itself.
    """
    given = {"algorithm": algorithm, "seconds": seconds, "seed": seed}
    changes = {name: value for name, value in given.items() if value is not None}
    settings = plan.search.replace(**({"seconds": None} if evaluations is not None else {}) | changes)
    if refusal := why_not(plan, settings.algorithm):
        raise InputError(f"{refusal} Use auto, or solve a copy of the plan with one machine alone.", ("algorithm",))
    only = None if settings.algorithm == "auto" and machine is None else plan.problem.machine_index(machine)
    task = Task(plan.timetable, stability or stability_of(plan), only)
    return results_of(task, settings, Limits(evaluations, most_seconds, should_stop))


def results_of(task: Task, settings: SearchSettings, limits: Limits) -> Generator[Result, None, None]:
    return run(search_for(task, settings, limits), settings, limits, price)


def search_for(task: Task, settings: SearchSettings, limits: Limits) -> Search:
    if settings.algorithm == "auto" and not walker_serves(task):
        return ShopSearch(task, settings, limits)
    return PaperSearch(task, settings, limits.evaluations, method_of(settings.algorithm))


def price(timetable: Timetable, replays: int | None) -> tuple[float, float]:
    """The expected recovery cost that a user is shown, and its standard error."""
    return expectation(timetable, replays)[:2]


def why_not(plan: Plan, algorithm: Algorithm) -> str | None:
    """Why an algorithm cannot run on a plan, if it cannot. The published ones know one machine, and nothing else."""
    if algorithm == "auto":
        return None
    title = ALGORITHMS[algorithm].title
    if plan.problem.routing.has_links:
        return f"{title} orders the jobs of one machine by itself, and here jobs wait for steps on other machines."
    if any(machine.crew for machine in plan.machines):
        return f"{title} orders the jobs of one machine by itself, and here machines wait for their setters."
    return None


def stability_of(plan: Plan) -> Stability:
    """As the plan's search settings have it. Jobs that the floor has not been told of may go anywhere."""
    new = [] if plan.reference is None else [job for job in plan.ids if not plan.reference.has(job)]
    until = firm_after(plan, plan.now) if plan.search.firm_period else 0.0
    return Stability(plan.search.most_moves, starting_before(plan.timetable, until), new)


def firm_after(plan: Plan, now: float) -> float:
    """When a firm period ends that begins at a time on the clock."""
    return float(plan.problem.hours.after(now, plan.search.firm_period))


def starting_before(timetable: Timetable, time: float) -> frozenset[str]:
    """The jobs that are firm until a time on the clock."""
    return frozenset(
        timetable.problem.ids[job] for job in np.flatnonzero(timetable.start < time - slack(time)).tolist()
    )


def get_ready(plan: Plan) -> None:
    """Load or compile now what a search would otherwise have to wait for."""
    load_the_pass()
    task = Task(plan.timetable, stability_of(plan))
    if not task.is_empty and not why_not(plan, plan.search.algorithm):
        if plan.search.algorithm != "auto":
            machines = plan.timetable.machine[task.open_jobs].tolist()
            if (machine := next((each for each in machines if not plan.machines[each].unlimited), None)) is None:
                return
            task = Task(plan.timetable, Stability(), machine)
        search_for(task, plan.search, Limits()).warm_up()


def solve(
    plan: Plan,
    *,
    algorithm: Algorithm | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    machine: str | None = None,
) -> Result:
    """The front of a plan. The same seed and `evaluations` give the same front on any number of cores."""
    results = searching(plan, algorithm=algorithm, seconds=seconds, evaluations=evaluations, seed=seed, machine=machine)
    return deque(results, maxlen=1).pop()


def with_front(plan: Plan, front: Front) -> Plan:
    """With a search's front and, unless the problem has changed meanwhile, its recommended schedule."""
    plan = plan.replace(front=front)
    return with_schedule(plan, front.schedule(front.recommended)) if plan.front_is_current else plan


def with_result(plan: Plan, result: Result) -> Plan:
    return with_front(plan, Front.of(result))
