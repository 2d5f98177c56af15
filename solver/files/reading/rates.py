"""Telling `pieces per hour` from `minutes per piece`, in a header, a cell or a number format."""

import re
from functools import lru_cache
from typing import NamedTuple

from solver.files.reading.durations import UNIT_NAMED
from solver.model.text import folded
from solver.model.units import TimeUnit

PER = {"/", "per", "pro", "je", "par", "por", "na", "al", "all", "a", "an", "x", "p"}
_PIECE_WORDS = """pc pcs pce piece pieces part parts unit units item items ea each qty st stk stck stuck stueck teil
    teile einheit einheiten me unite unites u un und unid ud uds unidad unidades unidade pieza piezas pza pzas pz peca
    pecas pezzo pezzi stuk stuks szt sztuka sztuk sztuke sztuki"""
PIECES = frozenset(_PIECE_WORDS.split())
_SHORT: dict[str, TimeUnit] = {
    **dict.fromkeys(("pph", "uph", "sph", "cph", "jph", "bph"), "hours"),
    **dict.fromkeys(("spm", "upm", "bpm", "cpm"), "minutes"),
}
_AFTER_A_NUMBER = re.compile(r"(.*?\d)\s*([^\d]+)")


class PerTime(NamedTuple):
    what: tuple[str, ...]  # the words before the `per`
    unit: TimeUnit


class PerPiece(NamedTuple):
    unit: TimeUnit | None
    pieces: int  # that the time is for


def _tokens(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    tokens = re.findall(r"[^\W\d_]+|\d+|[/€$£¥]", re.sub(r"(?<=1)[., ](?=000)", "", folded(spaced)))
    return [token for token in tokens if token not in ("l", "la")]


@lru_cache(maxsize=4096)
def per_time(text: str) -> PerTime | None:
    """Of `Pieces per hour`, `Stk/min`, `€/h` or `UPH`. In `kg/m`, the `m` is a metre."""
    tokens = _tokens(text)
    for index, token in reversed(list(enumerate(tokens))):
        if token in _SHORT:
            return PerTime(("pieces",), _SHORT[token])
        if index and tokens[index - 1] in PER and token in UNIT_NAMED and token != "m":
            return PerTime(tuple(tokens[: index - 1]), UNIT_NAMED[token])
    return None


@lru_cache(maxsize=4096)
def per_piece(text: str) -> PerPiece | None:
    """Of `Time per part`, `min/pc`, `h/100 Stk` or `Hours per 1000`."""
    tokens = [*_tokens(text), ""]
    for index, token in enumerate(tokens[:-1]):
        lot = tokens[index + 1] in ("10", "100", "1000")
        if index and token in PER and (lot or tokens[index + 1] in PIECES):
            return PerPiece(UNIT_NAMED.get(tokens[index - 1]), int(tokens[index + 1]) if lot else 1)
    return None


def split_rate(text: str) -> tuple[str, TimeUnit | None]:
    """The number in `12.5 €/h` or `200 pcs/min`, and the unit that it is for."""
    found = _AFTER_A_NUMBER.fullmatch(text[:100])
    rate = found and per_time(found[2])
    return (found[1], rate.unit) if found and rate else (text, None)
