"""How quickly the window answers, and how that grows with the jobs. Give it a display, such as Xvfb's.

python benchmarks/window.py [--rounds 200] [--only drags|shop]
"""

import argparse
import ctypes
import gc
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count, pairwise
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from large_plans import large_cell, routed_shop
from measuring import BOOKS, PLANS, SHOPS, Targets, milliseconds, print_head, print_row
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from gui.app import prepare, warm_up
from gui.main_window import MainWindow
from gui.state.dragging import Drop
from gui.state.worker import Worker
from solver import Plan, generate_plan, load_plan, save_plan
from solver.plan.floor.issuing import as_issued

#: Starts the application as main.py does, and ends it at the window's first paint.
FIRST_PAINT = """
import gc, os, main
gc.disable()
from gui.panels.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main.window()
"""


class Bench:
    def __init__(self) -> None:
        self.window = MainWindow()
        warm_up(self.window)
        self.window.resize(1366, 720)
        self.window.show()
        self.document, self.optimiser = self.window.document, self.window.workspace.optimiser

    def wait(self, done: Callable[[], object]) -> float:
        """Run the window until `done`. Returns its longest pause in milliseconds."""
        loop, ticks = QEventLoop(), [time.perf_counter()]

        def tick() -> None:
            ticks.append(time.perf_counter())
            if done():
                loop.quit()

        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=tick)
        timer.start()
        loop.exec()
        timer.stop()
        return 1000 * max(b - a for a, b in pairwise(ticks))

    def settle(self) -> float:
        workers = self.window.findChildren(Worker)
        return self.wait(lambda: not any(worker.busy for worker in workers))

    def start(self, plan: Plan, **search: object) -> None:
        self.document.start(plan.replace(search=search))
        self.settle()

    def drawn(self, action: Callable[[], object], repeats: int = 9) -> float:
        """The median time for an action and the repaint of the whole window."""
        times = []
        for _ in range(repeats):
            times.append(milliseconds(lambda: (action(), self.window.repaint()), 1))
            self.settle()
        return median(times)

    def search_and_stop(self) -> tuple[float, float]:
        """Milliseconds to the first front, and from Stop to the end."""
        first = milliseconds(
            lambda: (self.window.commands.optimise.trigger(), self.wait(lambda: self.optimiser.live)), 1
        )
        stop = milliseconds(
            lambda: (self.window.commands.stop.trigger(), self.wait(lambda: not self.optimiser.running)), 1
        )
        self.settle()
        return first, stop

    def edit(self) -> float:
        table, values, job = self.window.jobs.table, count(200), self.document.plan.ids[0]
        self.window.reveal(self.window.jobs)
        return self.drawn(lambda: table.jobs.setData(table.cell(job, "duration"), str(next(values))))

    def drags(self, beside: QWidget | None = None) -> Callable[[], None]:
        """Each call drags one job further: to another place and, if there are several, to another machine."""
        plan, steps, gesture = self.document.plan, count(1), object()
        able = np.isfinite(plan.timetable.shop.durations)
        index = int(able.sum(axis=1).argmax())
        job, machines = plan.ids[index], np.flatnonzero(able[index]).tolist()

        def drag() -> None:
            step = next(steps)
            self.window.timeline.gantt.dragged.emit(Drop(job, "job", machines[step % len(machines)], 7 * step), gesture)

        self.window.reveal(beside or self.window.schedule)
        return drag

    def drag(self, beside: QWidget | None = None) -> float:
        """With a list in view: by default the schedule's."""
        return self.drawn(self.drags(beside))

    def figures_after_a_drag(self) -> float:
        """The median time until the figures of the dragged schedule are on screen."""
        drag, analysis, times = self.drags(), self.window.workspace.analysis, []
        for _ in range(9):
            times.append(milliseconds(lambda: (drag(), self.wait(lambda: analysis.current), self.window.repaint()), 1))
            self.settle()
        return median(times)

    def frame_rate(self, at: float = 5, machine: int = 0) -> float:
        """While a recovery is animated with the whole plan in view, and the replan is being searched."""
        timeline, frames = self.window.timeline, []
        paint = timeline.gantt.paintEvent
        timeline.gantt.paintEvent = lambda event: (paint(event), frames.append(time.perf_counter()))
        self.window.planning.break_at(at, machine)
        self.wait(lambda: timeline.animation.state().name == "Running")
        timeline.gantt.show_all()
        frames.clear()
        self.wait(lambda: timeline.animation.state().name != "Running")
        rate = (len(frames) - 1) / (frames[-1] - frames[0])
        self.window.workspace.incident.discard()
        return rate


