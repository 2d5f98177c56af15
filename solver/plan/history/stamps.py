"""From a plan's times and lengths to those of its history, which no change of unit or calendar touches."""

from solver.model.problem import Problem
from solver.model.units import convert


def stamp_of(problem: Problem, time: float) -> float:
    """Of a time on the clock."""
    return round(float(problem.clock.instant(time)), 3) if problem.clock else seconds_of(problem, time)


def time_of(problem: Problem, stamp: float) -> float:
    """The time on the clock of a stamp."""
    return float(problem.clock.time_at(stamp)) if problem.clock else convert(stamp, "seconds", problem.time_unit)


def seconds_of(problem: Problem, length: float) -> float:
    return round(convert(float(length), problem.time_unit, "seconds"), 3)
