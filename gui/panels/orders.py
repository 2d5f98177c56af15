"""The tab with a row for each order. Trouble stands at the top."""

from collections import Counter
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from gui.actions import Actions
from gui.formats import in_reading_order, tip
from gui.item_views import ROOT, Index, Role
from gui.panels.clipboard import copy_rows
from gui.panels.job_table import style_table
from gui.state.workspace import Workspace
from gui.tables.arranged_listing import Arrangement
from gui.tables.order_list import OrderList, Steps, finished_steps
from gui.tables.standing import Standing
from gui.theme import colours, translucent
from gui.widgets import PickingTable, column, label, say

#: A column is at least as wide as this text, so that it keeps its width as orders come and go.
_SAMPLES = {"status": "13 days late ", "steps": "0000000", "holdup": "Waits 20 hours for Lathe 2"}
#: These give way, down to a few letters, so that all columns are in view.
_SQUEEZED, _NARROWEST, _WIDEST = ("customer", "part"), 64, 190
_PADDING, _MOST_PADDING, _MEASURED = 10, 22, 60
#: With more steps than these, they are drawn as one bar.
_MOST_SEGMENTS = 12
# Looked up once, since Qt's enums are slow and each cell needs them.
_LEFT = Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextSingleLine.value
_CENTRED = _LEFT | Qt.AlignmentFlag.AlignHCenter.value
_ELIDE, _NO_PEN, _SMOOTH = Qt.TextElideMode.ElideRight, Qt.PenStyle.NoPen, QPainter.RenderHint.Antialiasing


class OrderModel(QAbstractTableModel):
    def __init__(self, listing: OrderList) -> None:
        super().__init__()
        self.listing = listing
        self.found: set[int] = set()

    def show_listing(self, listing: OrderList) -> None:
        if (len(listing), _titles(listing)) == (len(self.listing), _titles(self.listing)):
            self.listing = listing
            self.dataChanged.emit(self.index(0, 0), self.index(len(listing) - 1, len(listing.columns) - 1))
        else:
            self.beginResetModel()
            self.listing = listing
            self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        shown = orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole
        return self.listing.columns[section].title if shown else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        order = self.listing.orders[index.row()]
        if role == Role.DisplayRole:
            return self.listing.columns[index.column()].text(order)
        return tip("\n".join(self.listing.describe(order))) if role == Role.ToolTipRole else None


def _titles(listing: OrderList) -> list[str]:
    return [each.title for each in listing.columns]


class _OrderDelegate(QStyledItemDelegate):
    """It paints each cell itself: the chance as a badge, and the steps as a row of segments."""

    def __init__(self, table: QTableView, rows: OrderModel) -> None:
        super().__init__(table)
        self.table, self.rows = table, rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        listing, palette, box, line = self.rows.listing, colours(), option.rect, index.row()
        order, shown = listing.orders[line], listing.columns[place := index.column()]
        concern, inner = listing.standing.concern(order), box.adjusted(5, 0, -3, -1)
        painter.fillRect(box, QColor(palette.found if order in self.rows.found else palette.ground))
        if line == self.table.currentIndex().row():
            painter.fillRect(box, translucent(palette.accent, 0.2))
            painter.fillRect(box.left(), box.top(), 3 * (not place), box.height(), QColor(palette.accent))
        painter.fillRect(box.left(), box.bottom(), box.width(), 1, translucent(palette.grid, 0.6))
        if shown.key == "steps":
            _paint_steps(painter, QRectF(inner), listing.steps(order))
            return
        if shown.key == "status" and concern:
            _paint_badge(
                painter, box.adjusted(1, 2, -3, -3), palette.late if listing.standing.late[order] else palette.at_risk
            )
        calm = palette.good if shown.key == "status" else palette.muted if shown.key == "holdup" else palette.ink
        painter.setPen(QColor(palette.ink if concern else calm))
        text = option.fontMetrics.elidedText(in_reading_order(shown.text(order)), _ELIDE, inner.width())
        if shown.key == "status":
            painter.drawText(inner.adjusted(-4, 0, 0, 0), _CENTRED, text)
        else:
            painter.drawText(inner, _LEFT, text)


def _paint_badge(painter: QPainter, box: QRect, colour: str) -> None:
    painter.setRenderHint(_SMOOTH)
    painter.setPen(_NO_PEN)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(box, 8, 8)
    painter.setRenderHint(_SMOOTH, False)


