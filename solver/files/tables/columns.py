"""Reading whole columns, since one cell often shows how its neighbours are meant."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, TypeVar

from solver.files.tables.doubts import TWO_FIELDS, ColonReading, colons_among_minutes, swapped, swapped_by_spreadsheet
from solver.files.tables.layout import SetAside, Table
from solver.files.tables.number_formats import serial_moment
from solver.files.tables.recipe import (
    Fault,
    Findings,
    Option,
    Recipe,
    Setting,
    by_cause,
    counted,
    kept_rows,
    row_list,
    some_of,
)
from solver.files.tables.sheet import UNCALCULATED, Cell, Labelled, cell_text
from solver.files.tables.sheet_checks import check_sheet
from solver.model.data import InputError
from solver.model.units import TimeUnit, convert
from solver.reading.dates import ORDER_NAMES, DateOrder, orders_possible, parse_date, parse_time_of_day
from solver.reading.durations import UNIT_NAMED, parse_duration
from solver.reading.numbers import AmbiguousError, DecimalMark, marks_shown, parse_number, with_point
from solver.reading.rates import per_time, split_rate
from solver.reading.text import folded

T = TypeVar("T")

_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "nat", "null", "none", "\\n", "false", "tbd"}
_NO_DATE = re.compile(r"0[0./: -]{5,}")
_ERROR = re.compile(r"#(?:N/[AD]|NV|[A-ZÀ-Ü¡¿/0]{3,12}[!?]|#{2,})|Err:\d{3}")
_BARE = re.compile(r"[-+−']?[\d.,'’ ]+(?:[eE][-+]?\d+)?")
_IN_QUOTES = re.compile(r"""(["']+)([^"']*)\1""")
_COUNTED = re.compile(r"(?<=\d) (?![kK]$)[^\W\d]{1,12}\.?$")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
_UNIX_TIME = re.compile(r"1\d{9}(?:\d{3}|\.\d+)?")
_PLAN_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\dT00:00")
#: Spreadsheets count days from 1900. These are the years 2000 to 2050.
_SERIALS = (36_526, 55_153)
_LAST_SERIAL = 2_958_465  # 9999-12-31
#: ERP systems write a date outside these years for "none": 1900-01-01, 2999-12-31, 4712-12-31 or 9999-12-31.
_REAL_YEARS = range(1901, 2901)
_UNIX_ZERO = (1970, 1, 1)
_ORDERS = tuple(
    Option(ORDER_NAMES[order].capitalize(), f"--date-order {order}", {"date_order": order}) for order in ("dmy", "mdy")
)
_MARKS = {mark: Option(f"Decimal {mark}", f"--decimal {mark}", {"decimal": mark}) for mark in ("point", "comma")}
#: By whether `2:30` is minutes and seconds.
COLONS = {
    False: Option("Hours and minutes", "--colon h:mm", {"minutes_seconds": False}),
    True: Option("Minutes and seconds", "--colon mm:ss", {"minutes_seconds": True}),
}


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
    return bool(cells) and all(unit_named(cell) for cell in cells)


def _mostly(cells: Sequence[Cell], kind: type | tuple[type, ...], parse: Callable[[str], object]) -> bool:
    def fits(cell: Cell) -> bool:
        try:
            return isinstance(cell, kind) or parse(cell_text(_unquoted(cell))) is not None
        except AmbiguousError:
            return True
        except InputError:
            return False

    filled = [cell for cell in cells if not is_blank(_unquoted(cell))]
    return bool(filled) and 2 * sum(map(fits, filled)) >= len(filled)


def unit_named(cell: Cell) -> TimeUnit | None:
    return UNIT_NAMED.get(folded(cell_text(cell)).strip(" ."))


class ColumnReader:
    """Each method gives a field's value for every row that the filters keep: None if it is empty or bad.

    What is bad or unclear goes into `findings`, so that all of it can be shown at once. The `lenient` fields
    never hold an import up: there it is a check.
    """

    def __init__(
        self,
        table: Table,
        recipe: Recipe,
        bare_unit: TimeUnit,
        numeric: Iterable[str],
        *,
        counts_rows: bool = True,
        lenient: Collection[str] = (),
    ) -> None:
        self.lenient = lenient
        self.table, self.recipe, self.bare_unit = table, recipe, bare_unit
        self.findings = Findings(notes=list(table.sheet.notes), set_aside=list(table.set_aside))
        self.kept = kept_rows(table, recipe.filters)
        self.unclear: set[int] = set()  # the rows, by number, that wait for an answer
        self._numeric = [field for field in numeric if field in recipe.columns and field not in lenient]
        self._marks: dict[str, set[DecimalMark]] = {}
        self._colons: dict[str, ColonReading] = {}
        if counts_rows:
            self._note_filters()
        self._check_surplus_cells()
        if table.sheet.hidden_rows and recipe.hidden_rows is None:
            hidden = f"{len(table.sheet.hidden_rows):,}"
            self.findings.notes.append(f"Rows that the sheet hides or filters out are read too: {hidden}.")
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
        if not reasons:
            return
        self.findings.set_aside += [SetAside(*entry) for entry in reasons.items()]
        self.findings.faults = [fault for fault in self.findings.faults if fault.row not in reasons]
        self.kept = [index for index in self.kept if self.table.numbers[index] not in reasons]

    def fault(self, row: int, field: str, cause: str) -> None:
        self.findings.faults.append(Fault(row, self.header(field), cause))

    def texts(self, field: str, *, strict: bool = True) -> list[str | None]:
        """Unless `strict`, a spreadsheet's error is text like any other."""
        self._say(field, "text")
        if strict:
            return self.read(field, cell_text, blank=lambda cell: cell == "", unquote=False)
        return [cell_text(cell) or None for cell in self.cells(field)]

    def numbers(self, field: str) -> list[float | None]:
        mark = self._mark(field)
        self._say(field, "numbers", self._mark_said(field))
        return self.read(field, lambda cell: cell if isinstance(cell, float) else parse_number(cell_text(cell), mark))

    def counts(self, field: str) -> list[float | None]:
        """Numbers that may be followed by what they count, as in `500 kg`."""
        mark = self._mark(field)
        self._say(field, "numbers", self._mark_said(field))
        return self.read(
            field,
            lambda cell: (
                float(cell) if isinstance(cell, float) else parse_number(_COUNTED.sub("", cell_text(cell)), mark)
            ),
        )

    def shares(self, field: str) -> list[float | None]:
        """From 0 to 1. Plain numbers are percentages, unless none is above 1."""
        mark = self._mark(field)
        values = self.read(field, lambda cell: parse_number(cell_text(cell).removesuffix("%"), mark))
        signed = [isinstance(cell, str) and cell.endswith("%") for cell in self.cells(field)]
        whole = 100 if any(value and value > 1 for value in values) else 1
        self._say(field, "a percentage" if whole == 100 or any(signed) else "a share, with 1 for all")
        return [value and value / (100 if sign else whole) for value, sign in zip(values, signed, strict=True)]

    def rates(self, field: str, per: TimeUnit, to: TimeUnit) -> list[float | None]:
        """So much for each `to`. A number is for each `per`, unless its text or its format says otherwise."""
        mark, units = self._mark(field), set()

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
        shared = () if self.table.units[columns[field]] else ("duration_unit", "run_time_unit", "setup_unit")
        return next((name for name in (f"{field}_unit", *shared) if name in columns), None)

    def unit_is_assumed(self, field: str) -> bool:
        """Whether the field has plain numbers, of which neither the table nor the user has given the unit."""
        if field not in self.recipe.columns or self.recipe.unit or field in self.recipe.units:
            return False
        if self.table.units[self.recipe.columns[field]] or self.unit_column(field):
            return False
        return any(map(is_bare, set(self.cells(field))))

    def unit_of(self, field: str) -> TimeUnit:
        named = self.table.units[self.recipe.columns[field]] if field in self.recipe.columns else None
        return self.recipe.units.get(field) or named or self.bare_unit

    def durations(self, field: str, to: TimeUnit, *, of: Sequence[float | None] = ()) -> list[float | None]:
        """A column `<field>_unit` may give each row's unit. A percentage is a share `of` another value."""
        cells, unit = self.cells(field), self.unit_of(field)
        length = self._length_reader(field, unit, to)

        def share_or_length(cell: Cell) -> float:
            if of and isinstance(cell, str) and cell.endswith("%"):
                return parse_number(cell[:-1], self._mark(field)) / 100
            return length(cell)

        values = self._in_row_units(field, self.read(field, share_or_length))
        for index, (cell, value) in enumerate(zip(cells, values, strict=True) if of else ()):
            if value and cell_text(cell).endswith("%"):
                values[index] = value * (of[index] or 0)
        self._say_lengths(field, cells, self._unit_said(field))
        return values

    def _in_row_units(self, field: str, values: list[T]) -> list[T]:
        if (unit_field := self.unit_column(field)) is None:
            return values
        unit, converted = self.unit_of(field), list[Any](values)
        by_unit = self.recipe.minutes_seconds is None and not self._minutes_seconds(field)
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

    def moments(self, field: str, to: TimeUnit | None = None) -> list[date | float | None]:
        """Dates, with the time of day from a column `<field>_time`. Given `to`, a number is a working time."""
        cells = self.cells(field)
        distinct = {cell for cell in cells if not is_blank(cell)}
        order, counts_days = self._order(field), self._counts_days(field, distinct)
        length = self._length_reader(field, self.unit_of(field), to) if to else None
        swaps = self._swaps_dates(field)
        column = self.recipe.columns.get(field)
        # Among dates, a 0 is a date that was never filled in, unless the header allows for working times.
        zero_is_none = column is not None and not self.table.units[column] and holds_dates(self.table.sample(column))

        def moment(cell: Cell) -> date | float | None:
            if isinstance(cell, date):
                is_none = cell.year not in _REAL_YEARS or (to and cell.timetuple()[:3] == _UNIX_ZERO)
                return None if is_none else cell
            text = cell_text(cell)
            if zero_is_none and text in ("0", "0:00:00", "00:00:00", "00/01/1900", "1/0/1900", "00.01.1900"):
                return None
            if counts_days and is_bare(cell):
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

        values = self.read(field, lambda cell: moment(swapped(cell) if swaps and isinstance(cell, date) else cell))
        values = self._in_row_units(field, values) if to else values
        if not any(isinstance(cell, str) and _PLAN_MIDNIGHT.fullmatch(cell) for cell in distinct):
            values = _days_if_all_midnight(values)
        if any(isinstance(value, float) for value in values):
            self._say_lengths(field, cells, f"{self._unit_said(field)} of work from the plan's start")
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
                plain = _unquoted(cell) if unquote else cell
                values[cell] = None if blank(plain) else _finite(parse(_usable(plain)), cell)
            except (InputError, AmbiguousError, OverflowError) as error:
                values[cell], errors[cell] = None, error.with_traceback(None)
        if errors and field in self.lenient:
            self._check_unread(field, cells, errors)
            errors = {}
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

    def without(self, field: str, label: str = "Do not read the column") -> Option:
        columns = {other: column for other, column in self.recipe.columns.items() if other != field}
        return Option(label, f"--column {field}=", {"columns": columns})

    def _check_unread(self, field: str, cells: list[Cell], errors: dict[Cell, Exception]) -> None:
        causes = {
            cell: str(error) if isinstance(error, InputError) else f"{cell_text(cell)!r:.40} is unclear"
            for cell, error in errors.items()
        }
        rows = zip(self.row_numbers, cells, strict=True)
        unread = by_cause(Fault(row, self.header(field), causes[cell]) for row, cell in rows if cell in causes)
        text = f"Cells that cannot be read are taken as empty in {'; '.join(unread[:3])}."
        self.findings.check(text, Option("Take them as empty"), self.without(field))

    def _swaps_dates(self, field: str) -> bool:
        if self.recipe.swap_dates is not None or field not in self.recipe.columns:
            return bool(self.recipe.swap_dates)
        if (day := swapped_by_spreadsheet(set(self.table.column(self.recipe.columns[field])))) is None:
            return False
        self.findings.check(
            f'In "{self.header(field)}", a spreadsheet seems to have swapped day and month in the date cells, and '
            f"left the other dates as text. They are swapped back, so that {day} is read as {swapped(day)}.",
            Option("Swap them back", "--date-cells swap", {"swap_dates": True}),
            Option("Keep them as they are", "--date-cells keep", {"swap_dates": False}),
        )
        return True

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
                if is_bare(cell):
                    return convert(parse_number(text, mark), unit, to)
                plain = with_point(text, mark)
                if is_bare(plain) and " " not in plain:
                    return convert(parse_number(plain, "point"), unit, to)
                return parse_duration(plain, to, minutes_seconds=short)
            except InputError:
                raise InputError(f"{text!r:.40} is not a duration like 90, 1:30 or 1.5 h") from None

        return length

    def _minutes_seconds(self, field: str) -> bool:
        if self.recipe.minutes_seconds is not None:
            return self.recipe.minutes_seconds
        if field not in self._colons:
            self._colons[field] = reading = self._colon_reading(field)
            if reading.doubtful and field != "run_time":
                taken, other = COLONS[reading.minutes_seconds], COLONS[not reading.minutes_seconds]
                text = f'In "{self.header(field)}", {reading.doubtful} is read as {taken.label.lower()}'
                self.findings.check(f"{text}, but it may be {other.label.lower()}.", taken, other)
        return self._colons[field].minutes_seconds

    def _colon_reading(self, field: str) -> ColonReading:
        header, column = self.header(field).lower(), self.recipe.columns.get(field)
        if column is None or re.search(r"h:m", header):
            return ColonReading(False)
        if re.search(r"(?<![:m])m+(in)?:s", header):
            return ColonReading(True)
        named = self.recipe.units.get(field) or self.table.units[column]
        if named == "minutes" and any(":" in text for text in self._whole_column(field)):
            return colons_among_minutes(set(self.table.column(column)))
        return ColonReading(named == "seconds")

    @staticmethod
    def _unit(cell: Cell) -> TimeUnit:
        if unit := unit_named(cell):
            return unit
        raise InputError(f"{cell_text(cell)!r:.40} is not a unit of time like MIN or H")

    def _whole_column(self, field: str) -> set[str]:
        """With the rows that are filtered out, since they were written by the same program."""
        cells = self.table.column(self.recipe.columns[field]) if field in self.recipe.columns else ()
        return {cell.strip('"') for cell in set(cells) if isinstance(cell, str)}

    def _marks_in(self, field: str) -> set[DecimalMark]:
        if field not in self._marks:
            texts = (text for text in self._whole_column(field) if len(text) < 40)
            self._marks[field] = {mark for text in texts for mark in marks_shown(text)}
        return self._marks[field]

    def _mark(self, field: str) -> DecimalMark | None:
        mark = self._evident_mark(field)
        if mark is None and field in self.lenient:
            mark = "comma" if self.table.sheet.separator == ";" else "point"
            if text := min((text for text in self._whole_column(field) if _EITHER_MARK.match(text)), default=""):
                doubt = f'In "{self.header(field)}", {text!r:.40} is read with a decimal {mark}; nothing confirms that.'
                self.findings.check(doubt, _MARKS[mark], _MARKS["point" if mark == "comma" else "comma"])
        return mark

    def _evident_mark(self, field: str) -> DecimalMark | None:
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
        texts = self._whole_column(field) if field in self.lenient else ()
        if text := min((text for text in texts if {"dmy", "mdy"} <= orders_possible(text)), default=""):
            doubt = f'In "{self.header(field)}", {text!r:.40} is read with the day first, but may have the month first.'
            self.findings.check(doubt, *_ORDERS)
            return "dmy"
        return None

    def _counts_days(self, field: str, cells: set[Cell]) -> bool:
        """Whether the column's numbers are dates that have lost their format."""
        column = self.recipe.columns.get(field)
        if column is None or field in self.recipe.units or self.table.units[column]:
            return False
        numbers = [cell for cell in cells if is_bare(cell) and cell_text(cell).count(".") < 2]
        return bool(numbers) and all(map(_is_serial, numbers))

    def _say(self, field: str, *parts: str) -> None:
        if field in self.recipe.columns:
            self.findings.readings[field] = ", ".join(filter(None, parts))

    def _say_lengths(self, field: str, cells: list[Cell], unit: str) -> None:
        distinct = dict.fromkeys(cells)
        clock = next((cell for cell in distinct if isinstance(cell, str) and TWO_FIELDS.fullmatch(cell)), None)
        how = f"{clock} as {'minutes:seconds' if self._minutes_seconds(field) else 'hours:minutes'}" if clock else ""
        bare = unit if any(map(is_bare, distinct)) else ""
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


def is_bare(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_BARE.fullmatch(cell)))


def _is_serial(cell: Cell) -> bool:
    found = re.fullmatch(r"(\d{5}|\d{7})(?:[.,]\d+)?", cell_text(cell))
    return found is not None and (_SERIALS[0] <= int(found[1]) < _SERIALS[1] or int(found[1]) == _LAST_SERIAL)


def _unquoted(cell: Cell) -> Cell:
    """A database export may write a value's JSON, quotes and all."""
    found = _IN_QUOTES.fullmatch(cell) if isinstance(cell, str) and cell[:1] in ('"', "'") else None
    return found[2].strip() if found else cell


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
