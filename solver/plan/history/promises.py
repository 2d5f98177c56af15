"""Keeping the dates that were given to customers."""

from solver.model.history import PromiseRecord
from solver.plan.document import Plan
from solver.plan.history.stamps import stamp_of


def with_promise_recorded(plan: Plan, order: str, *, made: float, date: float, chance: float) -> Plan:
    """With a promise in its history: when it was `made` and the `date` given, both on the plan's clock."""
    problem, history = plan.problem, plan.history
    record = PromiseRecord(
        order=order,
        dated=problem.clock is not None,
        made=stamp_of(problem, made),
        date=stamp_of(problem, date),
        chance=float(chance),
    )
    return plan.replace(history=history.replace(promises=(*history.promises, record)))
