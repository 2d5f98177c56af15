"""What a job list can hold, and the choices about how to read one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from solver.files.job_import import words
from solver.files.job_import.compound_headers import JobVocabulary
from solver.files.tables.layout import is_figure
from solver.files.tables.recipe import Recipe

#: With each, the name that a scheduler sees.
FIELDS = {
    "id": "Job id",
    "operation": "Second part of the id",
    "name": "Name",
    "duration": "Duration",
    "setup": "Setup time",
    "quantity": "Quantity",
    "run_time": "Time for each piece",
    "per_cycle": "Pieces in each cycle",
    "rate": "Pieces in a unit of time",
    "done": "Already done",
    "remaining": "Pieces still to make",
    "start": "Start, if no duration",
    "end": "End, if no duration",
    "due": "Due",
    "family": "Family",
    "machine": "Machine",
    "status": "Status",
    "other_status": "Second status",
    "priority": "Priority",
    "start_time": "Start, time of day",
    "end_time": "End, time of day",
    "due_time": "Due, time of day",
    "release": "Earliest start",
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
    "own_setup": "Own setup",
    "machines": "Can run on",
    "durations": "Duration by machine",
    "order": "Part of order",
    "step": "Step in the order",
    "duration_unit": "Unit of the duration",
    "setup_unit": "Unit of the setup time",
    "run_time_unit": "Unit of the time for each piece",
}
#: The fields that are a time, or so much for each unit of time.
TIMED = (
    "duration",
    "setup",
    "run_time",
    "rate",
    "due",
    "release",
    "late_cost",
    "shorten_by",
    "shorten_cost",
    "compression_rate",
    "own_setup",
    "durations",
)
MACHINE_FIELDS = ("machine", "machines", "durations")
#: A plan of version 1 has no room for these, so for it they are read only if the user asks.
OF_VERSION_2 = (*MACHINE_FIELDS, "late_penalty", "own_setup", "order", "step")
#: Between the two parts of an id.
ID_JOINT = "-"
#: Opens the header of a column that is carried to the operator's sheet unasked.
DETAIL = "Detail: "
#: With one of these, a sheet is a job list.
NEEDED = ("duration", "run_time")

#: For rows with the same id: one job if they agree, one job of their summed durations, a job for each row, or
#: one job that can run on any of the rows' machines.
Repeats = Literal["once", "sum", "each", "any"]


@dataclass(frozen=True)
class JobRecipe(Recipe):
    repeats: Repeats | None = None
    machines: bool = False  # add those that the plan lacks
    details: tuple[int, ...] = ()  # the columns to carry as they are
    priorities: Mapping[str, float] = field(default_factory=dict)  # by value, the late cost for each hour
    continues: bool | None = None  # whether a row without an id belongs to the order above
    with_setup: int | None = None  # a column of durations that include the setup
    doubted: Mapping[str, int] = field(default_factory=dict)  # by field, a column that only may hold it


class Entry(NamedTuple):
    row: int  # its number in the file
    values: dict[str, Any]  # by field of a job, for each field that the table has; None where the cell is empty


VOCABULARY = JobVocabulary(words.USUAL, words.FURTHER, words.PRODUCTS)


def looks_like_header(cells: Sequence[str]) -> bool:
    """Whether a pasted row names columns, rather than being a job."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if any(map(is_figure, filled)):
        return False
    return VOCABULARY.score(filled) >= 2 or (len(filled) > 1 and bool(VOCABULARY.candidates("duration", filled)))
