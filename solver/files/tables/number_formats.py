"""What a spreadsheet's number means, by the format that it is shown in. Every kind of workbook asks here."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import lru_cache

from solver.files.reading.durations import UNIT_NAMED, parse_duration
from solver.files.tables.sheet import EPOCH_1900, Cell, Labelled, cleaned
from solver.model.text import folded
from solver.model.units import SECONDS

#: What the day numbers 0 to 2 become, which programs write for "no date".
NO_DATE = date(1900, 1, 1)

Meaning = Callable[[float], Cell]

#: Of the formats that Excel knows by number, only the kind matters here.
BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
}

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|standard|e[+-]|.', re.IGNORECASE | re.DOTALL)
_LONGEST_DAYS = 70 * 365
_DIGITS = ("0", "#", "?", "general", "standard")
_CURRENCY = re.compile(r".*[$€£¥₹].*|eur|usd|gbp|chf|pln|brl|czk|sek|dkk|nok|mxn|zł|kč|kr\.?|s?fr\.?", re.IGNORECASE)
_PER = re.compile(r"/| (?:per|pro|je|par|por|na) ")


@lru_cache(maxsize=1024)
def meaning_of(code: str, epoch: datetime = EPOCH_1900) -> Meaning:
    """Of a format in Excel's notation. A number that its format cannot show stays a number."""
    tokens = _TOKEN.findall(code[:255])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    bare = "".join(token for token in tokens if len(token) == 1 or re.fullmatch(r"(?i)\[[hms]+\]", token)).lower()
    if re.search(r"[#?]|(?<![s.,0])0|^0", bare) or any(token.lower() in _DIGITS[3:] for token in tokens):
        meaning = (lambda number: f"{number * 100:.12g}%") if "%" in bare else _number_meaning(tokens)
    else:
        meaning = _time_meaning(bare, epoch)
    if meaning is None:
        return float

    def guarded(number: float) -> Cell:
        try:
            return meaning(number)
        except (ValueError, OverflowError):
            return number

    return guarded


def _number_meaning(tokens: list[str]) -> Meaning | None:
    places = [index for index, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not places:
        return None
    digits = tokens[places[0] : places[-1] + 1]
    before, after = _written(tokens[: places[0]]), _written(tokens[places[-1] + 1 :])
    unit, zeros = cleaned(after), digits.count("0")
    if unit == "%":
        return lambda number: f"{number:.12g}%"
    if is_money := _CURRENCY.fullmatch(cleaned(before)):
        unit = cleaned(before) + unit
    padded = zeros > 1 and not is_money and not {"#", "?", ".", ","} & set(digits)
    length, *per = (part.strip(" .()[]") for part in _PER.split(folded(unit)))
    # `0 "m"` is metres, and `000"D"` an id.
    is_time = length in UNIT_NAMED and length != "m" and not (padded and zeros > 2 and len(after) == 1)
    if is_time and not UNIT_NAMED.keys() & per:
        return lambda number: timedelta(seconds=number * SECONDS[UNIT_NAMED[length]])
    if padded and not after.startswith(" "):
        return lambda number: cleaned(before + _padded(number, digits) + after) if number.is_integer() else number
    prefix = before.lstrip() if not is_money and re.search(r"\w", before) else ""
    return (lambda number: Labelled(number, unit, prefix)) if unit or prefix else None


def _written(tokens: list[str]) -> str:
    """The text that these parts of a format show. Colours, conditions and padding show none."""

    def shown(token: str) -> str:
        if token.startswith("[$"):
            return token[2:-1].partition("-")[0]
        return "" if token[0] in "[_*.," else token.strip('"') if token[0] == '"' else token.removeprefix("\\")

    return "".join(map(shown, tokens))


def _padded(number: float, digits: list[str]) -> str:
    """12345 in the format `000-000` is 012-345."""
    figures = f"{number:0{digits.count('0')}.0f}"
    surplus = len(figures) - digits.count("0")
    rest = iter(figures[surplus:])
    return figures[:surplus] + "".join(next(rest) if token == "0" else _written([token]) for token in digits)


def _time_meaning(bare: str, epoch: datetime) -> Meaning | None:
    timed = bool(re.search(r"[hs]|\[m", bare))
    if re.search("[dy]", bare) or ("m" in bare and not timed):
        return lambda number: _dated(number, epoch, timed, "y" in bare or not timed)
    if not timed:
        return None
    # A format may show only the time of a whole date.
    return lambda number: serial_moment(number, epoch) if number > _LONGEST_DAYS else _length(number)


def iso_cell(text: str, code: str = "", epoch: datetime = EPOCH_1900) -> Cell:
    """A date, a time of day or a length that the file spells out, read as its number in that format would be."""
    if not re.match(r"\d{4}-", text):
        length = re.sub(r"^T|Z$|(?<=P)(?:0+[YM]){1,2}", "", text)
        days, usual = parse_duration(length, "days"), "h:mm"
    else:
        moment = datetime.fromisoformat(text if "T" in text else text[:10]).replace(tzinfo=None)
        days, usual = (moment - epoch) / timedelta(days=1), "yyyy-mm-dd h:mm" if "T" in text else "yyyy-mm-dd"
    cell = meaning_of(code, epoch)(days)
    return cell if isinstance(cell, date | timedelta) else meaning_of(usual, epoch)(days)


def serial_moment(days: float, epoch: datetime = EPOCH_1900) -> datetime:
    return epoch + timedelta(seconds=round(days * 86400))


def _dated(days: float, epoch: datetime, timed: bool, is_date: bool) -> date | timedelta:
    if is_date and days in (0, 1, 2):
        return NO_DATE
    if timed and 0 <= days < 366:  # a length in a format such as `d hh:mm`
        return _length(days)
    moment = serial_moment(days, epoch)
    return moment.date() if days.is_integer() and not timed else moment


def _length(days: float) -> timedelta:
    return timedelta(seconds=round(days * 86400, 3))
