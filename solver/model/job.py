"""An order to be run."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import Field, StrictStr, TypeAdapter, ValidationError, field_validator, model_validator

from solver.model.calendar import Moment
from solver.model.data import Amount, Data, FrozenDict, FrozenMap, InputError, Name, Number, Positive, Text

_MOMENT: TypeAdapter[str] = TypeAdapter(Moment)


class Job(Data):
    """On a fresh machine it takes `duration`, less `compression_rate` for each unit of resource."""

    id: Name
    name: Text = ""
    duration: Positive
    compression_rate: Amount = 0.0
    max_resource: Amount = 0.0
    resource_cost: Amount = 0.0
    weight: Amount = 1.0
    due: Number | StrictStr | None = None
    late_cost: Amount | None = None
    release: Amount | StrictStr = 0.0
    family: Text | None = None
    position: Annotated[int, Field(strict=True, ge=1)] | None = None
    setup: Amount | None = None
    late_penalty: Amount | None = None
    #: The machines that can run it, or None for any.
    machines: tuple[Name, ...] | None = None
    #: By machine, where that is not `duration` over the machine's speed.
    durations: FrozenMap[str, Positive] = Field(default_factory=FrozenDict)
    #: The order that it is an operation of, and its place there. They change no time.
    order: Text = ""
    step: Number | None = None
    #: For people: the pieces to make, and such carried columns as part and customer. They change no time either.
    quantity: Positive | None = None
    details: FrozenMap[Text, Text] = Field(default_factory=FrozenDict)

    @property
    def most_saved(self) -> float:
        """The time that the job can be shortened by."""
        return self.compression_rate * self.max_resource

    def runs_on(self, machine: str) -> bool:
        return self.machines is None or machine in self.machines

    @field_validator("due", "release", mode="before")
    @classmethod
    def _number_or_moment(cls, value: object) -> object:
        # Settled here, since a union would report each of its members' complaints.
        if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
            return value
        try:
            return _MOMENT.validate_python(value)
        except ValidationError:
            raise InputError(f"must be a number or a date like 2026-03-27T08:00, not {value!r:.40}") from None

    @field_validator("family")
    @classmethod
    def _blank_is_none(cls, family: str | None) -> str | None:
        return family or None

    @model_validator(mode="after")
    def _speed_up_is_possible(self) -> Self:
        if self.max_resource > 0 and self.compression_rate == 0:
            raise InputError("must be more than 0 when the job can take resource", ("compression_rate",))
        if self.most_saved >= self.duration:
            cause = f"would shorten the job by {self.most_saved:g}, but it takes only {self.duration:g}"
            raise InputError(cause, ("max_resource",))
        return self


def detail_keys(jobs: Iterable[Job]) -> list[str]:
    """The names of the details that any job has filled in, in the order in which they first appear."""
    return list(dict.fromkeys(key for job in jobs for key, text in job.details.items() if text))
