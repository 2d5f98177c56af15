"""What a log says about each machine, and the choice of what to take from it."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from gui.dialogs.fit_chart import FitChart
from gui.dialogs.tables.choices import Choice, plain_label
from gui.dialogs.tables.grids import Grid, Shown
from gui.formats import Formats, counted
from gui.state.edits import Edit
from gui.theme import colours
from solver.files.failure_log.history import History, with_history
from solver.model.data import within
from solver.plan.document import Plan
from solver.reliability.fitting import law_title
from solver.reliability.habits import Life, habit, median_life

_HEADERS = ("Machine", "Failures", "Log: mean run", "Log: half fail by", "Law", "Law: mean run", "Law: half fail by")


class FitResult(QWidget):
    """Its `chart` and its `overview` of all machines are for the owner to place."""

    warned = Signal(str)  # about the machine on show; "" for nothing

    def __init__(self, plan: Plan, machine: int) -> None:
        super().__init__()
        self.histories: Mapping[int, History] = {}
        self._plan, self._formats, self._shown = plan, Formats(plan), machine
        self._chosen: dict[int, str] = {}
        self.chart, self.overview = FitChart(), Grid("What the log says of each machine")
        self.machine, self.law = Choice("Machine"), Choice("Failure law")
        self.logged, self.by_law = plain_label(), plain_label()
        self.use_repairs, self.use_age = QCheckBox(), QCheckBox()
        self.use_repairs.setChecked(True)
        self.use_age.setChecked(True)
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Machine", self.machine)
        form.addRow("Failure la&w", self.law)
        form.addRow("By this law", self.by_law)
        form.addRow("In the log", self.logged)
        form.addRow("Repairs", self.use_repairs)
        form.addRow("Age", self.use_age)
        self.machine.chosen.connect(self._show_machine)
        self.overview.clicked.connect(lambda index: self._show_machine(list(self.histories)[index.row()]))
        self.law.chosen.connect(self._law_chosen)

    def show_histories(self, histories: Mapping[int, History]) -> None:
        self.histories = histories
        self.setVisible(bool(histories))
        self.chart.plotItem.clear()
        self.overview.show_nothing()
        if histories:
            self.machine.offer((self._plan.problem.names[machine], machine) for machine in histories)
            self._form.setRowVisible(self.machine, len(self._plan.machines) > 1)
            self._offer_repairs_and_age()
            self._list_machines()
            self._show_machine(self._shown if self._shown in histories else next(iter(histories)))

    def edit(self) -> Edit:
        taken = [(on, history, history.laws[self._law_of(on)]) for on, history in self.histories.items()]
        repairs, age = self.use_repairs.isChecked(), self.use_age.isChecked()

        def edited(plan: Plan) -> Plan:
            for on, history, law in taken:
                with within(*[plan.problem.names[on]] * (len(plan.machines) > 1)):
                    plan = with_history(plan, history, law, on=on, repairs=repairs, age=age)
            return plan

        return edited

    def _law_of(self, machine: int) -> str:
        history = self.histories[machine]
        return self._chosen[machine] if self._chosen.get(machine) in history.laws else history.suggested

    def _law_chosen(self, name: str) -> None:
        self._chosen[self._shown] = name
        self._list_machines()
        self._show_machine(self._shown)

    def _offer_repairs_and_age(self) -> None:
        first, *others = histories = self.histories.values()
        repairs, duration = counted(sum(len(each.runs.repairs) for each in histories), "repair"), self._formats.duration
        if others:
            self.use_repairs.setText(f"Use the log's {repairs}, each for its own machine")
            self.use_age.setText("Each machine has run since its last repair in the log")
        else:
            self.use_repairs.setText(f"Use the log's {repairs}: {duration(first.mean_repair or 0)} on average")
            self.use_age.setText(f"The machine has run for {duration(first.runs.age or 0)} since its last repair")
        self._form.setRowVisible(self.use_repairs, any(each.runs.repairs for each in histories))
        self._form.setRowVisible(self.use_age, any(each.runs.age is not None for each in histories))

    def _show_machine(self, machine: int) -> None:
        self._shown, history, chosen = machine, self.histories[machine], self._law_of(machine)
        self.machine.show_value(machine)
        self.law.offer((_described(history, name), name) for name in history.laws)
        self.law.show_value(chosen)
        self.logged.setText(self._in_words(history.life))
        self.by_law.setText(self._in_words(self._life_by_law(machine)))
        curves = {name.capitalize(): law for name, law in history.laws.items() if name != "empirical"}
        self.chart.show_fits(history.runs, curves, chosen.capitalize(), self._formats.hour)
        self.warned.emit(" ".join(history.warnings))

    def _life_by_law(self, machine: int) -> Life:
        law = self.histories[machine].laws[self._law_of(machine)]
        return Life(law.mean_life(), median_life(law))

    def _in_words(self, life: Life) -> str:
        if life.median is None:
            return "Most runs have not ended yet."
        mean = "" if life.mean is None else f" On average it runs for {self._formats.duration(life.mean)}."
        return f"Half of the runs end within {self._formats.duration(life.median)}.{mean}"

    def _list_machines(self) -> None:
        def times(*values: float | None) -> list[Shown]:
            return [Shown("" if value is None else self._formats.duration(value), right=True) for value in values]

        rows = [
            [
                Shown(self._plan.problem.names[machine]),
                Shown(f"{len(history.runs.failures)}", right=True, ink=colours().bad * bool(history.warnings)),
                *times(*history.life),
                Shown(self._law_of(machine).capitalize()),
                *times(*self._life_by_law(machine), history.mean_repair),
            ]
            for machine, history in self.histories.items()
        ]
        self.overview.show_cells([*_HEADERS, "Mean repair"], len(rows), lambda row, column: rows[row][column])


def _described(history: History, name: str) -> str:
    what = f"It {habit(history.laws[name])} ({'exactly as logged' if name == 'empirical' else law_title(name)})"
    return what + ": far off the log" * (name in history.far_off) + ": suggested" * (name == history.suggested)
