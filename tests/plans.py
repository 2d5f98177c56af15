"""Plans for tests: small ones built by hand, and random ones that use the whole model."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from hypothesis import strategies

from solver import Plan, load_plan

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
BENCHMARKS = ROOT / "benchmarks" / "plans"
BOOKS = ROOT / "benchmarks" / "books"
SHOPS = ROOT / "benchmarks" / "shops"
EXAMPLES = ROOT / "resources" / "examples"

seeds = strategies.integers(0, 2**32 - 1)
OFFICE_HOURS = {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
#: From a Friday.
CALENDAR = {"start": "2026-03-27T08:00", "time_zone": "Europe/Berlin", "shifts": OFFICE_HOURS}


def plan_of(*jobs, machine=(), costs=(), **fields):
    """One machine under the paper's risk. A job may be just its duration. Ids run A, B, C unless given."""
    jobs = [job if isinstance(job, dict) else {"duration": job} for job in jobs]
    return Plan.parse(
        {
            "machine": {"wear_rate": 0, "repair_base": 10, "repair_growth": 0} | dict(machine),
            "costs": {"completion": 1, "match_up": 10} | dict(costs),
            "risk": {"failures": "first"},
            "jobs": [{"id": chr(65 + index)} | job for index, job in enumerate(jobs)],
            **fields,
        }
    )


def cell_of(*jobs, first=(), second=(), costs=(), on=None, **fields):
    """Two machines. `on` gives each job's by a digit; by default all run on the first."""
    machine = {"wear_rate": 0, "repair_base": 10, "repair_growth": 0}
    jobs = [{"id": chr(65 + k)} | (job if isinstance(job, dict) else {"duration": job}) for k, job in enumerate(jobs)]
    ids = [job["id"] for job in jobs]
    return Plan(
        machines=[machine | {"name": "M1"} | dict(first), machine | {"name": "M2"} | dict(second)],
        costs={"completion": 0, "match_up": 0} | dict(costs),
        jobs=jobs,
        schedule={"sequence": ids, "machine": {job: f"M{k}" for job, k in zip(ids, on or "1" * len(ids), strict=True)}},
        **{"risk": {"failures": "first"}} | fields,
    )


def routed_plan(routings, machines=(), costs=(), orders=(), **fields):
    """A shop from each order's steps, such as `{"A": [("Saw", 30), ("Mill", 60, {"wait": 10})]}`.

    Jobs are called A-1, A-2 and so on. `machines` and `orders` give further fields by name, and further machines.
    """
    jobs = [
        {"id": f"{order}-{step}", "order": order, "step": step, "machines": [machine], "duration": duration}
        | dict(*more)
        for order, steps in routings.items()
        for step, (machine, duration, *more) in enumerate(steps, 1)
    ]
    machines, orders = dict(machines), dict(orders)
    names = dict.fromkeys([*(step[0] for steps in routings.values() for step in steps), *machines])
    return Plan.parse(
        {
            "machines": [{"name": name} | machines.get(name, {}) for name in names],
            "costs": {"completion": 1, "match_up": 10} | dict(costs),
            "orders": [{"id": order} | orders.get(order, {}) for order in routings],
            "jobs": jobs,
            **fields,
        }
    )


def weekdays(start, end):
    """One shift from Monday to Friday."""
    return {day: [[start, end]] for day in OFFICE_HOURS}


def local(plan, time):
    """A time on the plan's clock, as the shop's wall clock shows it."""
    return plan.clock.local(plan.clock.instant(time))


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
    (machine,) = fields["machines"]
    machine |= {"same_family_setup": 0.3 * setups, "time_cost": 3.0 * timed, "repair_spread": 0.5 * spread}
    if serviced:
        machine["service"] = {"duration": rng.uniform(5, 40), "cost": rng.uniform(0, 100)}
        fields["schedule"]["services"] = [job for job in plan.ids if rng.random() < 0.3]
    if buffered:
        fields["schedule"]["buffer"] = {job: rng.uniform(1, 60) for job in plan.ids if rng.random() < 0.3}
    return Plan.parse(fields | {"risk": {"failures": failures, "buffers": bool(buffered)}})


