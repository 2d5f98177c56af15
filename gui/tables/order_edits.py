"""Edits of one order and its routing, as the Order tab makes them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from gui.formats import Formats, number, parse_number
from gui.tables.job_columns import column_of, retyped
from gui.tables.job_edits import CellErrors, Cells, free_id, with_cells
from solver.files.reading.machine_names import parse_names
from solver.model.data import InputError
from solver.model.job import FIELDS_OF_THE_ORDER, Job
from solver.model.order import Order
from solver.model.text import machine_key
from solver.model.units import SYMBOL
from solver.plan.document import Plan
from solver.plan.edits.editing import with_jobs, with_order, with_typed
from solver.plan.edits.machines import machine_named, with_machine_renamed, with_machines_added
from solver.plan.floor.new_orders import taken_ids

#: The columns of a routing that can be typed into, by their keys in the job table.
TITLES = {
    "step": "Step",
    "name": "Operation",
    "machines": "Work centre",
    "setup": "Setup",
    "duration": "Run",
    "wait": "Then waits",
}
STEP_KEYS = tuple(TITLES)
LENGTHS = ("setup", "duration", "wait")

#: For each column of a routing, the fields of an import whose headers mean it.
_HEADED = {
    "step": ("step", "operation"),
    "name": ("name", "process"),
    "machines": ("machines", "centre", "machine"),
    "setup": ("setup",),
    "duration": ("duration", "run_time"),
    "wait": ("wait", "move"),
}
_STRIDE = 10


def jobs_of(plan: Plan, order: str) -> list[Job]:
    """In the order of their steps. An order that is not in the plan has none."""
    routing = plan.problem.routing
    return [plan.jobs[job] for job in routing.jobs_of[routing.index_of[order]]] if order in routing.index_of else []


def with_order_typed(plan: Plan, order: str, cells: Cells) -> Plan:
    """With fields of the order typed over. An InputError's place is the key of the field at fault."""
    old = plan.problem.routing.orders[plan.problem.routing.index_of[order]]
    new = retyped(old, cells, Formats(plan))
    if new.id != order and new.id in taken_ids(plan):
        raise InputError(f'another job or order is already called "{new.id:.60}"', ("id",))
    changed = {name: getattr(new, name) for name in Order.model_fields if getattr(new, name) != getattr(old, name)}
    details = {key.removeprefix("detail:") for key in cells if key.startswith("detail:")}

    def freed(job: Job) -> Job:
        """What is typed for the order holds for all its steps."""
        if job.order != order or details.isdisjoint(job.details):
            return job
        return job.replace(details={key: text for key, text in job.details.items() if key not in details})

    edited = with_order(with_jobs(plan, map(freed, plan.jobs)) if details else plan, order, **changed)
    fields = [name for name in changed if name != "id"]
    return with_typed(edited, {job.id: fields for job in jobs_of(edited, new.id)}, plan) if fields else edited


def lacking(plan: Plan, cells: Cells) -> list[str]:
    """The keys of what a new step still needs. Where work centres differ, it must name one."""
    needed = ["machines"] * (len({machine.centre for machine in plan.machines}) > 1) + ["duration"]
    return [key for key in needed if not cells.get(key, "").strip()]


def with_steps(plan: Plan, order: str, edits: Mapping[str, Cells], new_steps: Sequence[Cells] = ()) -> Plan:
    """With cells of its steps typed over, and new steps added. The first step makes the order. It is all or nothing."""
    own = jobs_of(plan, order)
    if not own and order in taken_ids(plan):
        raise InputError(f'another job or order is already called "{order:.60}"')
    if own and not own[0].order and (new_steps or "step" in edits.get(order, ())):
        plan = _listed(plan, own[0])
    taken, rows = taken_ids(plan), []
    step = max((job.step for job in jobs_of(plan, order)), default=0.0)
    for cells in edits.values():
        step = max(step, _step_in(cells, order) or 0.0)
    for cells in new_steps:
        step = _step_in(cells, order) or step // _STRIDE * _STRIDE + _STRIDE
        name = f"{order}-{step:g}"
        taken.add(name := free_id(f"{name}-1", taken) if name in taken else name)
        if missing := lacking(plan, cells):
            raise CellErrors([(name, missing[0], "a new step needs it")])
        rows.append({**cells, "id": name, "order": order, "step": number(step, 12)})
    try:
        return with_cells(plan, edits, rows)
    except CellErrors as error:  # it names new rows by ids that they never had
        named = [(job if job in plan.index_of else "New step", key, cause) for job, key, cause in error.cells]
        raise CellErrors(named) from None


