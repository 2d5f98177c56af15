"""Reading the new order that is typed into the Promise tab."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from gui.formats import Formats
from gui.tables.job_columns import retyped
from gui.tables.job_edits import free_id, next_id
from solver.model.data import InputError
from solver.model.job import Job
from solver.plan.document import Plan
from solver.plan.floor.new_orders import NewOrder, Step, machines_named, order_like, order_of_steps, taken_ids

STEP_FIELDS = ("duration", "machines", "setup", "family")
MOST_STEPS = 30


def step_key(field: str, step: int) -> str:
    """That of a step's cell. Steps count from 0."""
    return f"{field} {step + 1}" if step else field


def is_enough(cells: Mapping[str, str]) -> bool:
    return any(key == "like" or key.startswith("duration") for key in cells)


def proposed_id(plan: Plan) -> str:
    """The next in the pattern of the last order."""
    taken = taken_ids(plan) | {each.order for each in plan.history.promises}
    return free_id(plan.orders[-1].id, taken) if plan.orders else next_id(plan)


def typed_order(plan: Plan, cells: Mapping[str, str]) -> NewOrder:
    """Raises InputError, whose place is the key of the cell at fault."""
    name = cells.get("id") or proposed_id(plan)
    if name in taken_ids(plan):
        raise InputError(f'another job or order is already called "{name:.60}"', ("id",))
    if "like" in cells:
        new = order_like(plan, name, cells["like"], _read(plan, cells, "quantity").quantity)
    else:
        numbers = [k for k in range(MOST_STEPS) if any(step_key(field, k) in cells for field in STEP_FIELDS)]
        steps = [_step(plan, cells, number) for number in numbers]
        unplaced = next((number for number, step in zip(numbers, steps, strict=True) if not step.machines), 0)
        with _in_step(unplaced):
            new = order_of_steps(plan, name, steps)
    customer = {"Customer": cells["customer"]} if "customer" in cells else {}
    return new.with_fields(due=_read(plan, cells, "due").due, details={**new.order.details, **customer})


def typed_moves(cells: Mapping[str, str]) -> int | None:
    if (text := cells.get("moves")) is not None and not (text.isdecimal() and len(text) < 7):
        raise InputError(f"must be a whole number such as 0 or 3, not {text!r:.20}", ("moves",))
    return None if text is None else int(text)


def _step(plan: Plan, cells: Mapping[str, str], number: int) -> Step:
    own = {field: cells[key] for field in STEP_FIELDS if (key := step_key(field, number)) in cells}
    with _in_step(number):
        if "duration" not in own:
            raise InputError("type how long this step takes", ("duration",))
        job = _read(plan, own, "duration", "setup", "family")
        return Step(machines_named(plan, own.get("machines", "")), job.duration, job.setup, job.family)


def _read(plan: Plan, cells: Mapping[str, str], *keys: str) -> Job:
    """A job that has these cells, read as the job table reads them."""
    return retyped(Job(id="New", duration=1), {key: cells[key] for key in keys if key in cells}, Formats(plan))


@contextmanager
def _in_step(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        field = str(error.place[0]) if error.place else ""
        raise InputError(error.cause, (step_key(field, number) if field in STEP_FIELDS else field,)) from None
