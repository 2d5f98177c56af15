"""How the Plan page shares its room: a headline, two groups of tabs side by side, and the board under them."""

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from gui.state.settings import stored
from gui.widgets import column, row

#: The lists' share of the width, and the board's of the height.
_LISTS, _LEAST_BOARD, _MOST_BOARD = 0.6, 0.36, 0.6
#: The least room for a group of tabs, and the most that the text in one can claim.
_SMALLEST_TABS, _MOST_CLAIMED = QSize(380, 190), QSize(620, 330)


class PlanLayout(QWidget):
    """Until the user drags the divider, the board has the height that its lanes ask for."""

    def __init__(self) -> None:
        super().__init__()
        self.left, self.right = QTabWidget(documentMode=True), QTabWidget(documentMode=True)
        for tabs in (self.left, self.right):
            tabs.setMinimumSize(_SMALLEST_TABS)
        self.upper = _splitter(Qt.Orientation.Horizontal, self.left, self.right)
        self.whole = _splitter(Qt.Orientation.Vertical, self.upper)
        self._band, self._wanted, self._dragged = row(), 0, False
        self._band.setContentsMargins(10, 2, 4, 0)
        self.setLayout(layout := column(self._band, self.whole))
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.whole.splitterMoved.connect(lambda: setattr(self, "_dragged", True))
        self.right.currentChanged.connect(self._heed_the_front_tab)

    def fill(self, headline: QWidget, notices: QWidget, board: QWidget) -> None:
        self._band.addWidget(headline)
        self._band.addWidget(notices, 1)
        self._band.addStretch()
        self.whole.addWidget(board)
        _divide(self.upper, _LISTS, 10_000)
        self.upper.restoreState(stored("layout/lists", QByteArray()))
        self._dragged = self.whole.restoreState(stored("layout/board", QByteArray()))

    def fit_board(self, wanted: int) -> None:
        """`wanted` is the height at which all its lanes are in sight."""
        if wanted != self._wanted:
            self._wanted = wanted
            self._divide_height()

    def save_layout(self) -> None:
        settings = QSettings()
        settings.setValue("layout/lists", self.upper.saveState())
        if self._dragged:
            settings.setValue("layout/board", self.whole.saveState())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._divide_height()

    def _heed_the_front_tab(self) -> None:
        """A large tab that is out of sight must not take room from the others."""
        front = self.right.currentWidget()
        needed = front.minimumSizeHint().expandedTo(front.minimumSize()) + QSize(4, 30)
        self.right.setMinimumSize(needed.expandedTo(_SMALLEST_TABS).boundedTo(_MOST_CLAIMED))
        self._divide_height()

    def _divide_height(self) -> None:
        if not self._dragged:
            height = max(1, self.whole.height())
            _divide(self.whole, 1 - min(max(self._wanted / height, _LEAST_BOARD), _MOST_BOARD), height)


def _splitter(orientation: Qt.Orientation, *widgets: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for widget in widgets:
        splitter.addWidget(widget)
    return splitter


def _divide(splitter: QSplitter, share: float, length: int) -> None:
    splitter.setSizes([round(share * length), round((1 - share) * length)])
