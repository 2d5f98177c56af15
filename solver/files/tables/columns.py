"""Reading whole columns, since one cell often shows how its neighbours are meant."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import TypeVar

from solver.files.tables.layout import SetAside, Table
from solver.files.tables.number_formats import serial_moment
from solver.files.tables.recipe import Fault, Findings, Recipe, Setting, counted, kept_rows, row_list, some_of
from solver.files.tables.sheet import UNCALCULATED, Cell, cell_text
from solver.files.tables.sheet_checks import check_sheet
from solver.model.data import InputError
from solver.model.units import TimeUnit, convert
from solver.reading.dates import ORDER_NAMES, DateOrder, orders_possible, parse_date, parse_time_of_day
from solver.reading.durations import UNIT_NAMED, parse_duration
from solver.reading.numbers import AmbiguousError, DecimalMark, marks_shown, parse_number, with_point
from solver.reading.text import folded

T = TypeVar("T")

_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "nat", "null", "none", "\\n", "false", "tbd"}
_NO_DATE = re.compile(r"0[0./: -]{5,}")
_ERROR = re.compile(r"#(?:N/[AD]|NV|[A-ZÀ-Ü¡¿/0]{3,12}[!?]|#{2,})|Err:\d{3}")
_BARE = re.compile(r"[-+−']?[\d.,'’ ]+(?:[eE][-+]?\d+)?")
_TWO_FIELDS = re.compile(r"\d+:\d\d")
_UNIX_TIME = re.compile(r"1\d{9}(?:\d{3}|\.\d+)?")
_PLAN_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\dT00:00")
#: Spreadsheets count days from 1900. These are the years 2000 to 2050.
_SERIALS = (36_526, 55_153)
_LAST_SERIAL = 2_958_465  # 9999-12-31
#: ERP systems write a date outside these years for "none": 1900-01-01, 2999-12-31, 4712-12-31 or 9999-12-31.
_REAL_YEARS = range(1901, 2901)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING


def holds_dates(cells: Sequence[Cell]) -> bool:
    """Whether most of a column's sample are dates."""
    return _mostly(cells, date, lambda text: parse_date(text, None))


def holds_date_numbers(cells: Sequence[Cell]) -> bool:
    """Whether all are a spreadsheet's day numbers or Unix times, which only a header can tell from other numbers."""
    return bool(cells) and all(_is_serial(cell) or _UNIX_TIME.fullmatch(cell_text(cell)) for cell in cells)


def holds_times_of_day(cells: Sequence[Cell]) -> bool:
    return _mostly(cells, timedelta, parse_time_of_day)


def holds_lengths(cells: Sequence[Cell]) -> bool:
    """Whether most of a column's sample are numbers or durations."""
    return _mostly(cells, (float, timedelta), lambda text: parse_duration(with_point(text, None), "minutes"))


def holds_units(cells: Sequence[Cell]) -> bool:
    return bool(cells) and all(_unit_named(cell) for cell in cells)


def _mostly(cells: Sequence[Cell], kind: type | tuple[type, ...], parse: Callable[[str], object]) -> bool:
    def fits(cell: Cell) -> bool:
        try:
            return isinstance(cell, kind) or parse(cell_text(cell)) is not None
        except AmbiguousError:
            return True
        except InputError:
            return False

    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and 2 * sum(map(fits, filled)) >= len(filled)


