"""A search that ends while a dialog is open, and one that ends badly."""

from dataclasses import replace

import pytest

from gui.state import optimiser
from solver.model.schedule import Schedule
from tests.plans import plan_of

FAST = {"duration": 30, "compression_rate": 1, "max_resource": 10, "resource_cost": 100, "family": "x"}


def ready(desk, dialog):
    desk.bot.waitUntil(dialog.ok.isEnabled, timeout=30_000)


def type_log(desk, dialog):
    dialog.typed.setPlainText("100, 200, 400")
    ready(desk, dialog)


def set_changeover(desk, dialog):
    dialog.times.setData(dialog.times.index(0, 1), "7")


#: How each dialog is opened, what is done in it, and what shows that its edit was taken.
DIALOGS = {
    "import": (
        lambda desk: desk.window.files.import_jobs("id,duration (min)\nD,5"),
        ready,
        lambda plan: "D" in plan.ids,
    ),
    "log": (lambda desk: desk.actions.failure_log.trigger(), type_log, lambda plan: plan.machines[0].breakdown),
    "hours": (lambda desk: desk.actions.working_hours.trigger(), lambda *_: None, lambda plan: plan.calendar),
    "changeovers": (
        lambda desk: desk.actions.changeovers.trigger(),
        set_changeover,
        lambda p: p.machines[0].changeovers,
    ),
    "fill": (
        lambda desk: desk.actions.fill.trigger(),
        lambda desk, dialog: desk.type(dialog.entries["weight"], "2", enter=False),
        lambda plan: plan.jobs[0].weight == 2,
    ),
    "speed-up": (
        lambda desk: desk.window.hand.speed_up(),
        lambda desk, dialog: dialog.slider.setValue(50),
        lambda plan: plan.schedule.resource["A"] == 5,
    ),
    "now": (
        lambda desk: desk.window.planning.start_from_now(),
        lambda desk, dialog: (item := dialog.floor.jobs.item(1)).setCheckState(item.checkState().Checked),
        lambda plan: "B" not in plan.ids,
    ),
}


@pytest.fixture
def shop(desk):
    desk.start(plan_of(FAST, {"duration": 20, "family": "y"}, 10))
    desk.document.select("A")


@pytest.mark.parametrize("name", DIALOGS)
def test_a_search_that_ends_behind_a_dialog_is_kept_with_its_edit(desk, shop, name):
    opening, use, taken = DIALOGS[name]

    def search_and_accept(dialog):
        use(desk, dialog)
        desk.workspace.optimiser.start()
        desk.settle()
        dialog.accept()

    desk.with_dialogs(lambda: opening(desk), search_and_accept)
    order = [job for job in desk.plan.lanes[0].ids if job in "AC"]
    assert taken(desk.plan) and desk.plan.front and order == ["C", "A"]
    desk.actions.stop.trigger()


def test_a_cancelled_preview_leaves_the_search_that_ended_behind_it(desk, shop):
    def search_and_cancel(dialog):
        dialog.slider.setValue(50)
        desk.workspace.optimiser.start()
        desk.settle()
        assert desk.plan.schedule.resource["A"] == 5
        dialog.reject()

    desk.with_dialogs(desk.actions.speed_up.trigger, search_and_cancel)
    assert desk.plan.front and desk.plan.schedule == Schedule(sequence=tuple("CBA"))
    desk.actions.undo.trigger()
    assert desk.plan.schedule is None


def test_a_far_worse_result_is_applied_and_the_old_schedule_offered_back(desk, shop, monkeypatch):
    notices, search = desk.window.notices, optimiser.searching
    desk.optimise()
    assert not notices.setback.isVisible()

    def worst_first(plan, **options):
        for result in search(plan, **options):
            yield replace(result, order=result.order[:, ::-1], costs=result.costs * 0 + (140, 0))

    monkeypatch.setattr(optimiser, "searching", worst_first)
    desk.optimise()
    assert desk.plan.lanes[0].ids == tuple("ABC") and "140 in all, against 100" in notices.setback.words.text()
    desk.click(notices.restore)
    assert desk.plan.lanes[0].ids == tuple("CBA") and desk.plan.front and not notices.setback.isVisible()


def test_an_export_that_had_to_wait_does_not_open_over_another_dialog(desk, shop):
    desk.file = desk.folder / "plan.pdf"

    def look(dialog):
        desk.settle()
        assert not desk.file.exists()
        dialog.reject()

    desk.document.edit("Name", lambda plan: plan.replace(name="Mill"))  # so that the figures are being worked out
    desk.actions.export_pdf.trigger()
    desk.with_dialogs(desk.actions.fill.trigger, look)
    desk.bot.waitUntil(desk.file.exists, timeout=30_000)
