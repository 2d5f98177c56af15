"""The manual, offline."""

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from gui.folders import MANUAL
from gui.widgets import button, column, row

_WIDTH = 900


class _Pages(QTextBrowser):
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
        self.pages = _Pages(openExternalLinks=True)
        self.pages.document().setDocumentMargin(18)
        self.pages.setSearchPaths([str(MANUAL)])
        self.pages.setSource(QUrl.fromLocalFile(MANUAL / "guide.md"))
        back = button("Back", self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        self.setLayout(column(self.pages, row(back, None, button("Close", self.reject)), margin=8))
        self.resize(_WIDTH, 640)
