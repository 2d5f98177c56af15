"""Making timetables: from a schedule by the pass, or from stored rows as they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.engine.cost import Ends, price
from solver.engine.hours import slack
from solver.engine.passing import Queue, time_jobs
from solver.engine.records import PLACEMENT, RUN, UNPLANNED, line_up
from solver.engine.sequencing import machines_of, sequence_of
from solver.engine.shop import NONE, Shop
from solver.engine.tabulating import family_numbers, shop_of
from solver.engine.timetable import Timetable, overtime_run, running_time
from solver.engine.timing import NO_REPLAY, Pass, Rules
from solver.jit.kernel import at_hand, kernel, native
from solver.model.past import Past, ScheduledJob
from solver.model.problem import Problem
from solver.model.schedule import Schedule


class Choices(NamedTuple):
    """A schedule as arrays. All but the sequence are by job."""

    sequence: np.ndarray
    machine: np.ndarray
    resource: np.ndarray
    buffer: np.ndarray
    serviced: np.ndarray

    @classmethod
    def of(cls, timetable: Timetable) -> "Choices":
        columns = timetable.sequence, timetable.machine, timetable.resource, timetable.buffer, timetable.service > 0
        return cls(*(column.copy() for column in columns))


class Outset(NamedTuple):
    """Placements and runs with only the past filled in: the jobs that have started, and the machines."""

    problem: Problem
    past: Past
    started: np.ndarray
    placements: np.ndarray
    runs: np.ndarray


def choices_of(problem: Problem, schedule: Schedule | None) -> Choices:
    resource, buffer, serviced = np.zeros((3, len(problem.jobs)))
    if schedule:
        for column, amounts in ((resource, schedule.resource), (buffer, schedule.buffer)):
            column[[problem.index_of[job] for job in amounts]] = list(amounts.values())
        serviced[[problem.index_of[job] for job in schedule.services]] = True
    sequence = np.array(sequence_of(problem, schedule), np.int32)
    return Choices(sequence, machines_of(problem, schedule), resource, buffer, serviced > 0)


def timetable_of(problem: Problem, schedule: Schedule | None) -> Timetable:
    """After the jobs that have started. With no schedule, the jobs run as listed."""
    return timed(outset_of(problem), choices_of(problem, schedule))


def outset_of(problem: Problem) -> Outset:
    return problem.worked_out(_own_outset)


def _own_outset(problem: Problem) -> Outset:
    return outset_after(problem, problem.past)


def outset_after(problem: Problem, past: Past) -> Outset:
    started, placements, runs = _filled_in(problem, past.started)
    placements["started"][started] = True
    outset = Outset(problem, past, started, placements, runs)
    for machine in range(len(problem.machines)):
        own = started[placements["machine"][started] == machine]
        is_running = runs["end"][own] > past.now + slack(past.now)
        for job in own[is_running].tolist():
            _note_progress(outset, job)
        _note_machine(outset, machine, own[~is_running], own[is_running])
    return outset


def _note_progress(outset: Outset, job: int) -> None:
    """Fill in how far a running job has got."""
    problem, now, spot, run = outset.problem, outset.past.now, outset.placements[job], outset.runs[job]
    begun = problem, int(spot["machine"]), float(run["start"]), float(spot["setup_left"])
    elapsed = min(running_time(*begun, now), run["length"])
    spot["elapsed"], spot["remaining"] = elapsed, run["length"] - elapsed
    spot["overtime"] = run["overtime"] - overtime_run(*begun, run["end"]) + overtime_run(*begun, now)
    setup_left = spot["setup_left"] - elapsed
    spot["setup_left"] = setup_left if setup_left > slack(run["start"]) else 0.0


def _note_machine(outset: Outset, number: int, ended: np.ndarray, running: np.ndarray) -> None:
    """Fill in when a machine can go on, and its age and family then."""
    problem, past, _, placements, runs = outset
    machine, entry = problem.machines[number], len(problem.jobs) + number
    families = [family_numbers(problem)[machine.family], *shop_of(problem).jobs["family"][ended].tolist()]
    time, age, last_start = 0.0, machine.age, -np.inf
    if machine.unlimited:
        families, age = [], 0.0
    elif len(running):
        time = max(runs["start"][running[0]], past.repairs.get(machine.name, 0.0))
        age = runs["age"][running[0]] + placements["elapsed"][running[0]]
    else:
        if len(ended):
            time, age, last_start = runs[["end", "age_after", "start_worked"]][ended[-1]]
        services = [each.end for each in past.services if each.machine == machine.name]
        for renewal in sorted([past.repairs.get(machine.name, -np.inf), *services]):
            if renewal >= time - slack(time):
                time, age = renewal, 0.0
    run = runs[entry]
    run["end"], run["age_after"], run["start_worked"] = max(time, past.now), age, last_start
    run["end_worked"] = problem.machine_hours[number].worked(run["end"])
    placements["family"][entry] = next((each for each in reversed(families) if each != NONE), NONE)


def timed(outset: Outset, choices: Choices, planned: np.ndarray | None = None, urgency: float = 0.0) -> Timetable:
    """The timetable of these choices. The jobs that have a run in `planned` keep it if they can, and are hit if not."""
    placements, runs, shop = placed(outset, choices), outset.runs.copy(), shop_of(outset.problem)
    waiting = choices.sequence[~placements["started"][choices.sequence]]
    sequence = np.concatenate([outset.started, waiting], dtype=np.int32)
    ended = placements["started"] & (placements["remaining"] < 0) & ~placements["interrupted"]
    ahead = sequence[~ended[sequence]]
    to_keep = unplanned(shop) if planned is None else planned
    course = Pass(shop, placements, to_keep, runs, Rules(float(urgency)), NO_REPLAY, *room(shop))
    at_hand(_line_up_and_time)(course, ahead, Queue.for_shop(shop))

    if planned is not None:  # a delay uses buffers up
        rested = runs["free_worked"][waiting] - placements["service"][waiting]
        idle = rested - runs["end_worked"][placements["before"][waiting]]
        left = np.where(idle > 1e-9 * (1 + runs["end_worked"][waiting]), idle, 0.0)
        used = left < placements["buffer"][waiting] * (1 - 1e-9)
        placements["buffer"][waiting[used]] = left[used]

    # The pass has timed only what is left of a running job.
    running = outset.started[placements["remaining"][outset.started] >= 0]
    begun = running[outset.runs["start"][running] < outset.past.now]
    for field in ("start", "start_worked", "free_worked", "age", "length"):
        runs[field][begun] = outset.runs[field][begun]
    return Timetable(outset.problem, outset.past, sequence, placements, runs)


def placed(outset: Outset, choices: Choices) -> np.ndarray:
    """The placements of these choices, not yet lined up. An unlimited machine has no buffers or services."""
    placements, shop = outset.placements.copy(), shop_of(outset.problem)
    jobs = choices.sequence[~placements["started"][choices.sequence]]
    machines = shop.machines[["service_time", "unlimited"]][choices.machine[jobs]]
    placements["machine"][jobs] = choices.machine[jobs]
    placements["resource"][jobs] = np.minimum(choices.resource[jobs], shop.jobs["max_resource"][jobs])
    placements["buffer"][jobs] = choices.buffer[jobs] * ~machines["unlimited"]
    placements["service"][jobs] = choices.serviced[jobs] * machines["service_time"]
    return placements


def unplanned(shop: Shop) -> np.ndarray:
    """Runs of which none has to be kept."""
    runs = np.zeros(len(shop.jobs) + len(shop.machines), RUN)
    runs["start"], runs["hazard"], runs["fails_at"] = UNPLANNED, np.inf, np.inf
    return runs


def runs_to_keep(timetable: Timetable, problem: Problem) -> np.ndarray:
    """A timetable's runs as the plan for another pass, of the same jobs but perhaps in other hours."""
    runs = timetable.runs.copy()
    for lane, hours in zip(timetable.lanes, problem.machine_hours, strict=True):
        if hours is not lane.hours:
            free = lane.hours.moment(lane.runs["free_worked"], ending=True)
            for field, times in (("start_worked", lane.start), ("end_worked", lane.end), ("free_worked", free)):
                runs[field][lane.jobs] = hours.worked(times)
    return runs


