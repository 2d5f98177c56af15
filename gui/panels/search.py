"""The tab for the search's settings."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from gui.actions import Actions
from gui.formats import Formats, machine_label, number, parse_number, plain, with_decimal_point
from gui.panels.form import Field, Form
from gui.state.document import Document
from gui.widgets import Chooser, button, label
from gui.wording.figures import scope_of_search
from solver.files.reading.durations import parse_duration
from solver.plan.document import Plan
from solver.plan.edits.editing import with_values
from solver.search.settings import ALGORITHMS

#: The setting, its title, its unit and what it does.
_ADVANCED = (
    ("population", "Population", "schedules", "The paper's pop."),
    ("generations", "Generations", "", "N. NSGA-II and MOEA/D get N × SimulateRatio, for as many simulations."),
    ("scenarios", "Sampled breakdowns", "", "SimulationTimes: how many breakdowns estimate the risk."),
    ("train_set_scale", "TrainSetScale", "generations", "Simulated in full, to train the SVR."),
    ("train_interval", "TrainInternal", "generations", "Between retrainings of the SVR."),
    ("simulate_ratio", "SimulateRatio", "", "The share of offspring that passes the prescreening."),
    ("cross_fraction", "CrossFraction", "/ number of jobs", "The chance that a gene is crossed."),
    ("mutate_fraction", "MutateFraction", "/ number of jobs", "The chance that a gene mutates."),
    ("ratio", "Ratio", "", "How far crossover moves a gene toward the other parent's."),
    ("scale", "Scale", "", "The deviation of a mutation, as a share of the gene's range."),
    ("shrink", "Shrink", "", "How much of that deviation is gone by the last generation."),
    ("neighbours", "Neighbours", "", "MOEA/D only: the size of a neighbourhood."),
)


def _setting(key: str, title: str, unit: str, hint: str) -> Field:
    def read(plan: Plan, formats: Formats, text: str) -> Plan:
        value = parse_number(text)
        return with_values(plan, "search", **{key: int(value) if value.is_integer() else value})

    return Field(key, title, lambda plan, _: number(getattr(plan.search, key)), read, unit, lambda *_: hint)


_LIMIT = Field(
    "seconds",
    "Time limit",
    lambda plan, _: number(plan.search.seconds) if plan.search.seconds else "",
    lambda plan, _, text: with_values(
        plan, "search", seconds=parse_duration(with_decimal_point(text), "seconds") if text else None
    ),
    "seconds",
    lambda *_: "Left empty, the search stops by itself. Stop keeps what it has found.",
)


def _firm_hint(plan: Plan, formats: Formats) -> str:
    if not plan.search.firm_period:
        return "Working time from now, such as 8 h. Jobs that start within it stay just as they are."
    return f"Jobs that start in the next {formats.duration(plan.search.firm_period)} of work stay just as they are."


def _moves_hint(plan: Plan, _: Formats) -> str:
    if plan.search.most_moves is not None and plan.search.algorithm != "auto":
        return "Only Automatic can keep to a limit. Choose it, or empty this field."
    return "In one search; new orders do not count. An issued schedule is offered few moves first in any case."


def _read_moves(plan: Plan, _: Formats, text: str) -> Plan:
    value = parse_number(text) if text else None
    return with_values(plan, "search", most_moves=int(value) if value is not None and value.is_integer() else value)


_STILLNESS = (
    Field(
        "firm_period",
        "Firm period",
        lambda plan, _: number(plan.search.firm_period) if plan.search.firm_period else "",
        lambda plan, formats, text: with_values(plan, "search", firm_period=formats.parse_duration(text or "0")),
        "{symbol}",
        _firm_hint,
    ),
    Field(
        "most_moves",
        "Move at most",
        lambda plan, _: "" if plan.search.most_moves is None else str(plan.search.most_moves),
        _read_moves,
        "operations",
        _moves_hint,
    ),
)


def _summary(document: Document) -> str:
    plan = document.plan
    return f"{ALGORITHMS[plan.search.algorithm].summary} {scope_of_search(plan, document.machine)}".strip()


class AlgorithmChooser(Chooser):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.setAccessibleName("Search method")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("ADK/SA-NSGA-II") + 36)
        self.view().setMinimumWidth(2 * self.width())
        for name, about in ALGORITHMS.items():
            self.addItem(about.title, name)
            self.setItemData(self.count() - 1, f"<p>{about.summary}</p>", Qt.ItemDataRole.ToolTipRole)
        self.activated.connect(self._choose)
        document.changed.connect(self._refresh)
        document.machine_selected.connect(self._refresh)

    def _choose(self) -> None:
        self.document.edit("Change the search method", lambda p: with_values(p, "search", algorithm=self.currentData()))

    def _refresh(self) -> None:
        plan = self.document.plan
        only = f", {machine:.14} only" if (machine := machine_label(plan.problem, self.document.machine)) else ""
        for index, (name, about) in enumerate(ALGORITHMS.items()):
            if self.itemText(index) != (title := about.title + only * (name != "auto")):
                self.setItemText(index, title)
        self.show_data(plan.search.algorithm)
        self.setToolTip(f"<p>{plain(_summary(self.document))}</p>")


class SearchPanel(Form):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(document)
        self.summary = label(role="hint")
        self.add_heading("What a search must leave alone")
        self.add_fields(*_STILLNESS)
        for key, empty in (("firm_period", "none"), ("most_moves", "no limit")):
            self.rows[key].entry.setPlaceholderText(empty)
        self.add_heading("How it searches")
        compare = button("Compare algorithms…", actions.compare_algorithms.trigger)
        self.add_line("Method", AlgorithmChooser(document), compare, None)
        self.add_line("", self.summary)
        self.add_fields(_LIMIT, _setting("seed", "Seed", "", "Another number gives another run of chance."))
        self.advanced = QToolButton(autoRaise=True)
        self.advanced.setCheckable(True)
        self.advanced.setText("Advanced: settings of the published methods")
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self.refresh)
        document.machine_selected.connect(lambda: self.summary.setText(_summary(document)))
        self.add_wide(self.advanced)
        self.add_fields(
            *(_setting(*entry)._replace(applies=lambda _: self.advanced.isChecked()) for entry in _ADVANCED)
        )

    def refresh(self) -> None:
        super().refresh()
        self.summary.setText(_summary(self.document))
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if self.advanced.isChecked() else Qt.ArrowType.RightArrow)
