"""What an export says of the floor: the rows that are closed or running, and the pieces that are scrapped."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from solver.files.job_import.fields import Entry, JobRecipe
from solver.files.job_import.ids import read_ids
from solver.files.job_import.repeats import id_on
from solver.files.job_import.status import is_cancelled, is_halted, is_running
from solver.files.job_import.work_times import cycles_for, shares_left
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import some_of
from solver.files.tables.sheet import cell_text
from solver.model.data import LARGEST, FrozenDict
from solver.model.scrap import Loss
from solver.plan.document import Plan
from solver.plan.floor.news import Stage


class Progress(NamedTuple):
    """By job id. `closed` includes the `cancelled` ones."""

    closed: frozenset[str] = frozenset()
    cancelled: frozenset[str] = frozenset()
    stages: Mapping[str, Stage] = FrozenDict()
    counted: frozenset[str] = frozenset()
    #: The table's, and those that the plan remembers from rows that the table no longer has.
    scrap: tuple[Loss, ...] = ()


def _statuses(reader: ColumnReader) -> list[str]:
    cells = zip(reader.cells("status"), reader.cells("other_status"), strict=True)
    return [" ".join(map(cell_text, pair)).strip() for pair in cells]


def closed_progress(closed: ColumnReader, recipe: JobRecipe, plan: Plan) -> Progress:
    """Of the rows that are no longer work. Whatever is wrong with their cells does not matter any more."""
    if not closed.kept:
        return Progress(scrap=plan.scrap)
    columns, every, cancelled = read_ids(closed, recipe, plan), set[str](), set[str]()
    rows = zip(columns["id"], closed.texts("machine"), closed.texts("process"), _statuses(closed), strict=True)
    for job, machine, process, status in rows:
        names = [each for each in (job, id_on(job, machine or ""), f"{job}-{process}") if each in plan.index_of]
        every.update(names)
        cancelled.update(names if is_cancelled(status) else ())
    values = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    scrap = _with_losses(plan.scrap, closed, list(map(Entry, closed.row_numbers, values)))
    return Progress(frozenset(every), frozenset(cancelled), scrap=scrap)


def with_progress(
    reader: ColumnReader, entries: list[Entry], closed: Progress, plan: Plan
) -> tuple[list[Entry], Progress]:
    """The open rows, without the pieces that an earlier step has scrapped, and what they add to the `closed` ones."""
    scrap = _with_losses(closed.scrap, reader, entries)
    orders = {*plan.problem.routing.index_of, *(values.get("order") or values["id"] for _, values in entries)}
    scrap = tuple(loss for loss in scrap if loss.order in orders or any(loss.job == each.job for each in plan.scrap))
    left = _without_scrap(reader, entries, scrap)
    ids = frozenset(entry.values["id"] for entry in left)
    spent = {entry.values["id"] for entry in entries} - ids
    counted = ids if reader.recipe.columns.keys() & {"done", "remaining"} else frozenset()
    finished = closed.closed - ids | (spent & plan.index_of.keys())
    return left, Progress(finished, closed.cancelled - ids, _stages(reader, left), counted, scrap)


def _stages(reader: ColumnReader, entries: Sequence[Entry]) -> dict[str, Stage]:
    """A status says that a job is not running only in a table in which it says of another that it is."""
    rows, has_pieces = reader.row_numbers, bool(reader.recipe.columns.keys() & {"done", "remaining"})
    statuses = dict(zip(rows, _statuses(reader), strict=True))
    shares = dict(zip(rows, shares_left(reader), strict=True))
    speaks, stages = any(map(is_running, set(statuses.values()))), dict[str, Stage]()
    for row, values in entries:
        if is_halted(statuses[row]):
            stages[values["id"]] = "waiting"
        elif shares[row] < 1:
            stages[values["id"]] = "begun"
        elif is_running(statuses[row]):
            stages[values["id"]] = "running"
        elif speaks or has_pieces:
            stages[values["id"]] = "waiting" if speaks else "untouched"
    return stages


def _with_losses(known: tuple[Loss, ...], reader: ColumnReader, entries: Sequence[Entry]) -> tuple[Loss, ...]:
    if not reader.recipe.columns.keys() >= {"scrap", "quantity"}:
        return known
    counts = dict(
        zip(reader.row_numbers, zip(reader.counts("scrap"), reader.counts("quantity"), strict=True), strict=True)
    )
    losses = {loss.job: loss for loss in known}
    for row, values in entries:
        (pieces, whole), job = counts[row], values["id"]
        if job and pieces and whole and pieces > 0 and 0 < whole <= LARGEST:
            facts = {"order": values.get("order") or job, "step": values.get("step") or 0.0, "of": whole}
            settled = losses[job].settled if job in losses else 0.0
            losses[job] = Loss(job=job, pieces=min(pieces, whole), settled=settled, **facts)
        else:
            losses.pop(job, None)
    return tuple(losses.values())


def _without_scrap(reader: ColumnReader, entries: list[Entry], scrap: Sequence[Loss]) -> list[Entry]:
    """A row of which no piece is left goes."""
    by_order, left, shortened = defaultdict(list), list[Entry](), list[str]()
    for loss in scrap:
        by_order[loss.order].append(loss)
    cycles = dict(zip(reader.row_numbers, reader.counts("per_cycle"), strict=True)) if scrap else {}
    for entry in entries:
        values = entry.values
        earlier = [loss for loss in by_order.get(values.get("order", ""), ()) if loss.step < values["step"]]
        if not (earlier and (pieces := values.get("quantity")) and (ordered := values.get("ordered"))):
            left.append(entry)
            continue
        # The export may have lowered the step's quantity already, or count it in smaller pieces.
        whole, lost = max(loss.of for loss in earlier), sum(loss.pieces for loss in earlier)
        coming = min(ordered, (whole - lost) * max(1.0, ordered / whole))
        to_make = min(pieces, coming) if "remaining" in reader.recipe.columns else pieces - (ordered - coming)
        if to_make > 0:
            left.append(entry.changed(**_for_fewer(values, to_make, cycles[entry.row])) if to_make < pieces else entry)
        shortened += [values["id"]] * (to_make < pieces)
    if shortened:
        reader.findings.notes.append(f"Scrap at an earlier step leaves fewer pieces for {some_of(shortened)}.")
    return left


def _for_fewer(values: Mapping[str, Any], pieces: float, cycle: float | None) -> dict[str, Any]:
    share = cycles_for(pieces, cycle) / (cycles_for(values["quantity"], cycle) or 1)
    times = {name: round(values[name] * share, 9) for name in ("duration", "max_resource") if values.get(name)}
    return times | {"quantity": round(pieces, 6)}
