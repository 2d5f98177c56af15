"""Orders as sales knows them: by customer, and by how many days they slip."""

from collections.abc import Sequence

from gui.formats import Formats, counted
from solver.model.hours import Span
from solver.model.problem import Problem


def job_noun(problem: Problem) -> str:
    """What a count of jobs counts. Where orders have routings, a job is one of their operations."""
    return "operation" if problem.orders else "job"


def counted_jobs(problem: Problem, count: int) -> str:
    return counted(count, job_noun(problem))


def named_orders(problem: Problem, orders: Sequence[str], slips: Sequence[Span], word: str, most: int = 4) -> str:
    """Such as: 4100 (Acme, 2 days late) and 3 more. Each slips from one time on the clock to another."""
    formats, routing, said = Formats(problem), problem.routing, []
    for order, (was, now) in zip(orders[:most], slips, strict=False):
        customer = f"{routing.orders[routing.index_of[order]].customer:.40}"
        about = ", ".join(filter(None, [customer, f"{formats.late_by(was, now)} {word}" if now > was else ""]))
        said.append(f"{order} ({about})" if about else order)
    return ", ".join(said) + (f" and {len(orders) - most} more" if len(orders) > most else "")
