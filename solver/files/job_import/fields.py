"""What a job list can hold, and the choices about how to read one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from solver.files.job_import.vocabulary import VOCABULARY
from solver.files.tables.layout import is_figure
from solver.files.tables.recipe import Recipe
from solver.plan.edits.centres import Centre

#: With each, the name that a scheduler sees.
FIELDS = {
    "id": "Job id",
    "line": "Line of the order",
    "assembly": "Assembly",
    "parent": "Parent assembly",
    "operation": "Operation number",
    "process": "Operation name",
    "name": "Name",
    "part": "Part",
    "customer": "Customer",
    "machine": "Machine",
    "centre": "Work centre",
    "duration": "Duration",
    "total": "Duration with setup",
    "setup": "Setup time",
    "quantity": "Quantity",
    "run_time": "Time for each piece",
    "base_quantity": "Base quantity",
    "per_cycle": "Pieces in each cycle",
    "rate": "Pieces in a unit of time",
    "done": "Already done",
    "scrap": "Pieces scrapped",
    "remaining": "Pieces still to make",
    "start": "Start, if no duration",
    "end": "End, if no duration",
    "outside": "Outside",
    "supplier": "Supplier",
    "lead_days": "Days outside",
    "wait": "Wait after",
    "move": "Move time",
    "due": "Due",
    "release": "Earliest start",
    "family": "Family",
    "status": "Status",
    "other_status": "Second status",
    "priority": "Priority",
    **{f"{name}_time": f"{name.title()}, time of day" for name in ("start", "end", "due")},
    "release_time": "Earliest start, time of day",
    "weight": "Weight",
    "late_cost": "Late cost",
    "late_penalty": "Penalty if late",
    "shorten_by": "Can be shortened by",
    "shorten_cost": "Cost of time saved",
    "compression_rate": "Compression rate",
    "max_resource": "Max resource",
    "resource_cost": "Resource cost",
    "position": "Pinned place",
    "pinned_at": "Pinned to time",
    "machines": "Can run on",
    "durations": "Duration by machine",
    "order": "Part of order",
    "step": "Step in the order",
    "after": "After orders",
    "order_name": "Name of the order",
    "order_quantity": "Quantity of the order",
    "order_release": "Earliest start of the order",
    **{f"{name}_unit": f"Unit of the {name} time" for name in ("setup", "wait", "move")},
    "duration_unit": "Unit of the duration",
    "run_time_unit": "Unit of the time for each piece",
}
#: The fields that give a job's work. A table is read by one of them, unless the user names several.
WORK = ("duration", "total", "run_time", "rate", "end")
MOMENTS = ("due", "release", "order_release", "pinned_at")
#: The fields that are a time, or so much for each unit of time.
TIMED: tuple[str, ...] = (*WORK[:-1], "setup", "wait", "move", *MOMENTS, "late_cost", "shorten_by", "shorten_cost")
TIMED += ("compression_rate", "durations")
#: These open the header of a column that is carried to the job, or to its order, unasked.
DETAIL, ORDER_DETAIL = "Detail: ", "Order detail: "
#: With one of these, a sheet is a job list.
NEEDED = ("duration", "run_time")

#: For rows with the same id: one job if they agree, one job of their summed durations, a job for each row, or
#: one job that can run on any of the rows' machines.
Repeats = Literal["once", "sum", "each", "any"]
#: Where no column numbers an order's operations: they follow the endings of their ids, or their rows, or nothing.
Steps = Literal["ids", "rows", "none"]
#: What becomes of a plan's jobs that the table lacks.
Missing = Literal["finished", "keep", "remove"]


@dataclass(frozen=True)
class JobRecipe(Recipe):
    profile: str = ""  # the name of the one that it comes from
    repeats: Repeats | None = None
    steps: Steps | None = None
    states: Mapping[str, Literal["open", "closed"]] = field(default_factory=dict)  # by value of a status
    details: tuple[int, ...] = ()  # the columns to carry as they are
    priorities: Mapping[str, float] = field(default_factory=dict)  # by value, the late cost for each hour
    continues: bool | None = None  # whether a row without an id belongs to the order above
    blank_times: bool | None = None  # whether an operation without a time is a step of no length
    doubted: Mapping[str, int] = field(default_factory=dict)  # by field, a column that only may hold it
    machines: bool = False  # add the table's, though it names none of the plan's
    centres: Mapping[str, Centre] = field(default_factory=dict)
    setters: int = 1  # on a shift, if a centre needs them and the plan has none
    shifts: str | None = None  # a preset's name and a date, for a plan that has no calendar
    start: str | None = None
    missing: Missing | None = None
    typed: Literal["keep", "replace"] | None = None  # a typed value that the export has changed since


class Entry(NamedTuple):
    row: int  # its number in the file
    values: dict[str, Any]  # for each field that the table has; None where the cell is empty

    def changed(self, **values: Any) -> "Entry":
        return Entry(self.row, self.values | values)


def looks_like_header(cells: Sequence[str]) -> bool:
    """Whether a pasted row names columns, rather than being a job."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if any(map(is_figure, filled)):
        return False
    return VOCABULARY.score(filled) >= 2 or (len(filled) > 1 and bool(VOCABULARY.candidates("duration", filled)))
