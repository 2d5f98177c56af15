"""Plans for tests: small ones built by hand, and random ones that use the whole model."""

import json
from pathlib import Path

import numpy as np
from hypothesis import strategies

from solver import Plan, load_plan

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
BENCHMARKS = ROOT / "benchmarks" / "plans"
BOOKS = ROOT / "benchmarks" / "books"
EXAMPLES = ROOT / "resources" / "examples"

seeds = strategies.integers(0, 2**32 - 1)
OFFICE_HOURS = {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
#: From a Friday.
CALENDAR = {"start": "2026-03-27T08:00", "time_zone": "Europe/Berlin", "shifts": OFFICE_HOURS}


def plan_of(*jobs, machine=(), costs=(), **fields):
    """A job may be just its duration. Ids run A, B, C unless given."""
    jobs = [job if isinstance(job, dict) else {"duration": job} for job in jobs]
    return Plan.parse(
        {
            "machine": {"wear_rate": 0, "repair_base": 10, "repair_growth": 0} | dict(machine),
            "costs": {"completion": 1, "match_up": 10} | dict(costs),
            "jobs": [{"id": chr(65 + index)} | job for index, job in enumerate(jobs)],
            **fields,
        }
    )


def best_known_book(name):
    schedule = json.loads((BOOKS / "best_known.json").read_text())[name]["schedule"]
    return load_plan(BOOKS / f"{name}.json").replace(schedule=schedule)


def random_plan(seed, jobs=None, plain=False, services=False, laws=range(4)):
    """With `plain`, the paper's model. Otherwise each addition is there about half the time."""
    rng = np.random.default_rng(seed)
    count = jobs or int(rng.integers(1, 11))
    dues, releases, families, weights, resumes = rng.random(5) < (0 if plain else 0.55)
    span = 45.0 * count
    listed = []
    for _ in range(count):
        duration, rate = rng.uniform(5, 90), rng.uniform(0.2, 1.5)
        job = {"id": f"J{len(listed)}", "duration": duration}
        if rng.random() < 0.8:
            most = rng.uniform(0.1, 0.8) * duration / rate
            job |= {"compression_rate": rate, "max_resource": most, "resource_cost": rng.uniform(0, 9)}
        if dues and rng.random() < 0.8:
            job |= {"due": rng.uniform(-0.1, 1.4) * span, "late_cost": rng.choice([None, 0.0, 8.0])}
        if releases and rng.random() < 0.4:
            job["release"] = rng.uniform(0, span)
        if families and rng.random() < 0.8:
            job["family"] = str(rng.choice(list("abc")))
        if weights:
            job["weight"] = float(rng.integers(0, 4))
        listed.append(job)
    machine = {
        "wear_rate": float(rng.choice([0, 0.004, 0.05])),
        "repair_base": rng.uniform(0, 60),
        "repair_growth": float(rng.choice([0, 0.05])),
        "age": float(rng.choice([0, 70])),
        "resumes": bool(resumes),
    }
    if families:
        machine |= {"changeover": 8, "changeovers": [{"from": "a", "to": "b", "time": 25}], "family": "a"}
    law = [
        {"distribution": "exponential", "mean": span * rng.uniform(0.2, 2)},
        {"distribution": "weibull", "shape": rng.uniform(0.6, 4), "scale": 70 + span * rng.uniform(0.3, 1.5)},
        {"distribution": "lognormal", "mu": np.log(70 + span / 2), "sigma": rng.uniform(0.3, 1.5)},
        {"distribution": "empirical", "times": [*rng.uniform(0, 1.5 * span, 6), 70 + span]},
    ][rng.choice(laws)]
    schedule = {
        "sequence": [listed[index]["id"] for index in rng.permutation(count)],
        "resource": {job["id"]: job.get("max_resource", 0) * rng.choice([0, 0, 0.4, 1]) for job in listed},
    }
    fields = {"breakdown": law, "schedule": schedule}
    if services:
        stop = {"start": f"2026-03-27T{8 + min(7, int(span / 120)):02}:10", "end": "2026-03-27T15:30"}
        fields["calendar"] = CALENDAR | {"stops": [stop | {"resets_age": True}]}
    costs = {"completion": float(rng.choice([0.05, 1])), "match_up": rng.uniform(0, 20), "late": 2 * float(dues)}
    return plan_of(*listed, machine=machine, costs=costs, **fields)


def with_version_2(plan, seed, failures="first"):
    """A random plan of one machine, with each addition of version 2 about two times in three."""
    rng, fields = np.random.default_rng([seed, 2]), plan.model_dump()
    setups, penalties, timed, serviced, buffered, spread = rng.random(6) < 0.65
    for job in fields["jobs"]:
        job["setup"] = rng.uniform(0, 20) if setups and rng.random() < 0.6 else None
        job["late_penalty"] = rng.choice([None, 0.0, 400.0]) if penalties else None
    fields["costs"]["late_penalty"] = 90.0 * penalties
    fields["machine"] |= {"same_family_setup": 0.3 * setups, "time_cost": 3.0 * timed, "repair_spread": 0.5 * spread}
    if serviced:
        fields["machine"]["service"] = {"duration": rng.uniform(5, 40), "cost": rng.uniform(0, 100)}
        fields["schedule"]["services"] = [job for job in plan.ids if rng.random() < 0.3]
    if buffered:
        fields["schedule"]["buffer"] = {job: rng.uniform(1, 60) for job in plan.ids if rng.random() < 0.3}
    return Plan.parse(fields | {"risk": {"failures": failures, "buffers": bool(buffered)}})


def random_cell(seed, jobs=9, failures="first", own_hours=False):
    """Three unequal machines. With `own_hours`, one works mornings, and one has a stop and overtime."""
    rng, names = np.random.default_rng([seed, 3]), ["M1", "M2", "M3"]
    plans = [with_version_2(random_plan(seed + k, jobs, laws=range(3)), seed + k, failures) for k in range(3)]
    fields = plans[0].model_dump(exclude={"schedule"})
    del fields["machine"], fields["breakdown"]
    fields["machines"] = [
        plan.machines[0].model_dump() | {"name": name, "speed": float(rng.choice([0.8, 1, 1.5]))}
        for name, plan in zip(names, plans, strict=True)
    ]
    if own_hours:
        fields["calendar"] = CALENDAR
        fields["machines"][1]["shifts"] = {day: [["08:00", "10:00"]] for day in OFFICE_HOURS}
        stop = {"start": "2026-03-27T09:00", "end": "2026-03-27T14:00", "resets_age": True}
        fields["machines"][2] |= {"stops": [stop], "extra": [["2026-03-27T16:00", "2026-03-27T17:00"]]}
    placed = {}
    for job in fields["jobs"]:
        job["machines"] = None if rng.random() < 0.5 else rng.permutation(names)[: rng.integers(1, 3)].tolist()
        job["durations"] = {"M2": job["duration"] * rng.uniform(0.5, 2)} if rng.random() < 0.3 else {}
        placed[job["id"]] = str(rng.choice(job["machines"] or names))
    serviceable = {machine["name"] for machine in fields["machines"] if machine["service"]}
    services = [job for job, name in placed.items() if name in serviceable and rng.random() < 0.2]
    return Plan.parse(fields | {"schedule": plans[0].schedule.replace(machine=placed, services=services)})
