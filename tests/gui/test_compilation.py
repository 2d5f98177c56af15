"""The window shows how far the solver's compilation is."""

import threading
import time

from gui.state import compilation
from solver.jit.folders import Progress, compile_listeners


def test_progress_is_shown_until_the_compiler_ends(desk, monkeypatch):
    ended = threading.Event()

    def compiler(should_stop):
        yield Progress(3, 30)
        while not (ended.is_set() or should_stop()):
            time.sleep(0.01)

    monkeypatch.setattr(compilation, "compiling_in_background", compiler)
    status = desk.window.status
    desk.workspace.compilation.start()
    desk.bot.waitUntil(status.preparing.isVisible)
    assert status.preparing.text() == "Preparing the solver: 3 of 30" and "minutes" in status.currentMessage()
    ended.set()
    desk.settle()
    assert not status.preparing.isVisible()


def test_a_worker_that_must_compile_says_so(desk, monkeypatch):
    monkeypatch.setattr(compilation, "progress", lambda: Progress(7, 30))
    worker = threading.Thread(target=compile_listeners[-1])
    worker.start()
    worker.join()
    desk.bot.waitUntil(lambda: "7 of 30" in desk.window.status.currentMessage())
