"""Drives the main window as a user would. Only the system's own file and message boxes are stood in for."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pypdfium2
from PySide6.QtCore import QEvent, QEventLoop, QPointF, Qt, QThread, QTimer
from PySide6.QtGui import QKeySequence, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox

from gui.app import prepare
from gui.main_window import MainWindow
from gui.state import playback
from gui.state.worker import Worker
from gui.theme import LIGHT, colours

PATIENCE = 180_000  # the first run compiles the kernels
#: The schedules that each search of the window tries, and so many that only Stop ends it.
EVALUATIONS, ENDLESS = 4_000, 10**12


def pdf_pages(path):
    with pypdfium2.PdfDocument(path) as document:
        return [page.get_textpage().get_text_bounded() for page in document]


class Desk:
    def __init__(self, qtbot, app, folder, monkeypatch):
        self.bot, self.folder, self.monkeypatch = qtbot, folder, monkeypatch
        self.messages, self.answers, self.file = [], [], None
        monkeypatch.setattr(QMessageBox, "warning", lambda parent, title, text: self._hear(text))
        monkeypatch.setattr(QMessageBox, "exec", lambda box: self._answer(box))
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(self.file or ""), ""))
        if not app.styleSheet() or colours() is not LIGHT:  # styling the application anew is slow
            prepare(app)
        self.window = window = MainWindow()
        window.resize(1366, 720)
        window.show()
        self.activate()
        self.document, self.actions, self.workspace = window.document, window.commands, window.workspace
        self.workspace.effort.evaluations = EVALUATIONS
        self.table, self.gantt = window.jobs.table, window.timeline.gantt

    def _hear(self, text):
        self.messages.append(QTextDocumentFragment.fromHtml(text).toPlainText())

    def _answer(self, box):
        self._hear(box.text())
        answer = self.answers.pop(0)
        next(button for button in box.buttons() if button.text().replace("&", "") == answer).click()

    @property
    def plan(self):
        return self.document.plan

    @property
    def charts(self):
        return self.window.results.charts.content()

    def activate(self):
        """Asked for again and again: with no window manager, a dialog that comes and goes meanwhile keeps the focus."""
        self.window.activateWindow()
        self.bot.waitUntil(lambda: self.window.isActiveWindow() or bool(self.window.activateWindow()))

    def start(self, plan):
        self.document.start(plan)
        self.settle()

    def settle(self):
        """Until all background work has ended and been shown."""
        deadline, loop = time.monotonic() + PATIENCE / 1000, QEventLoop()
        self.bot.wait(1)
        while busy := next((worker for worker in self.window.findChildren(Worker) if worker.busy), None):
            assert time.monotonic() < deadline
            # Asking again and again would take the processor and the interpreter from the work.
            alarm = QTimer(singleShot=True, interval=100, timeout=loop.quit)
            busy._run.finished.connect(alarm.timeout)
            alarm.start()
            loop.exec()
            alarm.stop()
            self.bot.wait(1)

    def press(self, keys):
        key = QKeySequence(keys)[0]
        self.bot.keyClick(QApplication.focusWidget() or self.window, key.key(), key.keyboardModifiers())

    def click(self, widget, point=None):
        self.bot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPointF(point or widget.rect().center()).toPoint())

    def type(self, entry, text, enter=True):
        entry.setFocus()
        entry.selectAll()
        self.bot.keyClick(entry, Qt.Key.Key_Delete)
        self.bot.keyClicks(entry, text)
        if enter:
            self.bot.keyClick(entry, Qt.Key.Key_Return)
        self.bot.wait(1)

    def type_cell(self, job, key, text):
        self.window.reveal(self.window.jobs)
        self.table.setFocus()
        self.table.setCurrentIndex(index := self.table.cell(job, key))
        self.table.edit(index)
        self.type(self.table.indexWidget(index), text)

    def field(self, key, panel=None):
        """One of a panel's, or of the Shop page's, wherever it is folded away there."""
        self.window.reveal(panel) if panel else self.window.show_shop_field(key)
        return (panel or self.window.shop.content()).rows[key]

    def bar(self, job, part="job"):
        """Where a job is drawn in the Gantt, or the buffer or service before it."""
        return self.gantt.layout_now().bar(*self.gantt.scene.find(job), part)

    def drag(self, widget, *points, release=True):
        self.bot.mousePress(widget, Qt.MouseButton.LeftButton, pos=QPointF(points[0]).toPoint())
        for point in points[1:]:
            self.bot.mouseMove(widget, QPointF(point).toPoint())
        if release:
            self.bot.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=QPointF(points[-1]).toPoint())

    def listed(self, *keys):
        """These columns of the schedule's list."""
        self.window.schedule.catch_up()
        listing = self.window.schedule.rows.listing
        columns = {column.key: column for column in listing.columns}
        return [tuple(columns[key].text(line) for key in keys) for line in listing.lines]

    def point(self, machine, time):
        """Where a time is drawn in a machine's lane."""
        layout = self.gantt.layout_now()
        return QPointF(float(layout.pixels(time)), layout.bands[layout.scene.lane_index(machine)].center().y())

    def printed(self, **kind):
        """The pages of the report, or of the change sheets, each as one line."""
        list(self.window.output.report(**kind).write_pdf(path := self.folder / "plan.pdf"))
        return [" ".join(page.split()) for page in pdf_pages(path)]

    def choose(self, chooser, text):
        chooser.setCurrentIndex(index := chooser.findText(text))
        assert index >= 0
        chooser.activated.emit(index)

    def import_table(self, source, report=None):
        """Import a file with every proposed answer. `report` is handed the dialog before it is accepted."""

        def accept(dialog):
            self.bot.waitUntil(lambda: not dialog.busy, timeout=PATIENCE)
            while dialog.isVisible():
                assert dialog.ok.isEnabled() or dialog.banner.buttons, dialog.banner.label.text()
                if report and dialog.ok.isEnabled():
                    report(dialog)
                    dialog.ok.click()
                    return
                (dialog.ok if dialog.ok.isEnabled() else dialog.banner.buttons[0]).click()
                self.bot.waitUntil(lambda: not dialog.busy, timeout=PATIENCE)

        self.file = source
        self.with_dialogs(lambda: self.press("Ctrl+I"), accept)
        self.settle()

    def with_dialogs(self, opening, *uses):
        """Call `opening`, and hand each modal dialog that appears to the next of `uses`."""
        waiting, errors, seen = list(uses), [], []

        def look():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QDialog) and dialog not in seen:
                seen.append(dialog)
                try:
                    waiting.pop(0)(dialog)
                    assert not dialog.isVisible(), getattr(dialog, "fault", dialog)
                except BaseException as error:
                    errors.append(error)
                    dialog.reject()

        timer = QTimer(interval=5, timeout=look)
        timer.start()
        try:
            opening()
            self.bot.waitUntil(lambda: not waiting or bool(errors))
        finally:
            timer.stop()
        if errors:
            raise errors[0]
        self.activate()

    def optimise(self):
        self.press("F5")
        assert self.workspace.optimiser.running
        self.settle()

    def set_time(self, text):
        """The real time, on a computer in Berlin."""
        moment = datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Berlin"))

        class Stopped(datetime):
            @classmethod
            def now(cls):
                return moment.replace(tzinfo=None)

        # Not the whole process's clock: months ahead, the kernel cache would be cleared as unused.
        self.monkeypatch.setattr(playback, "wall_time", moment.timestamp)
        self.monkeypatch.setattr("solver.files.job_import.working_hours.datetime", Stopped)
        self.monkeypatch.setattr("tzlocal.get_localzone_name", lambda: "Europe/Berlin")
        self.workspace.present.ticked.emit()

    def enquire(self, **cells):
        """Ask when an order can be promised, and wait for the answer."""
        self.press("Ctrl+Shift+N")
        for key, text in cells.items():
            self.type(self.window.promise.entries[key], text, enter=False)
        self.bot.waitUntil(lambda: not self.workspace.enquiry.busy, timeout=PATIENCE)
        return self.window.promise

    def leave(self):
        self.window.drop_typing()
        self.document.history.setClean()
        assert self.window.close()
        assert not any(worker._run and QThread.isRunning(worker._run) for worker in self.window.findChildren(Worker))
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
