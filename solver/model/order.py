"""An order: what a customer waits for."""

from pydantic import Field, StrictStr, TypeAdapter, ValidationError, field_validator

from solver.model.calendar import Moment
from solver.model.data import Amount, Data, FrozenDict, FrozenMap, InputError, Name, Number, Positive, Text

_MOMENT: TypeAdapter[str] = TypeAdapter(Moment)


def number_or_moment(value: object) -> object:
    """Check a working time or a date. It is settled here, since a union would report each of its members' faults."""
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    try:
        return _MOMENT.validate_python(value)
    except ValidationError:
        raise InputError(f"must be a number or a date like 2026-03-27T08:00, not {value!r:.40}") from None


class Order(Data):
    """It ends when its last job and that job's wait do. Its jobs name it, and their steps make its routing."""

    id: Name
    name: Text = ""
    due: Number | StrictStr | None = None
    #: No job of it starts before this time, such as the day on which its material comes.
    release: Amount | StrictStr = 0.0
    weight: Amount = 1.0
    #: Where these are None, the plan's costs hold.
    late_cost: Amount | None = None
    late_penalty: Amount | None = None
    #: For people: the pieces to make, and such carried columns as part and customer.
    quantity: Positive | None = None
    details: FrozenMap[Text, Text] = Field(default_factory=FrozenDict)

    @property
    def customer(self) -> str:
        """As its details name them, or empty."""
        return self._detail("customer")

    @property
    def part(self) -> str:
        """Its number, as its details have it, or empty."""
        return self._detail("part")

    def _detail(self, name: str) -> str:
        return next((text for key, text in self.details.items() if key.casefold() == name), "")

    _times = field_validator("due", "release", mode="before")(number_or_moment)
