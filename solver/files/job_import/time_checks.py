"""Times that no shop has, which mostly means that a unit is wrong."""

from collections.abc import Sequence
from statistics import median

from solver.files.job_import.fields import Entry
from solver.files.tables.columns import ColumnReader
from solver.files.tables.doubts import FEW_MINUTES, TWO_FIELDS
from solver.files.tables.notation import COLONS
from solver.files.tables.recipe import Option, row_list
from solver.files.tables.sheet import cell_text
from solver.model.units import SECONDS, TimeUnit, convert
from solver.plan.document import Plan

_DAY = 24 * 60
_YEAR = 365 * _DAY


def length_text(minutes: float) -> str:
    scales = (("year", _YEAR), ("day", _DAY), ("hour", 60), ("minute", 1), ("second", 1 / 60))
    name, scale = next((entry for entry in scales if minutes >= entry[1] * (2 if entry[1] > 1 else 1)), scales[-1])
    amount = f"{minutes / scale:,.1f}".removesuffix(".0")
    return f"{amount} {name}{'s' * (amount != '1')}"


def unit_options(*units: TimeUnit) -> list[Option]:
    return [Option(unit.capitalize(), f"--unit {unit}", {"unit": unit}) for unit in dict.fromkeys(units)]


def neighbour(unit: TimeUnit, step: int) -> TimeUnit:
    units = list(SECONDS)
    return units[min(max(units.index(unit) + step, 0), len(units) - 1)]


def check_times(
    reader: ColumnReader, plan: Plan, entries: Sequence[Entry], setups: list[float | None], by_dates: TimeUnit | None
) -> None:
    """`by_dates` is the unit of plain numbers, if the table's dates show it."""
    main = next((field for field in ("duration", "run_time", "rate") if field in reader.recipe.columns), "end")
    minutes = {row: convert(values["duration"], plan.time_unit, "minutes") for row, values in entries}
    if not minutes:
        return
    if by_dates == "minutes" == plan.time_unit:
        return
    if by_dates:
        unit = reader.bare_unit
        text = f'"{reader.header(main)}" names no unit. The start and end dates show {unit}, so it is read in {unit}.'
        text += " A day is 24 hours of work." * (unit == "days")
        reader.findings.check(text, *unit_options(unit, "hours", "minutes"))
    elif not (_doubts_colon(reader) or _doubts_unit(reader, main, plan, entries, list(minutes.values()))):
        _check_longest(reader, main, minutes)
        _check_setups(reader, main, [convert(setup, plan.time_unit, "minutes") for setup in setups if setup])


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
    known = ((values["duration"], plan.index_of.get(values["id"])) for _, values in entries)
    ratios = [duration / plan.jobs[index].duration for duration, index in known if index is not None]
    ratio = median(ratios) if ratios else None
    has_fractions = any(not each.is_integer() for each in minutes)
    if ratio is not None:
        step = -1 if ratio > 20 else 1 if ratio < 1 / 20 else 0
    elif usual > (_DAY if main == "run_time" else 5 * _DAY) * (1 if unit == "minutes" else 6):
        step = -1
    else:
        looks_like_hours = main == "duration" and len(minutes) > 1 and has_fractions and max(minutes) < FEW_MINUTES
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


def _check_setups(reader: ColumnReader, main: str, minutes: list[float]) -> None:
    """Setups of 0.75 and 1.5 are hours. A textbook's 1 and 2 are left alone."""
    if not minutes or not reader.unit_is_assumed("setup"):
        return
    unit, usual = reader.bare_unit, median(minutes)
    is_short = usual < 1 or (usual <= 3 and any(not each.is_integer() for each in minutes))
    if not (is_short or usual > 12 * 60) or unit == "days":
        return
    other = neighbour(unit, 1 if is_short else -1)

    def only(unit: TimeUnit) -> Option:
        changes = {"units": {**reader.recipe.units, "setup": unit}}
        return Option(f"Setups in {unit}", f"--unit-of setup={unit}", changes)

    options = [only(unit), only(other)]
    if reader.unit_is_assumed(main):
        options.append(Option(f"All times in {other}", f"--unit {other}", {"unit": other}))
    text = f'"{reader.header("setup")}" names no unit, and is read in {unit}. A usual setup then takes '
    reader.findings.check(f"{text}{length_text(usual)}.", *options)
