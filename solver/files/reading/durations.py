"""Durations as people and programs write them."""

import re

from solver.model.data import InputError
from solver.model.units import TimeUnit, convert

_SPELLINGS: dict[TimeUnit, str] = {
    "seconds": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos "
    "secondi seconden sekundy sekund",
    "minutes": "m min mins mn minute minutes minuten minuto minutos minuti minuty minut",
    "hours": "h hr hrs hs hour hours std stdn stunde stunden heure heures hora horas ora ore uur uren "
    "godz godzina godzine godziny godzin hur",
    "days": "d day days tag tage j jour jours dia dias día días giorno giorni gg dag dagen dni dzien dzień",
}
UNIT_NAMED = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_PART = re.compile(
    rf"(?:(?P<clock>\d+:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?)|(?P<number>{_NUMBER}))\s*(?P<unit>[^\W\d]+)?\.?[\s,]*"
)
_ISO_8601 = re.compile(r"p(?:[\d.]+d)?(?:t(?:[\d.]+[hms])+)?")


def parse_duration(text: str, unit: TimeUnit, *, minutes_seconds: bool = False) -> float:
    """`90`, `1:30`, `1.5 h`, `1h30`, `PT1H30M` or `1 d 02:30:00`, in `unit`, which is also that of a bare number.

    The decimal mark is a point. `1:30` is hours and minutes, unless `minutes_seconds` is set.
    """
    rest = text.strip().lower()
    sign = -1 if rest.startswith(("-", "−")) else 1
    rest = rest.lstrip("+-−").lstrip()
    if _ISO_8601.fullmatch(rest):
        rest = rest[1:].replace("t", " ").lstrip()
    parts: list[tuple[float, TimeUnit]] = []
    while rest and (part := _PART.match(rest)):
        named = UNIT_NAMED.get(part["unit"] or "")
        if part["unit"] and not named:
            break
        if part["clock"]:
            fields = [float(field) for field in part["clock"].split(":")]
            short = len(fields) == 2 and (named == "minutes" or (minutes_seconds and not named))
            units: list[TimeUnit] = ["minutes", "seconds"] if short else ["hours", "minutes", "seconds"]
            parts += zip(fields, units, strict=False)
        elif named:
            parts.append((float(part["number"]), named))
        elif parts and parts[-1][1] == "hours" and part.end() == len(rest):
            parts.append((float(part["number"]), "minutes"))
        elif not parts and part.end() == len(rest):
            parts.append((float(part["number"]), unit))
        else:
            break
        rest = rest[part.end() :]
    if rest or not parts:
        raise InputError(f"{text.strip()!r:.40} is not a duration; write it like 90, 1:30 or 1.5 h")
    return sign * sum(convert(amount, of, unit) for amount, of in parts)
