"""The dialog that compares algorithms on the open plan."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt

from gui.dialogs.compare_algorithms import CompareAlgorithmsDialog
from gui.formats import money
from solver import generate_plan, solve
from solver.plan.new import new_plan
from solver.search.settings import SearchSettings

SHORT = generate_plan(10).replace(search=SearchSettings(population=8, generations=10))
ENDLESS = SHORT.replace(search=SearchSettings(generations=100_000))
#: The first search on a computer compiles the solver.
PATIENCE = 300_000


@pytest.fixture
def dialog_for(qtbot):
    def build(plan, *algorithms):
        dialog = CompareAlgorithmsDialog(plan)
        qtbot.addWidget(dialog, before_close_func=CompareAlgorithmsDialog.reject)
        dialog.show()
        for algorithm, box in dialog.choices.items():
            box.setChecked(algorithm in algorithms)
        return dialog

    return build


def press_compare(qtbot, dialog, until):
    with qtbot.waitSignal(until, timeout=PATIENCE):
        dialog.start_button.click()


def column(dialog, index):
    cells = (dialog.table.item(row, index) for row in range(dialog.table.rowCount()))
    return [cell.text() for cell in cells if cell]


def markers(chart):
    """The points of each series, by its symbol."""
    items = chart.getPlotItem().listDataItems()
    return {item.opts["symbol"]: np.transpose(item.getOriginalDataset()) for item in items if item.opts["symbol"]}


@pytest.mark.slow
def test_it_shows_what_each_chosen_algorithm_finds(qtbot, dialog_for):
    dialog = dialog_for(SHORT, "adk-sa-nsga2", "moead")
    press_compare(qtbot, dialog, until=dialog.worker.finished)
    expected = solve(SHORT, algorithm="moead", evaluations=40)

    assert column(dialog, 0) == ["ADK/SA-NSGA-II", "MOEA/D", "Lemma 1 schedule"]
    assert column(dialog, 3)[1] == money(expected.costs.sum(axis=1).min())
    assert column(dialog, 4) == ["40", "40"]
    fronts = markers(dialog.front_chart)
    assert set(fronts) == {"o", "d", "star"}
    assert np.array_equal(fronts["d"], expected.costs)
    assert fronts["star"][0, 0] <= min(fronts["o"][0, 0], fronts["d"][0, 0])
    assert np.array_equal(markers(dialog.first_chart)["d"], expected.first_costs)
    assert markers(dialog.curve_chart)["d"][-1].tolist() == [40, expected.costs.sum(axis=1).min()]
    dialog.curve_choice.setCurrentText("Least operating cost")
    assert markers(dialog.curve_chart)["d"][-1].tolist() == [40, expected.costs[0, 0]]


def test_a_second_comparison_replaces_the_first(qtbot, dialog_for):
    dialog = dialog_for(SHORT, "nsga2")
    press_compare(qtbot, dialog, until=dialog.worker.finished)
    dialog.choices["nsga2"].setChecked(False)
    assert not dialog.start_button.isEnabled()
    dialog.choices["auto"].setChecked(True)
    press_compare(qtbot, dialog, until=dialog.worker.finished)
    assert column(dialog, 0) == ["Automatic", "Lemma 1 schedule"]
    assert set(markers(dialog.front_chart)) == {"+", "star"}


@pytest.mark.parametrize("by_key", [False, True])
def test_stop_keeps_what_was_found_and_starts_no_other(qtbot, dialog_for, by_key):
    dialog = dialog_for(ENDLESS, "nsga2", "moead")
    press_compare(qtbot, dialog, until=dialog.worker.progressed)
    assert not dialog.start_button.isEnabled()
    with qtbot.waitSignal(dialog.worker.finished, timeout=PATIENCE):
        if by_key:
            qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        else:
            dialog.stop_button.click()
    assert column(dialog, 0) == ["NSGA-II (stopped)", "Lemma 1 schedule"]
    assert dialog.isVisible()
    assert dialog.start_button.isEnabled()


def test_closing_ends_the_search(qtbot, dialog_for):
    dialog = dialog_for(ENDLESS, "moead")
    press_compare(qtbot, dialog, until=dialog.worker.progressed)
    thread = dialog.worker._run
    dialog.close()
    assert thread.isFinished()


def test_a_plan_without_jobs_is_explained(qtbot, dialog_for):
    dialog = dialog_for(new_plan(), "nsga2")
    press_compare(qtbot, dialog, until=dialog.worker.failed)
    assert "the plan has no jobs" in dialog.status.text()


def test_a_plan_without_breakdowns_has_fronts_of_one_schedule(qtbot, dialog_for):
    dialog = dialog_for(SHORT.replace(breakdown=None), "nsga2", "moead")
    press_compare(qtbot, dialog, until=dialog.worker.finished)
    assert [len(points) for points in markers(dialog.front_chart).values()] == [1, 1, 1]
    assert "0.000" in column(dialog, 1)


def test_it_fits_a_small_screen(dialog_for):
    least = dialog_for(SHORT).minimumSizeHint()
    assert least.width() <= 1300
    assert least.height() <= 680


@pytest.mark.slow
def test_it_needs_neither_dask_nor_matplotlib():
    script = (
        "import sys\n"
        "sys.modules.update(dask=None, distributed=None, matplotlib=None)\n"
        "import gui.dialogs.compare_algorithms, solver.paper.study.comparison"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode == 0
