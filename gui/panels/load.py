"""The page that sets the hours booked of each work centre against those that it has."""

from functools import cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QColor, QFont, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QHeaderView,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from gui.actions import tool_bar
from gui.formats import in_reading_order, tip
from gui.item_views import RIGHT, ROOT, Index, Role
from gui.state.document import Document
from gui.tables.load_grid import LoadGrid
from gui.theme import colours, sized_font, translucent
from gui.widgets import column, label, row, say

#: From this share on, a period counts as full.
FULL = 0.9
_HEADS, _NARROWEST, _WIDEST, _LOWEST, _HIGHEST = 300, 78, 190, 36, 58
_LEFT, _CENTRE, _RIGHT = Qt.AlignmentFlag.AlignVCenter.value, Qt.AlignmentFlag.AlignCenter.value, RIGHT.value
_ELIDE = Qt.TextElideMode.ElideRight
_HINT = "Each cell shows the hours booked, with setups and services. A double click opens it on the board."


class LoadModel(QAbstractTableModel):
    def __init__(self, grid: LoadGrid) -> None:
        super().__init__()
        self.grid = grid

    def show_grid(self, grid: LoadGrid) -> None:
        self.beginResetModel()
        self.grid = grid
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.periods)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        grid, across = self.grid, orientation == Qt.Orientation.Horizontal
        if role != Role.DisplayRole:
            return None
        return grid.title(grid.periods[section]) if across else grid.name(grid.rows[section])

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell = self.grid.rows[index.row()], self.grid.periods[index.column()]
        if role == Role.DisplayRole:
            return ", ".join(filter(None, self.grid.cell(*cell)))
        return tip("\n".join(self.grid.describe(*cell))) if role == Role.ToolTipRole else None


@cache
def _fonts() -> tuple[QFont, QFont]:
    return sized_font(12, bold=True), sized_font(11)


def _two_lines(painter: QPainter, box: QRectF, lines: tuple[str, str], across: int, ink: str) -> None:
    """A bold one over a small one. Either may be empty."""
    top = box.center().y() - 7.5 * sum(map(bool, lines))
    for text, font, colour in zip(lines, _fonts(), (ink, colours().muted), strict=True):
        if text:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            shown = text if len(text) < 12 else painter.fontMetrics().elidedText(text, _ELIDE, round(box.width()))
            painter.drawText(QRectF(box.left(), top, box.width(), 15), across, in_reading_order(shown))
            top += 15


class _Gauges(QStyledItemDelegate):
    """A cell fills from below, as far as its hours are booked."""

    def __init__(self, loads: LoadModel) -> None:
        super().__init__(loads)
        self.loads = loads

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        grid, palette, box = self.loads.grid, colours(), QRectF(option.rect).adjusted(1.5, 1.5, -1.5, -1.5)
        cell = grid.rows[index.row()], grid.periods[index.column()]
        painter.save()
        if (share := grid.share(*cell)) is not None:
            painter.fillRect(box, translucent(palette.shade, 0.6))
            level = box.adjusted(0, (1 - share) * box.height(), 0, 0)
            painter.fillRect(level, translucent(palette.unlikely if share >= FULL else palette.job, 0.85))
        _two_lines(painter, box, grid.cell(*cell), _CENTRE, palette.ink)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QColor(palette.accent))
            painter.drawRect(box)
        painter.restore()


class _Heads(QHeaderView):
    """Each row's name and size, and all its work."""

    def __init__(self, loads: LoadModel) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.loads = loads
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(_HEADS, 0)

    def paintSection(self, painter: QPainter, rect: Any, section: int) -> None:
        grid, palette, box = self.loads.grid, colours(), QRectF(rect)
        booking = grid.rows[section]
        worst = booking is grid.bottleneck and len(grid.rows) > 1
        painter.fillRect(box, QColor(palette.ground))
        if worst:
            painter.fillRect(box.adjusted(0, 1.5, -2, -1.5), QColor(palette.bad_ground))
            painter.fillRect(QRectF(box.left(), box.top() + 1.5, 3, box.height() - 3), QColor(palette.bad))
        name = grid.name(booking), grid.size(booking) + ", bottleneck" * worst
        _two_lines(painter, box.adjusted(10, 0, -0.48 * _HEADS, 0), name, _LEFT, palette.ink)
        work = grid.backlog(booking)
        _two_lines(painter, box.adjusted(0.52 * _HEADS, 0, -10, 0), work, _RIGHT, palette.ink)


class LoadPage(QFrame):
    """It is worked out only while it is in sight."""

    opened = Signal(int, float, float)  # a machine, and two times on the clock

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setProperty("role", "sheet")
        self.document, self.loads = document, LoadModel(LoadGrid(document.plan.timetable, "day"))
        self.headline, self.words = label(role="headline", wrap=False), label()
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        periods = QActionGroup(self)
        self.by_day, self.by_week = (QAction(text, periods, checkable=True) for text in ("By day", "By week"))
        self.by_day.setChecked(True)
        self.table = table = QTableView(showGrid=False)
        table.setAccessibleName("Load by work centre")
        table.setFrameShape(QFrame.Shape.NoFrame)
        table.setVerticalHeader(_Heads(self.loads))
        table.setModel(self.loads)
        table.setItemDelegate(_Gauges(self.loads))
        table.setTabKeyNavigation(False)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.horizontalHeader().setHighlightSections(False)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        top = row(self.headline, tool_bar(self.by_day, self.by_week))
        top.setStretch(0, 1)
        hint = label(f"{_HINT} Orange is {FULL:.0%} or more.", "hint")
        self.setLayout(column(top, self.words, table, hint, margin=10))
        table.activated.connect(self._open)
        for signal in (document.changed, periods.triggered):
            signal.connect(self.refresh)

    def showEvent(self, event: object) -> None:
        self.refresh()

    def refresh(self) -> None:
        if self.isVisible():
            self.loads.show_grid(LoadGrid(self.document.plan.timetable, "week" if self.by_week.isChecked() else "day"))
            for part, text in zip((self.headline, self.words), self.loads.grid.verdict(), strict=True):
                say(part, text)
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        grid, table = self.loads.grid, self.table
        width = (self.width() - _HEADS - 40) // max(1, len(grid.periods))
        least = max(_NARROWEST, table.fontMetrics().horizontalAdvance(grid.title(0)) + 12)
        table.horizontalHeader().setDefaultSectionSize(min(max(width, least), _WIDEST))
        height = (self.height() - 140) // max(1, len(grid.rows))
        table.verticalHeader().setDefaultSectionSize(min(max(height, _LOWEST), _HIGHEST))

    def _open(self, index: QModelIndex) -> None:
        grid = self.loads.grid
        self.opened.emit(grid.rows[index.row()].machines[0], *grid.span(grid.periods[index.column()]))
