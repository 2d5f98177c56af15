"""What a job list's columns are called: listed headers, and those that are put together from the same few words."""

import re
from collections.abc import Iterable

from solver.files.tables.headers import PARTLY, Vocabulary, unit_in, word_lists, words_of

_LISTS = word_lists("job-list")


def words_for(name: str) -> re.Pattern[str]:
    return re.compile("|".join(_LISTS["words"][name].split()))


#: The rank of a header of which one word says what is counted, and another of what.
_COMPOUND = PARTLY - 1
_COUNT = words_for("count")
_DONE = words_for("done")
_LEFT = words_for("left")
_ORDERED = words_for("ordered")
_OF_SOMETHING_ELSE = words_for("of_something_else")
_STATUS = words_for("status")
_OF_AN_ORDER = words_for("of_an_order")
_TIME = words_for("time")
_NO_WORK = words_for("no_work")


class _JobVocabulary(Vocabulary):
    def fields_of(self, header: str) -> dict[str, int]:
        if (found := super().fields_of(header)) and PARTLY not in found.values():
            return found
        words = words_of(header)
        if _has(words, _STATUS) and _has(words, _OF_AN_ORDER) and not is_of_a_part(header):
            return {"status": _COMPOUND}
        if counts_pieces(header):
            kinds = (("done", _DONE), ("remaining", _LEFT), ("quantity", _ORDERED))
            return next(({field: _COMPOUND} for field, pattern in kinds if _has(words, pattern)), {})
        return found


VOCABULARY = _JobVocabulary(_LISTS["columns"])


def _has(words: Iterable[str], pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, words))


def is_of_a_part(header: str) -> bool:
    """Whether it is about the material, the drawing or the scrap, say, rather than the order."""
    return _has(words_of(header), _OF_SOMETHING_ELSE)


def counts_pieces(header: str) -> bool:
    return _has(words_of(header), _COUNT) and not is_of_a_part(header) and not unit_in(header)


def may_be_work(header: str) -> bool:
    """Whether it names some time, and not one that is known to be something else than work."""
    words = words_of(header)
    others = words[:-1] if unit_in(header) else words
    return (_has(words, _TIME) or unit_in(header) is not None) and not _has(others, _NO_WORK)
