"""The columns of the job table: how each shows a job, and how it reads what is typed into it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from gui.formats import Formats, date_entry, number, parse_number, pieces
from gui.tables.dispatch import detail_names
from solver.files.reading.machine_names import names_text, parse_names, parse_times, times_text
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.order import Order
from solver.model.problem import Problem

Fields = dict[str, Any]
Holder = TypeVar("Holder", Job, Order)

#: The columns that hold a date or a working time, and whether something ends by it.
DATED = {"due": True, "release": False, "order_release": False, "pinned_at": False}


@dataclass(frozen=True)
class Column:
    key: str
    title: str  # may name the {unit} of time, or its {symbol}
    help: str
    value: Callable[[Any, Formats], float | str | None]  # of its holder; None where that says nothing
    read: Callable[[str, Fields, Formats], Fields]  # the fields that a text changes, given its holder's others
    numeric: bool = True
    always: bool = False
    #: Whose field it is. With "either", it is the order's where the order has a value and the job has none.
    belongs_to: Literal["job", "order", "either"] = "job"

    def holder(self, job: Job, order: Order, formats: Formats) -> Job | Order:
        """The one that a job's cell shows and changes."""
        if self.belongs_to == "job" or not job.order:
            return job
        inherited = self.value(job, formats) is None and self.value(order, formats) is not None
        return order if self.belongs_to == "order" or inherited else job

    def holder_in(self, problem: Problem, job: str, formats: Formats) -> Job | Order:
        return self.holder(problem.jobs[problem.index_of[job]], problem.order_of(job), formats)

    def heading(self, formats: Formats) -> str:
        title = self.title.partition("\n(")[0] if formats.clock and self.key in DATED else self.title
        return title.format(unit=formats.unit_name, symbol=formats.symbol)

    def label(self, formats: Formats) -> str:
        return self.heading(formats).replace("\n", " ")

    def shown(self, holder: Job | Order, formats: Formats) -> str:
        value = self.value(holder, formats)
        if self.key == "machines" and isinstance(holder, Job):
            return ", ".join(holder.machines or ["any"])
        if self.key in DATED and formats.clock:
            return formats.due(value, ending=DATED[self.key])
        if self.key == "quantity" and holder.quantity:
            return pieces(holder.quantity)
        return number(value, 4 if abs(value) < 100 else 5) if isinstance(value, float) else value or ""

    def entry(self, holder: Job | Order, formats: Formats) -> str:
        """The text to edit or copy, which `read` takes back."""
        value = self.value(holder, formats)
        if self.key in DATED and (clock := formats.clock) and value is not None:
            ending = DATED[self.key]
            return date_entry(
                value if isinstance(value, str) else clock.text(float(clock.stamps(value, ending=ending)))
            )
        return number(value, 12) if isinstance(value, float) else value or ""


def _text(field: str) -> Callable[[str, Fields, Formats], Fields]:
    return lambda text, *_: {field: text}


def _number(field: str, blank: float | None) -> Callable[[str, Fields, Formats], Fields]:
    return lambda text, *_: {field: parse_number(text) if text else blank}


def _moment(field: str, blank: float | None) -> Callable[[str, Fields, Formats], Fields]:
    return lambda text, _, formats: {field: formats.parse_due(text) if text else blank}


def _read_saved(text: str, job: Fields, formats: Formats) -> Fields:
    if not text:
        return {"max_resource": 0.0}
    saved = parse_number(text[:-1]) / 100 * job["duration"] if text.endswith("%") else formats.parse_duration(text)
    rate = job["compression_rate"] or 1.0
    return {"compression_rate": rate, "max_resource": saved / rate}


def _read_price(text: str, job: Fields, formats: Formats) -> Fields:
    if not text:
        return {"resource_cost": 0.0}
    rate = job["compression_rate"] or 1.0
    return {"compression_rate": rate, "resource_cost": parse_number(text) * rate}


def _price(job: Job, formats: Formats) -> float | None:
    priced = job.compression_rate and (job.max_resource or job.resource_cost)
    return job.resource_cost / job.compression_rate if priced else None


def _read_position(text: str, job: Fields, formats: Formats) -> Fields:
    place = parse_number(text) if text else None
    return {"position": int(place) if place is not None and place.is_integer() else place}


