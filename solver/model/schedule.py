"""What a scheduler or a search decides: the sequence, the machines, the speed-ups, buffers and services."""

from pydantic import Field

from solver.model.data import Amount, Data, FrozenDict, FrozenMap, Name


class Schedule(Data):
    """A job that a mapping leaves out has 0."""

    #: Every job, each after those that it follows. Each machine runs its jobs in this sequence.
    sequence: tuple[Name, ...]
    resource: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    #: Idle time before a job.
    buffer: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    #: The jobs that have a service before them.
    services: tuple[Name, ...] = ()
    #: Where each job runs. One that is left out goes to the machine that would end it first.
    machine: FrozenMap[str, Name] = Field(default_factory=FrozenDict)
