"""What is half typed is taken, kept or dropped, and never corrupts the undo stack."""

import pytest
from PySide6.QtGui import QTextDocumentFragment

from solver import load_plan, save_plan
from solver.plan.edits.editing import with_calendar
from tests.plans import CALENDAR, plan_of


def half_typed_cell(desk, text="77"):
    desk.table.setFocus()
    desk.table.setCurrentIndex(index := desk.table.cell("A", "duration"))
    desk.table.edit(index)
    desk.type(editor := desk.table.indexWidget(index), text, enter=False)
    return editor


def test_redo_that_hides_a_half_typed_field(desk):
    desk.start(plan_of(10, calendar=CALENDAR))
    desk.document.edit("Working hours", lambda plan: with_calendar(plan, None))
    without = desk.plan
    desk.actions.undo.trigger()
    desk.type(desk.field("overtime").entry, "77", enter=False)
    desk.actions.redo.trigger()
    assert desk.plan is without and desk.document.history.count() == 1


def test_undo_that_hides_a_half_typed_field(desk):
    desk.start(first := plan_of(10))
    desk.document.edit("Working hours", lambda plan: plan.replace(calendar=CALENDAR))
    desk.type(desk.field("overtime").entry, "77", enter=False)
    desk.actions.undo.trigger()
    assert desk.plan is first and not desk.document.modified and desk.actions.redo.isEnabled()


def test_undo_drops_a_half_typed_cell(desk):
    desk.start(first := plan_of(10))
    desk.type_cell("A", "duration", "11")
    half_typed_cell(desk)
    desk.actions.undo.trigger()
    desk.window.commit_typing()
    assert desk.plan is first


def test_an_edit_in_answer_to_undo_is_a_step_of_its_own(desk):
    desk.start(plan_of(10))
    desk.type_cell("A", "duration", "11")
    desk.document.changed.connect(lambda: desk.document.edit("Name", lambda plan: plan.replace(name="late")))
    desk.actions.undo.trigger()
    assert (desk.plan.name, desk.plan.jobs[0].duration, desk.document.modified) == ("late", 10, True)


@pytest.mark.parametrize("typed_in", ["cell", "field"])
@pytest.mark.parametrize("way", ["recent", "example", "drop", "close"])
def test_every_way_out_asks_about_what_is_half_typed(desk, way, typed_in):
    save_plan(plan_of(10), path := desk.folder / "week.matchup")
    desk.window.files.open(path)
    if typed_in == "cell":
        half_typed_cell(desk)
    else:
        desk.type(desk.field("age").entry, "77", enter=False)
    desk.actions.recent.aboutToShow.emit()
    desk.answers = ["Save"]
    {
        "recent": desk.actions.recent.actions()[0].trigger,
        "example": desk.actions.examples.actions()[0].trigger,
        "drop": lambda: desk.window.files.open(path),
        "close": desk.window.close,
    }[way]()
    saved = load_plan(path)
    assert (saved.jobs[0].duration if typed_in == "cell" else saved.machines[0].age) == 77


def test_a_search_that_ends_leaves_a_half_typed_cell_alone(desk):
    desk.start(plan_of(30, 20, 10))
    desk.actions.optimise.trigger()
    editor = half_typed_cell(desk)
    desk.settle()
    assert desk.plan.front and editor.text() == "77" and editor.hasFocus()


def test_a_refused_text_does_not_pass_into_the_next_plan(desk):
    desk.start(plan_of(10))
    desk.type(entry := desk.field("age").entry, "soon")
    desk.start(plan_of(20))
    desk.field("age")
    assert entry.text() == "0"


def test_an_action_that_the_half_typed_text_disables_does_nothing(desk):
    desk.start(plan_of(10, 20))
    desk.table.setFocus()
    desk.table.setCurrentIndex(index := desk.table.cell("A", "id"))
    desk.document.select("A")
    desk.table.edit(index)
    desk.type(desk.table.indexWidget(index), "Z", enter=False)
    desk.actions.move_later.trigger()
    assert desk.plan.lanes[0].ids == ("Z", "B")


def test_undo_names_a_job_as_it_is_written(desk):
    desk.start(plan_of({"id": "<b>R&D", "duration": 5}))
    desk.type_cell("<b>R&D", "duration", "6")
    assert QTextDocumentFragment.fromHtml(desk.actions.undo.toolTip()).toPlainText() == "Undo Edit job <b>R&D"
    assert desk.actions.undo.text() == "&Undo Edit job <b>R&&D"
