"""Walking large XML, and the archives that hold it, in little memory."""

import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from solver.files.tables.sheet import MAX_UNPACKED_BYTES
from solver.model.data import InputError

TRUE = ("1", "true")
_CHUNK = 2**12

#: An element's name without its namespace, the element, and those that it lies within, the outermost first.
Found = tuple[str, Element, tuple[Element, ...]]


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


def elements(stream: IO[bytes], *names: str) -> Iterator[Found]:
    """Each outermost element with one of these names, in any namespace, once it is complete."""
    # Taking finished branches off the growing tree is several times as fast as an event for each element.
    builder = TreeBuilder()
    top = builder.start("", {})
    parser, seam = XMLParser(target=builder), b""
    while chunk := stream.read(_CHUNK):
        # Entities can blow a small file up, and no spreadsheet declares any.
        if b"<!ENTITY" in (seam + chunk).replace(b"\0", b""):
            raise InputError("declares XML entities, which no spreadsheet does")
        seam = chunk[-32:]
        parser.feed(chunk)
        yield from _taken_off((top,), names, growing=True)
    parser.close()
    yield from _taken_off((top,), names, growing=False)


def _taken_off(within: tuple[Element, ...], names: tuple[str, ...], growing: bool) -> Iterator[Found]:
    parent = within[-1]
    finished = parent[:-1] if growing else parent[:]
    del parent[: len(finished)]
    for child in finished:
        if (name := local_name(child.tag)) in names:
            yield name, child, within
        elif len(child):
            yield from _taken_off((*within, child), names, growing=False)
    if len(parent) and local_name(parent[0].tag) not in names:
        yield from _taken_off((*within, parent[0]), names, growing=True)
