"""The installers, packed around a stand-in for the built folder."""

import os
import runpy
import shutil
import subprocess
import sys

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


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would add to the user's own recent files")
@pytest.mark.parametrize(
    "fault, report",
    [
        ("None", ""),
        ("1 / 0", "ZeroDivisionError"),
        ("os._exit(3)", "ended with code 3"),
    ],
)
@pytest.mark.slow
def test_the_check_that_a_built_window_opens(tmp_path, fault, report):
    window = f"""
import os, main
from PySide6.QtCore import QTimer
from gui.state import analysis, compilation
analysis.Worker.start = lambda *_: None
compilation.Compilation.start = lambda _: QTimer.singleShot(0, lambda: {fault})
main.window()
"""
    script = ROOT / "resources" / "packaging" / "open_window.py"
    check = f"from runpy import run_path; print(run_path({str(script)!r})['fault_of']"
    check += f"({[sys.executable, '-c', window]!r}, __import__('pathlib').Path({str(tmp_path)!r}), stay=2), end='')"
    settings = os.environ | {"XDG_CONFIG_HOME": str(tmp_path / "settings")}
    said = subprocess.check_output([sys.executable, "-c", check], cwd=ROOT, env=settings, text=True)
    assert report in said and bool(said) == bool(report)


def test_the_workflow_opens_the_window_that_it_built():
    workflow = (ROOT / ".github" / "workflows" / "build.yml").read_text()
    assert "benchmarks/frozen.py /opt/matchup" in workflow and 'open_window.py "$window"' in workflow
    assert workflow.count("upload-artifact@v7") == workflow.count("upload-artifact") == 2


def test_the_app_asks_for_the_macos_that_the_locked_qt_needs():
    """When the lock moves to another Qt, look up its oldest macOS in "Qt for macOS"."""
    assert "pyside6-essentials==6.12." in (ROOT / "requirements.lock").read_text()
    assert '"LSMinimumSystemVersion": "14.4"' in (ROOT / "build.spec").read_text()
    assert "macOS 14.4" in (ROOT / "docs" / "installing.md").read_text("utf-8")


def test_another_folder_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="not a built Matchup"):
        pack(tmp_path)
