"""Saving on Windows and macOS, against stand-ins that follow the vendors' references."""

import ctypes
import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from solver import InputError
from solver.files import access, disk, flushing, windows
from solver.files.disk import backup_of, read_bytes, write_atomically


class Windows:
    """kernel32 and advapi32. An access list follows its file through a rename, and a new file has its folder's."""

    def __init__(self):
        self.lists, self.held, self.failures, self.may_set_lists, self.error = {}, set(), [], True, 0
        self.CreateFileW = Mock(
            side_effect=lambda name, *_: self.fail(32, windows._NO_HANDLE) if name in self.held else 8
        )
        self.CloseHandle = Mock()

    def fail(self, code, answer=0):
        self.error = code
        return answer

    def list_of(self, name):
        return self.lists.get(Path(name).stat().st_ino, b"everyone")

    def GetFileSecurityW(self, name, _, buffer, room, needed):
        needed.contents.value = len(self.list_of(name))
        if buffer is None:
            return self.fail(122)
        buffer.raw = self.list_of(name)
        return 1

    def SetFileSecurityW(self, name, _, buffer):
        if not self.may_set_lists:
            return self.fail(5)
        assert Path(name).stat().st_size == 0, "the draft was written before it was protected"
        self.lists[Path(name).stat().st_ino] = buffer.raw
        return 1

    def ReplaceFileW(self, replaced, replacement, backup, flags, *_):
        assert not flags, "with a flag, the access list may be dropped without an error"
        if replaced in self.held:
            return self.fail(32)
        failure = self.failures.pop(0) if self.failures else 0
        if failure in (1175, 1176):
            return self.fail(failure)
        self.lists[Path(replacement).stat().st_ino] = self.list_of(replaced)
        Path(replaced).rename(backup)
        if failure:
            return self.fail(failure)
        Path(replacement).rename(replaced)
        return 1

    def WinError(self, code):
        error = PermissionError(errno.EACCES, f"Windows error {code}")
        error.winerror = code
        return error


@pytest.fixture
def system(monkeypatch):
    system = Windows()
    for module in (disk, access):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(windows, "_library", lambda _: system)
    monkeypatch.setattr(ctypes, "WinError", system.WinError, raising=False)
    monkeypatch.setattr(ctypes, "get_last_error", lambda: system.error, raising=False)
    monkeypatch.setattr(disk.time, "sleep", lambda _: None)
    return system


@pytest.fixture
def plan(system, tmp_path):
    (path := tmp_path / "plan.matchup").write_bytes(b"old")
    system.lists[path.stat().st_ino] = b"planners"
    return path


def test_a_plan_and_its_backup_keep_the_plans_access_list(system, plan):
    write_atomically(plan, b"new", backup=True)
    found = {path: (path.read_bytes(), system.list_of(path)) for path in plan.parent.iterdir()}
    assert found == {plan: (b"new", b"planners"), backup_of(plan): (b"old", b"planners")}


def test_a_user_who_may_not_set_access_lists_writes_in_place(system, plan):
    system.may_set_lists, before = False, plan.stat().st_ino
    write_atomically(plan, b"new")
    assert (plan.read_bytes(), system.list_of(plan), plan.stat().st_ino) == (b"new", b"planners", before)


@pytest.mark.parametrize("code", [1175, 1176, 1177])
def test_a_replacement_that_fails_half_way_loses_nothing(system, plan, code):
    system.failures = [code] * 99
    with pytest.raises(InputError, match=f"cannot be written: windows error {code}"):
        write_atomically(plan, b"new")
    assert {path: path.read_bytes() for path in plan.parent.iterdir()} == {plan: b"old"}
    system.failures = [code] * 2
    write_atomically(plan, b"new")
    assert {path: path.read_bytes() for path in plan.parent.iterdir()} == {plan: b"new"}


@pytest.mark.parametrize("name, program", [("Jobs.XLSX", "Excel"), ("jobs.csv", "Excel"), ("a.pdf", "another program")])
def test_a_file_that_another_program_holds_is_called_that(system, tmp_path, monkeypatch, name, program):
    (path := tmp_path / name).write_bytes(b"old")
    system.held.add(str(path))
    with pytest.raises(InputError, match=f"cannot be written: it is open in {program}.*close it"):
        write_atomically(path, b"new")
    monkeypatch.setattr(Path, "open", Mock(side_effect=PermissionError(errno.EACCES, "Permission denied")))
    with pytest.raises(InputError, match=f"cannot be read: it is open in {program}"):
        read_bytes(path, 100)
    system.held.clear()
    with pytest.raises(InputError, match="cannot be read: permission denied"):
        read_bytes(path, 100)
    system.CloseHandle.assert_called_once()


@pytest.fixture
def full_sync(monkeypatch):
    monkeypatch.setattr(flushing, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl := SimpleNamespace(fcntl=Mock(), F_FULLFSYNC=51))
    return fcntl.fcntl


def test_a_mac_empties_the_drives_cache_before_the_rename(tmp_path, full_sync):
    calls, path = [], tmp_path / "plan.matchup"
    full_sync.side_effect = lambda file, command: calls.append((command, os.fstat(file).st_size, path.exists()))
    write_atomically(path, b"new")
    assert calls[0] == (51, 3, False)


def test_a_share_that_cannot_do_that_is_no_error_but_a_failing_disk_is(tmp_path, full_sync):
    full_sync.side_effect = OSError(errno.ENOTSUP, "Operation not supported")
    write_atomically(path := tmp_path / "plan.matchup", b"old")
    full_sync.side_effect = OSError(errno.EIO, "Input/output error")
    with pytest.raises(InputError, match="input/output error"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
