"""The window's pages, and the rail at their left that switches between them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QFrame, QStackedWidget, QToolButton, QWidget

from gui.theme import colours, icon
from gui.widgets import column, row

_RAIL_WIDTH = 60
#: A longer title is set on two lines.
_LETTERS_ON_A_LINE = 8


class Pages(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stack, self.switches = QStackedWidget(), QActionGroup(self)
        self._pictures: dict[QAction, str] = {}
        rail = QFrame()
        rail.setProperty("role", "rail")
        rail.setFixedWidth(_RAIL_WIDTH)
        self._buttons = column(None, margin=3)
        self._buttons.setSpacing(2)
        rail.setLayout(self._buttons)
        self.setLayout(layout := row(rail, self.stack))
        layout.setSpacing(0)
        self.stack.currentChanged.connect(lambda index: self.switches.actions()[index].setChecked(True))

    def add(self, page: QWidget, title: str, picture: str) -> None:
        """`picture` is a Material Design icon. Ctrl and the page's number go to it."""
        number = self.stack.count() + 1
        switch = QAction(f"&{number} {title}", self.switches, checkable=True)
        switch.setShortcut(keys := QKeySequence(f"Ctrl+{number}"))
        switch.setIconText(title.replace(" ", "\n") if len(title) > _LETTERS_ON_A_LINE else title)
        switch.setToolTip(f"{title} ({keys.toString(QKeySequence.SequenceFormat.NativeText)})")
        switch.triggered.connect(lambda: self.stack.setCurrentWidget(page))
        self._pictures[switch] = picture
        button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setIconSize(QSize(22, 22))
        button.setDefaultAction(switch)
        button.setAccessibleName(title)
        button.setFixedWidth(_RAIL_WIDTH - 6)
        self._buttons.insertWidget(number - 1, button)
        self.stack.addWidget(page)

    def restyle(self) -> None:
        for switch, picture in self._pictures.items():
            switch.setIcon(icon(picture, colours().on_rail))
