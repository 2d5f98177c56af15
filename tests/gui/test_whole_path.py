"""From an empty window to paper, in the real widgets."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QToolBar

from gui.formats import money
from solver import generate_plan, load_plan
from solver.plan.edits.editing import with_values
from tests.gui.desk import ENDLESS, EVALUATIONS, PATIENCE, pdf_pages
from tests.plans import plan_of


def print_to(desk, path):
    def confirm(dialog):
        dialog.printer().setOutputFileName(str(path))
        return 1

    def press_print(preview):
        desk.monkeypatch.setattr(QPrintDialog, "exec", confirm)
        preview.findChild(QToolBar).actions()[-1].trigger()

    desk.with_dialogs(lambda: desk.press("Ctrl+P"), press_print)
    return pdf_pages(path)


@pytest.mark.slow
def test_type_optimise_pick_break_and_print(desk):
    window = desk.window
    assert "Matchup" in window.windowTitle() and window.welcome.isVisible()
    desk.set_time("2026-03-02T00:00")
    desk.press("Ctrl+N")
    for job, duration in zip("ABCDEF", ("2 h", "1:30", "45", "200", "30", "75"), strict=True):
        desk.press("Ctrl+J")
        desk.type(QApplication.focusWidget(), job)
        desk.type_cell(job, "duration", duration)
    assert [job.duration for job in desk.plan.jobs] == [120, 90, 45, 200, 30, 75]

    def fill(dialog):
        desk.type(dialog.entries["saved"], "40%", enter=False)
        desk.type(dialog.entries["price"], "0.5")

    desk.with_dialogs(desk.actions.fill.trigger, fill)
    desk.field("repair_base")
    desk.bot.keyClick(window.shop.content().machine.law, Qt.Key.Key_Down)
    desk.type(desk.field("mean").entry, "6 h")
    desk.type(desk.field("repair_base").entry, "40")
    desk.type(desk.field("completion").entry, "1", enter=False)  # F5 must take it
    desk.optimise()
    plan = desk.plan
    assert (plan.costs.completion, plan.machines[0].breakdown.mean) == (1 / 60, 360)
    assert plan.schedule == plan.front.schedule(plan.front.recommended) and len(plan.front.points) > 1
    assert window.results.heading.text().startswith("Recommended")
    assert "Against running the jobs as listed" in window.results.words.text()

    desk.click(desk.charts.front.viewport(), desk.charts.front.position_of(0))
    assert desk.plan.schedule == plan.front.schedule(0)
    desk.press("Right")
    assert desk.plan.schedule == plan.front.schedule(1)
    assert desk.listed("id") == [(job,) for job in desk.plan.schedule.sequence]
    desk.settle()
    assert "than the cheapest schedule" in window.results.words.text()
    desk.press("Ctrl+Z")  # steps along the front are one edit
    assert desk.plan == plan

    desk.press("Ctrl+Space")
    desk.bot.waitUntil(lambda: desk.workspace.playback.time > plan.timetable.start.min() + 1)
    desk.set_time("2026-03-02T08:01")
    desk.press("Ctrl+B")
    at = desk.workspace.playback.time
    assert at == desk.workspace.present.time
    desk.bot.waitUntil(lambda: desk.workspace.incident.option is not None)
    recovery, timeline = desk.workspace.incident.option.recovery, window.timeline
    assert (recovery.breakdown.at, desk.workspace.playback.playing, desk.plan) == (at, False, plan)
    frames = []
    for time in (0, 1650, 3600):
        timeline.animation.setCurrentTime(time)
        frames.append(desk.gantt.scene.lanes[1].times.end.tolist())
    assert frames[0] == pytest.approx(recovery.baseline.lanes[0].end.tolist())
    assert frames[2] == recovery.adjusted.lanes[0].end.tolist()
    assert frames[1][-1] == pytest.approx(plan.problem.hours.after(recovery.baseline.finish, 40))
    assert [flag.text for flag in desk.gantt.scene.flags] == ["Breakdown", "Back on plan"]
    card = window.breakdown.cards["cheapest"]
    assert card.radio.isChecked() and money(recovery.cost) in card.cost.text() and "time off plan" in card.toolTip()
    desk.click(card)

    desk.settle()
    text = "".join(print_to(desk, desk.folder / "adjusted.pdf"))
    assert all(words in text for words in ("adjusted schedule", "Old start", "▶", money(recovery.cost), "Page 1 of"))

    desk.file = desk.folder / "week"
    desk.press("Ctrl+S")
    assert load_plan(desk.folder / "week.matchup") == plan and not window.isWindowModified()


def test_ids_and_durations_are_enough_to_optimise_and_print_with_dates(desk):
    desk.set_time("2026-03-02T09:05")
    desk.press("Ctrl+N")
    for job, duration in (("A", "2 h"), ("B", "30")):
        desk.press("Ctrl+J")
        desk.type(QApplication.focusWidget(), job)
        desk.type_cell(job, "duration", duration)
    desk.optimise()
    assert desk.plan.clock.origin - desk.workspace.playback.clocks.wall == 600
    assert desk.table.shown_keys == ["id", "duration", "due"] and desk.plan.lanes[0].ids == ("B", "A")
    assert not desk.messages and not desk.window.notices.isVisible()
    assert "1 B Mon 2 Mar" in print_to(desk, desk.folder / "plan.pdf")[0]


@pytest.mark.slow
def test_the_published_search_runs_live_and_stop_keeps_its_front(desk):
    desk.click(desk.window.welcome.examples[-1])
    desk.workspace.effort.evaluations = ENDLESS
    optimiser = desk.workspace.optimiser
    desk.press("F5")
    desk.bot.waitUntil(lambda: bool(optimiser.live and len(optimiser.live.history) > 2), timeout=PATIENCE)
    assert len(desk.charts.front.view.costs) and len(desk.charts.convergence.curves["least_total"].xData) > 2
    desk.press("Esc")
    desk.settle()
    published = desk.plan.front
    assert published.algorithm == "adk-sa-nsga2" and desk.window.status.currentMessage().startswith("Stopped")

    desk.document.apply(with_values(desk.plan, "search", algorithm="auto"), "Auto")
    desk.workspace.effort.evaluations = EVALUATIONS
    desk.optimise()
    assert desk.charts.front.view.previous.tolist() == published.costs.tolist()
    desk.type_cell("J1", "duration", "500")
    assert desk.window.notices.stale.isVisible() and desk.charts.front.view.stale
    desk.press("Ctrl+Z")
    assert not desk.window.notices.stale.isVisible()


def test_an_edit_during_a_search_keeps_its_schedule(desk):
    desk.start(generate_plan(20))
    desk.workspace.effort.evaluations = ENDLESS
    desk.press("F5")
    desk.type_cell("J1", "duration", "500")
    desk.actions.stop.trigger()
    desk.settle()
    assert desk.plan.front and not desk.plan.front_is_current
    assert (desk.plan.schedule, desk.plan.jobs[0].duration) == (None, 500)


def test_a_search_of_a_plan_that_was_closed_is_dropped(desk):
    desk.start(generate_plan(20))
    desk.workspace.effort.evaluations = ENDLESS
    desk.press("F5")
    desk.press("Ctrl+N")
    desk.settle()
    desk.bot.wait(200)
    assert desk.plan.front is None and not desk.document.modified


@pytest.mark.slow
def test_two_days_in_a_row_without_retyping(desk):
    def export(*rows):
        desk.file = desk.folder / "export.csv"
        desk.file.write_text("Auftrag;Dauer (min);Liefertermin\n" + "\n".join(rows), encoding="cp1252")

    export("A1;240;16.03.2099", "A2;180,5;17.03.2099", "A3;300;17.03.2099", "A4;120;18.03.2099")
    desk.set_time("2026-03-02T00:00")
    desk.press("Ctrl+N")
    desk.import_table(desk.file)
    hours = desk.plan.problem.hours
    desk.type_cell("A3", "duration", "330")
    desk.optimise()
    assert desk.plan.lanes[0].ids == ("A4", "A2", "A1", "A3")
    assert all(job in print_to(desk, desk.folder / "day 1.pdf")[0] for job in desk.plan.ids)

    desk.window.planning.break_at(hours.moment(150))
    desk.settle()
    desk.actions.record_breakdown.trigger()
    yesterday = desk.plan
    assert hours.worked(yesterday.timetable.finish) == 870.5 + 120

    def start_from_now(dialog):
        assert dialog.floor.reports()[0].done == ["A4", "A2"]
        morning = yesterday.clock.local(yesterday.clock.stamps(500))
        dialog.floor.moment.set_moment(f"{morning:%Y-%m-%dT%H:%M}")
        desk.choose(dialog.floor.machines[0].lines[0].chooser, "A1")
        desk.type(dialog.floor.machines[0].lines[0].left, "1 h", enter=False)

    export("A1;240;16.03.2099", "A3;300;17.03.2099", "A5;20;19.03.2099")
    desk.import_table(desk.file, start_from_now)
    desk.settle()
    assert desk.plan.lanes[0].ids == ("A1", "A5", "A3")
    assert desk.plan.lanes[0].end.tolist() == [60, 80, 410]  # the duration typed yesterday is kept
    assert desk.plan.clock.origin == yesterday.clock.stamps(500)
    assert [lane.title for lane in desk.gantt.scene.lanes] == ["Old", "New"]
    desk.press("Ctrl+Z")
    desk.press("Ctrl+Z")
    assert desk.plan == yesterday


def test_a_machine_that_never_fails_gets_words_for_a_chart_of_one_point(desk):
    results = desk.window.results
    desk.start(plan_of(30, 20, 10))
    assert "best schedule" in results.empty.text()
    desk.optimise()
    assert not desk.charts.front.isVisible() and results.words.isVisible()
    assert results.empty.isVisible() and "how the machine fails" in results.empty.text()
    desk.file = desk.folder / "front.png"
    desk.actions.export_charts["front"].trigger()
    assert desk.file.exists()