COLUMNS = (
    Column(
        "id", "Job", "The order number, or any text that no other job has.", lambda j, _: j.id, _text("id"), False, True
    ),
    Column(
        "order",
        "Order",
        "The order that this job is an operation of. Left empty, the job is an order by itself.",
        lambda j, _: j.order or None,
        _text("order"),
        False,
    ),
    Column(
        "step",
        "Step",
        "It starts when the order's jobs with the next lower step have ended. Equal steps may run side by side.",
        lambda j, _: j.step if j.order or j.step else None,
        _number("step", 0.0),
    ),
    Column("name", "Name", "What is being made.", lambda j, _: j.name or None, _text("name"), False),
    Column(
        "duration",
        "Duration\n({symbol})",
        "On a fresh machine at normal speed. Type 90, 1:30 or 1.5 h.",
        lambda j, _: j.duration,
        lambda text, _, formats: {"duration": formats.parse_duration(text)},
        always=True,
    ),
    Column(
        "quantity",
        "Quantity",
        "The pieces to make, for the operator's sheet. The duration is for all of them, and does not follow it.",
        lambda j, _: j.quantity,
        _number("quantity", None),
        belongs_to="either",
    ),
    Column(
        "machines",
        "Can run on",
        "The machines or work centres that can run it, with ; between. Left empty, any can.",
        lambda j, _: names_text(j.machines) if j.machines else None,
        lambda text, *_: {"machines": parse_names(text) or None},
        False,
    ),
    Column(
        "durations",
        "Duration by\nmachine ({symbol})",
        "Where the machine's speed does not tell. Type Mill 4 = 55, with ; between machines.",
        lambda j, _: times_text(j.durations, lambda time: number(time, 12)) or None,
        lambda text, _, formats: {"durations": parse_times(text, formats.parse_duration)},
        False,
    ),
    Column(
        "due",
        "Due\n({symbol})",
        "The order's: a date, a date and time, or working time since the plan's start. A date alone means its end.",
        lambda j, _: j.due,
        _moment("due", None),
        always=True,
        belongs_to="order",
    ),
    Column(
        "wait",
        "Wait after\n({symbol})",
        "Time on the clock before the next step may start, for transport or cooling. Nights and weekends count.",
        lambda j, _: j.wait or None,
        lambda text, _, formats: {"wait": formats.parse_duration(text) if text else 0.0},
    ),
    Column(
        "after",
        "After\norders",
        "Other orders that must be complete before it starts, such as the parts of an assembly, with ; between.",
        lambda j, _: names_text(j.after) or None,
        lambda text, *_: {"after": parse_names(text)},
        False,
    ),
    Column(
        "saved",
        "Can be shortened\nby ({symbol})",
        "The most that a speed-up can save. Type a time, or a share such as 20%.",
        lambda j, _: j.most_saved or None,
        _read_saved,
    ),
    Column("price", "Cost of each\n{unit} saved", "What speeding this job up costs.", _price, _read_price),
    Column(
        "late_cost",
        "Late cost\nan hour",
        "For each working hour that the order is late. Left empty, the plan's own late cost holds.",
        lambda j, formats: None if j.late_cost is None else j.late_cost * formats.hour,
        lambda text, _, formats: {"late_cost": parse_number(text) / formats.hour if text else None},
        belongs_to="order",
    ),
    Column(
        "late_penalty",
        "Penalty\nif late",
        "Paid once if the order is late at all. Left empty, the plan's cost of a missed date holds.",
        lambda j, _: j.late_penalty,
        _number("late_penalty", None),
        belongs_to="order",
    ),
    Column(
        "release",
        "Not before\n({symbol})",
        "The release time: when material or drawings arrive.",
        lambda j, _: j.release or None,
        _moment("release", 0.0),
    ),
    Column(
        "family",
        "Family",
        "Jobs of one family need no changeover between them.",
        lambda j, _: j.family,
        _text("family"),
        False,
    ),
    Column(
        "setup",
        "Setup\n({symbol})",
        "The job's own setup, before its duration. It is saved, or shortened, after a job of the same family.",
        lambda j, _: j.setup,
        lambda text, _, formats: {"setup": formats.parse_duration(text) if text else None},
    ),
    Column(
        "weight",
        "Weight",
        "How much it matters to finish the order early. Left empty, it is 1.",
        lambda j, _: None if j.weight == 1 else j.weight,
        _number("weight", 1.0),
        belongs_to="order",
    ),
    Column(
        "position",
        "Pinned\nto place",
        "The place in the sequence that this job must have, from 1.",
        lambda j, _: j.position and float(j.position),
        _read_position,
    ),
    Column(
        "pinned_at",
        "Pinned to time\n({symbol})",
        "The job does not start before this time, and a search keeps it there if it can.",
        lambda j, _: j.pinned_at,
        _moment("pinned_at", None),
    ),
    Column(
        "order_name",
        "Order's\nname",
        "What the order makes. It is the same for all its jobs.",
        lambda o, _: o.name or None,
        _text("name"),
        False,
        belongs_to="order",
    ),
    Column(
        "order_release",
        "Order not before\n({symbol})",
        "No job of the order starts before this time, such as the day on which its material comes.",
        lambda o, _: o.release or None,
        _moment("release", 0.0),
        belongs_to="order",
    ),
    Column(
        "compression_rate",
        "Saved by a unit of\nresource ({symbol})",
        "The compression rate.",
        lambda j, _: j.compression_rate or None,
        _number("compression_rate", 0.0),
    ),
    Column(
        "max_resource",
        "Most\nresource",
        "How many units of resource the job can take.",
        lambda j, _: j.max_resource or None,
        _number("max_resource", 0.0),
    ),
    Column(
        "resource_cost",
        "Cost of a unit\nof resource",
        "The price of the resource.",
        lambda j, _: j.resource_cost or None,
        _number("resource_cost", 0.0),
    ),
)
COLUMN = {column.key: column for column in COLUMNS}
#: The speed-up in the model's own terms, which "can be shortened by" and its cost already say.
RESOURCE_KEYS = ("compression_rate", "max_resource", "resource_cost")

