"""The command `study` on real Dask clusters, all of them on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from distributed import Client

from solver import cli
from solver.paper.study.folder import Folder

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
#: Two instances of 12 runs. They are just long enough to train an SVR.
TINY = ["--cases", "1,2", "--population", "6", "--generations", "14", "--auto-evaluations", "0", "--instances", "2"]


def tables(folder):
    """All that does not hold a run time."""
    found = {path.name: path.read_text(encoding="utf-8") for path in (folder / "tables").iterdir()}
    found["runs.csv"] = [line.rpartition(",")[0] for line in found["runs.csv"].splitlines()]
    del found["table-6-run-time.csv"], found["cpu-seconds.csv"]
    return found


def stored(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.npz")}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """An undisturbed study, on a local cluster of one worker."""
    folder = tmp_path_factory.mktemp("reference")
    assert cli.run(["study", str(folder), *TINY, "--workers", "1"], write_pdf=None) == 0
    return folder


@pytest.fixture
def copy(reference, tmp_path):
    return shutil.copytree(reference, tmp_path / "study")


class Cluster:
    """A scheduler and its workers, each a process of its own."""

    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(contact.read_text())["address"]

    def add_workers(self, count):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    def _start(self, role, *options):
        private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *private, *map(str, options)]
        process = self.stack.enter_context(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))
        self.stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.fixture
def after_storing(monkeypatch):
    """Do something in mid-study: as soon as so many runs are stored."""

    def arrange(count, action):
        store = Folder.store

        def store_and_act(folder, run, trial):
            store(folder, run, trial)
            if len(stored(folder.path)) == count:
                action()

        monkeypatch.setattr(Folder, "store", store_and_act)

    return arrange


def test_losing_one_of_two_workers_changes_no_table(matchup, cluster, after_storing, reference, tmp_path):
    doomed, survivor = cluster.add_workers(2)
    after_storing(6, doomed.kill)
    code, out, err = matchup("study", tmp_path / "study", *TINY, "--scheduler", cluster.address, "--json")
    assert (code, json.loads(out)["instances"]) == (0, 2)
    assert "Finished 24 of 24 runs" in err
    assert doomed.poll() is not None
    assert survivor.poll() is None
    assert tables(tmp_path / "study") == tables(reference)


def test_an_interrupted_study_resumes_and_grows(matchup, cluster, after_storing, reference, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    folder, remote = tmp_path / "study", ("--scheduler", cluster.address)
    cluster.add_workers(1)
    after_storing(5, interrupt)
    code, _, err = matchup("study", folder, *TINY, "--instances", "1", *remote)
    assert code == 130
    assert "Interrupted" in err
    before = stored(folder)

    code, _, err = matchup("study", folder, "--instances", "2", *remote)
    assert code == 0
    assert "Finished 19 of 19 runs" in err
    assert before.items() < stored(folder).items()
    assert tables(folder) == tables(reference)


def test_when_the_time_is_up_the_whole_instances_are_reported(matchup, cluster, copy):
    # With no worker, nothing can finish before the limit, however fast the computer.
    code, out, err = matchup("study", copy, "--scheduler", cluster.address, "--minutes", "0.01", "--json")
    assert (code, json.loads(out)["instances"]) == (0, 2)
    assert "waiting for a worker" in err
    assert "the time is up" in err


def test_a_scheduler_that_dies_gets_a_clear_message(matchup, cluster, after_storing, tmp_path):
    cluster.add_workers(1)
    after_storing(1, cluster.scheduler.kill)
    code, _, err = matchup("study", tmp_path / "study", *TINY, "--scheduler", cluster.address, "--timeout", "3")
    assert code == 2
    assert f"{cluster.address}: the scheduler no longer answers" in err


def test_a_silent_scheduler_gets_a_clear_message(matchup, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, _, err = matchup("study", tmp_path / "study", "--scheduler", address, "--timeout", "0.5")
    assert code == 2
    assert err.startswith(f"matchup: {address}: no Dask scheduler answered within 0.5 s.")
    assert not (tmp_path / "study").exists()


def test_a_folder_from_other_settings_gets_a_clear_message(matchup, copy):
    code, _, err = matchup("study", copy, "--seed", "7", "--cases", "2,1", "--population", "8")
    assert code == 2
    assert f"{copy}: holds a study with other settings (--seed 0, not 7; --population 6, not 8)" in err


def test_report_only_leaves_out_an_instance_that_lacks_a_run(matchup, copy):
    (copy / "runs/case-02/instance-002/moead.npz").unlink()
    code, out, _ = matchup("study", copy, "--report-only")
    assert code == 0
    assert "Instances of each case: 1." in out
    assert len(stored(copy)) == 23


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("runs/case-01/instance-001/nsga2.npz", "", "is damaged"),
        ("study.json", "{", "is not the settings file of a study"),
        ("study.json", '{"version": 0}', "is from another version of the study"),
    ],
)
def test_a_damaged_file_is_named(matchup, copy, name, content, message):
    (copy / name).write_text(content)
    code, _, err = matchup("study", copy, "--report-only")
    assert code == 2
    assert f"{copy / name}: {message}" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cases", "11"], "must be at most 10"),
        (["--cases", "all"], "--cases: must be numbers from 1 to 10"),
        (["--minutes", "nan"], "--minutes: must be more than 0"),
        (["--workers", "1", "--scheduler", "nowhere://"], "not both"),
        (["--scheduler", "nowhere://"], "cannot be used as a scheduler's address"),
        (["--report-only"], "nothing to report"),
    ],
)
def test_bad_options_are_refused(matchup, tmp_path, options, message):
    code, _, err = matchup("study", tmp_path, *options)
    assert code == 2
    assert message in err


def test_without_the_extra_it_says_what_to_install(matchup, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = matchup("study", tmp_path)
    assert code == 2
    assert "lacks (distributed)" in err
    assert 'pip install ".[study]"' in err
