"""The board, the orders and the lists of jobs, as blocks of a page."""

from collections.abc import Sequence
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
from gui.tables.listing import Column, Line, Listing
from gui.tables.order_list import OrderList
from gui.theme import LIGHT

_OPTIONAL = ("revision", "quantity", "old_end", "order", "family", "detail")
#: A list by order leaves these to the table of orders, or has no use for them.
_NOT_BY_ORDER = ("place", "order", "due", "status", "order_end", "safe_end", "family", "detail customer", "detail part")
_LANE, _LOW_LANE = 62.0, 48.0
#: What a board with room to spare gives each lane, and what its flags, axis and legend take.
_BOARD_LANE, _BOARD_TRIMMINGS = 40.0, 120.0
_FIRST_STACK = 350.0


def gantt_block(scene: Scene, window: Window, width: float, legend: bool) -> Block:
    lanes = stack_height(scene, _LANE if len(scene.lanes) <= 4 else _LOW_LANE)
    below = axis_height(scene) + (Legend(scene, LIGHT, width - 8).height if legend else 0)
    return Block(FLAG_ROW + lanes + below + 6, partial(_draw_gantt, scene, window, legend))


def _draw_gantt(scene: Scene, window: Window, legend: bool, painter: QPainter, box: QRectF) -> None:
    GanttPainter(scene, window, box.adjusted(0, 0, 0, -6), LIGHT, legend).paint(painter)


def board_blocks(scene: Scene, windows: Sequence[Window], width: float, height: float) -> list[Block]:
    """The whole shop with its setters, in as few parts of at most this height as will hold its lanes."""

    def draw(part: Scene, window: Window, painter: QPainter, box: QRectF) -> None:
        GanttPainter(part, window, box, LIGHT, squeeze=True).paint(painter)

    machines = list(dict.fromkeys(lane.machine for lane in scene.lanes))
    own = min(height, _BOARD_TRIMMINGS + _BOARD_LANE * len(scene.lanes))
    if (
        len(machines) == 1
        or not GanttPainter(scene, windows[0], QRectF(0, 0, width, own), LIGHT, squeeze=True).overflow
    ):
        return [Block(own, partial(draw, scene, window)) for window in windows]
    halves = machines[: len(machines) // 2], machines[len(machines) // 2 :]
    parts = (replace(scene, lanes=tuple(lane for lane in scene.lanes if lane.machine in half)) for half in halves)
    return [block for part in parts for block in board_blocks(part, windows, width, height)]


def is_small(scene: Scene) -> bool:
    """Whether its lanes fit the first page at their full height, under the heading and the figures."""
    return stack_height(scene, _LOW_LANE) <= _FIRST_STACK


def order_table(orders: OrderList, width: float) -> list[Block]:
    columns, rows = orders.columns, []
    status = [k for k, column in enumerate(columns) if column.key == "status"]
    for order in orders.orders:
        is_trouble = bool(orders.standing.concern(order))
        cells = [column.text(order) for column in columns]
        rows.append(TableRow(cells, is_trouble, status * is_trouble, strong=[0]))
    heads = [Head(each.title, each.key in ("due", "ships", "status"), each.key == "id") for each in columns]
    return Table(heads, rows, width).blocks(rows, "Orders, with trouble first" if status else "Orders")


def dispatch_list(listing: Listing, width: float, caption: str = "") -> list[Block]:
    rows = [_row(line, listing.columns) for line in listing.lines]
    return Table(_heads(listing.columns), rows, width).blocks(rows, caption)


def routing_list(listing: Listing, orders: Sequence[int], width: float) -> list[Block]:
    """The same lines order by order, each by its steps. Planned stops, which belong to none, come last."""
    routing, rank = listing.standing.problem.routing, {order: place for place, order in enumerate(orders)}
    step = {job: place for jobs in routing.jobs_of for place, job in enumerate(jobs)}

    def place_of(line: Line) -> tuple[int, int]:
        return (len(rank), 0) if line.part == "stop" else (rank[line.order], step[line.dispatch.lane.jobs[line.row]])

    columns = [column for column in listing.columns if column.key.casefold() not in _NOT_BY_ORDER]
    columns.sort(key=lambda column: column.key not in ("id", "name"))
    rows = []
    for place, lines in groupby(sorted(listing.lines, key=place_of), lambda line: place_of(line)[0]):
        name = routing.orders[orders[place]].id if place < len(orders) else ""
        for index, line in enumerate(lines):
            row = _row(line, columns)
            strong = [0, *(k + 1 for k in row.strong[:1])]
            rows.append(row._replace(cells=[name * (not index), *row.cells], strong=strong, opens=not index))
    return Table([Head("Order", whole=True), *_heads(columns)], rows, width).blocks(rows, "The steps of each order")


def _heads(columns: Sequence[Column]) -> list[Head]:
    return [Head(each.title, each.numeric, each.key == "id", each.key.startswith(_OPTIONAL)) for each in columns]


def _row(line: Line, columns: Sequence[Column]) -> TableRow:
    cells, marked = [column.text(line) for column in columns], line.changed and line.part == "job"
    cells[0] = "▶ " * marked + cells[0]
    alarms = [k for k, column in enumerate(columns) if column.key == "status" and line.dispatch.concern(line.row)]
    return TableRow(cells, marked, alarms, line.part != "job", (0, 1) * marked)
