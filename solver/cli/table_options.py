"""What `import` and `fit` share: the flags that say how to read a table, and the report on how it was read."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Protocol, TypeVar

import typer

from solver.cli.console import warn
from solver.files.reading.command_times import command_date
from solver.files.reading.dates import DateOrder as Order
from solver.files.reading.durations import UNIT_NAMED
from solver.model.calendar import moment_text, parse_moment
from solver.model.data import InputError
from solver.model.units import TimeUnit

if TYPE_CHECKING:
    from solver.files.tables.headers import Vocabulary
    from solver.files.tables.layout import Table
    from solver.files.tables.recipe import Filter, Findings, Recipe
    from solver.files.tables.sheet import Sheet

R = TypeVar("R", bound="Recipe")
T = TypeVar("T", bound="Result")


class Result(Protocol):
    @property
    def findings(self) -> "Findings": ...


Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan here.")]
SheetName = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="By default the likeliest.")]
HeaderRow = Annotated[int | None, typer.Option(min=0, metavar="N", help="The row with the column names; 0 for none.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="FIELD=HEADER", help="Read a field from this column; FIELD= leaves it out."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=VALUE", help="Keep these rows, or with != leave them out. May be repeated."),
]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Of bare numbers: seconds, minutes, hours or days.")]
Decimal = Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark, for numbers like 1,234.")]
DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="For dates like 03/04/2026.")]
Colon = Annotated[Literal["h:mm", "mm:ss"] | None, typer.Option(help="How to read a duration like 2:30.")]
DateCells = Annotated[
    Literal["keep", "swap"] | None, typer.Option(help="Swap day and month in date cells, where a spreadsheet has.")
]
StrayQuote = Annotated[
    Literal["keep", "skip"] | None, typer.Option(help="A last row with a quotation mark that is never closed.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of a text file whose accents come out wrong, like cp1250.")
]
SkipBad = Annotated[bool, typer.Option("--skip-bad", help="Leave out the rows that cannot be read, and list them.")]
AcceptGuesses = Annotated[bool, typer.Option("--accept-guesses", help="Take the proposed answer to every doubt.")]
Force = Annotated[bool, typer.Option("--force", help="Let -o overwrite a plan that is issued or has a history.")]

_REMEDIES = {
    "columns": "Name it with --column FIELD=HEADER.",
    "filters": "Choose rows with --where HEADER=VALUE.",
    "decimal": "Settle it with --decimal point or --decimal comma.",
    "date_order": "Settle it with --date-order dmy, mdy or ymd.",
    "machine": "Name the machine with --machine NAME, and choose its rows with --where HEADER=VALUE.",
    "skip_bad": "Mend them, or leave them out with --skip-bad.",
    "unreadable": "If a column is the wrong one, name another with --column FIELD=HEADER, or none with FIELD=.",
    "too_many": "Choose rows with --where HEADER=VALUE.",
    "changeovers": "",
    "nothing": "",
}


def unit_named(text: str | None) -> TimeUnit | None:
    if text is not None and text.lower() not in UNIT_NAMED:
        raise InputError(f"must be seconds, minutes, hours or days, not {text!r:.40}", ("--unit",))
    return None if text is None else UNIT_NAMED[text.lower()]


def with_notation(
    guess: R, decimal: Decimal, order: DateOrder, date_cells: DateCells, colon: Colon, stray_quote: StrayQuote
) -> R:
    return replace(
        guess,
        decimal=decimal or guess.decimal,
        date_order=order or guess.date_order,
        swap_dates=date_cells == "swap" if date_cells else None,
        stray_quote=stray_quote == "keep" if stray_quote else None,
        minutes_seconds=colon == "mm:ss" if colon else guess.minutes_seconds,
    )


def moment(text: str | None, flag: str, order: Order | None) -> str | None:
    if text == "now":
        return moment_text(datetime.now().astimezone().replace(second=0, microsecond=0))
    if text is None:
        return None
    moment = command_date(text, flag, order)
    if not 1971 <= parse_moment(moment).year <= 2900:
        raise InputError("must lie between the years 1971 and 2900", (flag,))
    return moment


def open_sheets(path: Path, encoding: str | None, early: "Callable[[Sheet], None] | None" = None) -> "list[Sheet]":
    """`early` is shown the first rows of a long table while the rest is being read, so that it can refuse them."""
    from solver.files.tables.reader import read_sheets
    from solver.files.tables.sheet import completed

    return completed(read_sheets(path, encoding), early)


def table_in(
    sheets: "Sequence[Sheet]",
    vocabulary: "Vocabulary",
    needed: Iterable[str],
    sheet: str | None,
    header_row: int | None,
) -> "Table":
    from solver.files.tables.layout import best_sheet, sheet_named, table_of

    chosen = best_sheet(sheets, vocabulary, needed) if sheet is None else sheet_named(sheets, sheet)
    if sheet is None and len(sheets) > 1:
        others = ", ".join(f'"{other.name}"' for other in sheets if other is not chosen)
        warn(f'Reading the sheet "{chosen.name}". --sheet chooses another: {others}.')
    return table_of(chosen, vocabulary, header_row)


def given_columns(
    table: "Table", choices: Sequence[str] | None, fields: Iterable[str], second_parts: Mapping[str, str]
) -> dict[str, int | None]:
    """`FIELD=A+B`, or the field given twice, puts B into the field that `second_parts` pairs with it."""
    given: dict[str, int | None] = {}
    for choice in choices or ():
        field, equals, header = choice.partition("=")
        field = field.strip().lower().replace("-", "_").removeprefix("own_")
        if not equals or field not in fields:
            raise InputError(f"{choice!r:.60} must be FIELD=HEADER, with one of {', '.join(fields)}", ("--column",))
        paired = field in second_parts and "+" in header and table.find(header) is None
        for part in header.split("+", 1) if paired else [header]:
            target = second_parts.get(field, field) if field in given else field
            given[target] = column_named(table, part, "--column") if part.strip() else None
    return given


def given_filters(table: "Table", conditions: Sequence[str] | None) -> tuple["Filter", ...]:
    """Values for one column are alternatives; a row must pass for every column."""
    from solver.files.tables.recipe import Filter

    values = defaultdict(set)
    for condition in conditions or ():
        header, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"{condition!r:.60} must be HEADER=VALUE or HEADER!=VALUE", ("--where",))
        values[column_named(table, header.removesuffix("!"), "--where"), header.endswith("!")].add(value)
    return tuple(Filter(column, frozenset(texts), exclude) for (column, exclude), texts in values.items())


def column_named(table: "Table", header: str, flag: str) -> int:
    if (column := table.find(header.strip())) is None:
        listed = ", ".join(table.quoted(table.used))
        raise InputError(f'there is no column "{header}"; the table has {listed}', (flag,))
    return column


def settled(recipe: R, read: Callable[[R], T], accept_guesses: bool) -> tuple[R, T]:
    """Read a table. To `accept_guesses` is to take the proposed answer to one check after another."""
    result = read(recipe)
    while accept_guesses and (checks := result.findings.open_checks(recipe)):
        checks.sort(key=lambda check: "unit" not in check.options[0].changes)  # or another would be proposed by then
        proposed = checks[0].options[0]
        warn(f"Check: {checks[0].text} Guessed: {proposed.label}{f' ({proposed.flag})' * bool(proposed.flag)}.")
        recipe = recipe.answered(checks[0], proposed)
        result = read(recipe) if proposed.changes else result
    return recipe, result


def report(table: "Table", recipe: "Recipe", findings: "Findings", carried: Sequence[int] = ()) -> None:
    """Say how the table was read, or raise one error with every open question and the flags that answer it."""
    blocks, checks = [], findings.open_checks(recipe)
    for setting, text, offered in findings.questions:
        lines = [f"{text} {_REMEDIES[setting]}".rstrip(), *(f"  {each.flag}" for each in offered)]
        blocks.append(lines + [f"  {fault}" for fault in findings.causes() if setting in ("skip_bad", "unreadable")])
    for text, (proposed, *others) in checks:
        lines = [f"  {proposed.flag or '--accept-guesses'}  ({proposed.label}: proposed)"]
        blocks.append([text, *lines, *(f"  {o.flag}" + f"  ({o.label})" * bool(o.label) for o in others if o.flag)])
    if blocks:
        opening = [f"{len(blocks)} questions are open."] * (len(blocks) > 1)
        closing = ["--accept-guesses takes every proposed answer."] * bool(checks)
        message = "\n".join([*opening, *(line for block in blocks for line in block), *closing])
        raise InputError((f'sheet "{table.sheet.name}": ' if table.sheet.name else "") + message)
    columns = recipe.columns
    for field, column in sorted(columns.items(), key=lambda entry: entry[1]):
        reading = findings.readings.get(field)
        warn(f'Column "{table.headers[column]}" is read as {field}{f": {reading}" * bool(reading)}.')
    if unused := table.quoted(column for column in table.used if column not in {*columns.values(), *carried}):
        warn(f"Not used: {', '.join(unused)}.")
    for message in (*findings.left_out(), *(f"Skipped {fault}." for fault in findings.causes()), *findings.notes):
        warn(message)
