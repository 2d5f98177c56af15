"""A machine's lane of a timetable in the paper's terms: by itself, and in its own working time."""

import math

import numpy as np

from solver.engine.tabulating import family_numbers
from solver.engine.timetable import Lane
from solver.jit.kernel import read_only
from solver.paper.single_machine import JOB, NO_FAMILY, STRETCH, MachineState, SingleMachine
from solver.paper.timing import ROW


def rows_of(lane: Lane, first: int) -> np.ndarray:
    """From a place on. Their jobs are numbered from 0."""
    runs, spots = lane.runs[first:], lane.placements[first:]
    rows = np.zeros(len(runs), ROW)
    rows["job"], rows["start"], rows["end"] = np.arange(len(rows)), runs["start_worked"], runs["end_worked"]
    for field in ("resource", "age", "renewed"):
        rows[field] = runs[field]
    for field in ("buffer", "service", "setup", "left"):
        rows[field] = spots[field]
    return rows


def rows_ahead(lane: Lane) -> tuple[int, np.ndarray, float]:
    """The first place whose job has not ended, the rows from there on, and how long the first has been running."""
    first = int((lane.placements["started"] & (lane.placements["remaining"] < 0)).sum())
    return first, rows_of(lane, first), float(lane.placements["elapsed"][first:][:1].sum())


def single_of(lane: Lane, jobs: np.ndarray, with_changeovers: bool = False) -> SingleMachine:
    """The lane's machine with these of the problem's jobs. Rows that are timed already need no changeovers."""
    timetable, problem, hours = lane.timetable, lane.problem, lane.hours
    shop, machine, facts = timetable.shop, timetable.shop.machines[lane.machine], timetable.shop.jobs[jobs]
    orders, records = shop.orders[facts["order"]], np.zeros(len(jobs), JOB)
    records["duration"] = shop.durations[jobs, lane.machine]
    records["compression_rate"] = (
        facts["compression_rate"] * records["duration"] / np.maximum(facts["duration"], 1e-300)
    )
    records["max_resource"] = records["most_planned"] = facts["max_resource"]
    records["resource_cost"], records["release"] = facts["resource_cost"], hours.worked(facts["release"])
    for field in ("completion_cost", "late_cost", "late_penalty"):
        records[field] = orders[field] * facts["is_last"]
    due = np.where(facts["is_last"], orders["due"] - facts["wait"], np.inf)
    records["due"] = np.where(due == orders["due"], orders["due_worked"], problem.hours.worked(due))
    records["own_due"] = records["due"] if hours is problem.hours else hours.worked(due)
    records["setup"] = np.nan_to_num(facts["setup"]) * machine["overrun"]
    records["same_setup"] = records["setup"] * machine["same_family_setup"]
    records["changeover"] = np.where(
        np.isnan(facts["setup"]), machine["changeover"] * machine["overrun"], records["setup"]
    )

    outset = len(problem.jobs) + lane.machine
    families, table = _families(
        lane, [*facts["family"].tolist(), timetable.placements["family"][outset]], with_changeovers
    )
    records["family"], run = families[:-1], timetable.runs[outset]
    reach = (
        max(records["release"].max(initial=0), run["end_worked"])
        + 3 * (records["duration"] + records["changeover"]).sum()
    )
    own_hours = hours is not problem.hours or machine["has_overtime"]
    return SingleMachine(
        jobs=read_only(records),
        changeovers=read_only(table * machine["overrun"]),
        stops=shop.times[machine["stops"] : machine["times_end"]],
        hours=read_only(_stretches(lane, reach) if own_hours else np.empty(0, STRETCH)),
        **{name: float(machine[name]) for name in ("wear_rate", "repair_base", "repair_growth")},
        **{name: float(machine[name]) for name in ("service_time", "service_cost", "time_cost")},
        resumes=bool(machine["resumes"]),
        match_up=shop.match_up,
        overtime_cost=shop.overtime_cost * bool(machine["has_overtime"]),
        ready=MachineState(float(run["end_worked"]), float(run["age_after"]), families[-1], float(run["start_worked"])),
    )


def _families(lane: Lane, numbers: list[int], with_changeovers: bool) -> tuple[list[int], np.ndarray]:
    """These families numbered anew, and their table. Only those that the machine lists get a row, and come first."""
    number, used = family_numbers(lane.problem), set(numbers)
    entries = lane.problem.machines[lane.machine].changeovers if with_changeovers else ()
    pairs = [(number[entry.source], number[entry.to], entry.time) for entry in entries]
    pairs = [pair for pair in pairs if used.issuperset(pair[:2])]
    listed = dict.fromkeys(family for pair in pairs for family in pair[:2])
    own = {family: index for index, family in enumerate(listed | dict.fromkeys(numbers))} | {NO_FAMILY: NO_FAMILY}
    table = np.full((len(listed), len(listed)), math.nan)
    for source, to, time in pairs:
        table[own[source], own[to]] = time
    return [own[family] for family in numbers], table


def _stretches(lane: Lane, reach: float) -> np.ndarray:
    """Up to eight weeks past `reach`, which no sensible schedule gets to. From there on, time is prorated."""
    own, plan = lane.hours, lane.problem.hours
    last = min(float(own.moment(reach)) + 8 * own.week, own.reach)
    knots = np.unique(np.concatenate([[0, last], own.opens, own.closes, plan.opens, plan.closes]).clip(0, last))
    own_times, plan_times, overtime = own.worked(knots), plan.worked(knots), own.overtime(np.zeros(len(knots)), knots)
    lengths = np.diff(own_times)
    working = np.flatnonzero(lengths > 1e-9 * own_times[1:])
    stretches = np.zeros(len(working) + 1, STRETCH)
    for field, values in (("start", own_times), ("plan_start", plan_times), ("overtime", overtime)):
        stretches[field] = values[[*working, -1]]
    stretches["pace"] = [*(np.diff(plan_times) > lengths / 2)[working], plan.weekly / own.weekly]
    stretches["paid"] = [*(np.diff(overtime) > lengths / 2)[working], 0]
    return stretches
