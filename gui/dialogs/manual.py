"""The manual, offline."""

import re
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QImage, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from gui.folders import MANUAL
from gui.widgets import button, column, row

_WIDTH = 900


def anchor_of(heading: str) -> str:
    """As Markdown's links name it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.sourceChanged.connect(self._mark_headings)

    def doSetSource(self, name: QUrl | str, kind: Any = None) -> None:
        """Qt tells Markdown by the file's name, which a link within a page lacks."""
        super().doSetSource(name, QTextDocument.ResourceType.MarkdownResource)
        self.scrollToAnchor(QUrl(name).fragment())

    def _mark_headings(self) -> None:
        """Qt's Markdown gives them no anchors, and no room."""
        block = self.document().firstBlock()
        while block.isValid():
            if (layout := block.blockFormat()).headingLevel() > 1:
                layout.setTopMargin(22)
                layout.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(layout)
                anchor, cursor = QTextCharFormat(), QTextCursor(block)
                anchor.setAnchor(True)
                anchor.setAnchorNames([anchor_of(block.text())])
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
                cursor.mergeCharFormat(anchor)
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        content = super().loadResource(kind, name)
        if kind == QTextDocument.ResourceType.ImageResource.value and isinstance(content, QByteArray):
            image, ratio = QImage.fromData(content), self.devicePixelRatio()
            width = round(min(image.width(), _WIDTH - 90) * ratio)
            image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
            return image
        return content


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Matchup manual")
        self.pages = _Pages()
        self.pages.document().setDocumentMargin(18)
        self.pages.setSearchPaths([str(MANUAL)])
        self.pages.setSource(QUrl.fromLocalFile(MANUAL / "guide.md"))
        back = button("Back", self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        self.setLayout(column(self.pages, row(back, None, button("Close", self.reject)), margin=8))
        self.resize(_WIDTH, 640)
