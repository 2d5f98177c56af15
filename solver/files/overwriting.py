"""The check before a new plan takes the place of one that the shop already works from."""

import os
from pathlib import Path

from solver.files.plan_file import load_plan
from solver.model.data import InputError
from solver.plan.document import Plan

_WAYS_ON = "Use --into to update it, or --force to replace it."


def require_replaceable(path: Path) -> None:
    """Raise InputError if the file is a plan that is issued or has a history, or if that cannot be told."""
    if not os.path.isfile(path) or not path.stat().st_size:  # noqa: PTH113 (`Path`'s own can raise)
        return
    try:
        plan = load_plan(path)
    except InputError as error:
        cause = f"exists, and does not open as a plan ({error.cause}). Use --force to replace it."
        raise InputError(cause, source=str(path)) from None
    if loss := _what_would_be_lost(plan):
        raise InputError(f"is a plan that {loss}, and a new plan would lose that. {_WAYS_ON}", source=str(path))


def _what_would_be_lost(plan: Plan) -> str:
    if plan.issued:
        return "is issued to the floor"
    if plan.history:
        return "has a history"
    if plan.recorded:
        return "has recorded breakdowns"
    if plan.started:
        return "has started work"
    return "has been carried forward from an earlier day" if plan.previous or plan.past else ""
