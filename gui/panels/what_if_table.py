"""The changes to a shop's capacity side by side, each with a bar for what it saves."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QRect, QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from gui.formats import in_reading_order, tip
from gui.theme import colours, icon, translucent
from gui.wording import what_if as wording
from solver.plan.floor.what_if import Benefit, WhatIf

#: By title, what a column means.
_HEADS = {
    "Change": "",
    "Late orders": "How many to expect with the change",
    "Rescues": "The orders that get a good chance of being on time, and those that lose theirs",
    "Saving": "Against a replan with no change, after its cost. The line shows how far luck alone can move the figure",
    "Cost": "Matchup knows only what overtime costs",
}
_CHANGE, _LATE, _RESCUES, _SAVING, _COST = range(len(_HEADS))
_PICTURES = {
    "overtime": "calendar-plus",
    "shift": "weather-night",
    "machine": "cog-outline",
    "setter": "account-wrench",
}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class BenefitTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, len(_HEADS))
        self.benefits: tuple[Benefit, ...] = ()
        self.setAccessibleName("Changes that were tried")
        self.setItemDelegate(_Painter(self))
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 12)
        head = self.horizontalHeader()
        head.setHighlightSections(False)
        head.setDefaultAlignment(_LEFT)
        head.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("10, but risks 10") + 16)
        for place, (title, meaning) in enumerate(_HEADS.items()):
            self.setHorizontalHeaderItem(place, item := QTableWidgetItem(title))
            item.setToolTip(tip(meaning))
        for place in (_CHANGE, _SAVING):
            head.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)

    def show_answer(self, answer: WhatIf | None, picked: Benefit | None) -> None:
        self.benefits = answer.benefits if answer else ()
        with QSignalBlocker(self):
            self.setRowCount(len(self.benefits))
            for line, benefit in enumerate(self.benefits):
                change = benefit.change
                cells = (
                    f"{wording.title(change)}\n{wording.addition(change)}",
                    wording.late_orders(change.plan, benefit.prospect.expected_late),
                    wording.rescues(benefit),
                    wording.saving(benefit),
                    wording.price(benefit),
                )
                for place, text in enumerate(cells):
                    self.setItem(line, place, QTableWidgetItem(in_reading_order(text)))
                if benefit is picked:
                    self.setCurrentCell(line, 0)


class _Painter(QStyledItemDelegate):
    def __init__(self, table: BenefitTable) -> None:
        super().__init__(table)
        self.table = table

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        benefit, box, place, theme = self.table.benefits[index.row()], QRect(option.rect), index.column(), colours()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(box, QColor(theme.ground))
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, translucent(theme.accent, 0.13))
            if place == _CHANGE:
                painter.fillRect(box.left(), box.top(), 3, box.height(), QColor(theme.accent))
        painter.fillRect(box.left(), box.bottom(), box.width(), 1, QColor(theme.grid))
        box.adjust(5, 4, -8, -5)
        if place == _CHANGE:
            self._change(painter, box, benefit, index.data())
        elif place == _SAVING:
            self._saving(painter, box, benefit, index.data())
        else:
            known = {_LATE: benefit.helps, _RESCUES: benefit.helps and benefit.rescued, _COST: benefit.cost}[place]
            _write(
                painter, box, index.data(), (theme.good if place == _RESCUES else theme.ink) if known else theme.muted
            )
        painter.restore()

    def _change(self, painter: QPainter, box: QRect, benefit: Benefit, text: str) -> None:
        theme, half, (title, _, addition) = colours(), box.height() // 2, text.rpartition("\n")
        picture = icon(_PICTURES[benefit.change.kind], theme.accent if benefit.helps else theme.muted)
        picture.paint(painter, box.left() + 5, box.center().y() - 10, 22, 22)
        _write(painter, box.adjusted(36, half, 0, 0), addition, theme.muted)
        font = QFont(painter.font())
        font.setBold(benefit.helps)
        painter.setFont(font)
        _write(painter, box.adjusted(36, 0, 0, -half), title, theme.ink)

    def _saving(self, painter: QPainter, box: QRect, benefit: Benefit, text: str) -> None:
        """All bars have one scale, on which every line of noise fits."""
        theme, benefits = colours(), self.table.benefits
        least = min(0.0, *(each.saving - each.noise for each in benefits))
        most = max(0.0, *(each.saving + each.noise for each in benefits))
        words = painter.fontMetrics().horizontalAdvance("within the noise") + 10
        colour = theme.good if benefit.helps else theme.muted if benefit.is_noise else theme.bad
        _write(painter, box.adjusted(0, 0, words - box.width(), 0), text, colour)
        zero, end, low, high = (
            box.left() + words + max(0, box.width() - words) * (value - least) / (most - least or 1.0)
            for value in (0.0, benefit.saving, benefit.saving - benefit.noise, benefit.saving + benefit.noise)
        )
        middle = box.center().y() + 0.5
        painter.fillRect(QRectF(round(zero), box.top() - 4, 1, box.height() + 9), translucent(theme.muted, 0.4))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(colour, 0.35 if benefit.is_noise else 0.75))
        painter.drawRoundedRect(QRectF(min(zero, end), middle - 8, abs(end - zero), 16), 2, 2)
        painter.setPen(QPen(translucent(theme.ink, 0.7), 1))
        painter.drawLine(QPointF(low, middle), QPointF(high, middle))
        for x in (low, high):
            painter.drawLine(QPointF(x, middle - 3), QPointF(x, middle + 3))


def _write(painter: QPainter, box: QRect, text: str, colour: str) -> None:
    painter.setPen(QColor(colour))
    painter.drawText(box, _LEFT, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width()))
