"""Names of machines as people type them, and several of them in one cell."""

import re
from collections.abc import Callable, Iterable, Mapping

from solver.model.data import InputError

_QUOTED = r'"((?:[^"]|"")*)"'
_NAME = re.compile(rf"\s*(?:{_QUOTED}\s*|([^;,|\n]*))(?:[;,|\n]|$)")
_WITH_TIME = re.compile(rf"(?:{_QUOTED}\s*|([^=:;\n]+))[=:]([^;\n]+)(?:[;\s]+|$)")


def names_text(names: Iterable[str]) -> str:
    return "; ".join(map(_quoted, names))


def parse_names(text: str) -> tuple[str, ...]:
    """`Mill 3; Mill 4`, or with commas. A name that holds either is in quotation marks."""
    return tuple(dict.fromkeys(filter(None, map(_name_in, _NAME.finditer(text)))))


def times_text(times: Mapping[str, float], number: Callable[[float], str]) -> str:
    return "; ".join(f"{_quoted(name)} = {number(time)}" for name, time in times.items())


def parse_times(text: str, duration: Callable[[str], float]) -> dict[str, float]:
    """`Mill 3 = 50; Mill 4 = 1:10`."""
    times, rest = {}, text.strip()
    while rest:
        if not (found := _WITH_TIME.match(rest)):
            raise InputError(f"{rest!r:.40} is not a machine with its time, like Mill 4 = 55")
        if (name := _name_in(found)) in times:
            raise InputError(f'"{name}" is listed twice')
        times[name], rest = duration(found[3].strip()), rest[found.end() :]
    return times


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search(r'[;,|=:"\n]', name) else name


def _name_in(found: re.Match[str]) -> str:
    return found[2].strip() if found[1] is None else found[1].replace('""', '"')
