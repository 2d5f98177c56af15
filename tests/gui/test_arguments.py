import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QSettings

import main
from gui.app import split_arguments
from gui.commands.files import recent_files
from solver import load_plan, save_plan
from tests.plans import EXAMPLES, ROOT, plan_of

NOT_UTF8 = "Auftr\udce4ge"

any_bytes = pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")

OPEN_AND_SAVE = """
import os, sys
from PySide6.QtWidgets import QApplication
from gui.commands.files import FileCommands
import main

def open_and_save(files, path, open=FileCommands.open):
    open(files, path)
    print(QApplication.platformName(), files.save(), files.window.windowTitle().isprintable(), flush=True)
    os._exit(0)

FileCommands.open = open_and_save
main.main()
"""


@pytest.mark.parametrize(
    ("arguments", "options", "files"),
    [
        (["-platform", "offscreen", "計画.matchup"], ["-platform", "offscreen"], ["計画.matchup"]),
        (["a.csv", "--style=fusion", "-reverse"], ["-style", "fusion", "-reverse"], ["a.csv"]),
        (["-title", NOT_UTF8, "style", "-psn_0_1"], ["-title", "Auftr?ge"], ["style"]),
        (["-draft.matchup", "--", "-style"], [], ["-draft.matchup", "-style"]),
    ],
)
def test_qt_gets_its_options_and_no_file(arguments, options, files):
    assert split_arguments(arguments) == (options, list(map(Path, files)))


def test_a_word_too_long_for_a_name_goes_to_the_commands():
    assert not main.wants_window(["x" * 5000])


@any_bytes
@pytest.mark.slow
def test_the_program_opens_and_saves_a_name_that_is_not_utf8(tmp_path):
    path = shutil.copy(EXAMPLES / "small-shop.matchup", tmp_path / f"{NOT_UTF8}.matchup")
    done = subprocess.run(
        [sys.executable, "-c", OPEN_AND_SAVE, "-platform", "offscreen", path],
        cwd=ROOT,
        env=os.environ | {"QT_QPA_PLATFORM": "none", "XDG_CONFIG_HOME": str(tmp_path)},
        capture_output=True,
        timeout=180,
    )
    assert (done.returncode, done.stdout) == (0, b"offscreen True True\n")
    assert load_plan(f"{path}.bak") == load_plan(path)


@any_bytes
def test_such_a_name_in_the_title_and_in_messages(desk, tmp_path):
    path = tmp_path / f"{NOT_UTF8}.matchup"
    desk.window.files.open(path)
    assert "ge.matchup: cannot be read" in desk.messages.pop()
    desk.document.start(plan_of(1), path, modified=True)
    assert desk.window.files.save() and load_plan(path) == plan_of(1)
    assert desk.window.windowTitle().startswith("Auftr")


@any_bytes
def test_such_a_name_on_the_command_line(matchup, tmp_path):
    (table := tmp_path / f"{NOT_UTF8}.csv").write_text("id,duration\nA,5\n")
    plan = table.with_suffix(".matchup")
    assert matchup("import", table, "--unit", "minutes", "-o", plan)[0] == 0
    for suffix in (".pdf", ".xlsx", ".csv"):
        assert matchup("export", plan, "-o", table.with_suffix(suffix))[0] == 0


@any_bytes
def test_such_a_name_among_the_recent_files(desk, tmp_path):
    QSettings().setValue("recent", [(plain := tmp_path / "100%25 old.matchup").as_uri()])
    save_plan(plan_of(7), path := tmp_path / f"{NOT_UTF8} 50%.matchup")
    desk.window.files.open(path)
    QSettings().sync()
    assert recent_files() == [path, plain]
    desk.start(plan_of(1))
    desk.actions.recent.aboutToShow.emit()
    desk.actions.recent.actions()[0].trigger()
    assert desk.plan == plan_of(7)


@pytest.mark.skipif(sys.platform == "win32", reason="a link needs privileges")
@pytest.mark.parametrize("name", ["loop.matchup", "loop.csv"])
def test_a_link_to_itself_gives_a_message(desk, tmp_path, name):
    (path := tmp_path / name).symlink_to(path)
    desk.start(plan_of(1))
    desk.window.files.open(path)
    assert f"{name}: cannot be read" in desk.messages.pop() and desk.plan == plan_of(1)
