"""How long a large workbook takes to preview, how long the window pauses meanwhile, and how both grow.

python benchmarks/importing.py [--rows 12500 25000 50000 100000]
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

TARGET_ROWS, TARGET_SECONDS = 50_000, 3.0
MACHINES = 25


def write_workbook(path: Path, rows: int) -> None:
    """A synthetic export of a whole plant, in ten columns."""
    from openpyxl import Workbook

    rng, book = random.Random(0), Workbook(write_only=True)
    sheet = book.create_sheet("Orders")
    header = "Order,Description,Work center,Quantity,Duration (min),Due date,Family,Customer,Status,Priority"
    sheet.append(header.split(","))
    for index in range(rows):
        due = datetime(2026, 3, 27) + timedelta(hours=rng.randrange(2_000))
        order = [f"PO-{index:07}", f"Part {rng.randrange(5_000)}", f"Machine {index % MACHINES}"]
        work = [rng.randint(1, 500), round(rng.uniform(5, 300), 2), due, f"Family {rng.randrange(12)}"]
        sheet.append([*order, *work, f"Customer {rng.randrange(300)}", "Released", rng.randint(1, 5)])
    book.save(path)


def measure(path: Path) -> dict[str, float]:
    """From opening the dialog to the preview of all rows, and then to that of one machine's."""
    import psutil
    from pyqtgraph.util.garbage_collector import GarbageCollector
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from gui.dialogs.import_jobs import ImportDialog
    from solver.plan.new import new_plan

    application, plan, process = QApplication([]), new_plan(), psutil.Process()
    # Both as in the application.
    sys.setswitchinterval(0.001)
    collector = GarbageCollector(interval=2)
    application.setOrganizationName("Matchup benchmark")
    memory, ticks, cpu = [process.memory_info().rss], [time.perf_counter()], time.process_time()
    dialog = ImportDialog(plan, path)
    dialog.show()

    def wait() -> float:
        def tick() -> None:
            ticks.append(time.perf_counter())
            memory.append(process.memory_info().rss)
            if not dialog.busy:
                loop.quit()

        loop, timer = QEventLoop(), QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        timer.stop()
        return ticks[-1]

    previewed, cpu = wait(), time.process_time() - cpu
    rows = dialog.preview.model().rowCount()
    dialog.filters[0].values.choose(frozenset(["Machine 0"]))
    filtered = wait()
    if not dialog.ok.isEnabled():
        raise SystemExit(f"The import was refused: {dialog.banner.label.text()}")
    dialog.reject()
    collector.timer.stop()
    return {
        "rows": rows,
        "seconds": previewed - ticks[0],
        "cpu": cpu,
        "filter": filtered - previewed,
        "pause": max(later - earlier for earlier, later in pairwise(ticks[1:])),
        "memory": max(memory) - memory[0],
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[12_500, 25_000, TARGET_ROWS, 100_000])
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if arguments.measure:
        print(json.dumps(measure(arguments.measure)))
        return 0

    print("| Rows | Preview (s) | CPU (s) | µs a row | Filtering (s) | Longest pause (ms) | Memory (MB) | kB a row |")
    print("|---:" * 8 + "|")
    missed = False
    for rows in arguments.rows:
        with tempfile.TemporaryDirectory() as folder:
            write_workbook(path := Path(folder) / "orders.xlsx", rows)
            # A process for each size, so that one's memory is not the next one's gift.
            got = json.loads(subprocess.check_output([sys.executable, __file__, "--measure", path]))
        print(
            f"| {got['rows']:,} | {got['seconds']:.2f} | {got['cpu']:.2f} | {1e6 * got['cpu'] / rows:.0f} "
            f"| {got['filter']:.2f} | {1e3 * got['pause']:.0f} | {got['memory'] / 1e6:.0f} "
            f"| {got['memory'] / rows / 1e3:.1f} |",
            flush=True,
        )
        missed |= rows == TARGET_ROWS and got["seconds"] > TARGET_SECONDS
    if missed:
        print(f"Missed: {TARGET_ROWS:,} rows took over {TARGET_SECONDS:g} s.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
