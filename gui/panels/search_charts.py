"""The front and the search's curves, side by side."""

import math

from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.charts.convergence import ConvergenceChart
from gui.charts.front import FrontChart, FrontView
from gui.state.workspace import Workspace
from gui.widgets import row
from solver.plan.front import Front
from solver.search.settings import ALGORITHMS


class SearchCharts(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.front, self.convergence = workspace, FrontChart(), ConvergenceChart()
        self.setLayout(layout := row())
        for chart, share in ((self.front, 5), (self.convergence, 4)):
            chart.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            layout.addWidget(chart, share)
        self.front.picked.connect(workspace.optimiser.pick)

    def show_search(self, picked: int | None, behind: Front | None) -> None:
        """The running search or else the plan's last one, with another's front `behind` it."""
        plan, optimiser = self.workspace.document.plan, self.workspace.optimiser
        found = optimiser.live if optimiser.running else plan.front
        stale = not (optimiser.running or plan.front_is_current)
        view = FrontView(found.costs, stale, picked) if found else FrontView()
        if behind:
            view = view._replace(previous=behind.costs, previous_name=ALGORITHMS[behind.algorithm].title)
        is_edited = found and picked is None and not (stale or optimiser.running)
        if is_edited and (now := self.workspace.analysis.current) and not math.isnan(now.in_force.total):
            view = view._replace(edited=(now.in_force.figures.operating_cost, now.in_force.expected_recovery_cost))
        self.front.show_front(view._replace(currency=plan.currency))
        self.convergence.show_history(found.history if found else (), stale, plan.currency)