def without_gains(plan):
    """Without wear, speed-ups and spread, no failure ends a job sooner, so replays recover as the paper does."""
    return plan.replace(
        machines=[machine.replace(wear_rate=0, repair_spread=0, repair_times=()) for machine in plan.machines],
        jobs=[job.replace(max_resource=0) for job in plan.jobs],
        schedule=plan.schedule.replace(resource={}),
    )


def random_cell(seed, jobs=9, failures="first", own_hours=False):
    """Three unequal machines. With `own_hours`, one works mornings, and one has a stop and overtime."""
    rng, names = np.random.default_rng([seed, 3]), ["M1", "M2", "M3"]
    plans = [with_version_2(random_plan(seed + k, jobs, laws=range(3)), seed + k, failures) for k in range(3)]
    fields = plans[0].model_dump(exclude={"schedule"})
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


def random_shop(seed, orders=None, calendar=None, setters=None, uncertain=True, wear=True):
    """A routed shop with a schedule. Each addition of version 3 that is not named is there about half the time.

    Most times are multiples of ten minutes, so that work often ends just as a shift does, and starts are often equal.
    """
    rng = np.random.default_rng([seed, 4])
    calendar, setters = (bool(rng.random() < 0.7) if given is None else given for given in (calendar, setters))
    machines = _random_machines(rng, setters, uncertain, wear)
    fields = {
        "machines": machines,
        "crews": [{"name": "Setters", "size": int(rng.integers(1, 3))}] if setters else [],
        "costs": {"completion": 0.01, "match_up": 0.5, "late": 0.3, "late_penalty": 100, "overtime": 0.7},
        "risk": {"scatter": float(rng.choice([0, 0.3])) * uncertain, "buffers": bool(rng.random() < 0.5)},
        "orders": [],
        "jobs": [],
    }
    if calendar:
        _add_random_hours(rng, fields)
    for number in range(orders or int(rng.integers(1, 7))):
        _add_random_order(rng, fields, f"O{number}")
    plan = Plan.parse(fields)
    return plan.replace(schedule=_random_schedule(rng, plan))


