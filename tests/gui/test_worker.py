import threading

import pytest
from PySide6.QtCore import QThread

from gui.state.worker import Worker


@pytest.fixture
def worker(qapp):
    worker = Worker()
    worker.heard = []
    worker.progressed.connect(worker.heard.append)
    yield worker
    worker.close()


def test_a_window_that_has_fallen_behind_hears_only_the_newest_snapshot(qtbot, worker):
    done = threading.Event()

    def work(_):
        yield from range(1, 51)
        done.set()

    worker.start(work)
    assert done.wait(30)
    with qtbot.waitSignal(worker.finished) as finished:
        pass
    assert (worker.heard, finished.args) == ([50], [50])


def test_a_snapshot_that_comes_again_is_heard_once(qtbot, worker):
    heard, snapshot = threading.Event(), object()
    worker.progressed.connect(lambda _: heard.set())

    def work(_):
        yield snapshot
        heard.wait(30)
        yield snapshot

    with qtbot.waitSignal(worker.finished):
        worker.start(work)
    assert worker.heard == [snapshot]


def test_dropped_work_is_not_heard_of(qtbot, worker):
    worker.start(lambda _: ["old"])
    with qtbot.waitSignal(worker.finished) as finished:
        worker.start(lambda _: ["new"])
    assert (worker.heard, finished.args) == (["new"], ["new"])


def test_work_has_a_large_stack_whatever_the_systems_default(qtbot, worker):
    with qtbot.waitSignal(worker.finished) as finished:
        worker.start(lambda _: [QThread.currentThread().stackSize()])
    assert finished.args[0] >= 16 * 2**20
