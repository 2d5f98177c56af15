"""What a drag in the Gantt or in the list asks for. It is measured against the schedule at the press."""

from typing import NamedTuple

from gui.tables.dispatch import Part


class Drop(NamedTuple):
    """A job takes the place. A buffer or a service goes before the job that has it."""

    job: str
    part: Part
    machine: int
    place: int


class Resize(NamedTuple):
    """Of the buffer before a job."""

    job: str
    length: float
