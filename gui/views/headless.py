"""The PDF for the command line, which needs no display."""

import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from gui.tables.horizon import USUAL_DAYS
from gui.views.floor_sheets import FloorSheets, Reader, readers_of
from gui.views.reports import Report
from gui.views.review import ReviewSheet
from gui.views.route_cards import RouteCards
from gui.views.schedule import view_of
from solver.model.data import InputError
from solver.plan.assessment import assess
from solver.plan.document import Plan
from solver.plan.history.review import Review

_READERS: dict[str, Reader] = {"operator": "everyone", "setter": "setter", "outside": "outside"}


def write_pdf(
    plan: Plan,
    path: Path,
    machine: str | None = None,
    sheet: str = "planner",
    days: int | None = USUAL_DAYS,
    orders: Sequence[str] = (),
    review: Review | None = None,
) -> None:
    """For the machine of this name, or for all. `days` is for the floor's sheets, and `orders` for route cards."""
    if not QGuiApplication.instance():
        # Elsewhere the usual platform needs no display, and the offscreen one has no fonts.
        QGuiApplication(["matchup", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
    title, index = plan.name or path.stem, None if machine is None else plan.problem.machine_index(machine)
    if review:
        deque(ReviewSheet(title, review).write_pdf(path), maxlen=0)
        return
    if reader := _READERS.get(sheet):
        if reader not in readers_of(plan, index):
            raise InputError(f"there is no {'setup' if reader == 'setter' else 'outside work'} to list", ("--sheet",))
        deque(FloorSheets(title, plan, index, plan.reference, reader, days).write_pdf(path), maxlen=0)
        return
    if sheet == "route":
        deque(RouteCards(title, plan, orders).write_pdf(path), maxlen=0)
        return
    assessment = deque(filter(None, assess(plan)), maxlen=1).pop()
    view = view_of(plan, assessment=assessment).of_machine(index)
    deque(Report(title, view, assessment, history=plan.history).write_pdf(path), maxlen=0)
