"""The one state of the search: a schedule, timed as planned and in each scenario, with room to undo a move."""

from typing import NamedTuple

import numpy as np

from solver.engine.building import Choices, placed, room, unplanned
from solver.engine.cost import Ends
from solver.engine.passing import Queue
from solver.engine.records import PLACEMENT, RUN
from solver.engine.shop import NONE, Shop, record_type
from solver.engine.timing import Rules
from solver.jit.kernel import aligned, by_reference, inline_kernel, kernel
from solver.search.task import Task

#: How free a job is. Nothing may be put before one that is fixed, or after one of a later stretch. One that merely
#: stays may be passed.
FIXED, STAYS, MOVABLE, LATER = range(4)

#: The row of `State.runs` that has the plan. Those after it have the scenarios.
PLAN = 0

#: What the task says of each job. `home` and `home_place` are its machine and place in the schedule in force, where
#: moves are counted from; `home_place` is NONE if its moves do not count. `pin` is its place among the machine's open
#: jobs, or NONE.
TERMS = record_type(whole="freedom home home_place pin", real="")

#: The jobs from `first` to `last` on a machine go to `machine`, directly `after` a job or after the machine's outset.
RELOCATION = record_type(whole="first last machine after", real="")

#: The sizes of the logs, the range of the sequence that a move has changed, and counters.
COUNTS = np.dtype(
    [
        (name, "i8")
        for name in ("relocations", "touched", "runs", "orders", "rows", "replanned", "low", "high", "stamp", "work")
    ]
)

#: How far a move has been followed in a row: the `first` and the `last` place that it has made due, how many of the
#: replanned jobs the row has `followed`, the `change` in what is at stake and in the cost of `completion` so far, and
#: an estimate of what is still `to_come`.
STAGE = record_type(whole="first last followed", real="change completion to_come")

#: See `pressure`. `onward` is the part of the pressure that later jobs bear, and `shift` is how much later the move
#: has the job end, in the plan's working time.
WEIGHT = record_type(whole="parent", real="pressure onward shift recovery")

#: An entry of a log: where a cost, and perhaps a run, came from.
ENTRY = record_type(whole="row index", real="cost completion")


@by_reference
class Scope(NamedTuple):
    """What all chains of a search share, and none changes."""

    shop: Shop
    terms: np.ndarray  # of TERMS, by job
    movable: np.ndarray  # the jobs that moves begin with
    hosts: np.ndarray  # by job, the machines that it may go to, and then NONE
    last_ends: np.ndarray  # by machine, its working time at the end of its last finished job
    unplanned: np.ndarray
    most_moves: int  # or NONE
    has_pins: bool
    only_leaving: bool  # a job may change its machine, but not its place on its own
    timed_pins: np.ndarray  # the jobs that are pinned to a time
    pin_cost: float  # for each unit of time that a job starts after the time that it is pinned to
    length: float  # of a typical job
    setup: float  # what a change of family typically adds
    paces: np.ndarray  # by machine, the plan's working time in a unit of its own
    pace: float  # the plan's working time in a unit of the clock
    delay: float  # a typical one, which is the size of a useful buffer


@by_reference
class Log(NamedTuple):
    """What a move has overwritten."""

    touched: np.ndarray  # the jobs and outsets whose placements have changed
    is_touched: np.ndarray
    placements: np.ndarray  # beside `touched`
    sequence: np.ndarray  # as it was before the move
    entries: np.ndarray  # of ENTRY, beside `runs`
    runs: np.ndarray
    orders: np.ndarray  # of ENTRY


@by_reference
class State(NamedTuple):
    sequence: np.ndarray  # the jobs that have not ended, each after all that it waits for
    rank: np.ndarray  # by job, its place there; NONE for the others, and for outsets
    placements: np.ndarray
    runs: np.ndarray  # by row and job
    levels: np.ndarray  # by row and job
    job_costs: np.ndarray  # by row and job
    order_costs: np.ndarray  # by row and order
    completions: np.ndarray  # by order, as planned
    relocations: np.ndarray  # of RELOCATION: the move that is proposed
    counts: np.ndarray  # one of COUNTS
    log: Log
    due: np.ndarray  # by row, the places of the jobs that have to be timed, as bits
    stages: np.ndarray  # of STAGE, by row
    weights: np.ndarray  # of WEIGHT, by row and job
    pressures: np.ndarray  # by job, in the goal as a whole
    exposures: np.ndarray  # by job
    replanned: np.ndarray  # the jobs whose planned runs the move has retimed
    marks: np.ndarray  # by place in the sequence, stamps that need no clearing
    spare: np.ndarray  # three rows of room for lists of jobs
    setters: np.ndarray
    queue: Queue
    ends: Ends


