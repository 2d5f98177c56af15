"""Importing into a plan that has a history."""

import pytest
from PySide6.QtWidgets import QApplication

from solver import load_plan, save_plan
from tests.plans import plan_of
from tests.solver.importing import INPUTS


def give_the_unit(desk, dialog):
    """Plain numbers are in minutes, if the dialog asks."""
    desk.bot.waitUntil(lambda: not dialog.busy, timeout=30_000)
    if dialog.banner.isVisible() and "In which unit" in dialog.banner.label.text():
        next(button for button in dialog.banner.buttons if button.text() == "Minutes").click()
        desk.bot.waitUntil(lambda: not dialog.busy, timeout=30_000)
    assert dialog.ok.isEnabled(), dialog.banner.label.text()


def import_table(desk, text, adjust=lambda dialog: None, report=lambda dialog: None):
    def use(dialog):
        desk.bot.waitUntil(lambda: not dialog.busy, timeout=30_000)
        adjust(dialog)
        give_the_unit(desk, dialog)
        report(dialog)
        dialog.accept()

    (path := desk.folder / "export.csv").write_text(text)
    desk.with_dialogs(lambda: desk.window.files.open(path), use)


def remove_missing(dialog):
    dialog.missing.choose("remove")


def test_a_shops_export_goes_into_a_window_that_has_been_open_for_a_while(desk):
    def two_shifts(dialog):
        assert dialog.shifts.isVisible()
        dialog.shifts.choose("Two shifts")

    desk.set_time("2027-01-03T09:00")
    desk.actions.new.trigger()
    desk.set_time("2027-01-03T11:00")
    import_table(desk, (INPUTS / "shop-monday.csv").read_text("utf-8"), two_shifts)
    plan = desk.plan
    assert (len(plan.orders), len(plan.jobs), len(plan.calendar.shifts["mon"])) == (50, 216, 2)
    assert [machine.name for machine in plan.machines if machine.unlimited] == ["HEAT-OUT"]
    assert plan.problem.order_of("WO-26106-10").release == "2027-01-11"
    saw, turn = (plan.index_of[f"WO-26101-{step}"] for step in (10, 20))
    assert plan.timetable.end[saw] <= plan.timetable.start[turn]


def add(desk):
    desk.actions.add_job.trigger()
    desk.press("Return")


def duplicate(desk):
    desk.table.setCurrentIndex(desk.table.cell("B", "id"))
    desk.actions.duplicate_jobs.trigger()


def paste(desk):
    QApplication.clipboard().setText("Rush\t5")
    desk.table.clearSelection()
    desk.table.paste()


def paste_with_header(desk):
    QApplication.clipboard().setText("Job\tDuration\nRush\t5")
    desk.with_dialogs(desk.table.paste, lambda dialog: give_the_unit(desk, dialog) or dialog.accept())


@pytest.mark.parametrize("make", [add, duplicate, paste, paste_with_header])
def test_a_job_made_by_hand_stays_until_an_export_has_listed_it(desk, make):
    desk.start(plan_of(10, 20))
    make(desk)
    rush = desk.plan.ids[-1]
    import_table(desk, "id,duration\nB,20", remove_missing)
    assert desk.plan.ids == ("B", rush)
    import_table(desk, f"id,duration\nB,20\n{rush},5")
    import_table(desk, "id,duration\nB,20", remove_missing)
    assert desk.plan.ids == ("B",)


def test_start_from_now_ticks_no_job_made_by_hand_and_gives_new_orders_no_old_times(desk):
    desk.start(plan_of(10, 20))
    paste(desk)

    def replan(dialog):
        assert dialog.floor.reports()[0].done == ["A"]

    import_table(desk, "id,duration\nB,20\nNew,5", report=replan)
    desk.actions.stop.trigger()
    assert desk.plan.ids == ("B", "Rush", "New")
    assert [desk.plan.reference.has(job) for job in desk.plan.ids] == [True, True, False]


def test_the_command_line_keeps_a_job_made_by_hand(desk, matchup):
    desk.start(plan_of(10, 20))
    paste(desk)
    save_plan(desk.plan, path := desk.folder / "week.matchup")
    (table := desk.folder / "export.csv").write_text("id,minutes\nB,20")
    assert matchup("import", table, "--into", path, "--missing", "remove", "-o", path)[0] == 0
    assert load_plan(path).ids == ("B", "Rush")


SHOP = "Ref,Machine,Xy\nA,M1,5\nB,M2,6\nC,M1,7\n"


def keep(machine):
    def adjust(dialog):
        dialog.mapping.columns["duration"].choose(2)
        dialog.filters[0].values.choose(frozenset([machine]))

    return adjust


def test_a_plan_keeps_its_own_filter_and_a_new_one_only_the_columns(desk):
    def as_new(dialog):
        dialog.target.choose("new" if desk.plan.jobs else "update")

    import_table(desk, SHOP, keep("M1"))
    desk.document.save(mill := desk.folder / "mill.matchup")
    desk.actions.new.trigger()
    import_table(desk, SHOP, keep("M2"))

    desk.document.open(mill)
    import_table(desk, SHOP)
    assert desk.plan.ids == ("A", "C") and not desk.document.modified
    import_table(desk, SHOP, as_new)
    assert [job.duration for job in desk.plan.jobs] == [5, 6, 7]
    desk.start(plan_of())
    import_table(desk, SHOP, as_new)
    assert [job.duration for job in desk.plan.jobs] == [5, 6, 7]


def test_a_plan_keeps_the_machine_of_its_failure_log(desk):
    rows = [f"{machine},2020-03-{day:02} 08:00,60" for machine in ("Mill", "Saw") for day in (2, 3, 5, 9)]
    (log := desk.folder / "log.csv").write_text("\n".join(["Machine,Start,Duration (min)", *rows]))

    def machine_used(plan, choice=None):
        used = []

        def use(dialog):
            dialog.open_file(log)
            desk.bot.waitUntil(dialog.ok.isEnabled, timeout=30_000)
            if choice:
                dialog.filters[0].values.choose(frozenset([choice]))
                desk.bot.waitUntil(dialog.ok.isEnabled, timeout=30_000)
            used.extend(dialog.recipe.filters[0].values)
            dialog.accept()

        desk.start(plan)
        desk.with_dialogs(desk.actions.failure_log.trigger, use)
        return used

    machine_used(plan_of(5), "Saw")
    saw = desk.plan
    assert machine_used(plan_of(5, name="Mill")) == ["Mill"]
    assert machine_used(saw) == ["Saw"]
