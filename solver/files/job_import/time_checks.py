"""Times that no shop has, which mostly means that a unit is wrong."""

from collections.abc import Sequence
from statistics import median

from solver.files.job_import.compound_headers import any_of
from solver.files.job_import.fields import Entry
from solver.files.tables.cells import is_bare
from solver.files.tables.columns import ColumnReader
from solver.files.tables.doubts import FEW_MINUTES, TWO_FIELDS
from solver.files.tables.headers import words_of
from solver.files.tables.notation import COLONS
from solver.files.tables.recipe import Option, row_list
from solver.files.tables.sheet import cell_text
from solver.model.calendar import DAY
from solver.model.units import SECONDS, TimeUnit, convert
from solver.plan.document import Plan

_OTHER_UNIT = any_of(
    r"""weeks? wks? wochen? semaines? semanas? settiman[ae] weken tygodni\w* months? monate? mois meses mesi maanden
    shifts? schicht(en)? equipes? turn[oi]s? ploegen zmiany? ms millis\w* cmin ch industrieminuten"""
)
_YEAR = 365 * DAY


def length_text(minutes: float) -> str:
    scales = (("year", _YEAR), ("day", DAY), ("hour", 60), ("minute", 1), ("second", 1 / 60))
    name, scale = next((entry for entry in scales if minutes >= entry[1] * (2 if entry[1] > 1 else 1)), scales[-1])
    amount = f"{minutes / scale:,.1f}".removesuffix(".0")
    return f"{amount} {name}{'s' * (amount != '1')}"


def unit_options(*units: TimeUnit) -> list[Option]:
    return [Option(unit.capitalize(), f"--unit {unit}", {"unit": unit}) for unit in dict.fromkeys(units)]


def neighbour(unit: TimeUnit, step: int) -> TimeUnit:
    units = list(SECONDS)
    return units[min(max(units.index(unit) + step, 0), len(units) - 1)]


def check_times(
    reader: ColumnReader,
    plan: Plan,
    entries: Sequence[Entry],
    minutes: dict[int, float],
    setups: list[float | None],
    by_dates: TimeUnit | None,
) -> None:
    """`minutes` are the durations by row. `by_dates` is the unit of plain numbers, if the table's dates show it."""
    main = next((field for field in ("duration", "run_time", "rate") if field in reader.recipe.columns), "end")
    if by_dates == "minutes" == plan.time_unit:
        return
    if by_dates:
        unit = reader.bare_unit
        text = f'"{reader.header(main)}" names no unit. The start and end dates show {unit}, so it is read in {unit}.'
        text += " A day is 24 hours of work." * (unit == "days")
        reader.findings.check(text, *unit_options(unit, "hours", "minutes"))
    elif not (_doubts_colon(reader) or _doubts_unit(reader, main, plan, entries, list(minutes.values()))):
        _check_longest(reader, main, minutes)
        lengths = [convert(setup, plan.time_unit, "minutes") for setup in setups if setup]
        _check_setups(reader, main, lengths, median(minutes.values()))


def _doubts_colon(reader: ColumnReader) -> bool:
    """A machine's cycle is mostly timed in minutes and seconds."""
    column = reader.recipe.columns.get("run_time")
    if column is None or reader.recipe.minutes_seconds is not None or reader.unit_column("run_time"):
        return False
    header = reader.header("run_time")
    clock = next(filter(TWO_FIELDS.fullmatch, map(cell_text, dict.fromkeys(reader.cells("run_time")))), None)
    if not clock or reader.table.units[column] or "run_time" in reader.recipe.units or ":" in header:
        return False
    first, second = map(int, clock.split(":"))
    long, short = first * 60 + second, f"{first * 60 + second} seconds"
    text = f'In "{header}", {clock} is read as {long} minutes for each piece, but it may be {short}.'
    reader.findings.check(text, *COLONS.values())
    return True