#: A job that is an order by itself shows these under its own name and release.
_OF_LISTED_ORDERS = ("order_name", "order_release")


#: Offered before any job has them.
USUAL_DETAILS = ("Part", "Customer", "Note")
_DETAIL = "detail:"


def detail_column(name: str) -> Column:
    def read(text: str, job: Fields, _: Formats) -> Fields:
        return {"details": {key: value for key, value in {**job["details"], name: text}.items() if value}}

    title = " ".join(name.split()).replace("{", "{{").replace("}", "}}")
    meaning = "For people: it is shown and printed with the job, and changes no time."
    return Column(
        _DETAIL + name, title, meaning, lambda each, _: each.details.get(name) or None, read, False, belongs_to="either"
    )


def column_of(key: str) -> Column:
    return detail_column(key.removeprefix(_DETAIL)) if key.startswith(_DETAIL) else COLUMN[key]


def used_keys(problem: Problem, formats: Formats) -> set[str]:
    """The columns worth showing unasked."""

    def is_used(column: Column) -> bool:
        orders = () if column.belongs_to == "job" else problem.orders
        jobs = () if column.key in _OF_LISTED_ORDERS else problem.jobs
        return any(column.value(each, formats) is not None for each in (*orders, *jobs))

    used = {column.key for column in COLUMNS if column.always or (column.key not in RESOURCE_KEYS and is_used(column))}
    return used | {_DETAIL + name for name in problem.worked_out(detail_names)}


def retyped(holder: Holder, texts: Mapping[str, str], formats: Formats) -> Holder:
    """The job or order with these cells typed over. An InputError's place is the key of the column at fault."""
    fields = holder.model_dump()
    # The duration first, since a share is taken of it; then the rate, since the other speed-up cells rest on it.
    for key in sorted(texts, key=lambda key: (key != "duration", key not in RESOURCE_KEYS)):
        if (text := texts[key].strip()) != column_of(key).entry(holder, formats) or (
            key in ("saved", "price") and len(texts) > 1
        ):
            try:
                fields |= column_of(key).read(text, fields, formats)
            except InputError as error:
                raise InputError(error.cause, (key,)) from None
    try:
        return type(holder).parse(fields)
    except InputError as error:
        field = str(error.place[0])
        suspects = (field, {"max_resource": "saved", "resource_cost": "price"}.get(field, ""), *texts)
        key = next(suspect for suspect in suspects if suspect in texts)
        cause = error.cause
        if field == "max_resource" and fields["max_resource"] > 0 and fields["compression_rate"] > 0:
            saved = formats.duration(fields["max_resource"] * fields["compression_rate"])
            cause = f"a job of {formats.duration(fields['duration'])} cannot be shortened by {saved}"
        raise InputError(cause, (str(key),)) from None
