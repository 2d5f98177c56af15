"""Each start is a process of its own, since broken machine code would end the one that loads it."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.plans import ROOT

pytestmark = pytest.mark.slow

START = """
import sys
from pathlib import Path
from solver.jit import kernel
from solver.jit import folders as kernel_folders

kernel_folders.user_cache_path = lambda *_, **__: Path(sys.argv[1])
kernel_folders.compile_listeners.append(lambda: print("compiling"))
if sys.argv[2:]:
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

def emptied(x): return 2 * x
def cut(x): return 3 * x
def zeroed(x): return 4 * x
def swapped(x): return 5 * x

print(*(kernel.native(each)(7) for each in (emptied, cut, zeroed, swapped)))
"""
LOADED = "14 21 28 35\n"
COMPILED = "compiling\n" * 4 + LOADED


def start(cache, *flags, stand_alone=None):
    frozen = f"kernel_folders.IS_STAND_ALONE, kernel_folders.SHIPPED = True, Path({str(stand_alone)!r})\n"
    script = START.replace("def emptied", frozen * bool(stand_alone) + "def emptied")
    done = subprocess.run([sys.executable, "-B", "-c", script, cache, *flags], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(scope="module")
def first_cache(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert start(folder) == COMPILED
    return folder


@pytest.fixture
def cache(first_cache, tmp_path):
    return shutil.copytree(first_cache, tmp_path / "cache")


def test_damaged_files_are_compiled_again_once(cache):
    cut, emptied, swapped, zeroed = sorted(cache.rglob("*.kernel"))
    swapped.write_bytes(cut.read_bytes())
    emptied.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-100])
    content = zeroed.read_bytes()
    zeroed.write_bytes(content[:512] + bytes(512) + content[1024:])  # within the machine code, so it still unpickles
    assert start(cache) == COMPILED
    assert start(cache) == LOADED


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_no_part_of_a_file(tmp_path):
    assert start(tmp_path, "full") == COMPILED
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_file_in_the_place_of_the_folder(tmp_path):
    (tmp_path / "kernels").touch()
    assert start(tmp_path) == COMPILED


def test_only_an_unused_folder_ages(cache):
    (used,) = (cache / "kernels").iterdir()
    (unused := cache / "kernels" / "unused").mkdir()
    (recent := cache / "kernels" / "recent").mkdir()
    for folder in (used, unused):
        os.utime(folder, (1e9, 1e9))
    assert start(cache) == LOADED
    assert used.stat().st_mtime > 1e9 and recent.exists() and not unused.exists()


def test_the_stand_alone_program_compiles_only_what_it_cannot_load(tmp_path):
    home, program = tmp_path / "home", tmp_path / "program"
    assert start(tmp_path / "builder", stand_alone=program) == COMPILED
    shutil.copytree(next((tmp_path / "builder" / "kernels").iterdir()), program)
    assert start(home, stand_alone=program) == LOADED
    assert not home.exists()
    next(program.iterdir()).write_bytes(b"damaged")
    assert start(home, stand_alone=program) == "compiling\n" + LOADED
    assert start(home, stand_alone=program) == LOADED