def _paint_steps(painter: QPainter, box: QRectF, steps: Steps) -> None:
    palette, total = colours(), sum(steps)
    fills = [QColor(palette.accent)] * steps.done + [QColor(palette.risk_strip)] * steps.running
    fills += [translucent(palette.muted, 0.28)] * steps.ahead
    fills = fills if total <= _MOST_SEGMENTS else [fills[k * total // _MOST_SEGMENTS] for k in range(_MOST_SEGMENTS)]
    pitch = int(min(14.0, box.width() / len(fills)))
    for place, fill in enumerate(fills):
        painter.fillRect(
            QRectF(box.left() + place * pitch, round(box.center().y()) - 3, pitch - 1 - (pitch > 6), 7), fill
        )


class OrderTable(PickingTable):
    removal_wanted = Signal()

    def __init__(self, rows: OrderModel) -> None:
        super().__init__(showGrid=False)
        self.setAccessibleName("Orders")
        self.rows, self._widths = rows, dict[str, int]()
        self.setModel(rows)
        self.setItemDelegate(_OrderDelegate(self, rows))
        style_table(self)
        self.setAlternatingRowColors(False)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setMaximumSectionSize(4000)
        header.setSectionsClickable(True)
        header.setToolTip("Click to sort. A third click puts trouble first again.")
        rows.modelReset.connect(self.measure)

    def forget_widths(self) -> None:
        self._widths = {}

    def measure(self) -> None:
        """A column only ever grows, and so stays where it is as the orders change."""
        listing, width_of = self.rows.listing, self.fontMetrics().horizontalAdvance
        count = len(listing.standing.orders)
        for shown in listing.columns:
            sampled = () if shown.key in _SAMPLES else range(0, count, 1 + count // _MEASURED)
            texts = [shown.title, _SAMPLES.get(shown.key, ""), *map(shown.text, sampled)]
            width = min(_WIDEST, max(width_of(text[:60]) for text in texts) + _PADDING)
            dated = shown.key in ("due", "ships") and listing.formats.clock
            width = max(width, width_of("Wed 28 May") + _PADDING if dated else 0)
            self._widths[shown.key] = max(self._widths.get(shown.key, 0), width)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        widths = {each.key: self._widths.get(each.key, 0) for each in self.rows.listing.columns}
        room = self.width() - 2 * self.frameWidth() - self.verticalScrollBar().sizeHint().width()
        spare, give = room - sum(widths.values()), {k: max(0, widths.get(k, 0) - _NARROWEST) for k in _SQUEEZED}
        share = min(1.0, max(0, -spare) / max(1, sum(give.values())))
        padding = min(max(0, spare) // (len(widths) + 4), _MOST_PADDING)
        fitted = [width + padding - round(share * give.get(key, 0)) for key, width in widths.items()]
        fitted[-1] = max(_NARROWEST, self.viewport().width() - sum(fitted[:-1]))
        for index, width in enumerate(fitted):
            self.setColumnWidth(index, width)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """The whole list, as it is sorted."""
        listing = self.rows.listing
        copy_rows([_titles(listing), *([each.text(order) for each in listing.columns] for order in listing.orders)])


class OrdersPanel(QWidget):
    picked = Signal()  # an order, by the user

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__()
        self.document, self.selection, self.finder = workspace.document, workspace.selection, workspace.finder
        self.arrangement, self._following, plan = Arrangement(), False, workspace.document.plan
        self._history, self._finished = plan.history, Counter[str]()
        self.rows = OrderModel(OrderList(Standing(plan.timetable), plan.history, self._finished, self.arrangement))
        self.table, self.note = OrderTable(self.rows), label(role="note")
        self.setLayout(column(self.note, self.table, margin=2))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([actions.route_card, actions.new_order, actions.duplicate_order, actions.delete_order])
        self.table.removal_wanted.connect(actions.delete_order.trigger)
        self.table.clicked.connect(self.picked)
        self.table.activated.connect(self.picked)
        self.table.selectionModel().currentRowChanged.connect(self._report_selection)
        self.table.horizontalHeader().sectionClicked.connect(self._sort)
        actions.only_trouble.toggled.connect(lambda on: self._arrange(self.arrangement._replace(only_trouble=on)))
        self.selection.changed.connect(self._follow_selection)
        self.finder.changed.connect(self._show_found)
        self.document.replaced.connect(self._forget)
        self._measured: object = None

    def show_standing(self, standing: Standing) -> None:
        if (history := self.document.plan.history) is not self._history:
            self._history, self._finished = history, finished_steps(history)
        listing = OrderList(standing, history, self._finished, self.arrangement)
        scrolled = self.table.verticalScrollBar().value()
        self.rows.show_listing(listing)
        if self._measured is not standing.problem:
            self._measured = standing.problem
            self.table.measure()
        self.table.verticalScrollBar().setValue(scrolled)
        header, order = self.table.horizontalHeader(), Qt.SortOrder(int(self.arrangement.descending))
        header.setSortIndicatorShown(listing.sorted_by is not None)
        header.setSortIndicator(listing.columns.index(listing.sorted_by) if listing.sorted_by else -1, order)
        empty = "Import your orders, press New order to type a routing, or type single jobs under Jobs."
        say(self.note, "" if listing else "No order is late or at risk." if standing.orders else empty)
        self._follow_selection()
        self._show_found()

    def _arrange(self, arrangement: Arrangement) -> None:
        self.arrangement = arrangement
        self.table.scrollToTop()
        self.show_standing(self.rows.listing.standing)

    def _sort(self, section: int) -> None:
        self._arrange(self.arrangement.clicked(self.rows.listing.columns[section].key))

    def _forget(self) -> None:
        self.arrangement, self._measured = Arrangement(), None
        self.table.scrollToTop()
        self.table.forget_widths()

    def _show_found(self) -> None:
        problem = self.rows.listing.problem
        jobs = (problem.index_of[job] for job in self.finder.found or () if job in problem.index_of)
        self.rows.found = {problem.routing.order_of[job] for job in jobs}
        self.table.viewport().update()

    def _report_selection(self, current: QModelIndex) -> None:
        if current.isValid() and not self._following:
            listing = self.rows.listing
            jobs = listing.problem.routing.jobs_of[listing.orders[current.row()]]
            ahead = (job for job in jobs if not listing.standing.timetable.has_started[job])
            self.selection.select(listing.problem.ids[next(ahead, jobs[-1])])

    def _follow_selection(self) -> None:
        listing, self._following = self.rows.listing, True
        job = listing.problem.index_of.get(self.selection.job)
        order = None if job is None else listing.problem.routing.order_of[job]
        if order not in listing.orders:
            self.table.selectionModel().clear()
        elif (line := listing.orders.index(order)) != self.table.currentIndex().row():
            self.table.setCurrentIndex(self.rows.index(line, 0))
        self._following = False
