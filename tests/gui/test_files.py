"""Nothing is lost."""

import json
import logging
import os
import time
from pathlib import Path, PureWindowsPath

import pytest
from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from gui.app import ErrorReporter
from gui.commands.files import recent_files
from gui.commands.prompts import file_stem
from gui.state import optimiser
from gui.theme import DARK, LIGHT, colours
from solver import load_plan, save_plan
from solver.files.disk import backup_of
from tests.gui.desk import pdf_pages
from tests.plans import plan_of

#: A Python object in a settings file, cut short.
PICKLE = r"@Variant(\0\0\0\x7f\0\0\0\x18PySide::PyObjectWrapper\0\0\0\0\x3\x80\x4\x95)"


@pytest.fixture
def opened(desk):
    """A saved plan with one unsaved edit."""
    save_plan(plan_of(10, 20), path := desk.folder / "week.matchup")
    desk.file = path
    desk.press("Ctrl+O")
    desk.type_cell("A", "duration", "11")
    return path


@pytest.mark.parametrize("answer, kept, on_disk", [("Cancel", 2, 10), ("Don't save", 0, 10), ("Save", 0, 11)])
def test_a_question_before_unsaved_work_is_dropped(desk, opened, answer, kept, on_disk):
    desk.answers = [answer]
    desk.press("Ctrl+N")
    assert (len(desk.plan.jobs), load_plan(opened).jobs[0].duration) == (kept, on_disk)
    assert recent_files() == [opened]


def test_closing_can_be_cancelled(desk, opened):
    desk.answers = ["Cancel"]
    assert not desk.window.close() and desk.window.isVisible()


def test_what_opening_an_older_plan_has_changed_is_told_once(desk):
    jobs = [{"id": name, "duration": 5, "order": "7", "step": step} for name, step in (("late", 2), ("early", 1))]
    old = {"format": "matchup-plan", "version": 2, "machine": {}, "costs": {"completion": 1, "match_up": 1}}
    desk.file = desk.folder / "old.matchup"
    desk.file.write_text(json.dumps(old | {"jobs": jobs, "schedule": {"sequence": ["late", "early"]}}))
    notices = load_plan(desk.file).notices
    desk.press("Ctrl+O")
    desk.type_cell("late", "duration", "6")
    desk.actions.undo.trigger()
    (message,) = desk.messages
    assert notices and all(notice in message for notice in notices) and desk.plan.lanes[0].ids == ("early", "late")
    desk.press("Ctrl+S")
    desk.press("Ctrl+O")
    assert len(desk.messages) == 1 and load_plan(desk.file) == desk.plan


def test_a_bad_plan_leaves_the_open_one_as_it_was(desk, opened):
    before, desk.file = desk.plan, desk.folder / "bad.matchup"
    desk.file.write_text(opened.read_text().replace("20.0", "-20"))
    desk.press("Ctrl+O")
    assert desk.messages == [f'{desk.file}: jobs[1].duration (job "B"): must be at least 0, not -20']
    assert desk.plan is before and desk.document.path == opened


def test_a_file_of_zero_bytes_offers_its_backup(desk, opened):
    desk.press("Ctrl+S")
    opened.write_bytes(bytes(900))
    desk.answers = ["Open the backup"]
    desk.press("Ctrl+O")
    assert desk.plan == plan_of(10, 20) and desk.document.modified


def test_someone_elses_change_is_not_overwritten_unasked(desk, opened):
    save_plan(theirs := plan_of(1, 2, 3), opened)
    desk.answers = ["Cancel", "Overwrite it"]
    desk.press("Ctrl+S")
    assert load_plan(opened) == theirs and desk.document.modified
    desk.press("Ctrl+S")
    assert load_plan(opened) == desk.plan


def test_a_save_that_fails_keeps_the_work(desk, opened):
    opened.chmod(0o444)
    desk.press("Ctrl+S")
    assert "read-only" in desk.messages[0] and desk.document.modified


@pytest.mark.slow
def test_unsaved_work_is_offered_back_after_a_crash(desk, opened):
    keeper, unsaved = desk.workspace.autosave, desk.plan
    desk.bot.waitUntil(keeper.copy.exists, timeout=30_000)
    desk.settle()
    assert list(keeper.leftovers()) == []  # its window is still there
    for suffix in (".matchup", ".origin"):
        keeper.copy.with_suffix(suffix).rename(keeper.copy.with_name(f"crashed{suffix}"))
    desk.start(plan_of())
    desk.answers = ["Bring them back"]
    assert desk.window.files.offer_leftovers()
    assert (desk.plan, desk.document.path, desk.document.modified) == (unsaved, opened, True)
    assert list(keeper.leftovers()) == [] and load_plan(keeper.copy) == unsaved
    desk.press("Ctrl+S")
    desk.settle()
    assert not keeper.copy.exists()


def test_unexpected_errors_are_told_and_logged_and_the_plan_can_be_saved(desk, opened, monkeypatch):
    reporter = ErrorReporter(desk.window)
    desk.settle()
    monkeypatch.setattr(optimiser, "searching", lambda *_, **__: 1 / 0)
    desk.optimise()
    reporter(KeyError, KeyError("in the window"), None)
    desk.bot.waitUntil(lambda: len(desk.messages) == 2)
    logging.getLogger().removeHandler(reporter.handler)
    reporter.handler.close()
    assert all("can be saved" in message for message in desk.messages)
    assert "ZeroDivisionError" in reporter.log.read_text() and "in the window" in reporter.log.read_text()
    desk.press("Ctrl+S")
    assert load_plan(opened) == desk.plan and desk.actions.optimise.isEnabled()


