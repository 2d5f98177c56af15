"""What a failure log can hold, and the user's choices about reading one."""

from dataclasses import dataclass
from typing import Literal

from solver.files.tables.recipe import Recipe

#: With each, the name that a scheduler sees. A log with a `start` has a row for each stop.
FIELDS = {
    "time": "Time between failures",
    "failed": "Failed (0 is still running)",
    "start": "Stop began",
    "end": "Stop ended",
    "duration": "Length of the stop",
    "start_time": "Stop began, time of day",
    "end_time": "Stop ended, time of day",
    "running": "Still running (1 is yes)",
    "duration_unit": "Unit of the length",
    "hours": "Hour meter, or time run",
    "machine": "Machine",
    "line": "Line of the machine",
    "reason": "Reason",
    "kind": "Running or stopped",
    "planned": "Planned or not",
}
TIMED = ("time", "duration", "hours")
#: The fields that may say that a row is no failure.
KIND_FIELDS = ("kind", "planned", "reason")

#: The rows that count as failures: not even doubtful ones, all but running time and planned work, or every row.
Stops = Literal["breakdowns", "unplanned", "all"]


@dataclass(frozen=True)
class LogRecipe(Recipe):
    least_seconds: float = 0.0  # the shortest stop that is a breakdown
    wall_clock: bool = False  # count every hour, though the log has running hours or the plan a calendar
    until: str | None = None  # a date and time up to which the machine is known to have run without another failure
    stops: Stops | None = None  # None is `unplanned`, with a check of what is doubtful
