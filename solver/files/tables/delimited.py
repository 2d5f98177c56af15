"""CSV, TSV, lists drawn with bars, and the clipboard."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import chardet

from solver.files.tables.builder import SheetBuilder
from solver.files.tables.guard import unguarded
from solver.files.tables.sheet import Cell, Sheet, Steps, cleaned
from solver.model.data import InputError

#: In the order of preference: a comma is the likeliest to be part of a cell.
_SEPARATORS = "\t;|,"
_ONE_COLUMN = "\x1f"
_SAMPLE_ROWS = 200
_RULE_OR_FENCE = re.compile(r"^(?:[ |+:]*[-=]{3}[-=|+: ]*|```\w*)$", re.MULTILINE)
#: Pages of ids and figures would drown the few words that show a code page.
_PLAIN_RUN = re.compile(rb"([\t-~]{2})[\t-~]+([\t-~]{2})")
_PADDING = re.compile(rb"(?<=[ -~]{2})\0+")
_DECLARING = re.compile(rb"\s*<.*(?:charset|encoding)\s*=", re.IGNORECASE | re.DOTALL)
_NUMBER_WITH_COMMA = re.compile(r"\s*[\d. ]+,\d+(?:\.\d+)?(?:\s*[a-z]+)?\s*")


def decoded(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the code page if that had to be guessed."""
    guessed = ""
    if not encoding:
        is_declared = bool(_DECLARING.match(content[:4096]))
        sample = content if is_declared else _PLAIN_RUN.sub(rb"\1 \2", _PADDING.sub(b"", content.rstrip(b"\x1a")))
        era = chardet.EncodingEra.ALL if is_declared else chardet.EncodingEra.MODERN_WEB
        found = chardet.detect(
            sample, encoding_era=era, prefer_superset=not sample.isascii(), max_bytes=len(sample) + 1
        )
        if not (encoding := found["encoding"]):
            raise InputError("is not a table: Matchup reads CSV, TSV, XLSX, XLS and ODS")
        guessed = "" if encoding.lower().startswith(("utf", "ascii")) else encoding
    try:
        return content.decode(encoding), guessed
    except LookupError:
        raise InputError(f"{encoding!r:.40} is not a known encoding, such as cp1252") from None
    except UnicodeError:
        raise InputError(f"is not {encoding} text, or is cut off") from None


def read_delimited(text: str) -> Steps[Sheet]:
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "")
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(_RULE_OR_FENCE.sub("", text[:200_000]))
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    builder, unclosed = SheetBuilder(), None
    for index, (cells, mended) in enumerate(_records(text, separator)):
        unclosed = index + 1 if mended else unclosed
        builder.put(index, [_cell(cell) for cell in cells])
        if index % 2000 == 0:
            yield (part := builder.part()) and replace(part, separator=separator)
    return Sheet("", tuple(builder.rows), separator, unclosed_quote=unclosed)


def _cell(text: str) -> Cell:
    if text.startswith('="') and text.endswith('"'):  # how some exports keep an id's zeros
        text = text[2:-1]
    return cleaned(unguarded(text) if text.startswith("'") else text)


def _records(text: str, separator: str) -> Iterator[tuple[list[str], bool]]:
    """The cells of each row, and whether a quotation mark that is never closed was taken for part of the text."""
    lines = io.StringIO(text.rstrip("\n") + "\n").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first = 0
    try:
        for cells in reader:
            # A stray quote would swallow the rows after it without a sign.
            if reader.line_num - first > 1 and not _quotes_close(lines[first : reader.line_num], separator):
                raise InputError(f"line {first + 1}: a quotation mark opens a cell and never closes it")
            line, start, first = lines[first], first, reader.line_num
            ends_in_a_quote = first == len(lines) and cells and cells[-1].endswith("\n")
            if ends_in_a_quote and not _quotes_close(lines[start:], separator):
                swallowed = f'"{cells[-1][:-1]}'.split(separator)
                yield cells[:-1] + swallowed, True
            else:
                yield [] if line[0] in "-=|+:` " and _RULE_OR_FENCE.match(line) else cells, False
    except csv.Error:
        raise InputError(f"line {first + 1}: a cell is far too long, or its quotation mark is never closed") from None


def _quotes_close(lines: list[str], separator: str) -> bool:
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _separator(sample: str) -> str:
    """The one that cuts most lines into the same number of cells."""
    lines = [line for line in sample.split("\n")[:_SAMPLE_ROWS] if line.strip()]
    widths = {separator: _widths(sample, separator) for separator in _SEPARATORS}
    even = [separator for separator, found in widths.items() if len(found) == 1 and 1 not in found]
    if even and len(lines) > 1:
        return even[0]
    # Rows of another width count for half: some programs leave out empty cells at the end.
    cut = {separator: [rows for width, rows in found.items() if width > 1] for separator, found in widths.items()}
    agreeing = {separator: max(rows, default=0) + sum(rows) for separator, rows in cut.items()}
    with_comma = [line for line in lines if "," in line]
    if with_comma and "," not in lines[0] and all(map(_NUMBER_WITH_COMMA.fullmatch, with_comma)):
        wide_header = any(line.count(",") and not re.search(r"\d", line) for line in lines)
        agreeing[","] *= wide_header
    if most := max(agreeing.values()):
        return next(separator for separator, count in agreeing.items() if count >= 0.7 * most)
    words = [line.split() for line in lines]
    in_columns = len({len(line) for line in words}) == 1 and len(words) > 1 and len(words[0]) > 1
    return " " if in_columns and re.search(r"\d$", words[-1][-1]) and ":" not in words[-1][1] else _ONE_COLUMN


def _widths(sample: str, separator: str) -> Counter[int]:
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        widths.update(len(cells) for cells in islice(rows, _SAMPLE_ROWS) if cells)
    return widths
