"""Moves that plan buffers and services."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.kernel import inline_kernel, kernel
from solver.paper.open_jobs import OpenJobs
from solver.paper.single_machine import SingleMachine
from solver.paper.walk.layout import NOTHING, Touched, below, near, spanning
from solver.paper.walk.parameters import MOVES


class IdleRules(NamedTuple):
    buffers: bool  # may be planned
    services: bool
    first: int  # the rows before this one are running or firm
    repair: float  # a typical one, which is the size of a useful buffer


def idle_rules_of(jobs: OpenJobs) -> IdleRules:
    single, law = jobs.single, jobs.law
    repair = single.repair_base + single.repair_growth * min(
        law.mean_life() if law else 0.0, single.jobs["duration"].sum()
    )
    repair = float(single.repair_times.mean()) if len(single.repair_times) else repair
    lost = 0.0 if single.resumes else single.jobs["duration"].mean() / 2
    buffers = jobs.problem.risk.buffers and law is not None
    return IdleRules(buffers, single.service_time > 0, jobs.fixed, float(repair + lost))


@kernel
def idle_move(single: SingleMachine, rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    if at < rules.first:
        return NOTHING
    draw = np.random.random()
    if rules.services and not (rules.buffers and np.random.random() < 0.6):
        if draw < 0.25:
            return _toggle_service(single, rules, rows, at)
        return _shift_service(rules, rows, at) if draw < 0.85 else _space_services(single, rules, rows, at)
    if draw < 0.15:
        return _add_buffer(rules, rows, at)
    if draw < 0.5:
        return _resize_buffer(rules, rows, at)
    return _shift_buffer(rules, rows, at) if draw < 0.9 else _space_buffers(rules, rows, at)


@inline_kernel
def _next_with(rules: IdleRules, rows: np.ndarray, at: int, service: bool) -> int:
    """The first row from `at` on, going round, that has a service or a buffer; or `at`."""
    for step in range(len(rows)):
        k = at + step if at + step < len(rows) else at + step - len(rows)
        if k >= rules.first and (rows[k]["service"] if service else rows[k]["buffer"]) > 0:
            return k
    return at


@inline_kernel
def _set_buffer(rules: IdleRules, rows: np.ndarray, k: int, length: float) -> None:
    rows[k]["buffer"] = length if length > MOVES.shortest_buffer * rules.repair else 0.0


@inline_kernel
def _add_buffer(rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    """Beside a service, a buffer costs the same and stops no more work, so that is a likely place."""
    k = _next_with(rules, rows, at, True) if np.random.random() < 0.3 else at
    _set_buffer(rules, rows, k, rows[k]["buffer"] + rules.repair * math.exp(0.6 * np.random.normal() - 0.3))
    return spanning(k, k)


@inline_kernel
def _resize_buffer(rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    k = _next_with(rules, rows, at, False)
    if rows[k]["buffer"] == 0:
        return NOTHING
    step = rules.repair * np.random.normal() * math.exp(-3 * np.random.random())
    _set_buffer(rules, rows, k, rows[k]["buffer"] + step if np.random.random() < 0.85 else 0.0)
    return spanning(k, k)


@inline_kernel
def _shift_buffer(rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    """All of it to a row nearby, or a part of it to the next buffer."""
    k, whole = _next_with(rules, rows, at, False), np.random.random() < 0.7
    to = _nearby(k, len(rows)) if whole else _next_with(rules, rows, min(k + 1, len(rows) - 1), False)
    if not whole and np.random.random() < 0.5:
        k, to = to, k
    if to < rules.first or to == k or rows[k]["buffer"] == 0:
        return NOTHING
    moved = rows[k]["buffer"] * (1.0 if whole else min(1.0, 1.3 * np.random.random() ** 2))
    _set_buffer(rules, rows, k, rows[k]["buffer"] - moved)
    _set_buffer(rules, rows, to, rows[to]["buffer"] + moved)
    return spanning(k, to)


@inline_kernel
def _nearby(k: int, count: int) -> int:
    return (
        min(max(k + (1 + below(2)) * (2 * below(2) - 1), 0), count - 1) if np.random.random() < 0.7 else near(k, count)
    )


@inline_kernel
def _window(rules: IdleRules, rows: np.ndarray, at: int) -> tuple[int, int]:
    """Often all rows to one end, since a spacing is right or wrong as a whole."""
    other, draw = below(len(rows)), np.random.random()
    low = rules.first if draw < 0.4 else max(rules.first, min(at, other))
    return low, len(rows) - 1 if 0.2 < draw < 0.7 else max(at, other)


@kernel
def _space_evenly(rows: np.ndarray, low: int, high: int, count: int, length: float, service: bool) -> None:
    """Put so many buffers or services before rows of the window, with about the same running time between them."""
    total = 0.0
    for k in range(low, high + 1):
        total += rows[k]["end"] - rows[k]["start"]
    lead = 0.2 + np.random.random()  # of a spacing, before the first
    spacing, run, placed = total / (count - 1 + lead + 0.2 + np.random.random()), 0.0, 0
    for k in range(low, high + 1):
        own = rows[k]["end"] - rows[k]["start"]
        due = placed < count and run + own / 2 >= (placed + lead) * spacing
        if service:
            rows[k]["service"] = length * due
        else:
            rows[k]["buffer"] = length * due
        run, placed = run + own, placed + due


@inline_kernel
def _space_buffers(rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    low, high = _window(rules, rows, at)
    count, total = 0, 0.0
    for k in range(low, high + 1):
        count, total = count + (rows[k]["buffer"] > 0), total + rows[k]["buffer"]
    length = (total / count if count else rules.repair) * math.exp(0.2 * np.random.normal())
    _space_evenly(rows, low, high, _other_count(count, high - low), length, False)
    return spanning(low, high)


@inline_kernel
def _other_count(count: int, rows: int) -> int:
    if count == 0:
        return int(math.exp(np.random.random() * math.log(2 + rows / 4)))
    return max(0, round(count * math.exp(0.25 * np.random.normal()) + np.random.random() * 2 - 1))


@inline_kernel
def _toggle_service(single: SingleMachine, rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    k = _next_with(rules, rows, at, True) if np.random.random() < 0.4 else at
    change = -rows[k]["service"] if rows[k]["service"] > 0 else single.service_time
    rows[k]["service"] += change
    if rules.buffers and np.random.random() < 0.3:  # in exchange for a buffer, so that later jobs stay
        _set_buffer(rules, rows, k, rows[k]["buffer"] - change)
    return spanning(k, k)


@inline_kernel
def _shift_service(rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    k = _next_with(rules, rows, at, True)
    to = _nearby(k, len(rows))
    if to < rules.first or rows[k]["service"] == rows[to]["service"]:
        return NOTHING
    rows[k]["service"], rows[to]["service"] = rows[to]["service"], rows[k]["service"]
    if rules.buffers and np.random.random() < 0.8:
        rows[k]["buffer"], rows[to]["buffer"] = rows[to]["buffer"], rows[k]["buffer"]
    return spanning(k, to)


@inline_kernel
def _space_services(single: SingleMachine, rules: IdleRules, rows: np.ndarray, at: int) -> Touched:
    low, high = _window(rules, rows, at)
    count = 0
    for k in range(low, high + 1):
        count += rows[k]["service"] > 0
    _space_evenly(rows, low, high, _other_count(count, high - low), single.service_time, True)
    return spanning(low, high)