def test_a_dropped_job_list_opens_the_import(desk):
    (path := desk.folder / "jobs.csv").write_text("Job,Duration (min)\nA,5\n")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(os.fspath(path))])
    drop = QDropEvent(
        QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    )
    desk.with_dialogs(
        lambda: desk.window.dropEvent(drop), lambda d: desk.bot.waitUntil(lambda: d.accept() or not d.isVisible())
    )
    assert desk.plan.ids == ("A",) and desk.gantt.isVisible()


def test_the_theme_and_the_layout_are_remembered(desk):
    desk.start(plan_of(5))
    for index, palette in ((2, DARK), (1, LIGHT)):
        desk.actions.themes.actions()[index].trigger()
        assert desk.gantt.grab().toImage().pixelColor(1, 1).name() == palette.ground == colours().ground
    (upper := desk.window.plan_page.upper).setSizes([500, 866])
    desk.window.close()
    assert (QSettings().value("theme"), QSettings().value("layout/lists")) == ("light", upper.saveState())


@pytest.mark.slow
def test_the_window_fits_a_small_screen(desk):
    desk.click(desk.window.welcome.examples[0])
    desk.press("Ctrl+B")
    desk.settle()
    least = desk.window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 690


def test_work_brought_back_does_not_overwrite_a_colleagues_save_unasked(desk, opened):
    keeper = desk.workspace.autosave
    save_plan(theirs := plan_of(1, 2, 3), opened)
    keeper.set_aside()
    desk.settle()
    for suffix in (".matchup", ".origin"):
        keeper.copy.with_suffix(suffix).rename(keeper.copy.with_name(f"crashed{suffix}"))
    desk.start(plan_of())
    desk.answers = ["Bring them back", "Cancel"]
    desk.window.files.offer_leftovers()
    desk.press("Ctrl+S")
    assert "changed by someone else" in desk.messages[-1] and load_plan(opened) == theirs


@pytest.mark.parametrize(
    "damage",
    [
        "",
        "7",
        "a, b",
        "a\\0b",
        "@Invalid()",
        "@Size(1 2)",
        "@ByteArray(\\x1\\xd9)",
        "@Variant(\\0\\0\\0\\x2\\0\\0\\0\\x5)",
        PICKLE,
    ],
)
def test_damaged_settings_do_not_stop_the_window(request, damage):
    file = Path(QSettings().fileName())
    file.parent.mkdir(parents=True, exist_ok=True)
    sections = {"General": ("recent", "theme", "folder"), "layout": ("geometry", "upper", "whole")}
    file.write_text(
        "".join(f"[{name}]\n" + "".join(f"{key}={damage}\n" for key in keys) for name, keys in sections.items())
    )
    desk = request.getfixturevalue("desk")
    save_plan(plan_of(5), path := desk.folder / "week.matchup")
    desk.file = path
    desk.press("Ctrl+O")
    assert desk.plan.ids == ("A",) and recent_files()[0] == path


def test_saving_a_backup_under_the_old_name_keeps_the_good_backup(desk, opened):
    desk.press("Ctrl+S")
    opened.write_bytes(opened.read_bytes()[:100])
    desk.answers = ["Open the backup"]
    desk.press("Ctrl+O")
    desk.type_cell("B", "duration", "22")
    desk.press("Ctrl+S")
    assert (load_plan(opened), load_plan(backup_of(opened))) == (desk.plan, plan_of(10, 20))
    assert [job.duration for job in desk.plan.jobs] == [10, 22]


def queue_exports(desk, *exports):
    """Behind one that takes a while."""
    desk.window.output.exports.write(desk.folder / "slow", lambda: time.sleep(0.3))
    for action, name in exports:
        desk.file = desk.folder / name
        action.trigger()


def test_closing_writes_every_queued_export_and_then_asks_about_the_issue(desk, opened):
    desk.press("Ctrl+S")
    desk.settle()
    queue_exports(desk, (desk.actions.export_jobs, "jobs.csv"), (desk.actions.export_operator_sheet, "sheet.pdf"))
    desk.answers = ["Save"]
    assert desk.window.close()
    assert "11" in (desk.folder / "jobs.csv").read_text("utf-8-sig") and pdf_pages(desk.folder / "sheet.pdf")
    assert load_plan(opened).issued


def test_the_window_stays_if_a_queued_export_fails(desk):
    desk.start(plan_of(10))
    queue_exports(desk, (desk.actions.export_jobs, "missing/jobs.csv"), (desk.actions.export_jobs, "jobs.csv"))
    assert not desk.window.close() and "cannot be written" in desk.messages[0]
    assert (desk.folder / "jobs.csv").exists()


@pytest.mark.parametrize("name", ["計画" * 60, "🔧" * 100, "x" * 200, "Line\n2: a/b", "CON", "nul.1"])
def test_the_suggested_name_saves_again_and_again(desk, monkeypatch, name):
    QSettings().setValue("folder", str(desk.folder))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda parent, title, suggested, kinds: (suggested, ""))
    desk.start(plan := plan_of(10, name=name))
    assert desk.window.files.save() and desk.window.files.save()
    path = desk.document.path
    assert load_plan(f"{path}.bak") == plan and path.name.isprintable() and not PureWindowsPath(path.name).is_reserved()
    assert file_stem(f"{name} operator's sheet").endswith(" operator's sheet")


def test_a_typed_name_with_no_room_for_its_suffix_is_refused(desk):
    desk.start(plan_of(10))
    desk.file = desk.folder / ("x" * 254)
    assert not desk.window.files.save() and "cannot be written" in desk.messages[0]
