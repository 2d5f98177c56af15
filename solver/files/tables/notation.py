"""How a table writes its numbers, dates and times, since one cell often shows how its neighbours are meant."""

import re
from collections.abc import Sequence

from solver.files.reading.dates import ORDER_NAMES, DateOrder, orders_possible
from solver.files.reading.numbers import DecimalMark, marks_shown
from solver.files.tables.cells import holds_dates, is_bare, is_serial
from solver.files.tables.doubts import TWO_FIELDS, ColonReading, colons_among_minutes, swapped, swapped_by_spreadsheet
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Findings, Option, Recipe
from solver.files.tables.sheet import Cell, cell_text

#: By whether `2:30` is minutes and seconds.
COLONS = {
    False: Option("Hours and minutes", "--colon h:mm", {"minutes_seconds": False}),
    True: Option("Minutes and seconds", "--colon mm:ss", {"minutes_seconds": True}),
}


class Notation:
    """The recipe's choice, or else what the cells show."""

    def __init__(self, table: Table, recipe: Recipe, findings: Findings, numeric: Sequence[str]) -> None:
        self.table, self.recipe, self.findings = table, recipe, findings
        self._numeric = numeric
        self._marks: dict[str, set[DecimalMark]] = {}
        self._colons: dict[str, ColonReading] = {}

    def _header(self, field: str) -> str:
        return self.table.header(self.recipe.columns.get(field))

    def swaps_dates(self, field: str) -> bool:
        if self.recipe.swap_dates is not None or field not in self.recipe.columns:
            return bool(self.recipe.swap_dates)
        if (day := swapped_by_spreadsheet(set(self.table.column(self.recipe.columns[field])))) is None:
            return False
        self.findings.check(
            f'In "{self._header(field)}", a spreadsheet seems to have swapped day and month in the date cells, and '
            f"left the other dates as text. They are swapped back, so that {day} is read as {swapped(day)}.",
            Option("Swap them back", "--date-cells swap", {"swap_dates": True}),
            Option("Keep them as they are", "--date-cells keep", {"swap_dates": False}),
        )
        return True

    def minutes_seconds(self, field: str) -> bool:
        if self.recipe.minutes_seconds is not None:
            return self.recipe.minutes_seconds
        if field not in self._colons:
            self._colons[field] = reading = self._colon_reading(field)
            if reading.doubtful:
                taken, other = COLONS[reading.minutes_seconds], COLONS[not reading.minutes_seconds]
                text = f'In "{self._header(field)}", {reading.doubtful} is read as {taken.label.lower()}'
                self.findings.check(f"{text}, but it may be {other.label.lower()}.", taken, other)
        return self._colons[field].minutes_seconds

    def _colon_reading(self, field: str) -> ColonReading:
        header, column = self._header(field).lower(), self.recipe.columns.get(field)
        if column is None or re.search(r"h:m", header):
            return ColonReading(False)
        if re.search(r"(?<![:m])m+(in)?:s", header):
            return ColonReading(True)
        named = self.recipe.units.get(field) or self.table.units[column]
        if named == "minutes" and any(":" in text for text in self._whole_column(field)):
            return colons_among_minutes(set(self.table.column(column)))
        # A machine's cycle is mostly timed in minutes and seconds.
        clocks = filter(TWO_FIELDS.fullmatch, self._whole_column(field)) if field == "run_time" and not named else ()
        clock = min(clocks, default="")
        return ColonReading(named == "seconds" or bool(clock), clock)

    def _whole_column(self, field: str) -> set[str]:
        """With the rows that are filtered out, since they were written by the same program."""
        cells = self.table.column(self.recipe.columns[field]) if field in self.recipe.columns else ()
        return {cell.strip('"') for cell in set(cells) if isinstance(cell, str)}

    def _marks_in(self, field: str) -> set[DecimalMark]:
        if field not in self._marks:
            texts = (text for text in self._whole_column(field) if len(text) < 40)
            self._marks[field] = {mark for text in texts for mark in marks_shown(text)}
        return self._marks[field]

    def mark(self, field: str) -> DecimalMark | None:
        if self.recipe.decimal:
            return self.recipe.decimal
        marks = self._marks_in(field) or {mark for other in self._numeric for mark in self._marks_in(other)}
        if not marks and self.table.sheet.separator in (",", " ", "\x1f"):
            # Where commas part the cells, the point is the decimal mark; only a quoted `1,234` is in doubt.
            return None if any("," in text for text in self._whole_column(field)) else "point"
        return next(iter(marks)) if len(marks) == 1 else None

    def mark_said(self, field: str) -> str:
        commas = self.mark(field) == "comma" and any(re.search("[.,]", text) for text in self._whole_column(field))
        return "decimal comma" if commas else ""

    def order(self, field: str) -> DateOrder | None:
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

    def counts_days(self, field: str, cells: set[Cell]) -> bool:
        """Whether the column's numbers are dates that have lost their format."""
        column = self.recipe.columns.get(field)
        if column is None or field in self.recipe.units or self.table.units[column]:
            return False
        numbers = [cell for cell in cells if is_bare(cell) and cell_text(cell).count(".") < 2]
        return bool(numbers) and all(map(is_serial, numbers))
