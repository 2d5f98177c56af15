"""What a log calls its rows, its sheets and its columns, in eight languages.

Patterns are matched against words in lower case and without accents.
"""

import re
from functools import lru_cache
from typing import Literal

from solver.files.tables.headers import word_lists, words_of

_LISTS = word_lists("failure-log")
COLUMNS, WORDS = _LISTS["columns"], _LISTS["words"]

#: `routine` is work such as a changeover, `planned` says that it is planned, and `stop` says no more than that.
#: `producing` is running only where the column tells states apart, since it may name the department at fault.
Kind = Literal["running", "planned", "failure", "routine", "doubtful", "producing", "stop", "unknown"]


def _any(alternatives: str) -> re.Pattern[str]:
    """Of whole words. `*` stands for any letters, and `_` for a space."""
    words = "|".join(alternatives.split()).replace("*", r"\w*").replace("_", " ")
    return re.compile(rf"\b(?:{words})\b")


PLANNED = _any(WORDS["planned"])
UNPLANNED = _any(
    rf"""(?:un|non|not|no|nao|nicht|niet|nie|on|im|außer|ausser)\s?(?:{"|".join(WORDS["planned"].split())})
    (?:non|no|nao)_programm?e ongepland* corrective correctif correctiv[oa] corretiv[oa] correttiv[oa] correctie(?:f|ve)
    emergency reactive"""
)
FAILURE = _any(WORDS["failure"])
_RUNNING = _any(WORDS["running"])
_PRODUCING = _any(WORDS["producing"])
_ROUTINE = _any(WORDS["routine"])
_DOUBTFUL = _any(WORDS["doubtful"])
STOP = _any(WORDS["stop"])
_NEUTRAL = _any(WORDS["neutral"])

SHIFTS = _any(WORDS["shifts"])
BEGINS = _any(WORDS["begins"])
ENDS = _any(WORDS["ends"])
METER = _any(WORDS["meter"])
STATE = _any(WORDS["state"])
WORKFLOW = _any(WORDS["workflow"])

YES = {"1", "true", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim", "verdadero", "verdadeiro"}
YES |= {"vero", "waar", "tak", "prawda"}
NO = {"0", "false", "no", "n", "nein", "falsch", "non", "faux", "nao", "falso", "nee", "onwaar", "nie", "falsz"}


def plain(text: str) -> str:
    return " ".join(words_of(text))


@lru_cache(maxsize=4096)
def kind_of(text: str) -> Kind:
    """A word among others that are not known is weak evidence: "cleaning the jammed feeder" may be a repair."""
    words = plain(text)
    if UNPLANNED.search(words):
        rest = kind_of(UNPLANNED.sub("", words))
        return "doubtful" if rest == "routine" else "failure"
    if FAILURE.search(words):
        return "doubtful" if PLANNED.search(words) else "failure"
    if PLANNED.search(words):
        return "planned"
    if _is_all(_ROUTINE, STOP.sub("", words)) or words in ("break", "breaks", "tea break", "shift break"):
        return "routine"
    for pattern, kind in _WHOLE:
        if _is_all(pattern, words):
            return kind
    return (
        "doubtful" if _DOUBTFUL.search(words) or _ROUTINE.search(re.sub(r"\boff\b|\d ?pm\b", "", words)) else "unknown"
    )


_WHOLE: list[tuple[re.Pattern[str], Kind]] = [(_RUNNING, "running"), (STOP, "stop"), (_PRODUCING, "producing")]


def _is_all(pattern: re.Pattern[str], words: str) -> bool:
    rest, count = pattern.subn("", words)
    return count > 0 and not re.search(r"\b(?:no|ne|nie)\b", rest) and not _NEUTRAL.sub("", rest).strip()
