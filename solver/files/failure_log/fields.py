"""What a failure log can hold, what it is called, and which column holds it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solver.files.tables.columns import holds_date_numbers, holds_dates, holds_lengths, holds_times_of_day, holds_units
from solver.files.tables.guessing import ColumnGuess
from solver.files.tables.headers import Vocabulary
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Recipe
from solver.files.tables.sheet import Cell, cell_text

#: With each, the name that a scheduler sees. A log with a `start` has a row for each stop.
FIELDS = {
    "time": "Time between failures",
    "failed": "Failed (0 is still running)",
    "start": "Stop began",
    "end": "Stop ended",
    "duration": "Length of the stop",
    "start_time": "Stop began, time of day",
    "end_time": "Stop ended, time of day",
    "running": "Still running (1 is yes)",
    "duration_unit": "Unit of the length",
    "machine": "Machine",
    "reason": "Reason",
}
TIMED = ("time", "duration")


@dataclass(frozen=True)
class LogRecipe(Recipe):
    least_seconds: float = 0.0  # the shortest stop that is a breakdown
    wall_clock: bool = False  # count every hour, though the plan has a calendar
    until: str | None = None  # a date and time up to which the machine is known to have run without another failure


VOCABULARY = Vocabulary(
    {
        "time": """time between failures*, time to failure*, tbf, ttf, time, uptime, up time, run time, running time,
            operating time, operating hours, running hours, lifetime, life, age, interval, hours, minutes, days, times,
            laufzeit, betriebsstunden, betriebszeit, lebensdauer, standzeit, zeit, stunden, temps entre pannes,
            temps bon fonctionnement, duree vie, temps, heures, tiempo entre fallas, tiempo entre fallos, tiempo,
            tempo entre falhas, tempo, horas, t""",
        "failed": """failed, failure, event, status, observed, state, ausgefallen, ausfall, panne, defaillance, fallo,
            falla, falha, falhou""",
        "running": "censored, still running, running, suspended, suspension, zensiert, censure, censurado",
        "start": """from time, malfunct start, malfunction start*, start*, start date, start time, started, started at,
            start datetime, down at, down from, stopped at, stop start, failed at, failure date, failure time,
            breakdown date, begin, from, storungsbeginn*, beginn*, von, startzeit, anfang, debut*, inicio*, desde, date,
            datum, fecha, data, datetime, date time, timestamp, time, day, reported, stopped, down""",
        "end": """to time, malfunct end, malfunction end*, end*, end date, end time, ended, ended at, end datetime,
            up at, restart*, restart time, restart date, restarted, resumed, repaired at, repaired, restored*,
            resolved*, finish*, finished, to, until, storungsende*, ende*, bis, endzeit, fin*, fim*, hasta, termino*,
            ate, stop time, stop, up""",
        "start_time": """start malfn t, malfunction start time, start time*, time down, down at, from time, start, from,
            begin, time, von, beginn, startzeit, uhrzeit, storungsbeginn uhrzeit, heure debut, debut, heure,
            hora inicio, inicio, hora""",
        "end_time": """malfunct end t, malfn end t, end malfn t, malfunctn end time, malfunction end, time up, up at,
            malfunction end time, end time*, to time, end, to, finish, stop time, bis, ende, endzeit,
            storungsende uhrzeit, heure fin, fin, hora fin, hora fim, fim""",
        "duration": """breakdown dur, breakdown duration, downtime*, down time*, repair time*, time to repair, ttr,
            duration*, stop duration, repair, length, ausfalldauer*, ausfallzeit*, stillstandszeit*, stillstand,
            reparaturzeit, dauer*, duree*, temps arret, duracion*, tiempo parada, duracao*, tempo parada,
            tempo parado""",
        "duration_unit": "unit, duration unit, time unit, einheit, unite, unidad, unidade",
        "machine": """machine*, workstation, equipment*, asset*, work center, work centre, resource, line,
            functional loc, functional location, maschine*, anlage, arbeitsplatz, equipement, poste, maquina*, equipo,
            equipamento""",
        "reason": """stop reason, reason*, cause*, category*, problem, type, downtime type, failure type, failure mode,
            event type, notification type, fault, failure, grund*, storgrund, ursache, storung, motif*, raison, motivo*,
            causa*, tipo, status, state, event, description, comments""",
    }
)


def guess_recipe(table: Table, given: Mapping[str, int | None] | None = None) -> LogRecipe:
    """`given` are the user's own choices, with None for a field not to read."""
    guess = ColumnGuess(table, VOCABULARY, given or {})
    # A column that is surely the time between failures outranks the dates beside it.
    surely = guess.candidate("time", holds_lengths)
    if surely is not None and VOCABULARY.fields_of(table.headers[surely])["time"] < 4 and "start" not in guess.columns:
        guess.assign("time", surely)
    if "time" not in guess.columns:
        for field in ("end", "start"):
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
    guess.take("reason")
    from_sap = "duration" in guess.columns and table.headers[guess.columns["duration"]].lower() == "breakdown dur."
    return LogRecipe(columns=guess.columns, unit="hours" if from_sap else None)


def _holds_flags(cells: Sequence[Cell]) -> bool:
    """A column "Failure" may number the failures, or name them, and then has many values and few repeats."""
    return len(set(cells)) <= max(2, len(cells) // 4) or any(cell_text(cell) == "0" for cell in cells)


def _guess_stops(guess: ColumnGuess) -> None:
    for field in ("start_time", "end_time"):
        guess.take(field, holds_times_of_day)
    if not guess.take("duration", holds_lengths) and not guess.columns.keys() & {"end", "end_time"}:
        # Beside a start, a bare "Minutes" is how long the stop was.
        bare = [c for c in guess.free() if guess.table.units[c] and " " not in guess.table.headers[c]]
        guess.assign("duration", next((c for c in bare if holds_lengths(guess.table.sample(c))), None))


def _guess_times(guess: ColumnGuess) -> None:
    table = guess.table
    if "end" not in guess.given:
        guess.columns.pop("end", None)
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