def _step_in(cells: Cells, order: str) -> float | None:
    try:
        return parse_number(text) if (text := cells.get("step", "").strip()) else None
    except InputError as error:
        raise CellErrors([(order, "step", error.cause)]) from None


def _listed(plan: Plan, job: Job) -> Plan:
    """With a job that was an order by itself as the first step of that order."""
    names = (*FIELDS_OF_THE_ORDER, "name", "release", "quantity", "details")
    blank = {name: Job.model_fields[name].get_default(call_default_factory=True) for name in names}
    first = job.replace(order=job.id, step=float(_STRIDE), **blank)
    return with_jobs(
        plan, [first if each is job else each for each in plan.jobs], orders=[*plan.orders, job.as_order()]
    )


def unknown_machines(plan: Plan, rows: Sequence[Cells]) -> list[str]:
    """The names in these rows that are neither a machine nor a work centre."""
    known = {machine_key(machine.work_centre) for machine in plan.machines} | {machine_key("any")}
    names = {machine_key(name): name for cells in rows for name in parse_names(cells.get("machines", ""))}
    return [name for key, name in names.items() if key not in known and not machine_named(plan, name)]


def with_machines_named(plan: Plan, names: Sequence[str]) -> Plan:
    """The nameless machine of a new plan takes the first name. Jobs that could run anywhere keep their machines."""
    if names and not plan.jobs and plan.problem.names == ("",):
        plan, names = with_machine_renamed(plan, 0, names[0]), names[1:]
    larger = with_machines_added(plan, names) if names else plan
    former = larger.problem.names[: len(plan.machines)]
    return with_jobs(larger, [job if job.machines else job.replace(machines=former) for job in larger.jobs])


def steps_under_header(rows: Sequence[Sequence[str]], plan: Plan, pieces: float | None) -> list[Cells] | None:
    """The steps of a pasted table whose first row names its columns, or None if it does not.

    A header may give the unit of its times, and say that they are for each piece.
    """
    from solver.files.job_import.fields import looks_like_header
    from solver.files.job_import.vocabulary import VOCABULARY

    if not looks_like_header(headers := rows[0]):
        return None
    places: dict[str, int] = {}
    for key, fields in _HEADED.items():
        own = [index for index, text in enumerate(headers) if text.strip().casefold() == TITLES[key].casefold()]
        guessed = [index for field in fields for index in VOCABULARY.candidates(field, headers)]
        kept = {title.casefold() for other, title in TITLES.items() if other != key}
        free = (k for k in [*own, *guessed] if k not in places.values() and headers[k].strip().casefold() not in kept)
        if (place := next(free, None)) is not None:
            places[key] = place
    if "duration" not in places:
        raise InputError('no column of the clipboard is headed as a run time, such as "Run (min)"')
    filled = [row for row in rows[1:] if any(row)]
    steps = [{key: row[place].strip() for key, place in places.items() if place < len(row)} for row in filled]
    for cells in steps:
        for key in filter(cells.get, LENGTHS):
            cells[key] = _in_its_unit(cells[key], key, headers[places[key]], plan, pieces)
    return list(steps)


def _in_its_unit(text: str, key: str, header: str, plan: Plan, pieces: float | None) -> str:
    from solver.files.job_import.vocabulary import VOCABULARY
    from solver.files.reading.rates import per_piece
    from solver.files.tables.headers import unit_in

    each, formats = per_piece(header) if key == "duration" else None, Formats(plan)
    if key == "duration" and not each and "duration" not in VOCABULARY.fields_of(header) and header != TITLES[key]:
        raise InputError(f'say whether "{header:.60}" is for each piece: head it "Duration" or "Run per piece"')
    if each and not pieces:
        raise InputError(f'"{header:.60}" is for each piece, so type the order\'s pieces first')
    with suppress(InputError):  # it has a unit of its own, or the cell is refused with its place later
        text = f"{number(parse_number(text), 12)} {SYMBOL[unit_in(header) or plan.time_unit]}"
    return number(formats.parse_duration(text) * pieces / each.pieces, 12) if each and pieces else text


def exact_text(job: Job, key: str, formats: Formats) -> str:
    """What is copied of a cell. A length has its unit, so that it means the same in any plan."""
    text = column_of(key).entry(job, formats)
    return f"{text} {formats.symbol}" if text and key in LENGTHS else text
