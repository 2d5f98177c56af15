"""Orders as sales knows them: by customer, and by how many days they slip."""

from collections.abc import Sequence

from gui.formats import Formats
from solver.model.problem import Problem


def named_orders(problem: Problem, orders: Sequence[str], delays: Sequence[float], word: str, most: int = 4) -> str:
    """Such as: 4100 (Acme, 2 days late) and 3 more. The `delays` are on the clock."""
    formats, routing, said = Formats(problem), problem.routing, []
    for order, delay in zip(orders[:most], delays, strict=False):
        customer = f"{routing.orders[routing.index_of[order]].customer:.40}"
        about = ", ".join(filter(None, [customer, f"{formats.elapsed(delay)} {word}" * (delay > 0)]))
        said.append(f"{order} ({about})" if about else order)
    return ", ".join(said) + (f" and {len(orders) - most} more" if len(orders) > most else "")
