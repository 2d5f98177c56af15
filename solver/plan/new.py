"""Plans from nothing: an empty one with a shop's first guesses, and the paper's random instances."""

import math
from datetime import date
from typing import get_args

import numpy as np

from solver.model.calendar import Calendar, Shifts
from solver.model.data import InputError
from solver.model.machine import Machine
from solver.model.problem import MAX_JOBS
from solver.model.units import TimeUnit, convert
from solver.plan.document import Guess, Plan
from solver.plan.time_zone import local_zone

#: For each hour. Time off plan is priced only once a speed-up or a buffer could avoid it.
GUESSED_COSTS = {"completion": 0.1, "late": 20.0, "match_up": 50.0, "overtime": 60.0}
GUESSED_TIME_COST = 12.0
GUESSED_PENALTY = 100.0
GUESSED_SPREAD = 0.6
GUESSED_SCATTER = 0.3
_WITH_EVERY_FAILURE = ("time_cost", "repair_spread")


def per_hour(cost: float, unit: TimeUnit) -> float:
    return cost * convert(1, unit, "hours")


def new_plan(unit: TimeUnit = "minutes", name: str = "") -> Plan:
    """What a shop can say on its first day."""
    costs = {field: per_hour(cost, unit) for field, cost in GUESSED_COSTS.items()} | {"match_up": 0}
    risk = {"scatter": GUESSED_SCATTER}
    plan = Plan(name=name, time_unit=unit, machine=machine_guesses(unit), costs=costs, risk=risk, jobs=[])
    return counting_every_failure(plan).replace(guessed=get_args(Guess))


def machine_guesses(unit: TimeUnit) -> dict[str, float]:
    return {
        "wear_rate": 0.0,
        "repair_base": convert(2, "hours", unit),
        "resumes": True,
        "time_cost": per_hour(GUESSED_TIME_COST, unit),
        "repair_spread": GUESSED_SPREAD,
    }


def new_machine(plan: Plan) -> tuple[Machine, list[str]]:
    """One more for this plan, and which of its values are guesses. Its time is free if that of all the others is."""
    guesses = machine_guesses(plan.time_unit)
    for name in _WITH_EVERY_FAILURE:
        if not any(getattr(machine, name) for machine in plan.machines):
            del guesses[name]
    return Machine.parse(guesses), list(guesses)


def is_guess(plan: Plan, field: str, on: int = 0) -> bool:
    """A plan marks a field for all its machines, so among several the value has to tell."""
    guess = machine_guesses(plan.time_unit).get(field)
    if guess is None or len(plan.machines) == 1:
        return field in plan.guessed
    return field in plan.guessed and math.isclose(getattr(plan.machines[on], field), guess)


def counting_every_failure(plan: Plan) -> Plan:
    """With the whole risk, and with a guess for each value that goes with it and that the plan does not have."""
    guesses = {name: machine_guesses(plan.time_unit)[name] for name in _WITH_EVERY_FAILURE}
    guesses = {name: value for name, value in guesses.items() if not any(getattr(m, name) for m in plan.machines)}
    penalty = {} if plan.costs.late_penalty else {"late_penalty": GUESSED_PENALTY}
    return plan.replace(
        risk=plan.risk.replace(failures="all"),
        machines=[machine.replace(**guesses) for machine in plan.machines],
        costs=plan.costs.replace(**penalty),
        guessed=list(dict.fromkeys([*plan.guessed, *penalty, *guesses])),
    )


def allowing_buffers(plan: Plan) -> Plan:
    """A buffer buys less time off plan and nothing else, so that needs a price."""
    guessed = plan.guessed if plan.costs.match_up else list(dict.fromkeys([*plan.guessed, "match_up"]))
    return with_off_plan_cost_guessed(plan.replace(risk=plan.risk.replace(buffers=True), guessed=guessed))


def with_off_plan_cost_guessed(plan: Plan) -> Plan:
    """Unless the scheduler has given one, even if that is 0."""
    if plan.costs.match_up or "match_up" not in plan.guessed:
        return plan
    return plan.replace(costs=plan.costs.replace(match_up=per_hour(GUESSED_COSTS["match_up"], plan.time_unit)))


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
            "risk": {"failures": "first"},
            "jobs": [
                {"id": f"J{index + 1}"} | {field: float(values[index]) for field, values in columns.items()}
                for index in range(jobs)
            ],
        }
    )
