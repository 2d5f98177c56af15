"""How much work the window's searches do."""

from dataclasses import dataclass


@dataclass
class Effort:
    """Shared by Optimise, the replans and the recoveries. Each reads it when it starts."""

    #: The schedules that each search tries, which gives the same result on any computer. None leaves it to the clock.
    evaluations: int | None = None
