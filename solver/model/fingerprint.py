"""A digest that is equal for two problems if they set a search the same task."""

import hashlib
import json
from typing import Any

from solver.model.problem import Problem

#: Raise it only with a migration of saved fronts. A new field needs none: at its default it is left out.
VERSION = 2
_FOR_PEOPLE = {"id", "name", "order", "step", "quantity", "details"}


def fingerprint_of(problem: Problem) -> str:
    """Names of jobs, the order of their list, and hours that move no due date play no part."""
    times = problem.shops[0].jobs[["due", "release"]].tolist() if not problem.machines[0].has_own_hours else None
    jobs = {}
    for index, job in enumerate(problem.jobs):
        jobs[job.id] = facts = job.model_dump(exclude=_FOR_PEOPLE, exclude_defaults=True)
        if times:
            facts |= {
                field: time for field, time in zip(("due", "release"), times[index], strict=True) if field in facts
            }
    own_hours = any(machine.has_own_hours for machine in problem.machines)
    task = {
        "jobs": jobs,
        "machines": [_machine_facts(problem, index) for index in range(len(problem.machines))],
        "costs": problem.costs.model_dump(exclude={"overtime"}, exclude_defaults=True),
        "risk": problem.risk.model_dump(exclude_defaults=True),
        "pasts": [past.model_dump(exclude_defaults=True) for past in problem.pasts],
        "calendar": problem.calendar.model_dump(exclude_defaults=True) if problem.calendar and own_hours else None,
    }
    text = json.dumps(task, sort_keys=True, separators=(",", ":"))
    return f"{VERSION}:{hashlib.sha256(text.encode()).hexdigest()[:32]}"


def _machine_facts(problem: Problem, index: int) -> dict[str, Any]:
    unused = set() if problem.counts_every_failure else {"repair_times", "repair_spread"}
    facts = problem.machines[index].model_dump(exclude=unused, exclude_defaults=True)
    facts["changeovers"] = sorted(facts.get("changeovers", ()), key=lambda entry: (entry["source"], entry["to"]))
    if law := problem.machines[index].breakdown:
        facts["breakdown"] = law.model_dump()
    return facts | {"renewed_at": problem.shops[index].stops.tolist()}
