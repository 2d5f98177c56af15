"""Which sheet of a failure log holds the stops, and which column holds what."""

import re
from collections.abc import Mapping, Sequence

from solver.files.failure_log import words
from solver.files.failure_log.kinds import kind_columns, kinds_in
from solver.files.failure_log.recipe import LogRecipe
from solver.files.tables.cells import holds_date_numbers, holds_dates, holds_lengths, holds_times_of_day, holds_units
from solver.files.tables.guessing import ColumnGuess, Test
from solver.files.tables.headers import Vocabulary
from solver.files.tables.layout import Table, find_header
from solver.files.tables.sheet import Cell, Sheet, cell_text
from solver.model.units import TimeUnit

_HOURS = re.compile(r"hour|stunden|heures|horas|\bore\b|uren\b|godzin")
_LOST = re.compile(r"lost|verlust|ausfall|perd|pers[aeio]\b|verl[io]|strac|repa|ripar|napraw")
_NO_LENGTH = re.compile(
    r"between|since|zwischen|seit|entre|depuis|desde|\btra\b|tussen|sinds|miedzy|[ck]ost|cout|custo"
)
_SUMMED = re.compile(r"hourly|daily|weekly|monthly|summary|stundlich|taglich|resum|riepilog")
_BY_HOUR = re.compile(r"hour.?(?:start|end)|(?:start|end).?hour")
_ANY_DAY = {"date", "day", "datum", "fecha", "data"}
_STOPPAGE = re.compile(r"down|still?stand|arret|paro|parad|ferm|stoj")


class _LogVocabulary(Vocabulary):
    def affinity(self, sheet: Sheet, headers: Sequence[str]) -> int:
        """Shifts and production runs have a start and an end too, so it is the words for a stop that tell."""
        title, columns = words.plain(sheet.name), " ".join(map(words.plain, headers))
        of_stops = [bool(words.STOP.search(text) or words.FAILURE.search(text)) for text in (title, columns)]
        fields = {field for header in headers for field in self.fields_of(header)}
        is_listed = "start" in fields or any(self.fields_of(header).get("time", 99) < 4 for header in headers)
        is_listed |= any(words.BEGINS.search(words.plain(header)) for header in headers)
        of_shifts = not of_stops[0] and bool(words.SHIFTS.search(title))
        of_sums = bool(_SUMMED.search(title)) or any(_BY_HOUR.fullmatch(words.plain(header)) for header in headers)
        return 2 * of_stops[0] + of_stops[1] + ("reason" in fields) + 3 * is_listed - 2 * of_shifts - 4 * of_sums


VOCABULARY = _LogVocabulary(words.COLUMNS)


def guess_recipe(table: Table, given: Mapping[str, int | None] | None = None) -> LogRecipe:
    """`given` are the user's own choices, with None for a field not to read."""
    guess = ColumnGuess(table, VOCABULARY, given or {})
    # A column that is surely the time between failures outranks the dates beside it.
    surely = guess.candidate("time", holds_lengths)
    if surely is not None and VOCABULARY.fields_of(table.headers[surely])["time"] < 4 and "start" not in guess.columns:
        guess.assign("time", surely)
    if "time" not in guess.columns:
        for field in ("end", "start"):
            _take_by_word(guess, field, holds_dates)
            if not guess.take(field, holds_dates) and guess.candidate(field, holds_date_numbers) != surely:
                guess.take(field, holds_date_numbers)
        if "start" not in guess.columns:
            dated = [column for column in guess.free() if holds_dates(table.sample(column))]
            if surely is None or not table.header_row:
                for field, column in zip(("start", "end"), dated, strict=False):
                    guess.assign(field, column)
    if "start" in guess.columns:
        _guess_stops(guess)
    else:
        _guess_times(guess)
    if "duration" in guess.columns:
        guess.take("duration_unit", holds_units)
    guess.take("machine")
    if "machine" in guess.columns:
        guess.take("line", _repeats)
    guess.take("reason")
    for column in kind_columns(table, guess.free()):
        runs = "running" in kinds_in(table, column).values()
        guess.assign("kind" if runs or "planned" in guess.columns else "planned", column)
    from_sap = "duration" in guess.columns and table.headers[guess.columns["duration"]].lower() == "breakdown dur."
    return LogRecipe(columns=guess.columns, unit="hours" if from_sap else None, units=_units_in_words(guess))


