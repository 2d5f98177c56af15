"""The present that a command acts on."""

from time import time as wall_time
from typing import Annotated

import typer

from solver.engine.hours import slack
from solver.files.reading.command_times import command_moment
from solver.model.data import LARGEST, InputError
from solver.plan.document import Plan
from solver.plan.floor.breakdowns import when
from solver.plan.floor.now import present

Now = Annotated[str | None, typer.Option(metavar="T", help="What time it is. By default the real clock's.")]


def now_of(plan: Plan, text: str | None) -> float:
    """On the plan's clock."""
    if text is None:
        return present(plan, wall_time())
    now = command_moment(text, plan.time_unit, plan.clock, "--now")
    if not plan.now - slack(plan.now) <= now <= LARGEST:
        raise InputError(f"cannot be before {when(plan, plan.now)}, which the plan has already reached", ("--now",))
    return max(now, plan.now)
