"""Walking large XML, and the archives that hold it, in little memory."""

import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, cast
from xml.etree.ElementTree import Element, XMLPullParser

from solver.files.tables.sheet import MAX_UNPACKED_BYTES
from solver.model.data import InputError

_CHUNK = 2**15


def opened_archive(content: bytes) -> zipfile.ZipFile:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
    return archive


@lru_cache(maxsize=1024)
def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}


def elements(stream: IO[bytes], *names: str) -> Iterator[tuple[str, Element]]:
    """Each element with one of these names, in any namespace, once it is complete. It is emptied afterwards."""
    parser: XMLPullParser = XMLPullParser(("end",))
    seam = b""
    while chunk := stream.read(_CHUNK):
        # Entities can blow a small file up, and no spreadsheet declares any.
        if b"<!ENTITY" in (seam + chunk).replace(b"\0", b""):
            raise InputError("declares XML entities, which no spreadsheet does")
        seam = chunk[-32:]
        parser.feed(chunk)
        for _, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            if (name := local_name(element.tag)) in names:
                yield name, element
                element.clear()
    parser.close()
