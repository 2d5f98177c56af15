"""A digest that is equal for two problems if they set a search the same task."""

import hashlib
import json
from typing import Any

from solver.model.machine import Machine
from solver.model.problem import Problem

#: Raising it marks every saved front as out of date. A new field needs none: at its default it is left out.
VERSION = 3

_FOR_PEOPLE = {"id", "name", "quantity", "details"}


def fingerprint_of(problem: Problem) -> str:
    """Names, the order in which jobs are listed, and what no cost depends on play no part."""
    task = {
        "jobs": {job.id: job.model_dump(exclude=_FOR_PEOPLE, exclude_defaults=True) for job in problem.jobs},
        "orders": {each.id: each.model_dump(exclude=_FOR_PEOPLE, exclude_defaults=True) for each in problem.orders},
        "machines": [_machine_facts(problem, machine) for machine in problem.machines],
        **problem.model_dump(include={"crews", "costs", "risk", "calendar", "past"}, exclude_defaults=True),
    }
    text = json.dumps(task, sort_keys=True, separators=(",", ":"))
    return f"{VERSION}:{hashlib.sha256(text.encode()).hexdigest()[:32]}"


def _machine_facts(problem: Problem, machine: Machine) -> dict[str, Any]:
    unused = set() if problem.counts_every_failure else {"repair_times", "repair_spread"}
    facts = machine.model_dump(exclude=unused, exclude_defaults=True)
    facts["changeovers"] = sorted(facts.get("changeovers", ()), key=lambda entry: (entry["source"], entry["to"]))
    return facts | {"breakdown": machine.breakdown and machine.breakdown.model_dump()}
