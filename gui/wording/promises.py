"""The dates for a new order, in the words that sales needs."""

from typing import NamedTuple

from gui.formats import Formats, cost, counted, machine_label
from gui.wording.figures import listed
from gui.wording.orders import counted_jobs, named_orders
from solver.engine.tabulating import clock_times
from solver.plan.document import Plan
from solver.plan.floor.new_orders import NewOrder
from solver.plan.floor.promising import Promise
from solver.plan.floor.quoting import promised_due


class Quote(NamedTuple):
    headline: str
    words: str
    harmless: bool  # it endangers no order, and is in time for the customer


def cells_of(plan: Plan, option: Promise) -> dict[str, str]:
    """By the titles of a table's columns."""
    name, count = machine_label(plan.problem, option.machine), len(option.harmed)
    place = (
        f"after {option.after}" if option.after else "at once" if plan.machines[option.machine].unlimited else "first"
    )
    routed = len(option.timetable) > len(plan.jobs) + 1
    runs = {} if routed else {"Runs": f"{name}, {place}" if name else place}
    return {
        "Can be promised": _date(plan, option),
        "Planned end": Formats(plan).moment(option.end),
        **runs,
        "Moves": counted_jobs(plan.problem, len(option.moved)) if option.moved else "none",
        "Adds": cost(option.added_cost, plan.currency),
        "Endangers": f"{count} orders: " * (count > 1) + harmed(plan, option, 6) or "no order",
    }


def harmed(plan: Plan, option: Promise, most: int) -> str:
    """The orders, each with its customer and how much later it gets."""
    return named_orders(plan.problem, option.harmed, option.slips, "later", most)


def quote_of(plan: Plan, new: NewOrder, option: Promise) -> Quote:
    late = _misses_its_due(plan, new, option)
    said = [
        "It holds 9 times in 10," if plan.problem.is_uncertain else "That holds if every job takes its planned time,"
    ]
    if option.harmed:
        said.append(f"but endangers {counted(len(option.harmed), 'order')}: {harmed(plan, option, 3)}.")
    else:
        said.append("and endangers no other order.")
    if option.moved:
        said.append(f"It moves {listed(option.moved)} to make room.")
    if new.order.due is not None:
        wanted = Formats(plan).due(new.order.due)
        said.append(f"That is later than wanted ({wanted})." if late else f"That is in time for {wanted}.")
    return Quote(f"Promise {_date(plan, option)}", " ".join(said), not (option.harmed or late))


def taken(plan: Plan, new: NewOrder, option: Promise) -> str:
    return f"{new.order.id} is in the plan, promised for {_date(plan, option)}." + " That is its due date." * (
        new.order.due is None
    )


def _date(plan: Plan, option: Promise) -> str:
    due, formats = promised_due(plan, option), Formats(plan)
    return formats.due(due) if isinstance(due, str) else formats.moment(due)


def _misses_its_due(plan: Plan, new: NewOrder, option: Promise) -> bool:
    if new.order.due is None:
        return False
    due = float(clock_times(plan.problem, [new.order.due], ending=True)[0])
    return option.safe_end > due + 1e-9 * abs(due)
