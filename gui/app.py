"""Starting the application, and what it does with an error that nobody expected."""

import gc
import logging
import sys
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gui.commands.help import chosen_theme
from gui.error_log import ErrorLog
from gui.folders import RESOURCES, state_folder
from gui.macos import FileOpener, TabKeys
from gui.main_window import MainWindow
from gui.state.worker import explain
from gui.theme import apply_theme
from gui.widgets import tell

_log = logging.getLogger(__name__)

_FIRST_PAINT_MS = 150
_QT_FLAGS = {"reverse", "widgetcount", "nograb", "dograb", "testability"}
_QT_OPTIONS = {
    *("platform", "platformpluginpath", "platformtheme", "plugin", "session", "style", "stylesheet"),
    *("qwindowgeometry", "qwindowicon", "qwindowtitle", "display", "geometry", "icon", "name", "title", "visual"),
}


def prepare(app: QApplication) -> None:
    app.setOrganizationName("Matchup")
    app.setApplicationName("Matchup")
    app.setDesktopFileName("matchup")
    app.setWindowIcon(QIcon(str(RESOURCES / "icon.png")))
    apply_theme(app, chosen_theme())
    # Python loops in a worker would otherwise hold the window up for 5 ms at every turn.
    sys.setswitchinterval(0.0002)


class ErrorReporter:
    """As `sys.excepthook`, it logs the error and says so. The plan is immutable, so it is still whole."""

    def __init__(self, window: MainWindow) -> None:
        self.window, self.log = window, state_folder() / "matchup.log"
        self._told: set[str] = set()
        self.handler: logging.Handler = logging.NullHandler()
        with suppress(OSError):
            self.handler = ErrorLog(self.log)
        logging.getLogger().addHandler(self.handler)

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if not isinstance(error, Exception):
            QApplication.exit(130)
            return
        _log.error("Unexpected error", exc_info=(kind, error, trace))
        message = f"{explain(error)}\n\nThe details are in {self.log}."
        if repr(error) in self._told:  # an error in drawing would come back with every message box
            self.window.status.say(explain(error))
            return
        self._told.add(repr(error))
        QTimer.singleShot(0, self.window, lambda: tell(self.window, "Matchup", message))


def warm_up(window: MainWindow) -> None:
    """Load pyqtgraph, which the first paint need not wait for, and collect garbage in the window's thread alone.

    A collection in a worker's thread could destroy Qt objects there.
    """
    from pyqtgraph.util.garbage_collector import GarbageCollector

    window.results.charts.content()
    # The solver's libraries stay for good, and walking their objects would take a tenth of a second each time.
    window.workspace.optimiser.preparer.finished.connect(lambda: gc.freeze())
    window.setProperty("collector", GarbageCollector(interval=2))


def split_arguments(arguments: list[str]) -> tuple[list[str], list[Path]]:
    """Qt's options, and the files. `arguments` is without the program's name.

    Qt must not see a file's name: it crashes on one that is not UTF-8, and on Windows it loses the letters that the
    code page lacks.
    """
    options: list[str] = []
    files: list[str] = []
    rest = iter(arguments)
    for argument in rest:
        name, equals, value = argument.lstrip("-").partition("=")
        if argument == "--":
            files += list(rest)
        elif argument.startswith("-") and name in _QT_OPTIONS:
            options += [f"-{name}", value if equals else next(rest, "")]
        elif argument.startswith("-") and name in _QT_FLAGS:
            options.append(f"-{name}")
        elif not argument.startswith("-psn_"):  # the Finder's serial number of the process
            files.append(argument)
    return [option.encode(errors="replace").decode() for option in options], [Path(file) for file in files]


def run(arguments: list[str]) -> int:
    options, files = split_arguments(arguments[1:])
    app = QApplication(["matchup", *options])
    prepare(app)
    window = MainWindow()
    sys.excepthook = ErrorReporter(window)
    opener = FileOpener(window, window.files.open, [*sys.orig_argv, *arguments])
    if sys.platform == "darwin":
        app.installEventFilter(opener)
        app.installEventFilter(TabKeys(window))
    window.show()

    def begin() -> None:
        window.workspace.compilation.start()
        if not window.files.offer_leftovers() and files:
            window.files.open(files[0])
        opener.start()

    QTimer.singleShot(0, begin)
    QTimer.singleShot(_FIRST_PAINT_MS, window, lambda: warm_up(window))
    return app.exec()
