"""The manual, the About box and the theme."""

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from gui.actions import Actions
from gui.dialogs.manual import ManualDialog
from gui.folders import RESOURCES, state_folder
from gui.formats import plain
from gui.state.settings import stored
from gui.theme import Theme, apply_theme
from solver import __version__


def chosen_theme() -> Theme:
    name = stored("theme", "")
    return "light" if name == "light" else "dark" if name == "dark" else "system"


class HelpCommands(QObject):
    theme_changed = Signal()

    def __init__(self, window: QWidget, actions: Actions) -> None:
        super().__init__(window)
        self.window = window
        self.manual: ManualDialog | None = None
        actions.manual.triggered.connect(self.show_manual)
        actions.about.triggered.connect(self.show_about)
        actions.themes.triggered.connect(self._choose_theme)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        for action in actions.themes.actions():
            action.setChecked(action.data() == chosen_theme())

    def show_manual(self) -> None:
        self.manual = self.manual or ManualDialog(self.window)
        self.manual.show()
        self.manual.raise_()

    def show_about(self) -> None:
        text = (
            f"Matchup {__version__}\nSchedules for machines that wear, can be sped up, and may break down.\n\n"
            "It grew from Wang, Liu, Wang and Jin (2015), doi 10.1016/j.knosys.2015.09.032.\n\n"
            f"It uses Qt and moocore under the LGPL. The licence notices are in {RESOURCES / 'licences'}.\n\n"
            f"Errors are logged in {state_folder()}."
        )
        QMessageBox.about(self.window, "About Matchup", plain(text))

    def _choose_theme(self, action: QAction) -> None:
        QSettings().setValue("theme", action.data())
        self._apply_theme()

    def _apply_theme(self) -> None:
        if isinstance(app := QApplication.instance(), QApplication):
            apply_theme(app, chosen_theme())
            self.theme_changed.emit()
