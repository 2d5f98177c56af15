"""A crew of setters."""

from typing import Annotated

from pydantic import Field

from solver.model.calendar import OwnHours, Periods, Week
from solver.model.data import Data, Name


class Crew(Data):
    """People who do the setups of the machines that name them, each one setup at a time."""

    name: Name
    size: Annotated[int, Field(strict=True, ge=1, le=10_000)]
    #: Its own hours, where they are not the plan's.
    shifts: Week | None = None
    closed: Periods = ()
    extra: Periods = ()

    @property
    def own_hours(self) -> OwnHours:
        return OwnHours(self.shifts, self.closed, self.extra)