def _doubts_unit(reader: ColumnReader, main: str, plan: Plan, entries: Sequence[Entry], minutes: list[float]) -> bool:
    if main not in ("duration", "run_time") or not reader.unit_is_assumed(main):
        return False
    unit, usual = reader.bare_unit, median(minutes)
    if other := next(filter(_OTHER_UNIT.fullmatch, words_of(reader.header(main))), None):
        text = f'"{reader.header(main)}" is read in {unit}, since "{other}" is not seconds, minutes, hours or days.'
        reader.findings.check(f"{text} Convert the column, or choose its unit.", *unit_options(unit, *SECONDS))
        return True
    known = ((values["duration"], plan.index_of.get(values["id"])) for _, values in entries)
    ratios = [duration / plan.jobs[index].duration for duration, index in known if index is not None]
    ratio = median(ratios) if ratios else None
    # Seconds that were planned as whole minutes; and a few minutes of work in all, which is due over several days.
    like_seconds = unit == "minutes" and usual >= 1800 and all(each % 60 == 0 for each in minutes)
    days = {due[:10] for _, values in entries if isinstance(due := values.get("due"), str)}
    like_hours = len(days) > 2 or any(not each.is_integer() for each in minutes)
    if ratio is not None:
        step = -1 if ratio > 20 else 1 if ratio < 1 / 20 else 0
    elif usual > (DAY if main == "run_time" else 5 * DAY) * (1 if unit == "minutes" else 6) or like_seconds:
        step = -1
    else:
        looks_like_hours = main == "duration" and len(minutes) > 1 and like_hours and max(minutes) < FEW_MINUTES
        step = int(unit == "minutes" and (usual < 1 or looks_like_hours))
    if step:
        text = f'"{reader.header(main)}" names no unit, and is read in {unit}. A usual job then takes '
        text += length_text(usual) + (f", and in the plan {length_text(usual / ratio)}." if ratio else ".")
        reader.findings.check(text, *unit_options(unit, neighbour(unit, step)))
    return bool(step)


def _check_longest(reader: ColumnReader, main: str, minutes: dict[int, float]) -> None:
    if not (rows := [row for row, each in minutes.items() if each > _YEAR]):
        return
    options = [Option("That is right"), Option("", "--where HEADER!=VALUE")]
    if main in ("duration", "run_time") and (unit := neighbour(reader.unit_of(main), -1)) != reader.unit_of(main):
        changes = {"units": {**reader.recipe.units, main: unit}}
        options.insert(1, Option(f"The column is in {unit}", f"--unit-of {main}={unit}", changes))
    longest = length_text(max(minutes.values()))
    text = f'By "{reader.header(main)}", a job takes {"up to " * (len(rows) > 1)}{longest} of work: {row_list(rows)}.'
    reader.findings.check(text, *options)


def _check_setups(reader: ColumnReader, main: str, minutes: list[float], usual_job: float) -> None:
    """Plain setups of 0.75 and 1.5 are hours. A textbook's 1 and 2 are left alone, as are seconds before short jobs."""
    if not minutes or "setup" in reader.recipe.units or reader.other_unit("setup"):
        return
    unit, usual, is_assumed = reader.unit_of("setup"), median(minutes), reader.unit_is_assumed("setup")
    if is_assumed:
        is_short = usual < 1 or (usual <= 3 and any(not each.is_integer() for each in minutes))
    else:
        is_short = usual < 1 and usual_job >= 60
    if not (is_short or usual > (12 * 60 if is_assumed and unit != "days" else 5 * DAY)):
        return
    if not any(map(is_bare, set(reader.cells("setup")))):
        return
    other = neighbour(unit, 1 if is_short else -1)
    if reader.unit_column("setup"):
        unit, other = "hours", "minutes"

    def only(unit: TimeUnit) -> Option:
        changes = {"units": {**reader.recipe.units, "setup": unit}}
        return Option(f"Setups in {unit}", f"--unit-of setup={unit}", changes)

    options = [Option("That is right")] * bool(reader.unit_column("setup")) + [only(unit), only(other)]
    if reader.unit_is_assumed(main):
        options.append(Option(f"All times in {other}", f"--unit {other}", {"unit": other}))
    how = f"names no unit, and is read in {unit}" if is_assumed else "is read in the unit given for it"
    reader.findings.check(f'"{reader.header("setup")}" {how}. A usual setup then takes {length_text(usual)}.', *options)
