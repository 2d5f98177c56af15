"""The PDF for the command line, which needs no display."""

import sys
from collections import deque
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from gui.views.operator_sheets import OperatorSheets
from gui.views.reports import Report
from gui.views.schedule import view_of
from solver.plan.assessment import assess
from solver.plan.document import Plan


def write_pdf(plan: Plan, path: Path, machine: str | None = None, sheet: str = "planner") -> None:
    """For the machine of this name, or for all."""
    if not QGuiApplication.instance():
        # Elsewhere the usual platform needs no display, and the offscreen one has no fonts.
        QGuiApplication(["matchup", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
    title, index = plan.name or path.stem, None if machine is None else plan.problem.machine_index(machine)
    if sheet == "operator":
        deque(OperatorSheets(title, plan, index, plan.reference).write_pdf(path), maxlen=0)
        return
    assessment = deque(filter(None, assess(plan)), maxlen=1).pop()
    deque(Report(title, view_of(plan, assessment=assessment).of_machine(index), assessment).write_pdf(path), maxlen=0)