def _unit_named(cell: Cell) -> TimeUnit | None:
    return UNIT_NAMED.get(folded(cell_text(cell)).strip(" ."))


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
        self._numeric = [field for field in numeric if field in recipe.columns]
        self._marks: dict[str, set[DecimalMark]] = {}
        if counts_rows:
            self._note_filters()
        self._check_surplus_cells()
        check_sheet(table, recipe, self.findings)

    @property
    def row_numbers(self) -> list[int]:
        return [self.table.numbers[index] for index in self.kept]

    def header(self, field: str) -> str:
        return self.table.headers[self.recipe.columns[field]] if field in self.recipe.columns else ""

    def cells(self, field: str) -> list[Cell]:
        if field not in self.recipe.columns:
            return [""] * len(self.kept)
        column = self.table.column(self.recipe.columns[field])
        return [column[index] for index in self.kept]

    def set_aside(self, reasons: dict[int, str]) -> None:
        """Leave out rows, given by their number in the file."""
        self.findings.set_aside += [SetAside(*entry) for entry in reasons.items()]
        self.findings.faults = [fault for fault in self.findings.faults if fault.row not in reasons]
        self.kept = [index for index in self.kept if self.table.numbers[index] not in reasons]

    def fault(self, row: int, field: str, cause: str) -> None:
        self.findings.faults.append(Fault(row, self.header(field), cause))

    def texts(self, field: str, *, strict: bool = True) -> list[str | None]:
        """Unless `strict`, a spreadsheet's error is text like any other."""
        self._say(field, "text")
        if strict:
            return self.read(field, cell_text, blank=lambda cell: cell == "")
        return [cell_text(cell) or None for cell in self.cells(field)]

    def numbers(self, field: str) -> list[float | None]:
        mark = self._mark(field)
        self._say(field, "numbers", self._mark_said(field))
        return self.read(field, lambda cell: cell if isinstance(cell, float) else parse_number(cell_text(cell), mark))

    def unit_of(self, field: str) -> TimeUnit:
        named = self.table.units[self.recipe.columns[field]] if field in self.recipe.columns else None
        return self.recipe.units.get(field) or named or self.bare_unit

    def durations(self, field: str, to: TimeUnit, *, of: Sequence[float | None] = ()) -> list[float | None]:
        """A column `<field>_unit` may give each row's unit. A percentage is a share `of` another value."""
        cells, unit, unit_field = self.cells(field), self.unit_of(field), f"{field}_unit"
        by_row = unit_field in self.recipe.columns and field not in self.recipe.units
        units = self.read(unit_field, self._unit) if by_row else []
        length = self._length_reader(field, unit, to)

        def share_or_length(cell: Cell) -> float:
            if of and isinstance(cell, str) and cell.endswith("%"):
                return parse_number(cell[:-1], self._mark(field)) / 100
            return length(cell)

        values = self.read(field, share_or_length)
        for index, (cell, value) in enumerate(zip(cells, values, strict=True) if of or units else ()):
            if value and of and cell_text(cell).endswith("%"):
                values[index] = value * (of[index] or 0)
            elif value and units and (own := units[index]) and _is_bare(cell):
                values[index] = convert(value, own, unit)
        self._say_lengths(field, cells, f'in the unit of "{self.header(unit_field)}"' if by_row else unit)
        return values

    def moments(self, field: str, to: TimeUnit | None = None) -> list[date | float | None]:
        """Dates, with the time of day from a column `<field>_time`. Given `to`, a number is a working time."""
        cells = self.cells(field)
        distinct = {cell for cell in cells if not is_blank(cell)}
        order, counts_days = self._order(field), self._counts_days(field, distinct)
        length = self._length_reader(field, self.unit_of(field), to) if to else None

        def moment(cell: Cell) -> date | float | None:
            if isinstance(cell, date):
                return cell if cell.year in _REAL_YEARS else None
            text = cell_text(cell)
            if counts_days and _is_bare(cell):
                days = cell if isinstance(cell, float) else parse_number(text, self._mark(field) or "point")
                if days >= _LAST_SERIAL:
                    return None
                return serial_moment(days).date() if days.is_integer() else serial_moment(days)
            if (_NO_DATE.fullmatch(text) and not holds_lengths([cell])) or text == "00000000":
                return None
            if not length and _UNIX_TIME.fullmatch(text):
                return datetime.fromtimestamp(int(text[:10]), UTC)
            try:
                return moment(parse_date(text, order))
            except AmbiguousError:
                raise _UnclearDateError from None
            except InputError:
                if not length or not holds_lengths([cell]) or (isinstance(cell, str) and cell.count(".") > 1):
                    raise
            return length(cell)

        values = self.read(field, moment)
        if not any(isinstance(cell, str) and _PLAN_MIDNIGHT.fullmatch(cell) for cell in distinct):
            values = _days_if_all_midnight(values)
        if any(isinstance(value, float) for value in values):
            self._say_lengths(field, cells, f"{self.unit_of(field)} of work from the plan's start")
        if any(isinstance(value, date) for value in values):
            figures = order and any(isinstance(cell, str) and orders_possible(cell) for cell in distinct)
            how = "a spreadsheet's day numbers" if counts_days else ORDER_NAMES[order] if order and figures else ""
            self._say(field, "dates", how, self.findings.readings.get(field, ""))
        if f"{field}_time" not in self.recipe.columns:
            return values
        return [at_time(value, since) for value, since in zip(values, self.times_of_day(f"{field}_time"), strict=True)]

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
        self, field: str, parse: Callable[[Cell], T | None], blank: Callable[[Cell], bool] = is_blank
    ) -> list[T | None]:
        """Each different cell is parsed once: a long export repeats few values."""
        if field not in self.recipe.columns:
            return [None] * len(self.kept)
        cells = self.cells(field)
        values: dict[Cell, T | None] = {}
        errors: dict[Cell, Exception] = {}
        for cell in set(cells):
            try:
                values[cell] = None if blank(cell) else _finite(parse(_usable(cell)), cell)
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
        mark, short = self._mark(field), self._minutes_seconds(field)

        def length(cell: Cell) -> float:
            if isinstance(cell, float):
                return convert(cell, unit, to)
            if isinstance(cell, timedelta):
                return convert(cell.total_seconds(), "seconds", to)
            text = cell_text(cell)
            try:
                if _is_bare(cell):
                    return convert(parse_number(text, mark), unit, to)
                plain = with_point(text, mark)
                if _is_bare(plain) and " " not in plain:
                    return convert(parse_number(plain, "point"), unit, to)
                return parse_duration(plain, to, minutes_seconds=short)
            except InputError:
                raise InputError(f"{text!r:.40} is not a duration like 90, 1:30 or 1.5 h") from None

        return length

    def _minutes_seconds(self, field: str) -> bool:
        if self.recipe.minutes_seconds is not None:
            return self.recipe.minutes_seconds
        return bool(re.search(r"(?<![:m])m+(in)?:s", self.header(field).lower()))

    @staticmethod
    def _unit(cell: Cell) -> TimeUnit:
        if unit := _unit_named(cell):
            return unit
        raise InputError(f"{cell_text(cell)!r:.40} is not a unit of time like MIN or H")

    def _whole_column(self, field: str) -> set[str]:
        """With the rows that are filtered out, since they were written by the same program."""
        cells = self.table.column(self.recipe.columns[field]) if field in self.recipe.columns else ()
        return {cell for cell in cells if isinstance(cell, str)}

    def _marks_in(self, field: str) -> set[DecimalMark]:
        if field not in self._marks:
            texts = (text for text in self._whole_column(field) if len(text) < 40)
            self._marks[field] = {mark for text in texts for mark in marks_shown(text)}
        return self._marks[field]

    def _mark(self, field: str) -> DecimalMark | None:
        if self.recipe.decimal:
            return self.recipe.decimal
        marks = self._marks_in(field) or {mark for other in self._numeric for mark in self._marks_in(other)}
        if not marks and self.table.sheet.separator in (",", " ", "\x1f"):
            # Where commas part the cells, the point is the decimal mark; only a quoted `1,234` is in doubt.
            return None if any("," in text for text in self._whole_column(field)) else "point"
        return next(iter(marks)) if len(marks) == 1 else None

    def _mark_said(self, field: str) -> str:
        commas = self._mark(field) == "comma" and any(re.search("[.,]", text) for text in self._whole_column(field))
        return "decimal comma" if commas else ""

    def _order(self, field: str) -> DateOrder | None:
        if self.recipe.date_order or field not in self.recipe.columns:
            return self.recipe.date_order
        dated = [other for other, column in self.recipe.columns.items() if holds_dates(self.table.sample(column))]
        for fields in ([field], dated):
            orders = set(ORDER_NAMES)
            # A date that opens with its year says nothing, and long logs hold little else.
            for text in {text for other in fields for text in self._whole_column(other) if not text[:4].isdigit()}:
                orders &= orders_possible(text) or orders
                if len(orders) <= 1:
                    break
            if len(orders) == 1:
                return orders.pop()
        return None

    def _counts_days(self, field: str, cells: set[Cell]) -> bool:
        """Whether the column's numbers are dates that have lost their format."""
        column = self.recipe.columns.get(field)
        if column is None or field in self.recipe.units or self.table.units[column]:
            return False
        numbers = [cell for cell in cells if _is_bare(cell) and cell_text(cell).count(".") < 2]
        return bool(numbers) and all(map(_is_serial, numbers))

    def _say(self, field: str, *parts: str) -> None:
        if field in self.recipe.columns:
            self.findings.readings[field] = ", ".join(filter(None, parts))

    def _say_lengths(self, field: str, cells: list[Cell], unit: str) -> None:
        distinct = dict.fromkeys(cells)
        clock = next((cell for cell in distinct if isinstance(cell, str) and _TWO_FIELDS.fullmatch(cell)), None)
        how = f"{clock} as {'minutes:seconds' if self._minutes_seconds(field) else 'hours:minutes'}" if clock else ""
        bare = unit if any(map(_is_bare, distinct)) else ""
        self._say(field, bare, how or ("" if bare else "durations as written"), self._mark_said(field))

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


def _is_bare(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_BARE.fullmatch(cell)))


def _is_serial(cell: Cell) -> bool:
    found = re.fullmatch(r"(\d{5}|\d{7})(?:[.,]\d+)?", cell_text(cell))
    return found is not None and (_SERIALS[0] <= int(found[1]) < _SERIALS[1] or int(found[1]) == _LAST_SERIAL)


def _usable(cell: Cell) -> Cell:
    if cell == UNCALCULATED:
        raise InputError("is a formula without its result; open the file in a spreadsheet and save it")
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        raise InputError(f"holds the spreadsheet error {cell}")
    return cell


def _finite(value: T, cell: Cell) -> T:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(_out_of_range(cell))
    return value


def _out_of_range(cell: Cell) -> str:
    return f"{cell_text(cell)!r:.40} is out of range"


def _days_if_all_midnight(values: list[date | float | None]) -> list[date | float | None]:
    """Databases add 00:00:00 to every day, and an order due on a day is not due as it dawns."""
    if any(isinstance(value, datetime) and (value.time() != time.min) for value in values):
        return values
    return [value.date() if isinstance(value, datetime) else value for value in values]
