"""What macOS sends and keeps for itself, played to the window on any system."""

from types import SimpleNamespace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFileOpenEvent, QUndoStack
from PySide6.QtWidgets import QWidget

from gui import actions, macos
from gui.macos import FileOpener, TabKeys
from solver import save_plan
from tests.plans import plan_of


def double_click(app, opener, name):
    app.installEventFilter(opener)
    app.sendEvent(app, QFileOpenEvent(str(name)))
    app.removeEventFilter(opener)


def test_a_double_clicked_plan_waits_for_an_open_dialog(desk, qapp):
    desk.start(plan_of(10, 20))
    save_plan(plan_of(7), path := desk.folder / "other.matchup")
    opener = FileOpener(desk.window, desk.window.files.open, [])
    opener.start()

    def meanwhile(dialog):
        double_click(qapp, opener, path)
        desk.bot.wait(3 * macos._RETRY_MS)
        assert desk.plan == plan_of(10, 20)
        dialog.reject()

    desk.with_dialogs(desk.actions.working_hours.trigger, meanwhile)
    desk.bot.waitUntil(lambda: desk.plan == plan_of(7))


def test_arguments_that_come_back_are_not_opened_but_a_double_click_at_the_start_is(qtbot, qapp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(macos, "_LAUNCH_MS", 0)
    qtbot.addWidget(window := QWidget())
    opened = []
    opener = FileOpener(window, lambda path: opened.append(path.name), ["main.py", "jobs.csv", "unsent.matchup"])
    for name in ("clicked.matchup", "main.py", tmp_path / "jobs.csv"):
        double_click(qapp, opener, name)
    qtbot.wait(2 * macos._RETRY_MS)
    assert opened == []
    opener.start()
    assert opened == ["clicked.matchup"]
    qtbot.wait(20)
    double_click(qapp, opener, "unsent.matchup")
    qtbot.waitUntil(lambda: opened == ["clicked.matchup", "unsent.matchup"])


@pytest.mark.parametrize("platform, play", [("darwin", "Ctrl+Return"), ("win32", "Ctrl+Space")])
def test_no_command_has_a_key_that_a_mac_keeps(qtbot, monkeypatch, platform, play):
    monkeypatch.setattr(actions, "sys", SimpleNamespace(platform=platform))
    qtbot.addWidget(window := QWidget())
    commands = actions.Actions(window, QUndoStack(window))
    keys = [key.toString() for action in commands.findChildren(QAction) for key in action.shortcuts()]
    kept = {
        "Ctrl+Space",
        "Meta+Space",
        "Ctrl+Tab",
        "Ctrl+H",
        "Ctrl+M",
        "Ctrl+`",
        "Ctrl+Shift+Q",
        "Meta+Up",
        "Meta+Down",
    }
    assert commands.play.shortcut().toString() == play and keys.count(play) == 1
    assert kept.isdisjoint(keys) == (platform == "darwin")


def test_control_tab_changes_tabs(desk, qapp):
    desk.start(plan_of(10))
    tabs, control = desk.window.left, Qt.KeyboardModifier.MetaModifier
    qapp.installEventFilter(keys := TabKeys(desk.window))
    desk.bot.keyClick(desk.table, Qt.Key.Key_Tab, control)
    after = tabs.currentIndex()
    desk.bot.keyClick(tabs.currentWidget(), Qt.Key.Key_Backtab, control | Qt.KeyboardModifier.ShiftModifier)
    qapp.removeEventFilter(keys)
    assert (tabs.widget(after), tabs.currentWidget()) == (desk.window.schedule, desk.window.jobs)
