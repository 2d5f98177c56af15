"""What a dialog gives back: not a plan, since a search may have ended behind it, but a way to change one."""

from collections.abc import Callable

from solver.plan.document import Plan

#: It holds plain values and no widget, and may raise InputError.
Edit = Callable[[Plan], Plan]


def unchanged(plan: Plan) -> Plan:
    return plan


def worked_out(edit: Edit, before: Plan, after: Plan) -> Edit:
    """The same edit, which does not repeat its work for the plan that it has been tried on."""
    return lambda plan: after if plan is before else edit(plan)
