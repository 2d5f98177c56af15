"""Pages with a title, on their way to a printer or a PDF."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QSizeF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPdfWriter

from gui.formats import counted, day_text
from gui.printing import pages
from solver.files.disk import write_atomically
from solver.model.data import InputError


class Printout(ABC):
    title: str

    @property
    def name(self) -> str:
        """For its file, and in a printer's queue."""
        return self.title

    @abstractmethod
    def laid_out(self, size: QSizeF) -> list[list[pages.Block]]: ...

    def paint(self, device: QPagedPaintDevice, wanted: Callable[[int], bool] = lambda _: True) -> Iterator[float]:
        """Pages count from 1. As each is done, it yields the share of them that is."""
        laid_out, now = self.laid_out(pages.body_size(device.pageLayout())), datetime.now()
        if not (chosen := [index for index in range(len(laid_out)) if wanted(index + 1)]):
            raise InputError(f"the pages asked for lie past the end: it has {counted(len(laid_out), 'page')}")
        footer = f"{self.title}  ·  printed {day_text(now, year=True)} {now:%H:%M} by Matchup"
        return (done / len(chosen) for done, _ in enumerate(pages.paint_pages(device, laid_out, footer, chosen), 1))

    def write_pdf(self, path: Path, layout: QPageLayout | None = None) -> Iterator[float]:
        """It needs no window, so it can run in the worker."""
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageLayout(layout or pages.usual_layout())
        writer.setTitle(self.title)
        writer.setCreator("Matchup")
        yield from self.paint(writer)
        write_atomically(path, bytes(buffer.data().data()))
