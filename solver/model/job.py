"""A job: one operation of an order, on one machine."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import Field, StrictStr, field_validator, model_validator

from solver.model.data import Amount, Data, FrozenDict, FrozenMap, InputError, Name, Number, Positive, Text
from solver.model.order import Order, number_or_moment

#: A job with an order leaves these to it.
FIELDS_OF_THE_ORDER = ("due", "weight", "late_cost", "late_penalty")
_DEFAULTS_OF_THE_ORDER = [(field, Order.model_fields[field].default) for field in FIELDS_OF_THE_ORDER]


class Job(Data):
    """On a fresh machine it takes `duration`, less `compression_rate` for each unit of resource.

    A job with no `order` is an order by itself, and carries the order's fields.
    """

    id: Name
    name: Text = ""
    duration: Amount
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
    #: The machines or work centres that can run it, or None for any.
    machines: tuple[Name, ...] | None = None
    #: By machine, where that is not `duration` over the machine's speed.
    durations: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    #: The order that it is an operation of, and its place there. Equal steps may run side by side.
    order: Text = ""
    step: Number = 0.0
    #: Other orders that must be complete before it starts, such as the parts of an assembly.
    after: tuple[Name, ...] = ()
    #: Time on the clock after its end before anything that follows it may start.
    wait: Amount = 0.0
    #: A time before which it does not start, and at which searches keep it if they can.
    pinned_at: Amount | StrictStr | None = None
    #: For people: the pieces to make, and such carried columns as part and customer. They change no time.
    quantity: Positive | None = None
    details: FrozenMap[Text, Text] = Field(default_factory=FrozenDict)

    @property
    def most_saved(self) -> float:
        """The time that the job can be shortened by."""
        return self.compression_rate * self.max_resource

    @property
    def is_pinned(self) -> bool:
        """To a place or to a time."""
        return self.position is not None or self.pinned_at is not None

    def as_order(self) -> Order:
        """The order that a job without one is by itself."""
        names = Order.model_fields
        return Order.model_construct(**{name: getattr(self, name) for name in names})

    _times = field_validator("due", "release", "pinned_at", mode="before")(number_or_moment)

    @field_validator("family")
    @classmethod
    def _blank_is_none(cls, family: str | None) -> str | None:
        return family or None

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        if self.order:
            for field, default in _DEFAULTS_OF_THE_ORDER:
                if getattr(self, field) != default:
                    cause = f'belongs to the order "{self.order:.60}", and not to one of its jobs'
                    raise InputError(cause, (field,), job=self.id)
        elif not (self.duration and all(self.durations.values())):
            raise InputError("must be more than 0, not 0", ("durations" if self.duration else "duration",))
        if self.max_resource > 0 and self.compression_rate == 0:
            raise InputError("must be more than 0 when the job can take resource", ("compression_rate",))
        if self.most_saved and self.most_saved >= self.duration:
            cause = f"would shorten the job by {self.most_saved:g}, but it takes only {self.duration:g}"
            raise InputError(cause, ("max_resource",))
        return self


def detail_keys(jobs: Iterable[Job | Order]) -> list[str]:
    """The names of the details that any job has filled in, in the order in which they first appear."""
    return list(dict.fromkeys(key for job in jobs for key, text in job.details.items() if text))
