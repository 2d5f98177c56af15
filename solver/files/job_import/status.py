"""Whether an order's status says that there is still work to do."""

import re
from functools import lru_cache
from typing import Literal

from solver.files.job_import.vocabulary import VOCABULARY, words_for
from solver.files.tables.cells import holds_dates
from solver.files.tables.headers import words_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.data import InputError

#: `vague` is "ready" in one system and "finished" in the next.
State = Literal["open", "closed", "doubtful", "vague", "unknown"]


_CLOSED = words_for("closed")
_CLOSED_CODES = words_for("closed_codes")
_OPEN_CODES = words_for("open_codes")
_NEUTRAL = words_for("neutral")
_NOT_YET = words_for("not_yet")
_OPEN = words_for("open")
_CANCELLED = words_for("cancelled")
_RUNNING = words_for("running")
_HALTED = words_for("halted")
_VAGUE = words_for("vague")
#: To the customer, or to the floor.
_SENT = {"dispatched", "despatched"}
_YES = words_for("yes")
_NO = words_for("no")


@lru_cache(maxsize=4096)
def state_of(text: str) -> State:
    codes = text.replace(".", " ").split()
    if any(map(_CLOSED_CODES.fullmatch, codes)) and text.isupper():
        return "closed"
    if not text or any(map(_OPEN_CODES.fullmatch, codes)):
        return "open"
    words = words_of(text)
    if _SENT.intersection(words):
        return "doubtful"
    if len(words) == 1 and _VAGUE.fullmatch(words[0]):
        return "vague"
    others = [word for word in words if not _CLOSED.fullmatch(word) and not _NEUTRAL.fullmatch(word)]
    if any(map(_NOT_YET.fullmatch, others)):
        return "doubtful" if words == ("to", "close") else "open"
    if any(map(_CLOSED.fullmatch, words)):
        return "doubtful" if others else "closed"
    return "open" if any(map(_OPEN.fullmatch, words)) else "unknown"


@lru_cache(maxsize=4096)
def is_cancelled(status: str) -> bool:
    return any(map(_CANCELLED.fullmatch, words_of(status)))


@lru_cache(maxsize=4096)
def is_halted(status: str) -> bool:
    """Whether it says outright that the job is not running, as `On hold` and `Not started` do."""
    words = words_of(status)
    is_denied = any(map(_NOT_YET.fullmatch, words))
    return any(map(_HALTED.fullmatch, words)) and (not is_denied or any(map(_RUNNING.fullmatch, words)))


@lru_cache(maxsize=4096)
def is_running(status: str) -> bool:
    words = words_of(status)
    return any(map(_RUNNING.fullmatch, words)) and not is_halted(status) and not any(map(_NOT_YET.fullmatch, words))


def is_ticked(text: str) -> bool:
    if not (_YES.fullmatch(text.lower()) or _NO.fullmatch(text.lower())):
        raise InputError(f"{text!r:.40} is neither yes nor no")
    return bool(_YES.fullmatch(text.lower()))


def state_under(header: str, cell: Cell) -> State:
    """Under a header such as `Closed` or `Actual finish`, a tick or a date says so, and under `Active` a "no"."""
    text = cell_text(cell)
    if text and ("closed" in VOCABULARY.fields_of(header) or any(map(_CLOSED.fullmatch, words_of(header)[-1:]))):
        if _YES.fullmatch(text.lower()):
            return "closed"
        if _NO.fullmatch(text.lower()) or re.fullmatch(r"[0./: -]+|NULL", text):
            return "open"
        if holds_dates([cell]):
            return "open" if re.search(r"\b(?:1753|1899|190[01]|1970|2999|9999|0001)\b", text) else "closed"
    if "open" in VOCABULARY.fields_of(header) and (_YES.fullmatch(text.lower()) or _NO.fullmatch(text.lower())):
        return "open" if _YES.fullmatch(text.lower()) else "closed"
    return state_of(text)
