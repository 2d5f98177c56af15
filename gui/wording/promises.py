"""The dates for a new order, in the words that sales needs."""

from typing import NamedTuple

from gui.formats import Formats, cost, counted, machine_label
from gui.wording.figures import listed
from solver.engine.tabulating import clock_times
from solver.model.job import Job
from solver.plan.document import Plan
from solver.plan.floor.promising import Promise, promised_due


class Quote(NamedTuple):
    headline: str
    words: str
    harmless: bool  # it endangers no order, and is in time for the customer


def cells_of(plan: Plan, option: Promise) -> dict[str, str]:
    """By the titles of a table's columns."""
    name, harmed = machine_label(plan.problem, option.machine), len(option.harmed)
    place = (
        f"after {option.after}" if option.after else "at once" if plan.machines[option.machine].unlimited else "first"
    )
    return {
        "Can be promised": _date(plan, option),
        "Planned end": Formats(plan).moment(option.end),
        "Runs": f"{name}, {place}" if name else place,
        "Adds": cost(option.added_cost, plan.currency),
        "Endangers": f"{harmed} orders: " * (harmed > 1) + listed(option.harmed, 12) or "no order",
    }


def quote_of(plan: Plan, job: Job, option: Promise) -> Quote:
    late = _misses_its_due(plan, job, option)
    said = ["It holds 9 times in 10," if plan.problem.is_uncertain else "That holds while the machine does not fail,"]
    if option.harmed:
        said.append(f"but endangers {counted(len(option.harmed), 'order')}: {listed(option.harmed, 6)}.")
    else:
        said.append("and endangers no other order.")
    if job.due is not None:
        wanted = Formats(plan).due(job.due)
        said.append(f"That is later than wanted ({wanted})." if late else f"That is in time for {wanted}.")
    return Quote(f"Promise {_date(plan, option)}", " ".join(said), not (option.harmed or late))


def taken(plan: Plan, job: Job, option: Promise) -> str:
    return f"{job.id} is in the plan, promised for {_date(plan, option)}." + " That is its due date." * (
        job.due is None
    )


def _date(plan: Plan, option: Promise) -> str:
    due, formats = promised_due(plan, option), Formats(plan)
    return formats.due(due) if isinstance(due, str) else formats.moment(due)


def _misses_its_due(plan: Plan, job: Job, option: Promise) -> bool:
    if job.due is None:
        return False
    due = float(clock_times(plan.problem, [job.due], ending=True)[0])
    return option.safe_end > due + 1e-9 * abs(due)
