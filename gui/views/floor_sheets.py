"""The paper for the floor. Each operator's sheet, each crew's list and that of outside work begins a new page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QSizeF

from gui.printing.pages import Block, paginated
from gui.printing.printout import Printout
from gui.tables.horizon import USUAL_DAYS, last_day
from gui.tables.work_list import work_lists
from gui.views.operator_sheets import operator_sheet
from gui.views.outside_sheets import outside_sheet
from gui.views.setter_sheets import setter_sheet
from solver.engine.timetable import Timetable
from solver.model.flow import machines_in_flow
from solver.plan.document import Plan

Reader = Literal["everyone", "setter", "outside"]
_NAMES: dict[Reader, str] = {"everyone": "operator's sheet", "setter": "setup list", "outside": "outside work"}


@dataclass(frozen=True)
class FloorSheets(Printout):
    title: str
    plan: Plan
    machine: int | None  # or all that have work, or have had some taken away
    old: Timetable | None  # what the floor had before
    reader: Reader = "everyone"
    #: The working days that it covers, or None for the whole plan; and the time from which they count.
    days: int | None = USUAL_DAYS
    since: float = 0.0

    @property
    def name(self) -> str:
        whose = "" if self.machine is None else f" for {self.plan.problem.names[self.machine]}"
        return f"{self.title} {_NAMES[self.reader]}{whose}"

    def laid_out(self, size: QSizeF) -> list[list[Block]]:
        sheets = self._sheets(size.width())
        return [page for sheet in sheets for page in paginated(list(sheet), size.height(), whole_tables=True)]

    def _sheets(self, width: float) -> list[Iterator[Block]]:
        plan, title, reader = self.plan, self.title, self.reader
        last = last_day(plan, self.days, max(self.since, plan.now))
        lists = work_lists(plan, self.old, machines_in_flow(plan.problem) if self.machine is None else [self.machine])
        busy = [work for work in lists if work.sections or work.gone] or lists[:1]
        inside, outside = ([work for work in busy if work.lane.unlimited == away] for away in (False, True))
        sheets = [operator_sheet(title, work, last, width) for work in inside if reader == "everyone"]
        if reader == "setter" or (reader == "everyone" and self.machine is None):
            for crew in (*plan.crews, *[None] * (reader == "setter")):
                served = [work for work in inside if plan.machines[work.lane.machine].crew == (crew and crew.name)]
                if any(work.lane.setup.any() for work in served):
                    sheets.append(setter_sheet(title, crew, served, last, width))
        if outside and reader != "setter":
            sheets.append(outside_sheet(title, outside, last, width))
        return sheets


def readers_of(plan: Plan, machine: int | None = None) -> list[Reader]:
    """Those for whom the plan, or one of its machines, has anything to print."""
    lanes = plan.lanes if machine is None else [plan.lanes[machine]]
    has_work: dict[Reader, bool] = {
        "everyone": True,
        "setter": any(lane.setup.any() for lane in lanes if not lane.unlimited),
        "outside": any(len(lane) for lane in lanes if lane.unlimited),
    }
    return [reader for reader, has in has_work.items() if has]
