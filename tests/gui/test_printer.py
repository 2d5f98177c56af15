"""Printing as on Windows and macOS. Their dialogs and printers are stood in for."""

import re
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QPageLayout, QPageRanges
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QRadioButton, QToolBar

from gui.commands import printer
from tests.gui.desk import pdf_pages
from tests.plans import plan_of


@pytest.fixture
def on(desk, monkeypatch):
    def system(platform, printer_name=""):
        monkeypatch.setattr(printer, "sys", SimpleNamespace(platform=platform))
        monkeypatch.setattr(QPrinter, "printerName", lambda device: "" if device.outputFileName() else printer_name)
        monkeypatch.setattr(QPrintDialog, "exec", lambda _: 0)  # as Windows' does, unseen, where there is no printer
        desk.start(plan_of(10, 20))

    return system


def press_print(preview):
    preview.findChild(QToolBar).actions()[-1].trigger()


def print_in_vain(preview):
    press_print(preview)
    assert preview.isVisible()
    preview.reject()


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_with_no_printer_print_offers_a_pdf(desk, on, platform):
    on(platform)
    desk.file = desk.folder / "report.pdf"
    desk.with_dialogs(lambda: desk.press("Ctrl+P"), press_print)
    desk.settle()
    assert "2 jobs" in pdf_pages(desk.file)[0]


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_with_no_printer_only_a_written_pdf_issues(desk, on, platform):
    on(platform)
    desk.with_dialogs(desk.actions.operator_sheet.trigger, print_in_vain)
    desk.file = desk.folder / "missing" / "sheet.pdf"
    desk.with_dialogs(desk.actions.operator_sheet.trigger, press_print)
    desk.settle()
    assert not desk.plan.issued and "cannot be written" in desk.messages.pop()

    def upright(preview):
        preview.printer().setPageOrientation(QPageLayout.Orientation.Portrait)
        press_print(preview)

    desk.file = desk.folder / "sheet.pdf"
    desk.with_dialogs(desk.actions.operator_sheet.trigger, upright)
    desk.settle()
    assert desk.plan.issued and "operator's sheet" in pdf_pages(desk.file)[0]
    assert re.search(rb"MediaBox \[0 0 595\.\d+ 842", desk.file.read_bytes())


def test_after_save_as_pdf_on_a_mac_the_printer_is_offered_again_and_cancel_issues_nothing(desk, on, monkeypatch):
    on("darwin", "Office")
    offered, answers, saved = [], [1, 0], desk.folder / "saved.pdf"

    def panel(dialog):
        offered.append(dialog.printer().printerName())
        if answers[0]:
            dialog.printer().setOutputFileName(str(saved))
        return answers.pop(0)

    monkeypatch.setattr(QPrintDialog, "exec", panel)
    desk.with_dialogs(lambda: desk.press("Ctrl+P"), press_print)
    report = saved.read_bytes()
    desk.with_dialogs(desk.actions.operator_sheet.trigger, print_in_vain)
    assert offered == ["Office"] * 2 and not desk.plan.issued and saved.read_bytes() == report


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_a_page_range_is_applied_once(desk, on, monkeypatch, platform):
    on(platform, "Office")
    desk.start(plan_of(*({"id": f"J{n}", "duration": 5} for n in range(130))))
    chosen, jobs, paint = [], [], printer.Printer._paint

    def panel(dialog):
        dialog.printer().setPageRanges(QPageRanges.fromString("2-3"))
        dialog.printer().setDocName("Chosen")
        chosen.append(dialog.printer())
        return 1

    def spool(self, printout, device, ranges):
        if not chosen:  # the preview
            return True
        jobs.append((device is chosen[0], device.docName(), device.pageLayout().orientation()))
        device.setOutputFileName(str(desk.folder / "paper.pdf"))
        return paint(self, printout, device, ranges)

    monkeypatch.setattr(QPrintDialog, "exec", panel)
    monkeypatch.setattr(printer.Printer, "_paint", spool)
    desk.with_dialogs(lambda: desk.press("Ctrl+P"), press_print)
    assert re.findall(r"Page (\d) of", "".join(pdf_pages(desk.folder / "paper.pdf"))) == ["2", "3"]
    assert jobs == [(platform == "win32", "Chosen", QPageLayout.Orientation.Landscape)]


@pytest.mark.skipif(sys.platform != "linux", reason="it is about Qt's own dialog")
def test_pages_that_qt_leaves_to_cups_are_not_also_reported_to_the_program(qtbot, tmp_path):
    device = QPrinter()
    device.setOutputFileName(str(tmp_path / "paper.pdf"))
    qtbot.addWidget(dialog := QPrintDialog(device))

    def choose():
        dialog.findChild(QRadioButton, "pagesRadioButton").setChecked(True)
        dialog.findChild(QLineEdit, "pagesLineEdit").setText("2,4")
        dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()

    QTimer.singleShot(0, choose)
    assert dialog.exec() and device.pageRanges().isEmpty()