def lists_shifts(sheet: Sheet) -> bool:
    """Whether a sheet's words are those for working time, and none of them for a stop."""
    number = find_header(sheet, VOCABULARY)
    headers = [words.plain(cell_text(cell)) for cell in sheet.rows[number - 1]] if number else []
    title = words.plain(sheet.name)
    if words.STOP.search(title) or words.FAILURE.search(title):
        return False
    if words.SHIFTS.search(title):
        return True
    of_stops = any(words.FAILURE.search(text) or _STOPPAGE.search(text) for text in headers)
    return not of_stops and any(words.SHIFTS.search(text) and words.BEGINS.search(text) for text in headers)


def _take_by_word(guess: ColumnGuess, field: str, fits: Test) -> None:
    """For a header like `downtime_start_time`, whose other words would make it another field."""
    own, other = (words.BEGINS, words.ENDS) if "start" in field else (words.ENDS, words.BEGINS)
    table, best = guess.table, guess.candidate(field, fits)
    if best is not None and words.plain(table.headers[best]) not in _ANY_DAY:
        return
    for column in guess.free():
        header = words.plain(table.headers[column])
        of_a_shift = best is not None and words.SHIFTS.search(header)
        if own.search(header) and not other.search(header) and not of_a_shift and fits(table.sample(column)):
            guess.assign(field, column)


def _units_in_words(guess: ColumnGuess) -> dict[str, TimeUnit]:
    """A meter counts hours, and a compound such as `Betriebsstunden` names them."""
    table = guess.table
    unnamed = {f: c for f, c in guess.columns.items() if f in ("hours", "duration") and not table.units[c]}
    headers = {field: words.plain(table.headers[column]) for field, column in unnamed.items()}
    return {
        field: "hours"
        for field, header in headers.items()
        if _HOURS.search(header) or (field == "hours" and words.METER.search(header))
    }


def _repeats(cells: Sequence[Cell]) -> bool:
    """A column "Line" may number the rows."""
    return len(set(cells)) < len(cells)


def _holds_flags(cells: Sequence[Cell]) -> bool:
    """A column "Failure" may number the failures, or name them, and then has many values and few repeats."""
    return len(set(cells)) <= max(2, len(cells) // 4) or any(cell_text(cell) == "0" for cell in cells)


def _guess_stops(guess: ColumnGuess) -> None:
    for field in ("start_time", "end_time"):
        _take_by_word(guess, field, holds_times_of_day)
        guess.take(field, holds_times_of_day)
    guess.take("hours", holds_lengths)
    if not guess.take("duration", holds_lengths):
        lost = [c for c in guess.free() if _names_time_lost(guess.table, c) and holds_lengths(guess.table.sample(c))]
        guess.assign("duration", next(iter(lost), None))
    if not guess.columns.keys() & {"duration", "end", "end_time"}:
        # Beside a start, a bare "Minutes" is how long the stop was.
        headers = guess.table.headers
        bare = [c for c in guess.free() if guess.table.units[c] and " " not in headers[c]]
        guess.assign("duration", next((c for c in bare if holds_lengths(guess.table.sample(c))), None))


def _names_time_lost(table: Table, column: int) -> bool:
    """Such as `Hours down`, `Minutes lost` or `Stillstandsstunden`."""
    header = words.plain(table.headers[column])
    has_unit = table.units[column] or _HOURS.search(header)
    return bool(has_unit and (words.STOP.search(header) or _LOST.search(header)) and not _NO_LENGTH.search(header))


def _guess_times(guess: ColumnGuess) -> None:
    table = guess.table
    if "end" not in guess.given:
        guess.columns.pop("end", None)
    if guess.candidate("time", holds_lengths) is None:
        guess.assign("time", guess.candidate("hours", holds_lengths))
    if not guess.take("time", holds_lengths) and not guess.take("time"):
        guess.take("failed", _holds_flags)
        guess.take("running")
        numeric = [column for column in guess.free() if holds_lengths(table.sample(column))]
        flags = [c for c in numeric[1:] if {cell_text(cell) for cell in table.column(c)} <= {"0", "1"}]
        if len(numeric) - len(flags) == 1:
            guess.assign("time", numeric[0])
            guess.assign("failed", flags[0] if len(flags) == 1 and not table.header_row else None)
    if "running" not in guess.columns and not guess.take("running"):
        guess.take("failed", _holds_flags)
    guess.take("duration", holds_lengths)