class Goal(NamedTuple):
    """What is annealed: f + λ·E(g), with E(g) from so many scenarios."""

    rules: Rules
    scenarios: int
    risk_weight: float
    buffers: bool  # whether a job may have one, and so wait for its planned start
    hits_matter: bool  # whether a scenario's cost depends on which jobs are hit, and so on the planned times


def scope_of(task: Task) -> Scope:
    timetable, stability = task.timetable, task.stability
    shop, problem, size = timetable.shop, timetable.problem, len(timetable.problem.jobs)
    terms, free = np.zeros(size, TERMS), np.zeros(size, bool)
    free[task.open_jobs] = True
    if stability.leaving is not None:
        free &= task.mask(stability.leaving)
    terms["freedom"] = np.where(task.is_fixed, FIXED, np.where(free, MOVABLE, STAYS))
    terms["home"], terms["pin"] = timetable.machine, NONE
    last_ends = np.zeros(len(shop.machines))
    for lane in timetable.lanes:
        ended = lane.placements["started"] & (lane.placements["remaining"] < 0)
        last_ends[lane.machine] = lane.runs["end_worked"][ended].max(initial=0.0)
        terms["home_place"][lane.jobs] = np.arange(len(lane))
        for (machine, place), job in task.pins.items():
            if machine == lane.machine:
                terms["pin"][job] = place - ended.sum()
    terms["home_place"][task.mask(stability.new)] = NONE

    able = np.isfinite(shop.durations) & (task.machine is None)
    able[terms["pin"] != NONE] = False
    able[np.arange(size), timetable.machine] = True
    hosts = np.argsort(~able, axis=1, kind="stable")[:, : able.sum(axis=1).max(initial=1)]
    hosts = np.where(np.take_along_axis(able, hosts, axis=1), hosts, NONE)

    failing = [machine for machine in problem.machines if machine.law]
    repairs = [np.mean(machine.repair_times or machine.repair_base) for machine in failing]
    orders = shop.orders
    return Scope(
        shop=shop,
        terms=terms,
        movable=np.flatnonzero(terms["freedom"] == MOVABLE).astype(np.int32),
        hosts=np.ascontiguousarray(hosts, np.int32),
        last_ends=last_ends,
        unplanned=unplanned(shop),
        most_moves=NONE if stability.most_moves is None else max(0, stability.most_moves),
        has_pins=bool(task.pins),
        only_leaving=stability.leaving is not None,
        timed_pins=np.array([job for job in task.open_jobs if problem.jobs[job].pinned_at is not None], np.int32),
        pin_cost=float(
            10 * (orders["late_cost"].sum() + orders["completion_cost"].sum()) + _penalty_rate(timetable.length, orders)
        ),
        length=float(timetable.length[task.open_jobs].mean()),
        setup=_typical_changeover(shop),
        paces=np.array([problem.hours.weekly / hours.weekly for hours in problem.machine_hours]),
        pace=float(problem.hours.weekly / problem.hours.week),
        delay=float(np.mean(repairs or 0.0) + timetable.length[task.open_jobs].mean() / 2),
    )


def _typical_changeover(shop: Shop) -> float:
    jobs, machines, listed = shop.jobs[shop.jobs["family"] != NONE], shop.machines, shop.changeovers.times
    own = np.where(
        np.isnan(jobs["setup"]), machines["changeover"].max(), jobs["setup"] * (1 - machines["same_family_setup"].min())
    )
    return max(float(own.mean()), float(listed.mean()) if len(listed) else 0.0) / 2 if len(jobs) else 0.0


def _penalty_rate(lengths: np.ndarray, orders: np.ndarray) -> float:
    return 10 * (1 + orders["late_penalty"].sum()) / max(float(lengths.mean()), 1e-9)


