"""Numbers in text, with either decimal mark and any grouping."""

import math
import re
from typing import Literal

from solver.model.data import InputError
from solver.model.text import in_plain_figures

DecimalMark = Literal["point", "comma"]

_LONGEST = 100
_DIGITS = re.compile(r"\d{1,3}(?:[ '’]\d{3})+(?![\d:])(?:[.,]\d+)?|[.,]?\d(?:[\d.,]*\d)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_POINT = re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d+)?")
_WITH_COMMA = re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d+)?")
_LABEL = re.compile(r"R\$|[$€£¥]|\b(?:eur|usd|gbp|chf|brl)\b|(?:pcs?|pieces?|ea|stk?|stück|units?|uds?|un)\.?$", re.I)
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


class AmbiguousError(Exception):
    """The text can be read in two ways, and nothing says which."""


def marks_shown(text: str) -> set[DecimalMark]:
    """The decimal marks that the text proves."""
    marks: set[DecimalMark] = set()
    for digits in _DIGITS.findall(text) if "." in text or "," in text else ():
        as_point, as_comma = (bool(form.fullmatch(_ungrouped(digits))) for form in (_WITH_POINT, _WITH_COMMA))
        if as_point != as_comma:
            marks.add("point" if as_point else "comma")
    return marks


def with_point(text: str, mark: DecimalMark | None) -> str:
    """With each number in Python's form. `mark` settles only those, like `1,234`, that need it."""
    if len(text) > _LONGEST:
        raise InputError(f"{text!r:.40} is too long to be a number")
    text = in_plain_figures(text).removeprefix("'")

    def settle(found: re.Match[str]) -> str:
        digits = _ungrouped(found[0])
        exact = text[found.end() :][:2].lower() in ("e+", "e-") or text[: found.start()].endswith(":")
        if _EITHER.fullmatch(found[0]) and not exact:
            if mark is None:
                raise AmbiguousError
            return digits.replace(",", "") if mark == "point" else digits.replace(".", "").replace(",", ".")
        if digits.count(".") + digits.count(",") == 1:
            return digits.replace(",", ".")
        if _WITH_POINT.fullmatch(digits):
            return digits.replace(",", "")
        return digits.replace(".", "").replace(",", ".") if _WITH_COMMA.fullmatch(digits) else "?"

    return _DIGITS.sub(settle, text)


def parse_number(text: str, mark: DecimalMark | None) -> float:
    """A currency or a word for pieces may stand beside it."""
    plain = _LABEL.sub("", with_point(text, mark)).strip()
    if plain.endswith("-"):  # as SAP writes a negative number
        plain = "-" + plain[:-1]
    if not _PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
        raise InputError(f"{text!r:.40} is not a number")
    return float(plain)


def _ungrouped(digits: str) -> str:
    return digits.replace(" ", "").replace("'", "").replace("’", "")
