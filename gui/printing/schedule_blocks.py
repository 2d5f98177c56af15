"""A Gantt and a dispatch list, as blocks of a page."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from gui.charts.gantt_layout import Window
from gui.charts.gantt_painter import GanttPainter
from gui.charts.gantt_scene import Scene
from gui.printing import pages
from gui.printing.pages import Block, TableRow
from gui.state.dispatch import Dispatch
from gui.theme import LIGHT


def gantt_block(scene: Scene, window: Window, legend: bool) -> Block:
    height = 24 + 76 * len(scene.lanes) + (34 if scene.scale.clock else 20) + 20 * legend
    return Block(height + 6, partial(_draw_gantt, scene, window, legend))


def _draw_gantt(scene: Scene, window: Window, legend: bool, painter: QPainter, box: QRectF) -> None:
    GanttPainter(scene, window, box.adjusted(0, 0, 0, -6), LIGHT, legend).paint(painter)


def dispatch_list(dispatch: Dispatch, rows: Iterable[int], width: float, without: Sequence[str] = ()) -> list[Block]:
    columns = [column for column in dispatch.columns if column.key not in without]
    status = [index for index, column in enumerate(columns) if column.key == "status"]
    lines = []
    for row in rows:
        cells = [column.text(row) for column in columns]
        cells[0] = ("▶ " if dispatch.changed(row) else "") + cells[0]
        lines.append(TableRow(cells, dispatch.changed(row), status if dispatch.concern(row) else ()))
    return pages.table([column.title for column in columns], [column.numeric for column in columns], lines, width)
