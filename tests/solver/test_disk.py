import errno
import os
import stat
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from solver import InputError
from solver.files import disk
from solver.files.disk import backup_of, read_bytes, write_atomically
from tests.plans import EXAMPLES

ANNA, BEN, SHOP = 61001, 61002, 61000

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and links")
as_root = pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="only root can act as two users")


@contextmanager
def acting_as(user, *groups):
    before = os.getgroups(), os.getgid()
    os.setgroups(groups)
    os.setresgid(user, user, 0)
    os.setresuid(user, user, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(*[before[1]] * 3)
        os.setgroups(before[0])


@pytest.fixture
def shared_plan():
    """Anna's, in a folder without setgid. pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        (path := Path(name, "plan.matchup")).write_bytes(b"the first")
        os.chown(path, ANNA, SHOP)
        path.chmod(0o660)
        yield path


def access(path):
    return path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)


@as_root
@pytest.mark.parametrize("folder_mode", [0o777, 0o1777])
def test_two_members_of_a_group_take_turns(shared_plan, folder_mode):
    shared_plan.parent.chmod(folder_mode)
    for turn, user in enumerate([BEN, ANNA, BEN, ANNA]):
        with acting_as(user, SHOP):
            before = shared_plan.read_bytes()
            write_atomically(shared_plan, b"%d" % turn, backup=True)
            assert (shared_plan.read_bytes(), backup_of(shared_plan).read_bytes()) == (b"%d" % turn, before)
        assert access(shared_plan) == access(backup_of(shared_plan)) == (SHOP, 0o660)
    assert len(list(shared_plan.parent.iterdir())) == 2


@as_root
def test_an_owner_outside_the_group_keeps_the_group(shared_plan):
    with acting_as(ANNA):
        write_atomically(shared_plan, b"Anna", backup=True)
    assert (shared_plan.read_bytes(), access(shared_plan)) == (b"Anna", (SHOP, 0o660))
    assert access(backup_of(shared_plan)) == (ANNA, 0o600)
    with acting_as(BEN, SHOP):
        write_atomically(shared_plan, b"Ben", backup=True)
        assert backup_of(shared_plan).read_bytes() == b"Anna"


@as_root
def test_root_leaves_the_owner(shared_plan):
    write_atomically(shared_plan, b"root")
    assert shared_plan.stat().st_uid == ANNA


@pytest.mark.parametrize("refusals", [3, 99])
def test_a_rename_that_a_virus_scanner_holds_up(tmp_path, monkeypatch, refusals):
    (path := tmp_path / "plan.matchup").write_bytes(b"old")
    rename, pauses = Path.replace, []

    def scanned(*paths):
        if len(pauses) < refusals:
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error
        return rename(*paths)

    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(disk.time, "sleep", pauses.append)
    if refusals == 3:
        write_atomically(path, b"new")
    else:
        with pytest.raises(InputError, match="cannot be written: access is denied"):
            write_atomically(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new" if refusals == 3 else b"old"]


def test_only_abandoned_drafts_of_ours_are_swept(tmp_path):
    abandoned = [".a.csv.0123abcd.tmp", ".other.matchup.0123abcd.tmp", ".other.matchup.bak.0123abcd.tmp"]
    foreign = [".letter.odt.0123abcd.tmp", ".a.csv.tmp", "a.csv.0123abcd.tmp"]
    for name in abandoned + foreign:
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (1e9, 1e9))
    (running := tmp_path / ".a.csv.4567abcd.tmp").touch()
    write_atomically(tmp_path / "a.csv", b"new")
    assert {path.name for path in tmp_path.iterdir()} == {"a.csv", running.name, *foreign}


@posix
def test_a_loop_of_links(tmp_path, matchup):
    plan = EXAMPLES / "small-shop.matchup"
    (loop := tmp_path / "loop.csv").symlink_to(loop)
    for command in (
        ["evaluate", loop],
        ["import", loop],
        ["fit", loop],
        ["export", plan, "--jobs", "-o", loop],
        ["export", plan, "--jobs", "-o", loop / "jobs.csv"],
    ):
        code, _, error = matchup(*command)
        assert code == 2 and "symbolic links" in error and "loop.csv" in error
    assert loop.is_symlink()
    with pytest.raises(InputError, match="cannot be read"):
        read_bytes(backup_of(loop), 100)


@posix
def test_the_backup_of_a_link_lies_beside_the_file(tmp_path):
    (link := tmp_path / "link.matchup").symlink_to(tmp_path / "real.matchup")
    assert backup_of(link).name == "real.matchup.bak"
