"""Every kernel is compiled ahead of its use, and whoever must wait is told how far it is."""

import subprocess
import sys

import llvmlite.binding
import pytest

from solver.jit import folders as kernel_folders
from solver.jit import kernel
from solver.jit.folders import NativeCall, native_calls, progress
from solver.plan import compiling
from tests.plans import ROOT

SHIP = ROOT / "resources" / "packaging" / "kernels.py"
KERNELS = {call.kernel for call in native_calls()}
FIRST, SECOND, THIRD, *_ = sorted(KERNELS)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Stands in for the user's folder of kernels, in counting them only."""
    for module in (kernel_folders, compiling):
        monkeypatch.setattr(module, "own_folder", lambda: tmp_path)
    return tmp_path


@pytest.mark.slow
def test_the_command_compiles_every_kernel(matchup):
    """It also gives `one_signature_for_each_kernel` the precompiled types, to hold all other tests against."""
    assert matchup("compile")[:2] == (0, "The solver is ready.\n")
    assert {function.__name__ for function, compiled in kernel._compiled.items() if compiled.signatures} >= KERNELS
    assert list(compiling.compiling_in_background(lambda: False)) == []


@pytest.mark.slow
def test_precompiling_reaches_every_native_call(matchup, tmp_path):
    """The build finds on disk what the command has compiled, so nothing is compiled twice."""
    assert matchup("compile")[0] == 0
    done = subprocess.run([sys.executable, SHIP, tmp_path / "kernels"], capture_output=True, text=True)
    assert done.returncode == 0 and "Kernels:" not in done.stderr, done.stderr
    shipped = sorted(path.name.partition("-")[0] for path in (tmp_path / "kernels").iterdir())
    assert shipped == sorted(function.__name__ for function in kernel._compiled if function.__name__ in KERNELS)
    assert set(shipped) == KERNELS


def test_a_build_fails_if_precompiling_misses_a_call(tmp_path):
    script = f"""
import runpy
from solver.plan import precompile
precompile.precompile = lambda: None
runpy.run_path({str(SHIP)!r}, run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "k"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and "native(_replay) in solver.engine.replay.tally_of" in done.stderr
    assert not (tmp_path / "k").exists()


def test_calls_are_found_where_they_are_looked_for():
    assert NativeCall("solver.engine.replay", "tally_of", "_replay") in native_calls()
    sources = [path for package in ("gui", "solver") for path in (ROOT / package).rglob("*.py")]
    assert {path for path in sources if b"native(" in path.read_bytes()} <= set(kernel_folders.kernel_sources())


@pytest.mark.skipif("x86-64-v3" not in kernel_folders.PROCESSORS, reason="only x86-64 has two sets of kernels")
def test_the_faster_kernels_need_every_feature_of_theirs():
    needs = kernel_folders.PROCESSORS["x86-64-v3"]
    assert needs <= set(llvmlite.binding.get_host_cpu_features())  # they are spelt as LLVM spells them
    every = dict.fromkeys(needs, True)
    assert kernel_folders.best_processor(every) == "x86-64-v3"
    assert {kernel_folders.best_processor(every | {lacking: False}) for lacking in needs} == {"x86-64-v2"}


def test_progress_counts_the_kernels_on_disk(folder):
    for name in (f"{FIRST}-1.kernel", f"{FIRST}-2.kernel", f"{SECOND}-1.kernel", f"{THIRD}-1.5f.tmp", "x-1.kernel"):
        (folder / name).touch()
    assert str(progress()) == f"2 of {len(KERNELS)}"


def test_a_command_tells_each_step_once(folder, capsys):
    from solver.cli.compiling import announced

    with announced():
        for name in (FIRST, FIRST, SECOND):
            (folder / f"{name}-1.kernel").touch()
            kernel_folders.compile_listeners[-1]()
    opening, *steps = capsys.readouterr().err.splitlines()
    assert "a minute or two" in opening
    assert steps == [f"Compiling: {done} of {len(KERNELS)} parts are ready." for done in (1, 2)]


def test_stopping_ends_the_background_process(folder, monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    answers = iter([False, True])
    assert list(compiling.compiling_in_background(lambda: next(answers))) == [(0, len(KERNELS))]
    assert started[0].returncode not in (None, 0)