def room(shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    """For a pass's levels and setters."""
    return np.zeros(len(shop.jobs), np.uint16), np.zeros(shop.setters)


@kernel
def _line_up_and_time(course: Pass, sequence: np.ndarray, queue: Queue) -> None:
    line_up(course.shop, course.placements, sequence)
    time_jobs(course, sequence, queue)


def restored(problem: Problem, rows: Sequence[ScheduledJob], past: Past | None = None) -> Timetable:
    """The timetable of stored rows, as they are, without those whose job or machine the problem no longer has."""
    past = past or Past()
    sequence, placements, runs = _filled_in(problem, [*past.started, *rows])
    placements["started"][[problem.index_of[row.id] for row in past.started if row.id in problem.index_of]] = True
    return Timetable(problem, past, sequence, placements, runs)


def _filled_in(problem: Problem, stored: Sequence[ScheduledJob]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The jobs of stored rows, and placements and runs that have them."""
    shop, number = shop_of(problem), {name: index for index, name in enumerate(problem.names)}
    rows = [row for row in stored if row.id in problem.index_of and row.machine in number]
    jobs = np.array([problem.index_of[row.id] for row in rows], np.int32)
    runs, placements = unplanned(shop), np.zeros(len(shop.jobs) + len(shop.machines), PLACEMENT)
    placements["machine"], placements["left"], placements["remaining"] = NONE, 1.0, -1.0
    placements["machine"][jobs] = on = np.array([number[row.machine] for row in rows], np.int32)
    for field in ("start", "end", "length", "age"):
        runs[field][jobs] = [getattr(row, field) for row in rows]
    for field in ("setup", "left", "buffer", "service"):
        placements[field][jobs] = [getattr(row, field) for row in rows]
    setups = [row.setup * row.left if row.setup_left is None else row.setup_left for row in rows]
    placements["setup_part"][jobs] = placements["setup_left"][jobs] = setups
    runs["free_worked"][jobs] = [row.start if row.free is None else row.free for row in rows]

    facts, durations = shop.jobs[jobs], shop.durations[jobs, on]  # the job may have been edited since
    runs["resource"][jobs] = placements["resource"][jobs] = np.minimum(
        [row.resource for row in rows], facts["max_resource"]
    )
    placements["duration"][jobs] = durations = np.where(np.isfinite(durations), durations, facts["duration"])
    placements["rate"][jobs] = facts["compression_rate"] * durations / np.maximum(facts["duration"], 1e-300)
    runs["age_after"] = runs["age"] + runs["length"]
    for machine in np.unique(on).tolist():
        own, hours = jobs[on == machine], problem.machine_hours[machine]
        start, end = runs["start"][own], runs["end"][own]
        runs["start_worked"][own], runs["end_worked"][own] = hours.worked(start), hours.worked(end)
        runs["free_worked"][own] = free = hours.worked(runs["free_worked"][own])
        service = hours.moment(free - placements["service"][own]), hours.moment(free)
        running = overtime_run(problem, machine, start, placements["setup_part"][own], end)
        runs["overtime"][own] = running + hours.overtime(*service)
    return jobs, placements, runs


def load_the_pass() -> None:
    """Compile or load the pass and the cost, so that timetables are made at full speed from now on. It may wait."""
    problem = Problem.parse({"machines": [{}], "costs": {"completion": 0, "match_up": 0}, "jobs": []})
    shop, (_, _, jobs, placements, runs) = shop_of(problem), outset_of(problem)
    course = Pass(shop, placements, unplanned(shop), runs, Rules(), NO_REPLAY, *room(shop))
    native(_line_up_and_time)(course, jobs, Queue.for_shop(shop))
    native(price)(shop, placements, runs, jobs, Ends.for_shop(shop))
