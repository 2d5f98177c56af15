"""Charts as PNG and SVG files."""

import math
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from gui.charts.gantt import Gantt
from gui.theme import LIGHT, colours
from solver.files.disk import write_atomically
from solver.model.data import InputError

_PNG_SCALE = 2
_UNSEEN = QSize(640, 360)

Chart = Gantt | QGraphicsView


def save_chart(chart: Chart, path: Path) -> None:
    """As it is zoomed on screen, and with the lanes that are scrolled out of view."""
    if isinstance(chart, Gantt):
        shown = chart.layout_now()
        hidden = math.ceil(shown.overflow)
        whole = chart.drawing(shown.frame.adjusted(0, 0, 0, hidden), LIGHT)
        _save(path, chart.size() + QSize(0, hidden), LIGHT.ground, whole.paint)
    else:
        own_size = chart.grab().deviceIndependentSize().toSize()  # a grab has its layout catch up
        chart.resize(own_size if chart.isVisible() else _UNSEEN)
        chart.grab()
        area = chart.viewport().rect()
        try:
            _save(path, area.size(), colours().ground, lambda painter: chart.render(painter, QRectF(area), area))
        finally:
            chart.resize(own_size)


def _save(path: Path, size: QSize, ground: str, draw: Callable[[QPainter], None]) -> None:
    buffer, area = QBuffer(), QRect(0, 0, size.width(), size.height())
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    device: QImage | QSvgGenerator
    if path.suffix.lower() == ".svg":
        device = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(size)
        device.setViewBox(area)
        device.setResolution(96)
    elif path.suffix.lower() == ".png":
        device = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        device.setDevicePixelRatio(_PNG_SCALE)
    else:
        raise InputError("must end in .png or .svg", source=str(path))
    with QPainter(device) as painter:
        painter.fillRect(area, QColor(ground))
        draw(painter)
    if isinstance(device, QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    write_atomically(path, bytes(buffer.data().data()))
