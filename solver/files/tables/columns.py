"""Reading whole columns into values, and noting what is bad or unclear in them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from statistics import median
from typing import Any, TypeVar

from solver.files.reading.dates import ORDER_NAMES, orders_possible, parse_date, parse_time_of_day
from solver.files.reading.durations import parse_duration
from solver.files.reading.numbers import AmbiguousError, parse_number, with_point
from solver.files.reading.rates import per_time, split_rate
from solver.files.tables.cells import (
    LAST_SERIAL,
    UNIX_TIME,
    holds_dates,
    holds_lengths,
    is_bare,
    is_blank,
    unit_named,
    unquoted,
    usable,
)
from solver.files.tables.day_codes import coded_day, names_weeks, short_day
from solver.files.tables.doubts import FEW_MINUTES, TWO_FIELDS, swapped
from solver.files.tables.layout import SetAside, Table
from solver.files.tables.notation import Notation
from solver.files.tables.number_formats import serial_moment
from solver.files.tables.other_units import EVERY_HOUR, WEEKS, OtherUnit, WorkingWeek, other_unit_in, split_other_unit
from solver.files.tables.recipe import Fault, Findings, Option, Recipe, Setting, counted, kept_rows, row_list, some_of
from solver.files.tables.sheet import Cell, Labelled, cell_text
from solver.files.tables.sheet_checks import check_sheet
from solver.model.data import InputError
from solver.model.units import SECONDS, TimeUnit, convert

T = TypeVar("T")
Numbers = list[float | None]
Moments = list[date | float | None]

_NO_DATE = re.compile(r"0[0./: -]{5,}")
#: Nothing is worked out from these, so a spreadsheet's error in one is text like any other.
_FOR_THE_EYE = ("name", "order_name", "customer")
_COUNTED = re.compile(r"(?<=\d) (?![kK]$)[^\W\d]{1,12}\.?$")
#: Microsoft Project marks an estimate like this: `3 days?`.
_ESTIMATED = re.compile(r"(?<=[^\W\d])\?$")
_ONE_AMOUNT = re.compile(r"[\d.,]+ ?([^\W\d]+)\.?\??")
_PLAN_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\dT00:00")
#: ERP systems write a date outside these years for "none": 1900-01-01, 2999-12-31, 4712-12-31 or 9999-12-31.
_REAL_YEARS = range(1901, 2901)
_MOMENTS = ("due", "release", "order_release", "pinned_at", "start", "end")
_UNIX_ZERO = (1970, 1, 1)


class ColumnReader:
    """Each method gives a field's value for every row that the filters keep: None if it is empty or bad.

    What is bad or unclear goes into `findings`, so that all of it can be shown at once.
    """

    def __init__(
        self, table: Table, recipe: Recipe, bare_unit: TimeUnit, numeric: Iterable[str], *, counts_rows: bool = True
    ) -> None:
        self.table, self.recipe, self.bare_unit = table, recipe, bare_unit
        self.findings = Findings(notes=list(table.sheet.notes), set_aside=list(table.set_aside))
        self.kept = kept_rows(table, recipe.filters)
        self.unclear: set[int] = set()  # the rows, by number, that wait for an answer
        self.today = date.today()  # tells the year of a week's number
        self._numeric = [field for field in numeric if field in recipe.columns]
        self._notation = Notation(table, recipe, self.findings, self._numeric)
        if counts_rows:
            self._note_filters()
        self._check_surplus_cells()
        if table.sheet.hidden_rows and recipe.hidden_rows is None:
            hidden = f"{len(table.sheet.hidden_rows):,}"
            self.findings.notes.append(f"Rows that the sheet hides or filters out are read too: {hidden}.")
        check_sheet(table, recipe, self.findings)
        if recipe.stray_quote is False and (row := table.sheet.unclosed_quote) and row in table.numbers:
            self.set_aside({row: "cut off, with a quotation mark that is never closed"})

    @property
    def row_numbers(self) -> list[int]:
        return [self.table.numbers[index] for index in self.kept]

    def header(self, field: str) -> str:
        return self.table.header(self.recipe.columns.get(field))

    def cells(self, field: str) -> list[Cell]:
        if field not in self.recipe.columns:
            return [""] * len(self.kept)
        column = self.table.column(self.recipe.columns[field])
        return [column[index] for index in self.kept]

    def set_aside(self, reasons: dict[int, str]) -> None:
        """Leave out rows, given by their number in the file."""
        if not reasons:
            return
        self.findings.set_aside += [SetAside(*entry) for entry in reasons.items()]
        self.findings.faults = [fault for fault in self.findings.faults if fault.row not in reasons]
        self.kept = [index for index in self.kept if self.table.numbers[index] not in reasons]

    def fault(self, row: int, field: str, cause: str) -> None:
        self.findings.faults.append(Fault(row, self.header(field), cause))

    @contextmanager
    def unless_unreadable(self) -> Iterator[list[str]]:
        """Take bad and unclear cells as empty. The list that this gives then says what was wrong with them."""
        findings, unclear, causes = self.findings, self.unclear, list[str]()
        self.findings, self.unclear = Findings(findings.readings), set()
        yield causes
        causes += [*self.findings.causes(), *(question.text.rstrip(".") for question in self.findings.questions)]
        self.findings, self.unclear = findings, unclear

    def texts(self, field: str) -> list[str | None]:
        self._say(field, "text")
        if field in _FOR_THE_EYE:
            return [cell_text(cell) or None for cell in self.cells(field)]
        return self.read(field, cell_text, blank=lambda cell: cell == "", unquote=False)

    def numbers(self, field: str, *, labelled: bool = False) -> Numbers:
        mark = self._notation.mark(field)
        self._say(field, "numbers", self._notation.mark_said(field))

        def number(cell: Cell) -> float:
            if isinstance(cell, float):
                return float(cell)
            return parse_number(_COUNTED.sub("", cell_text(cell)) if labelled else cell_text(cell), mark)

        return self.read(field, number)

    def counts(self, field: str) -> Numbers:
        """Numbers that may be followed by what they count, as in `500 kg`."""
        return self.numbers(field, labelled=True)

    def shares(self, field: str) -> Numbers:
        """From 0 to 1. Plain numbers are percentages, unless none is above 1."""
        mark = self._notation.mark(field)
        values = self.read(field, lambda cell: parse_number(cell_text(cell).removesuffix("%"), mark))
        signed = [isinstance(cell, str) and cell.endswith("%") for cell in self.cells(field)]
        whole = 100 if any(value and value > 1 for value in values) else 1
        self._say(field, "a percentage" if whole == 100 or any(signed) else "a share, with 1 for all")
        return [value and value / (100 if sign else whole) for value, sign in zip(values, signed, strict=True)]

    def rates(self, field: str, per: TimeUnit, to: TimeUnit) -> Numbers:
        """So much for each `to`. A number is for each `per`, unless its text or its format says otherwise."""
        mark, units = self._notation.mark(field), set()

        def rate(cell: Cell) -> float:
            if isinstance(cell, float):
                written = per_time(cell.unit) if isinstance(cell, Labelled) else None
                number, own = float(cell), written.unit if written else None
            else:
                text, own = split_rate(cell_text(cell))
                number = parse_number(text, mark)
            units.add(own or per)
            return number * convert(1, to, own or per)

        values = self.read(field, rate)
        self._say(field, "so much for each " + " or ".join(sorted(unit.removesuffix("s") for unit in units or [per])))
        return values

    def unit_column(self, field: str) -> str | None:
        """The field that gives each row's unit: its own, or else the table's, if its header names none."""
        columns = self.recipe.columns
        if field not in columns or field in self.recipe.units:
            return None
        has_own = self.table.units[columns[field]] or self.other_unit(field) or field in ("wait", "move")
        shared = () if has_own else ("duration_unit", "run_time_unit", "setup_unit")
        return next((name for name in (f"{field}_unit", *shared) if name in columns), None)

    def unit_is_assumed(self, field: str) -> bool:
        """Whether the field has plain numbers, of which neither the table nor the user has given the unit."""
        if field not in self.recipe.columns or self.recipe.unit or field in self.recipe.units:
            return False
        if self.table.units[self.recipe.columns[field]] or self.unit_column(field) or self.other_unit(field):
            return False
        plain = (cell for cell in set(self.cells(field)) if not (isinstance(cell, Labelled) and per_time(cell.unit)))
        return any(is_bare(cell) and cell_text(cell).strip("0.,") for cell in plain)

    def usual_plain_unit(self, field: str) -> TimeUnit:
        """The unit to propose. A list in which most jobs take a few minutes and a half is more likely in hours."""
        with self.unless_unreadable():
            numbers = [number for number in self.numbers(field) if number]
        is_small = bool(numbers) and median(numbers) < FEW_MINUTES and not all(map(float.is_integer, numbers))
        return "hours" if is_small else "minutes"

    def ask_unit(self, fields: Sequence[str], consequence: str = "", *, by_field: bool = False) -> None:
        """For those `fields` whose plain numbers have no unit. `bare_unit` is the proposed one.

        Where units can be given `by_field`, days are, which makes them working days and not the plan's unit.
        """
        if not (unknown := [field for field in fields if self.unit_is_assumed(field)]):
            return
        options = {
            unit: Option(unit.capitalize(), f"--unit {unit}", {"unit": unit}) for unit in (self.bare_unit, *SECONDS)
        }
        if by_field:
            flags = " ".join(f"--unit-of {field}=days" for field in unknown)
            options["days"] = Option(
                "Working days", flags, {"units": {**self.recipe.units, **dict.fromkeys(unknown, "days")}}
            )
        headers = " and ".join(dict.fromkeys(f'"{self.header(field)}"' for field in unknown))
        apart = [Option("", f"--unit-of {unknown[0]}=UNIT")] * (by_field and len(unknown) > 1)
        self.findings.check(
            f"In which unit are the plain numbers in {headers}? {consequence}".strip(), *options.values(), *apart
        )

    def unit_of(self, field: str) -> TimeUnit:
        named = self.table.units[self.recipe.columns[field]] if field in self.recipe.columns else None
        return self.recipe.units.get(field) or named or self.bare_unit

    def other_unit(self, field: str) -> OtherUnit | None:
        """That the header names, if nothing else gives the column's unit. A date's header may name a week too."""
        columns = self.recipe.columns
        if field not in columns or field in (*self.recipe.units, *_MOMENTS) or f"{field}_unit" in columns:
            return None
        return None if self.table.units[columns[field]] else other_unit_in(self.header(field))

    def durations(
        self, field: str, to: TimeUnit, *, of: Sequence[float | None] = (), week: WorkingWeek = EVERY_HOUR
    ) -> Numbers:
        """A column `<field>_unit` may give each row's unit. A percentage is a share `of` another value."""
        cells, unit = self.cells(field), self.unit_of(field)
        length, of_header = self._length_reader(field, unit, to), self.other_unit(field)
        mark = self._notation.mark(field)

        def share_or_length(cell: Cell) -> float:
            if of and isinstance(cell, str) and cell.endswith("%"):
                return parse_number(cell[:-1], mark) / 100
            text, other = split_other_unit(cell) if isinstance(cell, str) else ("", None)
            if not (other := other or (of_header if is_bare(cell) else None)):
                return length(cell)
            number = cell if isinstance(cell, float) else parse_number(text, mark)
            return convert(number * (week.days * week.day if other == WEEKS else other.size), other.unit, to)

        values = self._in_row_units(field, self.read(field, share_or_length))
        for index, (cell, value) in enumerate(zip(cells, values, strict=True) if of else ()):
            if value and cell_text(cell).endswith("%"):
                values[index] = value * (of[index] or 0)
        self._say_lengths(field, cells, of_header.name if of_header else self._unit_said(field))
        if week.day == 1 or of_header or field not in self.recipe.columns:
            return values
        units = self.read(by_row, self._unit) if (by_row := self.unit_column(field)) else [None] * len(cells)
        in_days = [_counts_days(cell, own or unit) for cell, own in zip(cells, units, strict=True)]
        self.findings.readings[field] += f", with {24 * week.day:g} working hours to a day" * any(in_days)
        return [value * week.day if value and days else value for value, days in zip(values, in_days, strict=True)]

    def _in_row_units(self, field: str, values: list[T]) -> list[T]:
        if (unit_field := self.unit_column(field)) is None:
            return values
        unit, converted = self.unit_of(field), list[Any](values)
        by_unit = self.recipe.minutes_seconds is None and not self._notation.minutes_seconds(field)
        for index, (cell, own) in enumerate(zip(self.cells(field), self.read(unit_field, self._unit), strict=True)):
            if own and isinstance(value := values[index], float):
                if is_bare(cell):
                    converted[index] = convert(value, own, unit)
                elif by_unit and own == "minutes" and TWO_FIELDS.fullmatch(cell_text(cell)):
                    converted[index] = value / 60
        return converted

    def _unit_said(self, field: str) -> str:
        unit_field = self.unit_column(field)
        return f'in the unit of "{self.header(unit_field)}"' if unit_field else self.unit_of(field)

    def moments(self, field: str, to: TimeUnit | None = None) -> Moments:
        """Dates, with the time of day from a column `<field>_time`. Given `to`, a number is a working time."""
        cells = self.cells(field)
        distinct = {cell for cell in cells if not is_blank(cell)}
        order, counts_days = self._notation.order(field), self._notation.counts_days(field, distinct)
        length = self._length_reader(field, self.unit_of(field), to) if to else None
        swaps = self._notation.swaps_dates(field)
        column, epoch = self.recipe.columns.get(field), self.table.sheet.epoch
        in_weeks = bool(to) and names_weeks(self.header(field))
        orders = [order] if order else ORDER_NAMES if distinct and not self._has_unit(field) else ()
        in_figures = next((each for each in orders if all(short_day(cell, each) for cell in distinct)), None)
        if in_figures and not order:
            self._check_short_days(field, distinct)
        # Among dates, a 0 is a date that was never filled in, unless the header allows for working times.
        zero_is_none = column is not None and not self.table.units[column] and holds_dates(self.table.sample(column))

        def moment(cell: Cell) -> date | float | None:
            if isinstance(cell, date):
                is_none = cell.year not in _REAL_YEARS or (to and cell.timetuple()[:3] == _UNIX_ZERO)
                return None if is_none else cell
            text = cell_text(cell)
            if zero_is_none and text in ("0", "0:00:00", "00:00:00", "00/01/1900", "1/0/1900", "00.01.1900"):
                return None
            if to and (day := coded_day(text, self.today, in_weeks, ending=field == "due")):
                return day
            if in_figures:
                return short_day(cell, in_figures)
            if counts_days and is_bare(cell):
                days = cell if isinstance(cell, float) else parse_number(text, self._notation.mark(field) or "point")
                if days >= LAST_SERIAL:
                    return None
                return serial_moment(days, epoch).date() if days.is_integer() else serial_moment(days, epoch)
            if (_NO_DATE.fullmatch(text) and not holds_lengths([cell])) or text == "00000000":
                return None
            if not length and UNIX_TIME.fullmatch(text):
                return datetime.fromtimestamp(int(text[:10]), UTC)
            try:
                return moment(parse_date(text, order))
            except AmbiguousError:
                raise _UnclearDateError from None
            except InputError:
                if not length or not holds_lengths([cell]) or (isinstance(cell, str) and cell.count(".") > 1):
                    raise
            return length(cell)

        values = self.read(field, lambda cell: moment(swapped(cell) if swaps and isinstance(cell, date) else cell))
        values = self._in_row_units(field, values) if to else values
        # Databases add 00:00:00 to every day, and an order due on a day is not due as it dawns.
        if field == "due" or all(each.time() == time.min for each in values if isinstance(each, datetime)):
            values = [_day_if_midnight(value, cell) for value, cell in zip(values, cells, strict=True)]
        if any(isinstance(value, float) for value in values):
            self._say_lengths(field, cells, f"{self._unit_said(field)} of work from the plan's start")
        if any(isinstance(value, date) for value in values):
            figures = order and any(isinstance(cell, str) and orders_possible(cell) for cell in distinct)
            how = "a spreadsheet's day numbers" if counts_days else ORDER_NAMES[order] if order and figures else ""
            self._say(
                field, "the weeks of those numbers" if in_weeks else "dates", how, self.findings.readings.get(field, "")
            )
        if f"{field}_time" not in self.recipe.columns:
            return values
        return [at_time(value, since) for value, since in zip(values, self.times_of_day(f"{field}_time"), strict=True)]

    def _has_unit(self, field: str) -> bool:
        return field in self.recipe.units or bool(self.table.units[self.recipe.columns[field]])

    def _check_short_days(self, field: str, cells: set[Cell]) -> None:
        """Propose the order that puts the dates nearest to today."""
        text, orders = min(map(cell_text, cells)), [o for o in ORDER_NAMES if all(short_day(c, o) for c in cells)]
        days = sorted((abs(day - self.today), day, order) for order in orders if (day := short_day(text, order)))
        options = (Option(f"{d:%d %B %Y}", f"--date-order {order}", {"date_order": order}) for _, d, order in days)
        self.findings.check(f'Which date is {text} in "{self.header(field)}"?', *options)

    def times_of_day(self, field: str) -> list[timedelta | None]:
        def since_midnight(cell: Cell) -> timedelta:
            if isinstance(cell, datetime):
                return cell - cell.replace(hour=0, minute=0, second=0, microsecond=0)
            if isinstance(cell, float) and 0 <= cell <= 1:
                return timedelta(seconds=round(cell * 86400))
            return parse_time_of_day(cell_text(cell))

        self._say(field, "times of day")
        return self.read(field, since_midnight)

    def read(
        self,
        field: str,
        parse: Callable[[Cell], T | None],
        blank: Callable[[Cell], bool] = is_blank,
        *,
        unquote: bool = True,
    ) -> list[T | None]:
        """Each different cell is parsed once: a long export repeats few values."""
        if field not in self.recipe.columns:
            return [None] * len(self.kept)
        cells = self.cells(field)
        values: dict[Cell, T | None] = {}
        errors: dict[Cell, Exception] = {}
        for cell in set(cells):
            try:
                plain = unquoted(cell) if unquote else cell
                values[cell] = None if blank(plain) else _finite(parse(usable(plain)), cell)
            except (InputError, AmbiguousError, OverflowError) as error:
                values[cell], errors[cell] = None, error.with_traceback(None)
        asked = False
        for row, cell in zip(self.row_numbers, cells, strict=True) if errors else ():
            if isinstance(problem := errors.get(cell), AmbiguousError):
                self.unclear.add(row)
                if not asked:
                    asked = True
                    self._ask(field, row, cell, "date_order" if isinstance(problem, _UnclearDateError) else "decimal")
            elif problem:
                self.fault(row, field, str(problem) if isinstance(problem, InputError) else _out_of_range(cell))
        return [values[cell] for cell in cells]

    def _ask(self, field: str, row: int, cell: Cell, setting: Setting) -> None:
        text = cell_text(cell)
        doubt = "could have the day or the month first"
        if setting == "decimal":
            doubt = f"could have a decimal {'comma' if ',' in text else 'point'} or a thousands separator"
        self.findings.ask(setting, f'In column "{self.header(field)}", {text!r:.40} (row {row}) {doubt}.')

    def _length_reader(self, field: str, unit: TimeUnit, to: TimeUnit) -> Callable[[Cell], float]:
        mark, short = self._notation.mark(field), self._notation.minutes_seconds(field)

        def length(cell: Cell) -> float:
            if isinstance(cell, float):
                return convert(cell, unit, to)
            if isinstance(cell, timedelta):
                return convert(cell.total_seconds(), "seconds", to)
            text = cell_text(cell)
            try:
                if is_bare(cell):
                    return convert(parse_number(text, mark), unit, to)
                plain = with_point(_ESTIMATED.sub("", text), mark)
                if is_bare(plain) and " " not in plain:
                    return convert(parse_number(plain, "point"), unit, to)
                return parse_duration(plain, to, minutes_seconds=short)
            except InputError:
                raise InputError(f"{text!r:.40} is not a duration like 90, 1:30 or 1.5 h") from None

        return length

    @staticmethod
    def _unit(cell: Cell) -> TimeUnit:
        if unit := unit_named(cell):
            return unit
        raise InputError(f"{cell_text(cell)!r:.40} is not a unit of time like MIN or H")

    def _say(self, field: str, *parts: str) -> None:
        if field in self.recipe.columns:
            self.findings.readings[field] = ", ".join(filter(None, parts))

    def _say_lengths(self, field: str, cells: list[Cell], unit: str) -> None:
        distinct = dict.fromkeys(cells)
        clock = next((cell for cell in distinct if isinstance(cell, str) and TWO_FIELDS.fullmatch(cell)), None)
        short = clock and self._notation.minutes_seconds(field)
        how = f"{clock} as {'minutes:seconds' if short else 'hours:minutes'}" if clock else ""
        bare = unit if any(map(is_bare, distinct)) else ""
        self._say(field, bare, how or ("" if bare else "durations as written"), self._notation.mark_said(field))

    def _note_filters(self) -> None:
        total = len(self.table.rows)
        if self.kept and len(self.kept) < total:
            self.findings.notes.append(f"The filter keeps {len(self.kept):,} of {counted(total, 'row')}.")
        elif total and not self.kept:
            columns = dict.fromkeys(entry.column for entry in self.recipe.filters)
            held = (
                f'"{self.table.headers[c]}" holds {some_of(filter(None, self.table.values(c)), 20)}' for c in columns
            )
            self.findings.ask("filters", f"No row passes the filter: {'; '.join(held)}.")

    def _check_surplus_cells(self) -> None:
        """In a text file, a separator inside a cell without quotes moves all cells after it."""
        table = self.table
        if not table.header_row or not table.sheet.separator:
            return
        numeric = {self.recipe.columns[field]: field for field in self._numeric}
        long = [index for index in self.kept if len(table.rows[index]) > table.named]
        for index in long if table.sheet.separator == "," and self.recipe.decimal != "point" else ():
            row = [cell_text(cell) for cell in table.rows[index]]
            for column, field in numeric.items():
                if re.fullmatch(r"\d+,\d+(\.\d+)?", joined := ",".join(row[column : column + 2])):
                    cause = f"has too many cells, so {joined} may be one number; if not, set the decimal mark to point"
                    self.fault(table.numbers[index], field, cause)
                    break
        if long:
            rows = row_list([table.numbers[index] for index in long])
            self.findings.notes.append(
                f"There are more cells than column names in {rows}; check that none has slipped."
            )


class _UnclearDateError(AmbiguousError):
    pass


def at_time(day: date | float | None, since_midnight: timedelta | None) -> date | float | None:
    if not isinstance(day, date) or since_midnight is None or day.year == date.max.year:
        return day
    return datetime.combine(day, time.min) + since_midnight


def _finite(value: T, cell: Cell) -> T:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(_out_of_range(cell))
    return value


def _out_of_range(cell: Cell) -> str:
    return f"{cell_text(cell)!r:.40} is out of range"


def _day_if_midnight(value: date | float | None, cell: Cell) -> date | float | None:
    """A plan's own spelling of midnight means just that."""
    if isinstance(value, datetime) and value.time() == time.min and not _PLAN_MIDNIGHT.fullmatch(str(cell)):
        return value.date()
    return value


def _counts_days(cell: Cell, unit: TimeUnit) -> bool:
    """`2 days` are working days, but `1 d 02:30:00` is a time on the clock."""
    if is_bare(cell):
        return unit == "days"
    found = _ONE_AMOUNT.fullmatch(cell) if isinstance(cell, str) else None
    return found is not None and unit_named(found[1]) == "days"
