"""The one way in: a file or pasted text, recognised by its content and never by its name."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import ParseError

from lxml.etree import LxmlError

from solver.files.disk import read_bytes
from solver.files.tables.delimited import decoded, read_delimited
from solver.files.tables.excel_xml import read_excel_xml
from solver.files.tables.html_tables import read_html, unwrapped
from solver.files.tables.ods import read_ods
from solver.files.tables.sheet import MAX_BYTES, Sheet, Steps
from solver.files.tables.xlsx import read_xlsx
from solver.files.tables.xml_stream import opened_archive
from solver.model.data import InputError, reading

_MOST_OTHERS = 50
#: A compound file, or the bare stream of records that old Excel and some report writers save.
_XLS = re.compile(
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10]\x00|\x09\x04\x06\x00...\x01", re.DOTALL
)
_HTML = re.compile(r"<(?:[!?]|(?:html|head|meta|style|body|div|table|h\d)\b)", re.IGNORECASE)
#: What zipfile, the XML parser and our own look-ups raise on a workbook that is not whole.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LxmlError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def source_name(source: Path | str) -> str:
    return str(source) if isinstance(source, Path) else "The pasted text"


def read_sheets(source: Path | str, encoding: str | None = None) -> Steps[list[Sheet]]:
    """The sheets that hold anything. A str is the table itself, as the clipboard has it."""
    with reading(source_name(source)):
        if isinstance(source, Path):
            sheets = yield from _sheets_of(read_bytes(source, MAX_BYTES), encoding)
        elif len(source) > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES // 2**20} MB")
        else:
            sheets = [(yield from read_delimited(source))]
        if not (filled := [sheet for sheet in sheets if sheet.rows]):
            raise InputError("is empty")
        return [_whole(sheet, filled[:_MOST_OTHERS]) for sheet in filled]


def _whole(sheet: Sheet, book: list[Sheet]) -> Sheet:
    note = f"The text is not UTF-8, so it was read as {sheet.guessed_encoding}; check the accents."
    notes = (*sheet.notes, note) if sheet.guessed_encoding else sheet.notes
    return replace(sheet, notes=notes, others=tuple(other for other in book if other is not sheet))


def _sheets_of(content: bytes, encoding: str | None) -> Steps[list[Sheet]]:
    try:
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return (yield from _unpacked(content))
        if _XLS.match(content):
            from solver.files.tables.xls import read_xls

            return (yield from read_xls(content))
        if content.startswith(b"%PDF"):
            raise InputError("is a PDF; export the list as XLSX or CSV instead")
        if re.match(rb"(?is)(?:[\w-]+:[^\n]*\n\s*){0,8}MIME-Version:", content[:4096]):
            content, named = unwrapped(content)
            encoding = encoding or named
        text, guessed = decoded(content, encoding)
        opening = text[:4096].lstrip("\ufeff \t\r\n")
        if opening.startswith("<") and re.search(r"<(\w+:)?Workbook\b", opening):
            return (yield from read_excel_xml(content))
        if opening.startswith("<") and re.search(r"<office:document\s", opening):
            return (yield from read_ods([io.BytesIO(content)]))
        if _HTML.match(opening) and re.search(r"<t[dh][\s>]", text, re.IGNORECASE):
            return [replace(sheet, guessed_encoding=guessed) for sheet in (yield from read_html(text))]
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("is damaged or cut off; save it again") from None
    if re.match(r'<\?xml|\[?\s*\{\s*"', opening):
        raise InputError("is JSON or XML, not a table: Matchup reads CSV, TSV, XLSX, XLS and ODS")
    return [replace((yield from read_delimited(text)), guessed_encoding=guessed)]


def _unpacked(content: bytes) -> Steps[list[Sheet]]:
    with opened_archive(content) as archive:
        names = {name.lower().replace("\\", "/").rpartition("/")[2] for name in archive.namelist()}
        if "content.xml" in names:
            parts = [name for name in ("styles.xml", "content.xml") if name in names]
            return (yield from read_ods(map(archive.open, parts)))
        if "workbook.bin" in names:
            raise InputError("is a binary workbook (XLSB); save it as XLSX")
        if not any(name.startswith("workbook") for name in names):
            raise InputError("is an archive or a document, not a workbook")
        return (yield from read_xlsx(archive))