@contextmanager
def new_users_window() -> Iterator[tuple[Bench, Path]]:
    """With settings and a scratch folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MATCHUP_HOME"] = os.environ["XDG_CONFIG_HOME"] = folder
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        prepare(_app := QApplication([]))
        yield (bench := Bench()), Path(folder)
        bench.document.history.setClean()
        bench.window.close()


def warm_start(targets: Targets) -> None:
    """After a first start has left Python's bytecode behind, as it does at a user's desk."""
    with tempfile.TemporaryDirectory() as folder:
        own = dict.fromkeys(("MATCHUP_HOME", "XDG_CONFIG_HOME", "PYTHONPYCACHEPREFIX"), folder)
        environment = os.environ | own | {"PYTHONDONTWRITEBYTECODE": ""}

        def start() -> None:
            subprocess.run([sys.executable, "-c", FIRST_PAINT], cwd=PLANS.parents[1], env=environment, check=True)

        start()
        targets.check("The window shows after a warm start", milliseconds(start), "ms", most=1500)


def responsiveness(bench: Bench, targets: Targets) -> None:
    for name in ("published-50", "published-500"):
        plan = load_plan(PLANS / f"{name}.json")
        bench.start(plan, algorithm="adk-sa-nsga2")
        bench.window.commands.optimise.trigger()
        targets.check(f"Longest pause during ADK/SA-NSGA-II on {name}", bench.settle(), "ms", most=100)
    for algorithm in ("adk-sa-nsga2", "auto"):
        bench.start(plan, algorithm=algorithm)
        first, stop = map(median, zip(*(bench.search_and_stop() for _ in range(5)), strict=True))
        targets.check(f"First front on screen at 500 jobs, `{algorithm}`", first, "ms", most=500)
        targets.check(f"Stop at 500 jobs, `{algorithm}`", stop, "ms", most=500)
    bench.window.commands.optimise.trigger()
    targets.check("Longest pause during `auto` on published-500", bench.settle(), "ms", most=100)
    targets.check("Animation at 500 jobs", bench.frame_rate(), "frames a second", least=30)
    targets.check("A drag redrawn at 500 jobs", bench.drag(), "ms", most=50)
    targets.check("An edit redrawn at 500 jobs", bench.edit(), "ms", most=200)
    bench.start(load_plan(BOOKS / "plain-200.json"))
    targets.check("Figures after a drag on plain-200", bench.figures_after_a_drag(), "ms", most=300)


def large_drags(bench: Bench, targets: Targets) -> None:
    routed = routed_shop(2000, machines=50)
    for name, plan in (
        ("on 20 machines", large_cell()),
        ("of routed orders on 50 machines with their own hours", routed),
        ("of the same, set against their issued schedule", as_issued(routed)),
    ):
        bench.start(plan)
        targets.check(f"A drag redrawn at 2,000 jobs {name}", bench.drag(), "ms", most=100)


def large_shop(bench: Bench, targets: Targets) -> None:
    """400 routed orders, from their best known schedule."""
    window, name = bench.window, "on large-400"
    plan = load_plan(SHOPS / "large-400.json")
    plan = plan.replace(schedule=json.loads((SHOPS / "large-400.best.json").read_text())["schedule"])
    for each, state in ((plan, ""), (as_issued(plan), ", against the issued schedule")):
        for title, beside in (("orders", window.orders), ("schedule", window.schedule)):
            bench.start(each)
            targets.check(f"A drag redrawn {name}{state}, under the {title}", bench.drag(beside), "ms", most=100)
    bench.start(plan)
    targets.check(f"An edit redrawn {name}", bench.edit(), "ms", most=200)
    window.reveal(window.orders)
    window.reveal(window.order)
    rows = count()
    for title, switch in (("machine", window.commands.by_machine), ("order", window.commands.by_order)):
        switch.trigger()
        selecting = bench.drawn(lambda: window.orders.table.selectRow(next(rows)))
        targets.check(f"An order selected {name}, with a row for each {title}", selecting, "ms", most=100)
    window.commands.by_machine.trigger()
    window.reveal(window.load)
    targets.check(f"The load worked out and drawn {name}", bench.drawn(window.load.content().refresh), "ms", most=100)
    bench.start(plan, seconds=10)
    first, stop = map(median, zip(*(bench.search_and_stop() for _ in range(3)), strict=True))
    targets.check(f"First front on screen {name}", first, "ms", most=500)
    targets.check(f"Stop {name}", stop, "ms", most=500)
    window.commands.optimise.trigger()
    targets.check(f"Longest pause while optimising {name}", bench.settle(), "ms", most=100)
    bench.start(plan)
    busiest = max((lane for lane in plan.lanes if not lane.unlimited), key=lambda lane: lane.length.sum())
    rate = bench.frame_rate(float(busiest.start[0]) + 5, busiest.machine)
    targets.check(f"Animation {name}", rate, "frames a second", least=30)


def leaks(bench: Bench, targets: Targets, rounds: int) -> None:
    def usage(rounds: int) -> tuple[int, float]:
        for _ in range(rounds):
            bench.search_and_stop()
            bench.document.history.clear()  # each result is an undo step, and is meant to be kept
        bench.document.start(bench.document.plan)
        bench.settle()
        gc.collect()
        if sys.platform == "linux":  # glibc keeps up to 20 MB of freed memory, by chance more or less
            ctypes.CDLL(None).malloc_trim(0)
        return psutil.Process().num_threads(), psutil.Process().memory_info().rss / 2**20

    bench.start(generate_plan(100))
    before, after = usage(20), usage(rounds)
    targets.check(f"Threads gained over {rounds} rounds of optimise and stop", after[0] - before[0], "", most=0)
    targets.check("Memory gained over the same rounds", after[1] - before[1], "MB", most=10)


def growth(bench: Bench, folder: Path) -> None:
    def steps(jobs: int) -> dict[str, float]:
        path, window = folder / f"{jobs}.matchup", bench.window
        save_plan(generate_plan(jobs, wear_rate=0.0002).replace(search={"seconds": 4}), path)
        figures = {"Open (ms)": bench.drawn(lambda: bench.document.open(path), 3), "Edit (ms)": bench.edit()}
        figures["Draw (ms)"] = bench.drawn(window.timeline.gantt.update)
        figures["First front (ms)"], figures["Stop (ms)"] = bench.search_and_stop()
        window.commands.optimise.trigger()
        figures["Longest pause while optimising (ms)"] = bench.settle()
        figures["PDF, in the background (ms)"] = milliseconds(
            lambda: list(window.output.report().write_pdf(folder / "a.pdf")), 1
        )
        figures["Save with its front (ms)"] = milliseconds(lambda: bench.document.save(path), 3)
        figures["Open with its front (ms)"] = bench.drawn(lambda: bench.document.open(path), 3)
        return figures | {"Memory (MB)": psutil.Process().memory_info().rss / 2**20}

    small, large = steps(500), steps(5000)
    print_head(["Step", "500 jobs", "5,000 jobs", "Ratio"])
    for step in small:
        print_row([step, f"{small[step]:,.0f}", f"{large[step]:,.0f}", f"{large[step] / small[step]:.1f}"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--only", choices=["drags", "shop"])
    options, targets = parser.parse_args(), Targets()
    if not options.only:
        warm_start(targets)
    with new_users_window() as (bench, folder):
        if options.only != "shop":
            large_drags(bench, targets)
        if options.only != "drags":
            large_shop(bench, targets)
        if not options.only:
            responsiveness(bench, targets)
            leaks(bench, targets, options.rounds)
            growth(bench, folder)
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
