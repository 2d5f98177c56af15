"""Plans from nothing: an empty one with a shop's first guesses, and the paper's random instances."""

from datetime import date
from typing import get_args
from zoneinfo import ZoneInfo

import numpy as np

from solver.model.calendar import Calendar, Shifts
from solver.model.data import InputError
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert
from solver.plan.document import Guess, Plan

#: For each hour. Time off plan is priced only once a job can be sped up; until then nothing could avoid it.
GUESSED_COSTS = {"completion": 0.1, "late": 20.0, "match_up": 50.0, "overtime": 60.0}


def per_hour(cost: float, unit: TimeUnit) -> float:
    return cost * convert(1, unit, "hours")


def new_plan(unit: TimeUnit = "minutes", name: str = "") -> Plan:
    """What a shop can say on its first day."""
    costs = {field: per_hour(cost, unit) for field, cost in GUESSED_COSTS.items()} | {"match_up": 0}
    machine = {"wear_rate": 0, "repair_base": convert(2, "hours", unit), "repair_growth": 0, "resumes": True}
    return Plan.parse(
        {
            "name": name,
            "time_unit": unit,
            "machine": machine,
            "costs": costs,
            "jobs": [],
            "guessed": get_args(Guess),
        }
    )


def local_zone() -> str:
    """This computer's time zone, or UTC if it does not say."""
    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC").key
    except (LookupError, OSError, ValueError):
        return "UTC"


def new_calendar(shifts: Shifts) -> Calendar:
    """From today, in this computer's time zone."""
    return Calendar(start=f"{date.today()}T00:00", time_zone=local_zone(), shifts=shifts)


def generate_plan(jobs: int, seed: int = 0, wear_rate: float = 0.01) -> Plan:
    """An instance as in section 5.1 of the paper."""
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"must be from 1 to {MAX_JOBS:,}, not {jobs}", ("jobs",))
    if seed < 0:
        raise InputError("must not be negative", ("seed",))
    rng = np.random.default_rng(seed)
    duration = rng.uniform(1, 100, jobs).round(2)
    rate = rng.uniform(0, 1, jobs).round(4).clip(1e-4)
    columns = {
        "duration": duration,
        "compression_rate": rate,
        "resource_cost": rng.uniform(2, 9, jobs).round(2),
        "max_resource": (rng.uniform(0.6, 0.9, jobs) * duration / rate).round(3),
    }
    return Plan.parse(
        {
            "name": f"Generated, {jobs} jobs",
            "machine": {"wear_rate": wear_rate, "repair_base": 30, "repair_growth": 0.01},
            "breakdown": {"distribution": "exponential", "mean": 100},
            "costs": {"completion": 1, "match_up": 100},
            "jobs": [
                {"id": f"J{index + 1}"} | {field: float(values[index]) for field, values in columns.items()}
                for index in range(jobs)
            ],
        }
    )
