"""The printer: choosing it, the preview, and sending pages to it."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeySequence, QPageRanges
from PySide6.QtWidgets import QProgressDialog, QToolBar, QToolButton, QWidget

from gui.commands.exports import Exports
from gui.commands.prompts import accepted, file_stem, file_to_write
from gui.printing.pages import usual_layout
from gui.printing.printout import Printout
from gui.widgets import tell
from solver.model.data import InputError

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

#: Windows and macOS have print dialogs of their own, which need a printer. Elsewhere Qt's also offers a PDF file.
_SYSTEM_DIALOG = ("win32", "darwin")


class Choices(QWidget):
    """Controls in the preview's toolbar."""

    changed = Signal()

    def printout(self) -> Printout:
        raise NotImplementedError


class Printer(QObject):
    """A printout's `then` is called only once its pages are out, and returns what to tell the user."""

    told = Signal(str)

    def __init__(self, window: QWidget, exports: Exports) -> None:
        super().__init__(window)
        self.window, self.exports = window, exports
        self._device: QPrinter | None = None

    def preview(self, printout: Printout, then: Callable[[], str] = str, choices: Choices | None = None) -> None:
        """With `choices`, the user can change what is to be printed."""
        from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget

        def chosen() -> Printout:
            return choices.printout() if choices else printout

        dialog = QPrintPreviewDialog(self._device_for(printout), self.window)
        dialog.paintRequested.connect(lambda device: self._paint(chosen(), device, QPageRanges()))
        dialog.resize(self.window.size() * 0.92)
        pages, bar = dialog.findChild(QPrintPreviewWidget), dialog.findChild(QToolBar)
        assert pages and bar

        def send() -> None:
            if self._send(chosen(), self._device_for(chosen()), dialog, then):
                dialog.accept()

        _take_over_the_print_button(bar, send)
        if choices:
            bar.insertWidget(bar.actions()[-1], choices)
            choices.changed.connect(pages.updatePreview)
        accepted(dialog)

    def _device_for(self, printout: Printout) -> "QPrinter":
        from PySide6.QtPrintSupport import QPrinter

        if not self._device:
            self._device = QPrinter(QPrinter.PrinterMode.HighResolution)
            self._device.setPageLayout(usual_layout())
        # The paper and the printer stay as they were chosen. Pages and copies were chosen for one printout.
        self._device.setPageRanges(QPageRanges())
        self._device.setPrintRange(QPrinter.PrintRange.AllPages)
        self._device.setCopyCount(1)
        # So was a PDF's name, which would have one paper overwrite another.
        name = file_stem(printout.name)
        if sys.platform in _SYSTEM_DIALOG:
            self._device.setOutputFileName("")  # after "Save as PDF", this goes back to the printer
        elif name != self._device.docName() and (last := self._device.outputFileName()).lower().endswith(".pdf"):
            self._device.setOutputFileName(str(Path(last).with_name(f"{name}.pdf")))
        self._device.setDocName(name)
        return self._device

    def _send(self, printout: Printout, device: "QPrinter", parent: QWidget, then: Callable[[], str]) -> bool:
        """Ask where the pages are to go, and send them. Returns whether they are on their way."""
        from PySide6.QtPrintSupport import QPrintDialog

        if sys.platform in _SYSTEM_DIALOG and not device.printerName():
            if path := file_to_write(parent, "There is no printer: save as PDF", printout.name, {".pdf": "PDF"}):
                layout = device.pageLayout()
                self.exports.write(path, lambda: printout.write_pdf(path, layout), then)
            return bool(path)
        if not accepted(QPrintDialog(device, parent)):
            return False
        ranges = device.pageRanges()
        if sys.platform == "darwin" and not ranges.isEmpty() and not device.outputFileName():
            device = _without_page_range(device)
        if not self._paint(printout, device, ranges):
            return False
        self.told.emit(
            ". ".join(filter(None, [f"Printed to {device.outputFileName() or device.printerName()}", then()]))
        )
        return True

    def _paint(self, printout: Printout, device: "QPrinter", ranges: QPageRanges) -> bool:
        """Printers belong to the window's thread, so a long job shows progress and can be cancelled."""
        progress = QProgressDialog("Preparing pages…", "Cancel", 0, 100, self.window)
        progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        progress.setMinimumDuration(300)
        try:
            for share in printout.paint(device, lambda page: ranges.isEmpty() or ranges.contains(page)):
                progress.setValue(int(99 * share))
                if progress.wasCanceled():
                    device.abort()
                    return False
        except (OSError, InputError) as error:
            tell(self.window, "Not printed", f"Nothing was printed: {error}.")
            return False
        finally:
            progress.reset()
            progress.deleteLater()
        return True


def _without_page_range(chosen: "QPrinter") -> "QPrinter":
    """The same printer, paper and copies in a new job.

    On macOS, Qt reports the range and also leaves it in the job, where it could pick again among the pages picked.
    """
    from PySide6.QtPrintSupport import QPrinter, QPrinterInfo

    device = QPrinter(QPrinterInfo(chosen), QPrinter.PrinterMode.HighResolution)
    device.setPageLayout(chosen.pageLayout())
    device.setDocName(chosen.docName())
    device.setCopyCount(chosen.copyCount())
    device.setCollateCopies(chosen.collateCopies())
    device.setDuplex(chosen.duplex())
    return device


def _take_over_the_print_button(bar: QToolBar, send: Callable[[], None]) -> None:
    """Qt's own closes the preview as accepted even if its file box is cancelled, and is a small unnamed picture."""
    action = bar.actions()[-1]
    action.triggered.disconnect()
    action.triggered.connect(send)
    action.setShortcut(QKeySequence.StandardKey.Print)
    if isinstance(button := bar.widgetForAction(action), QToolButton):
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setAutoRaise(False)
