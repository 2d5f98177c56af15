"""How long a large table takes to preview, how long the window pauses meanwhile, and how soon a command refuses it.

python benchmarks/importing.py [--rows 12500 25000 50000 100000] [--formats xlsx csv html] [--refuse 490000]
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise, product
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

TARGET_ROWS, TARGET_SECONDS = 50_000, 3.0
#: A refusal reads the first rows only, so it may take this much longer than for the shortest list that is refused.
REFUSAL_FACTOR = 2.0
FORMATS = ["xlsx", "csv", "html"]
MACHINES = 25


def export_rows(count: int) -> Iterator[list[object]]:
    """A synthetic export of a whole plant, in ten columns."""
    rng = random.Random(0)
    header = "Order,Description,Work center,Quantity,Duration (min),Due date,Family,Customer,Status,Priority"
    yield [*header.split(",")]
    for index in range(count):
        due = datetime(2026, 3, 27) + timedelta(hours=rng.randrange(2_000))
        order = [f"PO-{index:07}", f"Part {rng.randrange(5_000)}", f"Machine {index % MACHINES}"]
        work = [rng.randint(1, 500), round(rng.uniform(5, 300), 2), due, f"Family {rng.randrange(12)}"]
        yield [*order, *work, f"Customer {rng.randrange(300)}", "Released", rng.randint(1, 5)]


def write_table(path: Path, count: int) -> None:
    if path.suffix == ".xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet("Orders")
        for row in export_rows(count):
            sheet.append(row)
        book.save(path)
        return
    with path.open("w", newline="") as file:
        if path.suffix == ".csv":
            csv.writer(file).writerows(export_rows(count))
        else:
            cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in export_rows(count))
            file.writelines(["<table>", *(f"<tr>{row}</tr>\n" for row in cells), "</table>"])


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
    dialog.change_button.click()
    dialog.filters[0].values.choose(frozenset(["Machine 0"]))
    filtered = wait()
    if not dialog.ok.isEnabled():
        raise SystemExit(f"The import was refused: {dialog.banner.label.text()}")
    dialog.reject()
    collector.timer.stop()
    return {
        "seconds": previewed - ticks[0],
        "cpu": cpu,
        "filter": filtered - previewed,
        "pause": max(later - earlier for earlier, later in pairwise(ticks[1:])),
        "memory": max(memory) - memory[0],
    }


def report_previews(folder: Path, sizes: list[int], formats: list[str]) -> list[str]:
    """Prints a table, and returns the targets that were missed."""
    print("| Format | Rows | Preview (s) | CPU (s) | Filtering (s) | Longest pause (ms) | Memory (MB) | kB a row |")
    print("|---" + "|---:" * 7 + "|")
    missed = []
    for suffix, rows in product(formats, sizes):
        write_table(path := folder / f"orders.{suffix}", rows)
        # A process for each size, so that one's memory is not the next one's gift.
        got = json.loads(subprocess.check_output([sys.executable, __file__, "--measure", path]))
        print(
            f"| {suffix} | {rows:,} | {got['seconds']:.2f} | {got['cpu']:.2f} | {got['filter']:.2f} "
            f"| {1e3 * got['pause']:.0f} | {got['memory'] / 1e6:.0f} | {got['memory'] / rows / 1e3:.1f} |",
            flush=True,
        )
        if rows == TARGET_ROWS and got["seconds"] > TARGET_SECONDS:
            missed.append(f"{rows:,} rows of {suffix} took over {TARGET_SECONDS:g} s to preview")
    return missed


def refusal_seconds(path: Path, rows: int) -> float:
    """Of the whole command, with Python's start."""
    write_table(path, rows)
    began = time.perf_counter()
    run = subprocess.run(
        [sys.executable, ROOT / "main.py", "import", path], capture_output=True, text=True, check=False
    )
    if run.returncode != 2 or "at most 10,000 jobs" not in run.stderr:
        raise SystemExit(f"{rows:,} rows were not refused as too many: {run.stderr}")
    return time.perf_counter() - began


def report_refusals(folder: Path, rows: int, formats: list[str]) -> list[str]:
    print(f"\n| Format | Refusing 10,001 rows (s) | Refusing {rows:,} rows (s) |\n|---|---:|---:|")
    missed = []
    for suffix in formats:
        short, long = (refusal_seconds(folder / f"orders.{suffix}", count) for count in (10_001, rows))
        print(f"| {suffix} | {short:.2f} | {long:.2f} |", flush=True)
        if long > REFUSAL_FACTOR * short:
            missed.append(f"{rows:,} rows of {suffix} took over {REFUSAL_FACTOR:g} times as long to refuse as 10,001")
    return missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[12_500, 25_000, TARGET_ROWS, 100_000])
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    parser.add_argument("--refuse", type=int, default=490_000, help="the rows to refuse, in CSV and XLSX; 0 for none")
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if arguments.measure:
        print(json.dumps(measure(arguments.measure)))
        return 0

    with tempfile.TemporaryDirectory() as folder:
        missed = report_previews(Path(folder), arguments.rows, arguments.formats)
        if arguments.refuse:
            formats = [suffix for suffix in arguments.formats if suffix != "html"]
            missed += report_refusals(Path(folder), arguments.refuse, formats)
    for target in missed:
        print(f"Missed: {target}.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
