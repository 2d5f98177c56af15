"""Unsaved work is private, is offered back whatever a crash has left, and does not fail in silence."""

import errno
import logging
import os
import sys
from unittest.mock import Mock

import pytest
from PySide6.QtCore import QLockFile

from gui.error_log import ErrorLog
from gui.state import autosave
from gui.state.autosave import Autosave
from gui.state.document import Document
from solver import load_plan
from tests.plans import plan_of

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")


@pytest.fixture
def new_autosave(qapp):
    made = []

    def make(plan=None):
        made.append(keeper := Autosave(document := Document()))
        if plan:
            document.start(plan, modified=True)
            keeper.set_aside()
            keeper.worker.finish()
        return keeper

    yield make
    for keeper in made:
        keeper.close()


@posix
def test_the_copy_is_private_even_in_a_folder_that_was_open(new_autosave, tmp_path):
    (folder := tmp_path / "home" / "unsaved").mkdir(parents=True)
    folder.chmod(0o755)
    copy = new_autosave(plan_of(10)).copy
    assert [path.stat().st_mode & 0o777 for path in (folder, copy, copy.with_suffix(".origin"))] == [
        0o700,
        0o600,
        0o600,
    ]


@posix
@pytest.mark.parametrize("existing", [False, True])
def test_the_log_is_private_also_when_it_rolls_over(tmp_path, existing):
    path = tmp_path / "matchup.log"
    if existing:
        path.touch()
        path.chmod(0o644)
    log = ErrorLog(path)
    for _ in range(2):
        log.handle(logging.makeLogRecord({"msg": "x" * 600_000}))
    log.close()
    assert [each.stat().st_mode & 0o777 for each in tmp_path.glob("matchup.log*")] == [0o600] * 2


@pytest.mark.parametrize("origin", [None, b"", bytes(30)])
@pytest.mark.parametrize("lock", [b"", bytes(60), b"12", b"1\nmatchup\nold-host-name\nother-id\n\n"])
def test_work_is_offered_back_whatever_is_left_of_its_lock_and_its_origin(new_autosave, lock, origin):
    copy = new_autosave(plan_of(10)).copy
    crashed = copy.rename(copy.with_stem("crashed"))
    crashed.with_suffix(".lock").write_bytes(lock)
    if origin is not None:
        crashed.with_suffix(".origin").write_bytes(origin)
    assert [(each.plan, each.origin) for each in new_autosave().leftovers()] == [(plan_of(10), None)]


def test_work_is_offered_back_on_a_disk_too_full_for_a_lock(new_autosave, monkeypatch):
    copy = new_autosave(plan_of(10)).copy
    copy.rename(copy.with_stem("crashed"))
    monkeypatch.setattr(QLockFile, "tryLock", lambda *_: False)
    monkeypatch.setattr(QLockFile, "error", lambda _: QLockFile.LockError.UnknownError)
    assert [each.plan for each in new_autosave().leftovers()] == [plan_of(10)]


@posix
def test_the_work_of_a_living_window_is_not_taken_even_if_its_lock_is_empty(new_autosave):
    living = new_autosave(plan_of(10))
    assert list(new_autosave().leftovers()) == []
    living.copy.with_suffix(".lock").write_bytes(b"")
    assert list(new_autosave().leftovers()) == []


@pytest.mark.slow
def test_a_full_disk_is_shown_until_autosave_works_again(request, monkeypatch):
    monkeypatch.setattr(autosave, "RETRY_MS", 50)
    desk = request.getfixturevalue("desk")
    status = desk.window.status
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
        desk.document.start(plan_of(10), modified=True)
        desk.bot.waitUntil(status.unprotected.isVisible, timeout=30_000)
        assert "no space left" in status.currentMessage() and "no space left" in status.unprotected.toolTip()
    desk.bot.waitUntil(status.unprotected.isHidden, timeout=30_000)
    assert load_plan(desk.workspace.autosave.copy) == plan_of(10)
