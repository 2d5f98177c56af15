"""Frozen, validated data, and the one error that bad input raises."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

Place = tuple[str | int, ...]

LARGEST = 1e15
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Computed = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Text = Annotated[str, Field(max_length=1000)]
Name = Annotated[str, Field(min_length=1, max_length=1000)]
Flag = Annotated[bool, Field(strict=True)]

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """A real dict, so that `json` takes it, but one that refuses every change."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a plan cannot be changed in place; use replace()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[K, V]]]:
        return FrozenDict, (dict(self),)


FrozenMap = Annotated[Mapping[K, V], AfterValidator(FrozenDict)]


class InputError(ValueError):
    """Input that cannot be used. Its text names the file, the place and the cause."""

    def __init__(self, cause: str, place: Place = (), source: str = "", job: str = "") -> None:
        super().__init__(cause, place, source, job)
        self.cause, self.place, self.source, self.job = cause, place, source, job

    def __str__(self) -> str:
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.place)
        where = path.removeprefix(".") + (f' (job "{self.job}")' if self.job else "")
        # A file may hold half a character, which pydantic could not pass on.
        message = ": ".join(filter(None, (where, self.cause))).encode(errors="backslashreplace").decode()
        return ": ".join(filter(None, (self.source, message)))


@contextmanager
def reading(source: object) -> Iterator[None]:
    """Name `source` in any InputError that does not name its own."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.place, error.source or str(source), error.job) from None


@contextmanager
def within(*place: str | int) -> Iterator[None]:
    """Put `place` before that of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, place + error.place, error.source, error.job) from None


class Data(BaseModel):
    """A value that cannot change and cannot be invalid."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        populate_by_name=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _explain(error, fields) from None

    # Or pydantic would call it for each nested value too, and report only the first fault of each.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __eq__(self, other: object) -> bool:
        # pydantic would also compare cached properties, and arrays among them have no truth value.
        fields = type(self).model_fields
        return type(other) is type(self) and all(_same(getattr(self, name), getattr(other, name)) for name in fields)

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name) for name in type(self).model_fields))

    @classmethod
    def parse(cls, fields: object) -> Self:
        """Validate plain data, raising InputError at the first fault."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise _explain(error, fields) from None

    def worked_out(self, work_out: Callable[[Self], V]) -> V:
        """`work_out(self)`, which is kept with the value, as a cached property of a higher layer would be."""
        key = f"{work_out.__module__}.{work_out.__qualname__}"
        if key not in self.__dict__:
            self.__dict__[key] = work_out(self)
        return self.__dict__[key]

    def replace(self, **changes: Any) -> Self:
        """A changed copy. Unlike pydantic's `model_copy`, this validates."""
        return self.parse({name: getattr(self, name) for name in type(self).model_fields} | changes)


def _same(one: object, other: object) -> bool:
    return one is other or one == other


_CAUSES = {
    "missing": "is missing",
    "extra_forbidden": "is not a known field",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number",
    "string_type": "must be text",
    "string_unicode": "is not valid text",
    "string_too_short": "must not be empty",
    "string_too_long": "must have at most {max_length:,} characters",
    "bool_type": "must be true or false",
    "tuple_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_long": "must have at most {max_length:,} entries",
    "too_short": "must have at least {min_length:,} entries",
    "literal_error": "must be {expected}",
    "union_tag_invalid": "has the distribution '{tag}', which must be one of {expected_tags}",
    "union_tag_not_found": "needs a 'distribution'",
}
#: pydantic puts these into a fault's place, but the user's file has no such level.
_UNION_MEMBERS = {"[key]", "constrained-float", "exponential", "weibull", "lognormal", "empirical"}


def _explain(error: ValidationError, fields: object) -> InputError:
    faults = error.errors()
    # A misspelt field is both unknown and missing; the unknown name is what the user can find.
    fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
    place = tuple(part for part in fault["loc"] if part not in _UNION_MEMBERS)
    context = fault.get("ctx", {})
    job = ""
    if isinstance(inner := context.get("error"), InputError):
        cause, place, job = inner.cause, place + inner.place, inner.job
    elif fault["type"] in _CAUSES:
        cause = _CAUSES[fault["type"]].format(**context)
        if isinstance(fault["input"], str | int | float) and fault["type"] != "extra_forbidden":
            cause += f", not {fault['input']!r:.40}"
    else:
        cause = fault["msg"].removeprefix("Value error, ")
    return InputError(cause, place, job=job or _job_at(place, fields))


def _job_at(place: Place, fields: object) -> str:
    match place, fields:
        case ("jobs", int(index), *_), {"jobs": Sequence() as jobs} if isinstance(jobs[index], Mapping):
            return f"{jobs[index].get('id', '')!s:.60}"
    return ""
