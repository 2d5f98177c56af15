"""The installers, packed around a stand-in for the built folder."""

import runpy
import shutil
import subprocess

import pytest

from tests.plans import ROOT

pack = runpy.run_path(str(ROOT / "resources" / "packaging" / "package.py"))["pack"]


def built(parent, suffix):
    (folder := parent / "matchup été").joinpath("_internal", "$odd name").mkdir(parents=True)
    (folder / "_internal" / "$odd name" / "library").write_text("code")
    for name in ("matchup", "matchup-gui"):
        (folder / f"{name}{suffix}").write_text("program")
        (folder / f"{name}{suffix}").chmod(0o700)
    return folder


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs dpkg")
def test_the_deb_gives_every_user_the_commands_the_menu_entry_and_the_file_type(tmp_path):
    package, root = pack(built(tmp_path, ""), "2.3.4"), tmp_path / "root"
    assert subprocess.check_output(["dpkg-deb", "--field", package, "Version"], text=True) == "2.3.4\n"
    subprocess.run(["dpkg-deb", "--extract", package, root], check=True)
    for name in ("matchup", "matchup-gui"):
        program = root / (root / "usr/bin" / name).readlink().relative_to("/")
        assert (program.name, program.stat().st_mode & 0o777, program.stat().st_nlink) == (name, 0o755, 2)
    assert "MimeType=application/x-matchup-plan" in (root / "usr/share/applications/matchup.desktop").read_text()
    assert "*.matchup" in (root / "usr/share/mime/packages/matchup.xml").read_text()


@pytest.mark.skipif(not shutil.which("makensis"), reason="needs NSIS")
def test_the_windows_installer_asks_for_no_administrator(tmp_path):
    package = pack(built(tmp_path, ".exe"), "2.3.4")
    assert package.name == "matchup-2.3.4-setup.exe" and b'level="asInvoker"' in package.read_bytes()


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="not a built Matchup"):
        pack(tmp_path)