def state_for(task: Task, rows: int) -> State:
    """Room for the plan and for scenarios, so many rows in all."""
    shop, size = task.timetable.shop, len(task.timetable.ahead)
    slots, orders = len(shop.jobs) + len(shop.machines), len(shop.orders)
    log = Log(
        touched=np.zeros(slots, np.int32),
        is_touched=np.zeros(slots, bool),
        placements=np.zeros(slots, PLACEMENT),
        sequence=np.zeros(size, np.int32),
        entries=np.zeros(rows * size, ENTRY),
        runs=aligned(np.zeros(rows * size, RUN)),
        orders=np.zeros(rows * size, ENTRY),
    )
    outset = task.outset.runs.copy()
    for field in ("hit", "off_from", "off_until"):
        outset[field] = 0
    return State(
        sequence=np.zeros(size, np.int32),
        rank=np.full(slots, NONE, np.int32),
        placements=task.outset.placements.copy(),
        runs=aligned(np.tile(outset, (rows, 1))),
        levels=np.zeros((rows, len(shop.jobs)), np.uint16),
        job_costs=np.zeros((rows, len(shop.jobs))),
        order_costs=np.zeros((rows, orders)),
        completions=np.zeros(orders),
        relocations=np.zeros(64, RELOCATION),
        counts=np.zeros(1, COUNTS),
        log=log,
        due=np.zeros((rows, size // 64 + 1), np.uint64),
        stages=np.zeros(rows, STAGE),
        weights=np.zeros((rows, slots), WEIGHT),
        pressures=np.zeros(slots),
        exposures=np.zeros(slots),
        replanned=np.zeros(size, np.int32),
        marks=np.zeros(size, np.int64),
        spare=np.zeros((3, slots), np.int32),
        setters=room(shop)[1],
        queue=Queue.for_shop(shop),
        ends=Ends.for_shop(shop),
    )


def load(state: State, task: Task, choices: Choices) -> None:
    """Put a schedule into a state. It is timed when the next round begins."""
    state.placements[:] = placed(task.outset, choices)
    state.placements["machine"][len(choices.machine) :] = np.arange(len(task.timetable.lanes))
    ahead, started = task.timetable.ahead, task.timetable.has_started
    state.sequence[:] = np.concatenate([ahead[started[ahead]], choices.sequence[~started[choices.sequence]]])


def choices_in(task: Task, sequence: np.ndarray, placements: np.ndarray) -> Choices:
    spots, started = placements[: len(task.choices.machine)], task.timetable.has_started
    whole = np.concatenate([task.outset.started, sequence[~started[sequence]]])
    return Choices(
        whole, spots["machine"].copy(), spots["resource"].copy(), spots["buffer"].copy(), spots["service"] > 0
    )


@inline_kernel
def touch(state: State, job: int) -> None:
    """Note a placement before it is changed."""
    log, counts = state.log, state.counts[0]
    if job != NONE and not log.is_touched[job]:
        log.touched[counts["touched"]], log.placements[counts["touched"]] = job, state.placements[job]
        log.is_touched[job] = True
        counts["touched"] += 1


@inline_kernel
def keep(state: State) -> None:
    """Let the move stand."""
    counts = state.counts[0]
    for place in range(counts["low"], counts["high"]):
        state.log.sequence[place] = state.sequence[place]
    forget(state)


@kernel
def undo(state: State) -> None:
    log, counts = state.log, state.counts[0]
    for index in range(counts["runs"]):
        entry = log.entries[index]
        state.runs[entry["row"], entry["index"]] = log.runs[index]
        state.job_costs[entry["row"], entry["index"]] = entry["cost"]
    for index in range(counts["orders"] - 1, -1, -1):
        entry = log.orders[index]
        state.order_costs[entry["row"], entry["index"]] = entry["cost"]
        state.completions[entry["index"]] = entry["completion"]
    for index in range(counts["touched"]):
        state.placements[log.touched[index]] = log.placements[index]
    for place in range(counts["low"], counts["high"]):
        state.sequence[place] = log.sequence[place]
        state.rank[log.sequence[place]] = place
    forget(state)


@inline_kernel
def forget(state: State) -> None:
    counts = state.counts[0]
    for index in range(counts["touched"]):
        state.log.is_touched[state.log.touched[index]] = False
    for index in range(counts["runs"]):
        state.weights[state.log.entries[index]["row"], state.log.entries[index]["index"]]["shift"] = 0.0
    for row in range(counts["rows"]):
        for word in range(state.stages[row]["first"] >> 6, (state.stages[row]["last"] >> 6) + 1):
            state.due[row, word] = 0
    counts["rows"] = counts["replanned"] = 0
    counts["relocations"] = counts["touched"] = counts["runs"] = counts["orders"] = counts["high"] = 0
    counts["low"] = len(state.sequence)
