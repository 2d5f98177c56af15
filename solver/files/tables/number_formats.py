"""What a spreadsheet's number means, by the format that it is shown in."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta

from solver.files.tables.sheet import Cell
from solver.model.units import SECONDS
from solver.reading.durations import UNIT_NAMED

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)

Meaning = Callable[[float], Cell]

#: Of the formats that Excel knows by number, only the kind matters here.
BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
}


def meaning_of(code: str, epoch: datetime) -> Meaning | None:
    """None for a plain number."""
    code = code.split(";")[0].lower()
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard|e[+-]', "", code)
    if re.search(r"[#?]|(?<![s.0])0|^0", bare) or not bare.strip():
        if "%" in bare:
            return lambda number: f"{number * 100:.12g}%"
        if re.fullmatch("00+", code):
            return lambda number: f"{number:0{len(code)}.0f}" if number.is_integer() else number
        label = re.sub(r"general|[\W\d_]", "", code)
        if label != "m" and (unit := UNIT_NAMED.get(label)):  # `0 "m"` is metres
            return lambda number: timedelta(seconds=number * SECONDS[unit])
        return None
    timed = bool(re.search(r"[hs]|\[m", bare))
    if re.search("[dy]", bare) or ("m" in bare and not timed):
        return lambda number: _dated(number, epoch, timed)
    return _length if timed else None


def serial_moment(days: float, epoch: datetime = EPOCH_1900) -> datetime:
    return epoch + timedelta(seconds=round(days * 86400))


def _dated(days: float, epoch: datetime, timed: bool) -> date | timedelta:
    if timed and days < 366:  # a length in a format such as `d hh:mm`
        return _length(days)
    moment = serial_moment(days, epoch)
    return moment.date() if days.is_integer() and not timed else moment


def _length(days: float) -> timedelta:
    return timedelta(seconds=round(days * 86400, 3))
