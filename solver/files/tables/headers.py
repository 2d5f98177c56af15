"""Recognising column names, whatever their case, accents, punctuation and unit."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path

from solver.files.reading.durations import UNIT_NAMED
from solver.files.reading.rates import per_piece
from solver.files.tables.sheet import Sheet
from solver.model.text import folded
from solver.model.units import TimeUnit

RESOURCES = Path(__file__).parents[3] / "resources"
#: The rank of a header that only contains a known one.
PARTLY = 1000
#: Words that say nothing about what a column holds.
_FILLERS = {"in", "en", "em", "of", "the", "de", "du", "da", "do", "del", "des", "der", "la", "le", "l", "di"}
_NUMBER_WORDS = {"no", "nr", "n", "num", "number", "nummer", "numero", "numer", "nro", "id"}
_NUMBER_WORDS |= {"code", "codigo", "cod", "codice"}
_OTHER_UNITS = {"hh", "mm", "ss", "ms", "msec", "milliseconds", "weeks", "wochen", "semaines", "semanas"}
_PLANNED = re.compile(
    r"plan(ned)?|expected|est(imated)?|standard|std|target|scheduled|required|total|geplante?|soll"
    r"|prevue?|estimee?|planifiee?|previst[ao]|estimad[ao]|planificad[ao]|planejad[ao]|estandar|padrao"
    r"|stimat[aoe]|previste|pianificat[aoe]|geplande?|verwachte|geschatte|planowan[aey]"
)
#: A column with one of these records what happened, or a limit, so it is never taken by a part of its name.
_OTHER_MEANING = {
    *("actual", "real", "reel", "reelle", "ist", "confirmed", "spent", "elapsed", "created", "completed", "produced"),
    *("max", "min", "minimum", "maximum", "deviation", "variance", "wait", "waiting", "queue", "move", "lead"),
    *("status", "type", "cost", "per", "days", "overdue", "past"),
    *("effettiva", "effettivo", "reale", "werkelijk", "werkelijke", "rzeczywisty", "rzeczywista"),
}


def word_lists(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((RESOURCES / "words" / f"{name}.toml").read_text("utf-8"))


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\b[lL])['’]|[º°]", " ", header[:200]).replace("#", " no ")
    return tuple(re.findall(r"[^\W_]+", folded(re.sub(r"\b[dD]['’]", "", spaced)).replace("ł", "l")))


def unit_in(header: str) -> TimeUnit | None:
    """The unit that a header such as `Duration (h)`, `time_min` or `Hours` names."""
    words = words_of(header)
    if (each := per_piece(header)) and each.unit:
        return each.unit
    if words[-1:] == ("u",) and re.search("tijd|duur", header.lower()):  # elsewhere, a unit or a piece
        return "hours"
    for index, word in reversed(list(enumerate(words))):
        if _is_unit(word, index, len(words)):
            return UNIT_NAMED[word]
    return None


def _is_unit(word: str, index: int, count: int) -> bool:
    # In front, `Min` is a minimum and `Std` a standard. In `d_j`, neither letter is a day.
    if len(word) == 1 and index < count - 1:
        return False
    return word in UNIT_NAMED and word not in ("j", "tag") and (index > 0 or count == 1 or len(word) > 4)


@lru_cache(maxsize=4096)
def _forms(header: str) -> tuple[str, ...]:
    """Ever barer spellings: as written, without unit, without brackets, without words like "planned" and "number"."""
    forms, header = [], re.sub(r"(?i)[ _]per[ _](?:batch|lot|order|job)(?![ _]?size)", " ", header)
    for text in (header, re.sub(r"[(\[](?!\s*(?:kg|g|t|lbs?|actual|ist)\s*[)\]]).*?[)\]]", " ", header, flags=re.I)):
        words = [word for word in words_of(text) if word not in _FILLERS]
        if set(words) <= _NUMBER_WORDS and "of" in words_of(text):  # in French, an order
            return ("of",)
        bare = [w for i, w in enumerate(words) if not _is_unit(w, i, len(words)) and w not in _OTHER_UNITS]
        forms += [words, bare]
    unplanned = [word for word in bare if not _PLANNED.fullmatch(word)]
    forms += [[word for word in words if not _PLANNED.fullmatch(word)], unplanned]
    forms.append([word for word in unplanned if word not in _NUMBER_WORDS])
    return tuple(dict.fromkeys("".join(words) for words in forms if words))


class Vocabulary:
    """For each field its usual headers, between commas, the surest first. One with a `*` may be part of a header."""

    def __init__(self, headers: Mapping[str, str]) -> None:
        self._headers = {field: [name.strip() for name in names.split(",")] for field, names in headers.items()}

    @cached_property
    def _ranks(self) -> dict[str, dict[str, int]]:
        ranks: dict[str, dict[str, int]] = {}
        for field, names in self._headers.items():
            for rank, name in enumerate(names):
                ranks.setdefault(_forms(name)[0], {}).setdefault(field, rank)
        return ranks

    @cached_property
    def _parts(self) -> list[tuple[str, str]]:
        starred = ((field, name) for field, names in self._headers.items() for name in names if name.endswith("*"))
        return [(field, f" {' '.join(words_of(name))} ") for field, name in starred]

    def fields_of(self, header: str) -> dict[str, int]:
        """The fields that a header may stand for, each with a rank: the lower, the surer."""
        for form in _forms(header):
            if form in self._ranks:
                return self._ranks[form]
        words = words_of(header)
        others = {word for index, word in enumerate(words) if not _is_unit(word, index, len(words))}
        if len(words) > 6 or others & _OTHER_MEANING:
            return {}
        text = f" {' '.join(words)} "
        found = [(len(part), field) for field, part in self._parts if part in text]
        return {max(found)[1]: PARTLY} if found else {}

    def candidates(self, field: str, headers: Sequence[str]) -> list[int]:
        """The columns that may hold a field, the likeliest first."""
        ranks = {index: self.fields_of(header).get(field) for index, header in enumerate(headers)}
        return [index for _, index in sorted((rank, index) for index, rank in ranks.items() if rank is not None)]

    def affinity(self, sheet: Sheet, headers: Sequence[str]) -> int:
        """How much a sheet's name and headers speak for it, beyond their fields. Above 3, it needs none."""
        return 0

    def score(self, cells: Iterable[object]) -> int:
        """How many different fields a row names. Single letters are too common in data to count in full."""
        found = [(cell, self.fields_of(cell)) for cell in cells if isinstance(cell, str) and cell]
        fields = {next(iter(ranks)) for cell, ranks in found if ranks and len(cell) > 1}
        return len(fields) + (sum(len(cell) == 1 for cell, ranks in found if ranks) > 1)
