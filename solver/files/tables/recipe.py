"""The user's choices about how to read a table, and what reading it brought to light."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self

from solver.files.reading.dates import DateOrder
from solver.files.reading.numbers import DecimalMark
from solver.files.tables.layout import SetAside, Table
from solver.files.tables.sheet import cell_text
from solver.model.text import folded
from solver.model.units import TimeUnit

#: What settles a question. The window points to its control, and a command names its flag.
Setting = Literal[
    "columns",
    "filters",
    "decimal",
    "date_order",
    "machine",
    "skip_bad",
    "unreadable",
    "too_many",
    "changeovers",
    "nothing",
]

_QUOTED = re.compile(r"""^['"].*?(?= is )|'[^']*'|"[^"]*"|#\S+|\d[\d.,]*""")


class Filter(NamedTuple):
    """Keeps the rows that have one of the values in a column or, with `exclude`, those that have none."""

    column: int
    values: frozenset[str]
    exclude: bool = False


@dataclass(frozen=True)
class Recipe:
    """What is None is worked out from the table."""

    columns: Mapping[str, int] = field(default_factory=dict)  # by field
    filters: tuple[Filter, ...] = ()
    unit: TimeUnit | None = None  # of numbers whose header names none
    units: Mapping[str, TimeUnit] = field(default_factory=dict)  # by field, whatever the header says
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    minutes_seconds: bool | None = None  # how to read 2:30
    swap_dates: bool | None = None  # whether a spreadsheet has swapped day and month in the date cells
    hidden_rows: bool | None = None  # whether to read those of a job list
    shared_times: bool | None = None  # whether rows share a time whose cell is merged over them
    stray_quote: bool | None = None  # whether to read a last row whose quotation mark is never closed
    skip_bad: bool = False
    checked: tuple[str, ...] = ()  # the texts of the checks that the user has answered

    def without(self, label: str, *fields: str) -> "Option":
        """The option not to read these fields."""
        flags = " ".join(f"--column {field}=" for field in fields if field in self.columns)
        return Option(label, flags, {"columns": {name: at for name, at in self.columns.items() if name not in fields}})

    def answered(self, doubt: "Check | Question", option: "Option") -> Self:
        return replace(self, **option.changes, checked=(*self.checked, doubt.text))


class Fault(NamedTuple):
    row: int  # its number in the file
    column: str
    cause: str

    def __str__(self) -> str:
        return f"row {self.row}" + (f', column "{self.column}"' if self.column else "") + f": {self.cause}"


class Option(NamedTuple):
    """One way to settle a question or a check."""

    label: str  # of its button, or empty for a way that only a command has
    flag: str = ""  # that does the same on the command line, such as `--unit days`
    changes: Mapping[str, Any] = MappingProxyType({})  # by field of the recipe


class Question(NamedTuple):
    """What stands in the way of an import, where no answer can be proposed."""

    setting: Setting
    text: str
    options: tuple[Option, ...] = ()


class Check(NamedTuple):
    """A doubt that has a proposed answer. It holds an import up until the user takes that or another."""

    text: str
    options: tuple[Option, ...]  # the first is the proposed one


@dataclass
class Findings:
    """Nothing may be imported while there is a question, or an open check."""

    readings: dict[str, str] = field(default_factory=dict)  # by field, how its column was read
    notes: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def ask(self, setting: Setting, text: str, *options: Option) -> None:
        if (question := Question(setting, text, options)) not in self.questions:
            self.questions.append(question)

    def check(self, text: str, *options: Option) -> None:
        """Without options, only the file can be mended, and the user may go on with it as it is."""
        if all(text != check.text for check in self.checks):
            self.checks.append(Check(text, options or (Option("Go on as it is"),)))

    def open_checks(self, recipe: Recipe) -> list[Check]:
        return [check for check in self.checks if check.text not in recipe.checked]

    @property
    def bad_rows(self) -> set[int]:
        return {fault.row for fault in self.faults}

    def settle_faults(self, skip_bad: bool) -> None:
        self.faults = sorted(dict.fromkeys(self.faults), key=lambda fault: fault.row)
        if self.faults and not skip_bad:
            self.ask("skip_bad", f"{counted(len(self.bad_rows), 'row')} cannot be read.")

    def causes(self) -> list[str]:
        """The faults, in a line for each cause."""
        return by_cause(self.faults)

    def left_out(self) -> list[str]:
        """A sentence for each reason why rows are no data."""
        rows = defaultdict(list)
        for entry in sorted(self.set_aside):
            rows[entry.reason].append(entry.row)
        return [f"Left out as {reason}: {row_list(numbers)}." for reason, numbers in rows.items()]


def by_cause(faults: Iterable[Fault]) -> list[str]:
    """Faults in one column that differ only in what they quote have one cause."""
    groups = defaultdict(list)
    for fault in faults:
        groups[fault.column, _QUOTED.sub("", fault.cause)].append(fault)
    lines = []
    for first, *others in groups.values():
        line = str(first)
        if others:
            line = row_list([fault.row for fault in (first, *others)]) + line.removeprefix(f"row {first.row}")
        quoted = (found[0] for fault in (first, *others) if (found := _QUOTED.search(fault.cause)))
        rest = list(dict.fromkeys(quoted))[1:]
        lines.append(line + (f"; likewise {some_of(rest, 3)}" if rest else ""))
    return lines


def kept_rows(table: Table, filters: Iterable[Filter]) -> list[int]:
    """Indices into the table's rows. Case and accents play no part."""
    kept = list(range(len(table.rows)))
    for column, values, exclude in filters:
        cells, wanted = table.column(column), {folded(value).strip() for value in values}
        passes = {cell: (folded(cell_text(cell)) in wanted) != exclude for cell in set(cells)}
        kept = [index for index in kept if passes[cells[index]]]
    return kept


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(items: Iterable[object], most: int = 8) -> str:
    listed = [f"{item!s:.60}" for item in items]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def row_list(numbers: list[int]) -> str:
    if len(numbers) > 4:
        return f"{len(numbers):,} rows ({some_of(numbers, 5)})"
    return f"row{'s' * (len(numbers) > 1)} {some_of(numbers)}"
