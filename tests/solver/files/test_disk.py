import errno
import os
import stat
import sys
import tempfile
from contextlib import contextmanager
from itertools import pairwise, permutations
from pathlib import Path
from unittest.mock import Mock

import pytest

from solver import InputError, load_plan, save_plan
from solver.files import disk, journal, plan_file
from solver.files.disk import backup_of, read_bytes, read_saved, write_atomically
from tests.plans import EXAMPLES, plan_of

ANNA, BEN, CARL, SHOP = 61001, 61002, 61003, 61000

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
@pytest.mark.parametrize("folder_mode", [0o777, 0o1777])
def test_an_owner_outside_the_group_keeps_the_group(shared_plan, folder_mode):
    shared_plan.parent.chmod(folder_mode)
    with acting_as(ANNA):
        write_atomically(shared_plan, b"Anna", backup=True)
    assert (shared_plan.read_bytes(), access(shared_plan)) == (b"Anna", (SHOP, 0o660))
    with acting_as(CARL, ANNA), pytest.raises(PermissionError):
        backup_of(shared_plan).read_bytes()
    with acting_as(BEN, SHOP):
        assert backup_of(shared_plan).read_bytes() == b"the first"
        write_atomically(shared_plan, b"Ben", backup=True)
        assert backup_of(shared_plan).read_bytes() == b"Anna"
    with acting_as(ANNA):
        assert (shared_plan.read_bytes(), backup_of(shared_plan).read_bytes()) == (b"Ben", b"Anna")


@as_root
def test_a_plan_made_private_is_not_copied_into_a_colleagues_open_backup(shared_plan):
    shared_plan.parent.chmod(0o1777)
    (backup := backup_of(shared_plan)).write_bytes(b"older")
    os.chown(backup, BEN, SHOP)
    backup.chmod(0o660)
    shared_plan.chmod(0o600)
    with acting_as(ANNA, SHOP), pytest.raises(InputError, match=r"cannot be kept as plan\.matchup\.bak"):
        write_atomically(shared_plan, b"secret", backup=True)
    assert (shared_plan.read_bytes(), backup.read_bytes()) == (b"the first", b"older")


@pytest.mark.slow
@as_root
@pytest.mark.parametrize(
    "folder_mode, saver, reader",
    [(0o1777, (BEN, SHOP), (ANNA,)), (0o777, (ANNA,), (BEN, SHOP))],
    ids=["sticky", "group"],
)
def test_a_save_in_place_that_is_killed_leaves_a_whole_plan_for_a_colleague(shared_plan, folder_mode, saver, reader):
    shared_plan.parent.chmod(folder_mode)
    plans = [plan_of(10), plan_of(*range(1, 20))]
    save_plan(plans[0], shared_plan, backup=False)
    found = []
    for flushes in range(12):
        if not (child := os.fork()):
            try:
                os.fsync = lambda _, left=iter(range(flushes)): next(left, None) is None and os._exit(0)  # noqa: B008
                with acting_as(*saver):
                    save_plan(plans[load_plan(shared_plan) == plans[0]], shared_plan)
                os._exit(0)
            finally:
                os._exit(1)
        assert os.waitpid(child, 0)[1] == 0
        with acting_as(*reader):
            found.append((plans.index(load_plan(shared_plan)), b"\0" in shared_plan.read_bytes()))
    assert {index for index, _ in found} == {0, 1} and any(journal for _, journal in found)
    assert access(shared_plan) == (SHOP, 0o660) and shared_plan.stat().st_uid == ANNA


def crash_states(path, content, monkeypatch):
    """Each content that a file passes through while it is written in place, byte by byte."""
    flushed = [path.read_bytes()]
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: flushed.append(path.read_bytes()))
        journal.overwrite(path, content)
    assert flushed[-1] == content
    steps = [(old, new) for old, new in pairwise(flushed) if len(new) >= len(old)]
    return {*flushed, *(new[:done] + old[done:] for old, new in steps for done in range(len(new)))}


@pytest.mark.parametrize("old, new, third", list(permutations([b"{}", b'{"a": {}}\n', b'{"longer": [1, 2]}'])))
def test_two_saves_in_place_can_each_stop_at_any_byte(tmp_path, monkeypatch, old, new, third):
    (path := tmp_path / "plan.matchup").write_bytes(old)
    for state in crash_states(path, new, monkeypatch):
        path.write_bytes(state)
        assert (before := read_saved(path, 20)) in (old, new)
        assert set(map(journal.whole_content, crash_states(path, third, monkeypatch))) == {before, third}


def test_a_full_disk_leaves_no_journal_behind(tmp_path, monkeypatch):
    (path := tmp_path / "jobs.csv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(OSError, match="No space"):
        journal.overwrite(path, b"new")
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize("damage", [lambda text: text[:90], lambda text: text.replace(b"20.0", b"-20")])
def test_a_damaged_plan_does_not_replace_its_good_backup(tmp_path, damage):
    for plan in (plan_of(10), plan_of(20)):
        save_plan(plan, path := tmp_path / "plan.matchup")
    path.write_bytes(damaged := damage(path.read_bytes()))
    save_plan(plan_of(30), path)
    assert (load_plan(path), load_plan(backup_of(path))) == (plan_of(30), plan_of(10))
    assert (tmp_path / "plan.matchup.damaged").read_bytes() == damaged


def test_only_a_version_that_someone_else_wrote_is_parsed_before_it_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(plan_file, "plan_from_bytes", parse := Mock(wraps=plan_file.plan_from_bytes))
    for duration in (10, 20):
        save_plan(plan_of(duration), path := tmp_path / "plan.matchup")
    path.write_bytes(theirs := path.read_bytes().replace(b"20.0", b"21.5"))
    save_plan(plan_of(30), path)
    parse.assert_called_once_with(theirs)
    assert backup_of(path).read_bytes() == theirs


@posix
@pytest.mark.parametrize("stem", ["x" * 245, "x" * 246, "計" * 81 + "ab", "🔧" * 61 + "a"])
def test_the_longest_names_save_again_and_again_each_with_its_own_backup(tmp_path, stem):
    paths = [tmp_path / f"{stem}{number}.matchup" for number in (1, 2)]
    assert len(os.fsencode(paths[0].name)) >= 254
    for turn in range(3):
        for number, path in enumerate(paths, 1):
            save_plan(plan_of(10 * turn + number), path)
    assert [load_plan(backup_of(path)) for path in paths] == [plan_of(11), plan_of(12)]


@posix
def test_a_private_file_is_never_in_an_open_draft(tmp_path, monkeypatch):
    (path := tmp_path / "plan.matchup").write_bytes(b"old")
    path.chmod(0o600)
    modes, copy = [], disk.copy_access
    monkeypatch.setattr(disk, "copy_access", lambda *files: modes.append(access(files[1])[1]) or copy(*files))
    write_atomically(path, b"new", backup=True)
    assert [*modes, access(path)[1], access(backup_of(path))[1]] == [0o600] * 4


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
    monkeypatch.setattr(disk.windows, "replace", lambda draft, path, aside: scanned(draft, path))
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
