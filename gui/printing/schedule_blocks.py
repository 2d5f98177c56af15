"""A Gantt and a dispatch list, as blocks of a page."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from gui.charts.gantt_layout import FLAG_ROW, Window, axis_height, stack_height
from gui.charts.gantt_legend import Legend
from gui.charts.gantt_painter import GanttPainter
from gui.charts.gantt_scene import Scene
from gui.printing.pages import Block
from gui.printing.tables import Head, Table, TableRow
from gui.tables.listing import Listing
from gui.theme import LIGHT

_OPTIONAL = ("revision", "quantity", "old_end", "order", "family", "detail")
_LANE, _LOW_LANE = 62.0, 48.0
#: Lanes that fit the first page, under its heading and figures, and lanes that fit any other.
_FIRST_STACK, _TALLEST_STACK = 350.0, 540.0


def gantt_block(scene: Scene, window: Window, width: float, legend: bool) -> Block:
    lanes = stack_height(scene, _LANE if len(scene.lanes) <= 4 else _LOW_LANE)
    below = axis_height(scene) + (Legend(scene, LIGHT, width - 8).height if legend else 0)
    return Block(FLAG_ROW + lanes + below + 6, partial(_draw_gantt, scene, window, legend))


def _draw_gantt(scene: Scene, window: Window, legend: bool, painter: QPainter, box: QRectF) -> None:
    GanttPainter(scene, window, box.adjusted(0, 0, 0, -6), LIGHT, legend).paint(painter)


def in_page_lengths(scene: Scene) -> Iterator[Scene]:
    """The lanes, a few machines at a time."""
    part, tallest = replace(scene, lanes=()), _FIRST_STACK
    for _, group in groupby(scene.lanes, key=lambda lane: lane.machine):
        lanes = tuple(group)
        if part.lanes and stack_height(replace(part, lanes=part.lanes + lanes), _LOW_LANE) > tallest:
            yield part
            part, tallest = replace(scene, lanes=()), _TALLEST_STACK
        part = replace(part, lanes=part.lanes + lanes)
    yield part


def dispatch_list(listing: Listing, width: float, caption: str = "") -> list[Block]:
    columns = listing.columns
    status = [k for k, column in enumerate(columns) if column.key == "status"]
    rows = []
    for line in listing.lines:
        cells, marked = [column.text(line) for column in columns], line.changed and line.part == "job"
        cells[0] = "▶ " * marked + cells[0]
        alarms = status * bool(line.dispatch.concern(line.row))
        rows.append(TableRow(cells, marked, alarms, line.part != "job", (0, 1) * marked))
    heads = [Head(each.title, each.numeric, each.key == "id", each.key.startswith(_OPTIONAL)) for each in columns]
    return Table(heads, rows, width).blocks(rows, caption)
