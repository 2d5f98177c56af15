"""The two doubts of an update: jobs that the table lacks, and typed values that the export has changed since."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from solver.files.job_import.fields import FIELDS, JobRecipe, Missing
from solver.files.tables.recipe import Findings, Option, counted
from solver.model.calendar import parse_moment
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order
from solver.plan.document import Plan


def made_by_hand(plan: Plan, job: str) -> bool:
    return "id" in plan.typed.get(job, ())


def fate_of_the_missing(plan: Plan, absent: Collection[str], shares_jobs: bool, findings: Findings) -> Missing:
    """They are finished, unless the table is too short to be the plan's next export."""
    if not shares_jobs:
        return "keep"
    gone = set(absent)
    orders = [[plan.ids[job] for job in jobs] for jobs in plan.problem.routing.jobs_of]
    orders = [jobs for jobs in orders if not all(made_by_hand(plan, job) for job in jobs)]
    if 2 * (missing := sum(map(gone.issuperset, orders))) <= len(orders):
        return "finished"
    findings.check(
        f"The table lacks {missing:,} of the plan's {counted(len(orders), 'open order')}. Are they finished?",
        Option("No, keep them", "--missing keep", {"missing": "keep"}),
        Option("Yes, they are finished", "--missing finished", {"missing": "finished"}),
    )
    return "keep"


class TypedValues:
    """What the scheduler typed stands for as long as the export says what it said then."""

    def __init__(self, plan: Plan, recipe: JobRecipe) -> None:
        self._plan, self._answer = plan, recipe.typed
        self._clashes: list[str] = []
        self._dropped = defaultdict[str, set[str]](set)
        self._seen = defaultdict[str, dict[str, Any]](dict)

    def standing(self, old: Job | Order, jobs: Collection[str], fields: Mapping[str, Any]) -> set[str]:
        """Which of these typed fields stay, though the table has these other values. `jobs` carry their marks."""
        standing, over = set(fields), self._plan.typed_over
        for field, value in fields.items():
            was = [over[job][field] for job in jobs if field in over.get(job, ())]
            if any(same(each, value) for each in was) or not (was or (field == "due" and value is not None)):
                continue
            own, its = ("none" if each is None else f"{each!s:.30}" for each in (getattr(old, field), value))
            self._clashes.append(f"{old.id:.20}, {FIELDS.get(field, field).lower()}: {own} against {its}")
            for job in jobs:
                if self._answer != "keep":
                    self._dropped[job].add(field)
                elif isinstance(value, float | str | None):
                    self._seen[job][field] = value
            standing -= {field} if self._answer != "keep" else set()
        return standing

    def ask(self, findings: Findings) -> None:
        if self._clashes and self._answer is None:
            findings.check(
                f"The export has changed what you typed over: {'; '.join(self._clashes[:3])}"
                + f", and {len(self._clashes) - 3:,} more" * (len(self._clashes) > 3)
                + ". Which holds?",
                Option("The export's", "--typed replace", {"typed": "replace"}),
                Option("What I typed", "--typed keep", {"typed": "keep"}),
            )

    def settled(self, plan: Plan, listed: Collection[str]) -> Plan:
        """With the answer noted. The `listed` jobs are the export's from now on, and finished once it lacks them."""
        typed = {
            job: tuple(f for f in fields if f not in self._dropped[job] and (f != "id" or job not in listed))
            for job, fields in plan.typed.items()
        }
        over = {
            job: {f: value for f, value in {**plan.typed_over.get(job, {}), **self._seen[job]}.items() if f in fields}
            for job, fields in typed.items()
        }
        typed, over = {job: own for job, own in typed.items() if own}, {job: own for job, own in over.items() if own}
        return plan if (typed, over) == (plan.typed, plan.typed_over) else plan.replace(typed=typed, typed_over=over)


def same(old: Any, new: Any) -> bool:
    return old == new or (_moment(old) is not None and _moment(old) == _moment(new))


def _moment(value: object) -> datetime | None:
    """A date and time, however it is spelt."""
    try:
        return parse_moment(value) if isinstance(value, str) and value[10:11] in ("T", " ") else None
    except InputError:
        return None