def _tens(rng, least, most):
    return float(10 * rng.integers(least // 10, most // 10 + 1))


def _random_machines(rng, setters, uncertain, wear):
    machines = [{"name": "Saw"}, *({"name": f"Mill {k}", "work_centre": "Mills"} for k in (1, 2))]
    for machine in machines:
        options = {
            "wear_rate": 0.02 * wear,
            "age": 200,
            "speed": 1.25,
            "overrun": 1.5,
            "time_cost": 0.2,
            "resumes": True,
            "changeover": 20,
            "changeovers": [{"from": "a", "to": "b", "time": 50}],
            "family": "a",
            "same_family_setup": 0.5,
            "service": {"duration": 40, "cost": 30},
            "breakdown": {"distribution": "weibull", "shape": 1.5, "scale": 1500} if uncertain else None,
        }
        machine |= {name: value for name, value in options.items() if rng.random() < 0.5} | {"repair_base": 90}
        machine["setters"] = "Setters" if setters and rng.random() < 0.85 else None
    return [*machines, {"name": "Plating", "unlimited": True, "overrun": float(rng.choice([1, 1, 2]))}]


def _add_random_hours(rng, fields):
    """From the Friday before the clocks go forward, or back."""
    friday = date.fromisoformat(str(rng.choice(["2026-03-27", "2026-10-23"])))
    nights = {day: [["22:00", "06:00"]] for day in ("fri", "sat", "sun", "mon", "wed")}
    weeks = [weekdays("06:00", "14:00"), weekdays("10:00", "12:00"), nights | {"tue": [["09:00", "13:00"]]}]

    def periods(chance, *days_and_hours):
        return [
            [f"{friday + timedelta(day)}T{hour:02}:00" for hour in hours]
            for day, *hours in days_and_hours
            if rng.random() < chance
        ]

    fields["calendar"] = {
        "start": f"{friday}T{rng.choice(['05:00', '08:00', '13:30'])}",
        "time_zone": "Europe/Berlin",
        "shifts": weekdays("08:00", "16:00") if rng.random() < 0.7 else weekdays("06:00", "22:00"),
        "closed": periods(0.3, (3, 0, 12), (4, 9, 11)),
        "extra": periods(0.3, (0, 15, 19), (1, 8, 12)),
    }
    for each in (*fields["machines"], *fields["crews"]):
        each["shifts"] = weeks[rng.integers(3)] if rng.random() < 0.4 else None
        each["closed"], each["extra"] = periods(0.15, (0, 9, 11), (3, 11, 14)), periods(0.2, (0, 13, 23), (2, 1, 5))
    for machine in fields["machines"]:
        machine["stops"] = [{"start": start, "end": end} for start, end in periods(0.15, (0, 11, 12), (3, 7, 10))]


def _add_random_order(rng, fields, name):
    earlier, order = [order["id"] for order in fields["orders"]], {"id": name, "weight": float(rng.integers(0, 3))}
    if rng.random() < 0.8:
        order["due"] = float(rng.choice([480, _tens(rng, -100, 2000)]))
        if "calendar" in fields and rng.random() < 0.5:
            order["due"] = str(date.fromisoformat(fields["calendar"]["start"][:10]) + timedelta(int(rng.integers(7))))
    if rng.random() < 0.25:
        order["release"] = float(rng.choice([480, _tens(rng, 0, 600)]))
    if rng.random() < 0.15:
        fields["jobs"].append(order | {"duration": _tens(rng, 10, 200)})
        return
    fields["orders"].append(order)
    step = 0
    for number in range(int(rng.integers(1, 5))):
        step += 10 * (rng.random() < 0.75)
        duration = 0.0 if rng.random() < 0.12 else _tens(rng, 10, 240)
        listed = [["Saw"], ["Mills"], ["Mill 1"], ["Saw", "Mill 2"], ["Plating"]][rng.integers(5)]
        job = {"id": f"{name}-{number}", "order": name, "step": step, "duration": duration, "machines": listed}
        options = [
            (0.5, {"setup": _tens(rng, 0, 90)}),
            (0.5, {"family": str(rng.choice(list("abc")))}),
            (0.25, {"wait": _tens(rng, 10, 700)}),
            (0.1, {"release": _tens(rng, 0, 600)}),
            (0.2 * bool(earlier), {"after": rng.permutation(earlier)[:2].tolist()}),
            (0.5 * bool(duration), {"compression_rate": 0.5, "max_resource": duration, "resource_cost": 0.2}),
        ]
        fields["jobs"].append(
            job | {key: value for chance, more in options if rng.random() < chance for key, value in more.items()}
        )


def _random_schedule(rng, plan):
    sequence, follows = [], plan.problem.routing.follows
    while waiting := [job for job, ahead in enumerate(follows) if job not in sequence and set(ahead) <= set(sequence)]:
        sequence.append(waiting[rng.integers(len(waiting))])
    schedule = {"sequence": [], "machine": {}, "resource": {}, "buffer": {}, "services": []}
    for job in (plan.jobs[index] for index in sequence):
        able = [machine for machine in plan.machines if machine.runs(job)]
        machine = able[rng.integers(len(able))]
        schedule["sequence"].append(job.id)
        schedule["machine"][job.id] = machine.name
        schedule["resource"][job.id] = job.max_resource * float(rng.choice([0, 0, 0.5, 1]))
        if plan.risk.buffers and not machine.unlimited and rng.random() < 0.25:
            schedule["buffer"][job.id] = _tens(rng, 10, 90)
        if machine.can_be_serviced and rng.random() < 0.2:
            schedule["services"].append(job.id)
    return schedule
